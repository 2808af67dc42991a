"""Fetching pinned files: all of each with the right checksum, or none of it."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from cl_eeg.scenarios.cache import replacing
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size

_TIMEOUT_SECONDS = 30
_AT_ONCE = 4  # a set of one small file per trial would otherwise spend its time connecting


def download(base_url: str, files: Mapping[str, str], folder: Path) -> None:
    """Save each ``base_url/name`` as ``folder/name``. ``files`` has their SHA-256 by name.

    One progress bar covers them all, where stderr is a terminal.
    """
    from concurrent.futures import ThreadPoolExecutor
    from threading import Event
    from urllib.parse import quote

    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    what = next(iter(files)) if len(files) == 1 else f"{len(files)} files"
    task, stopped = bar.add_task(f"Downloading {escape(what)}", total=len(files)), Event()

    def advance(share: float) -> None:
        if stopped.is_set():
            raise InterruptedError
        bar.advance(task, share)

    def fetch(name: str) -> None:
        _save(f"{base_url}/{quote(name)}", folder / name, files[name], advance)

    with bar, ThreadPoolExecutor(_AT_ONCE) as pool:
        try:
            list(pool.map(fetch, files))
        finally:  # after an error or Ctrl-C, the files under way stop too
            stopped.set()
            pool.shutdown(cancel_futures=True)


def _save(url: str, path: Path, sha256: str, advance: Callable[[float], None]) -> None:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as reply, replacing(path) as scratch:
            total = int(reply.headers.get("Content-Length") or 0)
            check_size(total, url)
            found = hashlib.sha256()
            with scratch.open("wb") as file:
                while block := reply.read(2**16):
                    file.write(block)
                    found.update(block)
                    check_size(file.tell(), url)
                    advance(len(block) / total if total else 0)
                if file.tell() < total:
                    raise OSError(f"interrupted after {file.tell()} of {total} bytes")
            if found.hexdigest() != sha256:
                raise DataError(
                    f"{url} has the wrong checksum (SHA-256 {found.hexdigest()}, expected "
                    f"{sha256}), so it was not kept; try again"
                )
    except (OSError, HTTPException) as error:
        advice = f"try again, or fetch it yourself and save it as {path}"
        raise DataError(f"cannot download {url} ({error}); {advice}") from error
