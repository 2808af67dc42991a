"""Fetching the files of a pinned commit: all of each with the right checksum, or none of it."""

from __future__ import annotations

import hashlib
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import quote

from cl_eeg.atomic import replacing
from cl_eeg.scenarios.downloads.retrying import with_retries
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, reading

if TYPE_CHECKING:
    from requests import Session

FILES_HOST, ARCHIVE_HOST = "https://raw.githubusercontent.com", "https://codeload.github.com"
MOST_REQUESTS = 50  # more files than this come in one archive, as the host throttles requests
_TIMEOUT_SECONDS = 30

#: Saves a URL as a path, if it has this SHA-256.
Fetch = Callable[[str, Path, str | None], None]


@dataclass(frozen=True)
class GitHub:
    """Where a dataset's files are published: ``folder`` of ``OWNER/NAME``, at one commit."""

    repository: str
    commit: str
    folder: str = ""

    def download(self, files: Mapping[str, str], target: Path) -> None:
        """Save each file under ``target``. ``files`` has their SHA-256 by path in ``folder``."""
        with _connection(f"fetch the files yourself into {target}") as fetch:
            if len(files) <= MOST_REQUESTS:
                for name, sha256 in files.items():
                    path = PurePosixPath(self.repository, self.commit, self.folder, name)
                    fetch(f"{FILES_HOST}/{quote(str(path))}", target / name, sha256)
                return
            with tempfile.TemporaryDirectory(dir=target, prefix=".partial-") as scratch:
                # GitHub promises an archive's content, not its bytes, so the files are checked.
                url = f"{ARCHIVE_HOST}/{self.repository}/zip/{self.commit}"
                archive = Path(scratch, f"{PurePosixPath(self.repository).name}.zip")
                fetch(url, archive, None)
                self._unpack(archive, url, files, target)

    def _unpack(self, archive: Path, url: str, files: Mapping[str, str], target: Path) -> None:
        """Only the files that were asked for are written, and under our names for them."""
        with reading(archive, "a ZIP archive"), zipfile.ZipFile(archive) as opened:
            members = {info.filename.partition("/")[2]: info for info in opened.infolist()}
            for name, sha256 in files.items():
                if (member := members.get(str(PurePosixPath(self.folder, name)))) is None:
                    raise DataError(f"{url} lacks {name}; fetch the files yourself into {target}")
                check_size(member.file_size, f"{name} in {url}")
                content = opened.read(member)
                if hashlib.sha256(content).hexdigest() != sha256:
                    raise _wrong_checksum(f"{name} in {url}", sha256)
                with replacing(target / name) as scratch:
                    scratch.write_bytes(content)


@contextmanager
def _connection(advice: str) -> Iterator[Fetch]:
    """Yield a function that downloads through Pooch, over a connection that stays open."""
    import pooch
    import requests

    def fetch(url: str, path: Path, sha256: str | None) -> None:
        def downloader(url: str, scratch: str, _: object) -> None:
            with_retries(lambda: _stream(session, url, Path(scratch), path.name), path.name)

        try:
            pooch.retrieve(url, sha256, path.name, path.parent, downloader=downloader)
        except OSError as error:  # which those of Requests are
            raise DataError(f"cannot download {url} ({error}); try again, or {advice}") from error
        except DataError:
            raise
        except ValueError as error:  # Pooch has no class for it
            raise _wrong_checksum(url, sha256) from error

    logger = pooch.get_logger()
    was_disabled, logger.disabled = logger.disabled, True
    try:
        with requests.Session() as session:
            yield fetch
    finally:
        logger.disabled = was_disabled


def _stream(session: Session, url: str, scratch: Path, name: str) -> None:
    """Pooch's own downloader connects anew for each file, and has no limit on size."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import DownloadColumn, Progress

    columns = (*Progress.get_default_columns(), DownloadColumn())
    hidden = not sys.stderr.isatty()
    bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=hidden)
    with session.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as reply:
        reply.raise_for_status()
        length = reply.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        check_size(total or 0, url)
        if hidden:
            print(f"Downloading {name}", file=sys.stderr)
        task = bar.add_task(f"Downloading {escape(name)}", total=total)
        scratch.unlink()  # Pooch makes it for its owner alone, and colleagues share data folders
        with bar, scratch.open("wb") as file:
            for block in reply.iter_content(2**16):
                file.write(block)
                check_size(file.tell(), url)
                bar.update(task, completed=reply.raw.tell() or file.tell())


def _wrong_checksum(what: str, expected: str | None) -> DataError:
    return DataError(
        f"{what} has the wrong checksum (not SHA-256 {expected}), so it was not kept; try again"
    )
