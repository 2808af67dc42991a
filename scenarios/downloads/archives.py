"""Reading members of RAR and ZIP archives into memory. Nothing is ever unpacked to disk."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, reading

Members = Iterator[tuple[str, int, Callable[[], bytes]]]  # name, size, and how to read it
_RAR5_SINCE = 3_004_000  # libarchive 3.4.0
_RAR5_START = b"Rar!\x1a\x07\x01\x00"
_RAR5_END = re.compile(rb"\x03\x05[\x00\x04][\x00\x01]")  # size, type, header flags, volume flag


def read_members(path: Path, pattern: str) -> dict[str, bytes]:
    """The members whose base name matches ``pattern`` in any letter case, by base name."""
    rar = path.suffix.lower() == ".rar"
    found, total = {}, 0
    with reading(path, "a RAR archive" if rar else "a ZIP archive"):
        for name, size, read in _rar(path) if rar else _zip(path):
            if re.fullmatch(pattern, base := re.split(r"[/\\]", name)[-1], re.I):
                total += size
                check_size(total, f"{path}, unpacked,")
                found[base] = read()
    return found


def _zip(path: Path) -> Members:
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            yield info.filename, info.file_size, partial(archive.read, info)


def _rar(path: Path) -> Members:
    try:
        import libarchive

        usable = libarchive.ffi.version_number() >= _RAR5_SINCE
    except (AttributeError, OSError, TypeError):  # how ctypes reports a missing library
        usable = False
    if not usable:
        raise DataError(
            f"reading {path} needs the system library libarchive, 3.4 or later: install it "
            "(apt install libarchive-tools, dnf install libarchive, or conda install libarchive), "
            "or unpack the archives into a folder of their own and set dataset.path to it"
        )
    with path.open("rb") as file:
        start = file.read(len(_RAR5_START))
        file.seek(max(0, path.stat().st_size - 1024))
        if start == _RAR5_START and not _RAR5_END.search(file.read()):
            raise DataError(f"{path} is cut short: the archive's closing header is missing")
    with path.open("rb") as file, libarchive.fd_reader(file.fileno(), "all", "none") as archive:
        for entry in archive:
            yield str(entry.pathname), entry.size or 0, partial(b"".join, entry.get_blocks(2**16))
