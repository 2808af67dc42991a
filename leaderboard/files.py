"""Writing files so that a reader sees the whole of the old or of the new, never a part."""

from __future__ import annotations

import os
import uuid
from pathlib import Path

from cl_eeg.leaderboard.errors import ResultsError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside ``path``, flush to disk, and rename. A failure leaves the old file as it was."""
    data = content.encode() if isinstance(content, str) else content
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror or error}") from error
