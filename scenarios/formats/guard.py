"""What every read shares: size limits, silence, and one-line errors."""

from __future__ import annotations

import io
import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from importlib.util import find_spec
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
    except DataError:
        raise
    except Exception as error:  # parsers raise every kind of error on a damaged file
        cause = " ".join(str(error).split())[:300] or type(error).__name__
        raise DataError(f"{failure} ({cause})") from error
    finally:
        logging.disable(silenced)


@contextmanager
def reading(path: Path, kind: str) -> Iterator[list[warnings.WarningMessage]]:
    """Guard a block that parses ``path`` as ``kind``, such as "a MATLAB file"."""
    with quietly(
        f"cannot read {path} as {kind}: it is damaged, cut short or of another type"
    ) as caught:
        check_file(path)
        yield caught


def need_extra(module: str, purpose: str) -> None:
    """Refuse, with the install command, if an optional dependency is missing."""
    if find_spec(module) is None:
        raise DataError(f'{purpose} needs {module}: in the checkout, run pip install ".[moabb]"')
