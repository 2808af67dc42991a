"""The cache folder, and digests of file contents."""

from __future__ import annotations

import hashlib
import os
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from cl_eeg.atomic import replacing
from cl_eeg.common import digest
from cl_eeg.scenarios.errors import DataError

# File systems keep times this coarsely, so a younger file can change and keep its times.
_SETTLED_SECONDS = 2


def cache_folder() -> Path:
    """``$CL_EEG_CACHE``, else the user's cache folder."""
    return Path(
        os.environ.get("CL_EEG_CACHE") or platformdirs.user_cache_dir("cl_eeg")
    ).expanduser()


def file_digest(path: Path) -> str:
    """The SHA-256 of a file, remembered for as long as its size and times stay the same."""
    try:
        stat = path.stat()
        state = [str(path.resolve()), stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns]
        memo = cache_folder() / "digests" / digest(state)
        with suppress(OSError, ValueError):
            if len(known := bytes.fromhex(memo.read_text())) == 32:
                return known.hex()
        settled = time.time() - max(stat.st_mtime, stat.st_ctime) > _SETTLED_SECONDS
        with path.open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror or error}") from error
    if settled:
        with suppress(OSError), replacing(memo) as scratch:
            scratch.write_text(found)
    return found
