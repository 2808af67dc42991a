"""What every read shares: size limits, silence, and one-line errors."""

from __future__ import annotations

import io
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from cl_eeg.scenarios.errors import DataError

GIB = 2**30
MAX_BYTES = 16 * GIB  # one file, one unpacked archive member, or one subject's array
MAX_TABLE_BYTES = 64 * 2**20  # a manifest


def check_size(size: float, what: object, limit: int = MAX_BYTES) -> None:
    """Refuse something too large, before any of it is loaded."""
    if size > limit:
        raise DataError(f"{what} takes {size / GIB:.3g} GiB; the limit is {limit / GIB:.3g} GiB")


def check_file(path: Path, limit: int = MAX_BYTES) -> None:
    """Refuse a missing, empty or oversized file."""
    if not path.exists():
        raise DataError(f"{path} does not exist")
    if path.is_dir():  # some recording formats are folders
        return
    if path.stat().st_size == 0:
        raise DataError(f"{path} is empty")
    check_size(path.stat().st_size, path, limit)


@contextmanager
def quietly(failure: str) -> Iterator[None]:
    """Run library code in silence; whatever it raises becomes ``failure`` and the cause."""
    try:
        with warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            if "mne" in sys.modules:
                with sys.modules["mne"].use_log_level("CRITICAL"):
                    yield
            else:
                yield
    except DataError:
        raise
    except Exception as error:  # parsers raise every kind of error on a damaged file
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise DataError(f"{failure} ({cause})") from error


@contextmanager
def reading(path: Path, kind: str, limit: int = MAX_BYTES) -> Iterator[None]:
    """Guard a block that parses ``path`` as ``kind``, such as "a MATLAB file"."""
    with quietly(f"cannot read {path} as {kind}: it is damaged, cut short or of another type"):
        check_file(path, limit)
        yield
