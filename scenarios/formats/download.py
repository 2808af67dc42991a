"""Fetching a pinned file: all of it with the right checksum, or none of it."""

from __future__ import annotations

import hashlib
import sys
from pathlib import Path

from cl_eeg.scenarios.cache import replacing
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.guard import check_size

_TIMEOUT_SECONDS = 30


def download(url: str, path: Path, sha256: str) -> None:
    """Save ``url`` as ``path``, with a progress bar where stderr is a terminal."""
    from http.client import HTTPException
    from urllib.request import urlopen

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import DownloadColumn, Progress

    advice = f"try again, or fetch it yourself and save it as {path}"
    progress = Progress(
        *Progress.get_default_columns(),
        DownloadColumn(),
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as reply, replacing(path) as scratch, progress:
            total = int(reply.headers.get("Content-Length") or 0)
            check_size(total, url)
            task = progress.add_task(f"Downloading {escape(path.name)}", total=total or None)
            found = hashlib.sha256()
            with scratch.open("wb") as file:
                while block := reply.read(2**16):
                    file.write(block)
                    found.update(block)
                    check_size(file.tell(), url)
                    progress.advance(task, len(block))
                if file.tell() < total:
                    raise OSError(f"interrupted after {file.tell()} of {total} bytes")
            if found.hexdigest() != sha256:
                raise DataError(
                    f"{url} has the wrong checksum (SHA-256 {found.hexdigest()}, expected "
                    f"{sha256}), so it was not kept; try again"
                )
    except (OSError, HTTPException) as error:
        raise DataError(f"cannot download {url} ({error}); {advice}") from error
