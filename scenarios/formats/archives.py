"""Reading members of RAR and ZIP archives into memory. Nothing is ever unpacked to disk."""

from __future__ import annotations

import re
import zipfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from cl_eeg.scenarios.formats.guard import check_size, reading


def read_members(path: Path, pattern: str) -> dict[str, bytes]:
    """The members whose base name matches ``pattern`` in any letter case, by base name."""
    rar = path.suffix.lower() == ".rar"
    with reading(path, "a RAR archive" if rar else "a ZIP archive"), ExitStack() as stack:
        archive: Any
        if rar:
            from unrar.cffi.rarfile import RarFile

            archive = RarFile(path)
        else:
            archive = stack.enter_context(zipfile.ZipFile(path))
        members = {re.split(r"[/\\]", info.filename)[-1]: info for info in archive.infolist()}
        wanted = {k: info for k, info in members.items() if re.fullmatch(pattern, k, re.I)}
        check_size(sum(info.file_size for info in wanted.values()), f"{path}, unpacked,")
        return {name: archive.read(info) for name, info in wanted.items()}
