"""What published datasets share: a folder, subjects found in it, and downloads into it."""

from __future__ import annotations

import os
import re
import stat
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.scenarios.datasets.base import Dataset, natural
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.download import download

# Marks a folder as ours to fill, so that a partial download does not pass for a chosen subset.
_MARKER = ".downloaded-by-cl-eeg"


def numbered(count: int) -> list[str]:
    """Subjects "1" to ``count``."""
    return [str(number) for number in range(1, count + 1)]


def walk(folder: Path, pattern: str) -> Iterator[tuple[re.Match[str], Path]]:
    """Files under ``folder`` whose path ends in ``pattern``, in any letter case; no hidden ones."""
    ending = re.compile(f"(?:^|/)(?:{pattern})$", re.IGNORECASE)
    visited = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        visited.add(os.path.realpath(parent))
        folders[:] = [
            name
            for name in sorted(folders)
            if not name.startswith(".") and os.path.realpath(Path(parent, name)) not in visited
        ]
        for name in sorted(names):
            path = Path(parent, name)
            if not name.startswith(".") and (found := ending.search(path.as_posix())):
                yield found, path


@dataclass(frozen=True, kw_only=True)
class Published(Dataset):
    """A public dataset in its owners' layout. A folder that a user filled is only ever read."""

    #: Completes "fetch ... and put it in FOLDER".
    origin: ClassVar[str]

    @property
    def folder(self) -> Path:
        """``dataset.path``, else ``$CL_EEG_DATA/<name>``, else a folder in the cache."""
        if self.path is not None:
            return Path(self.path)
        if root := os.environ.get("CL_EEG_DATA"):
            base = Path(root).expanduser()
            if not base.is_dir():
                raise DataError(f"CL_EEG_DATA names {base}, which is not a folder")
            writable = base.stat().st_mode & stat.S_IWUSR and os.access(base, os.W_OK)
            if writable or (base / self.name).exists():
                return base / self.name
        return cache_folder() / "data" / self.name

    def on_disk(self) -> list[str]:
        """The subjects whose files are there now."""
        return natural(self._find())

    def subjects(self) -> list[str]:
        if self.path is not None and not self.folder.is_dir():
            problem = "is not a folder" if self.folder.exists() else "does not exist"
            raise DataError(f"dataset.path: {self.folder} {problem}")
        subjects = self._downloadable() if self._ours() else []
        if not (subjects := subjects or self.on_disk()):
            raise DataError(
                f"found no {self.name} recordings; fetch {self.origin} and put them in "
                f"{self.folder}, or set dataset.path to where they lie"
            )
        return subjects

    def sources(self, subject: str) -> list[Path]:
        if self._ours() and self._downloadable():
            self._fetch(subject)
        if not (files := self._find().get(subject)):
            raise DataError(f"{self.folder} has no files of subject {subject}; fetch {self.origin}")
        return files

    @abstractmethod
    def _find(self) -> dict[str, list[Path]]:
        """The files in the folder, by subject."""

    def _downloadable(self) -> list[str]:
        """The subjects that ``_fetch`` can get."""
        return []

    def _fetch(self, subject: str) -> None:
        """Download whatever is missing of this subject."""

    def _ours(self) -> bool:
        folder = self.folder
        return (folder / _MARKER).exists() or not (folder.is_dir() and any(folder.iterdir()))

    def _claim(self) -> None:
        """Mark the folder as filled by downloads."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / _MARKER).touch()
        except OSError as error:
            raise DataError(f"cannot download into {self.folder}: {error.strerror}") from error

    def _download(self, base_url: str, name: str, sha256: str) -> None:
        """Fetch ``base_url/name`` into the folder, unless it is there."""
        if not (self.folder / name).exists():
            from urllib.parse import quote

            self._claim()
            download(f"{base_url}/{quote(name)}", self.folder / name, sha256)


def checksums(dataset: str) -> dict[str, str]:
    """The published SHA-256 of each of a dataset's files, by its path in the dataset's folder."""
    lines = Path(__file__).with_name(f"{dataset}.sha256").read_text().splitlines()
    return {name: sha256 for sha256, name in (line.split(maxsplit=1) for line in lines)}
