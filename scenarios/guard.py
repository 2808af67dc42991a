"""What every read shares: size limits, silence, and one-line errors."""

from __future__ import annotations

import io
import logging
import re
import sys
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.errors import DataError

GIB = 2**30
MAX_BYTES = 16 * GIB  # one file, one unpacked archive member, or one subject's array
MAX_TABLE_BYTES = 64 * 2**20  # a manifest
MAX_CHANNELS = 4096
_SIGNATURES = {
    b"version https://git-lfs": "a Git LFS pointer; fetch the data with git lfs pull",
    b"/annex/objects/": "a git-annex pointer; fetch the data with datalad get",
    b"<!doctype html": "a web page",
    b"<html": "a web page",
    b"pk\x03\x04": "a ZIP archive",
    b"\x1f\x8b": "a gzip archive",
    b"rar!": "a RAR archive",
    b"\x89hdf": "an HDF5 file",
    b"\x93numpy": "a NumPy .npy file",
    b"matlab ": "a MATLAB file",
    b"xdf:": "an XDF file",
    b"\xffbiosemi": "a BDF file",
    b"gdf ": "a GDF file",
    b"0       ": "an EDF file",
    b"brain vision data exchange": "a BrainVision header or marker file",
    b"boxy": "a BOXY recording",
    b"par1": "a Parquet file",
    b"# created by octave": "Octave's text format; save it with -v7",
}
_ENDED = re.compile("truncated file|could not read bytes|ended before|EOF")  # h5py, SciPy, gzip
_SUFFIXES = {  # that go with a signature
    "a ZIP archive": (".zip", ".npz", ".xlsx", ".xlsm"),
    "a gzip archive": (".gz",),
    "an EDF file": (".edf", ".rec"),
    "a BDF file": (".bdf",),
    "a GDF file": (".gdf",),
    "a MATLAB file": (".mat", ".set"),
    "a BrainVision header or marker file": (".vhdr",),
}


def check_size(size: float, what: object, limit: int = MAX_BYTES) -> None:
    """Refuse something too large, before any of it is loaded."""
    if size > limit:
        raise DataError(f"{what} takes {size / GIB:.3g} GiB; the limit is {limit / GIB:.3g} GiB")


def check_channels(count: int, path: object) -> None:
    """Refuse a number of channels that no amplifier has, before anything is built for each."""
    if not 0 < count <= MAX_CHANNELS:
        raise DataError(f"{path} claims {count} channels; the limit is 1 to {MAX_CHANNELS}")


def check_claim(claimed: float, held: float, what: object) -> None:
    """Refuse a header that announces more bytes than there are."""
    if claimed > held:
        raise DataError(
            f"{what} is cut short: its header announces {claimed:.0f} bytes, but it has {held:.0f}"
        )


def seems(path: Path) -> str | None:
    """What a file is by its first bytes, whatever its name."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        start = file.read(64).lower()
    return next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), None)


def check_file(path: Path, limit: int = MAX_BYTES) -> None:
    """Refuse a missing, empty or oversized file."""
    if path.is_symlink() and not path.exists():
        raise DataError(f"{path} links to a file that does not exist; was its data fetched?")
    if not path.exists():
        raise DataError(f"{path} does not exist")
    if path.is_dir():  # some recording formats are folders
        return
    if path.stat().st_size == 0:
        raise DataError(f"{path} is empty")
    check_size(path.stat().st_size, path, limit)


@contextmanager
def quietly(failure: str) -> Iterator[list[warnings.WarningMessage]]:
    """Run library code in silence, collecting its warnings. Errors become ``failure (cause)``."""
    silenced = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()):
            warnings.simplefilter("always")
            mne = sys.modules.get("mne")
            with mne.use_log_level("WARNING") if mne else nullcontext():
                yield caught
    except (DataError, SettingError):
        raise
    except Exception as error:  # parsers raise every kind of error on a damaged file
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise DataError(f"{failure} ({cause})") from error
    finally:
        logging.disable(silenced)


@contextmanager
def reading(path: Path, kind: str) -> Iterator[list[warnings.WarningMessage]]:
    """Guard a block that parses ``path`` as ``kind``, such as "a MATLAB file"."""
    with quietly(f"cannot read {path}"):
        check_file(path)
        found = seems(path)
    # A parser's failure does not prove damage: it may not know this variant of the format.
    why = f"it seems to be {found}" if found else "it is damaged or of another type"
    if found == kind or path.suffix.lower() in _SUFFIXES.get(found or "", ()):
        why = "it is damaged, or a variant that is not supported"
    with quietly(f"cannot read {path} as {kind}: {why}") as caught:
        try:
            yield caught
        except DataError:
            raise
        except ModuleNotFoundError as error:
            raise DataError(f"reading {path} needs the package {error.name}; install it") from error
        except Exception as error:
            if re.search("Checksum error|CRC", str(error)):
                raise DataError(f"{path} is damaged: it does not match its own checksum") from error
            # A ZIP archive's directory is at its end.
            endless = found == "a ZIP archive" and path.suffix.lower() in _SUFFIXES[found]
            if (endless and not zipfile.is_zipfile(path)) or (found and _ENDED.search(str(error))):
                raise DataError(f"{path} is cut short: it ends too early for {kind}") from error
            raise


def omitted_markers(caught: Iterable[warnings.WarningMessage]) -> int:
    """How many annotations MNE has left out, by its warnings, for lying outside the signal."""
    counts = (re.search(r"Omitted (\d+) annot", str(warning.message)) for warning in caught)
    return max((int(count[1]) for count in counts if count), default=0)
