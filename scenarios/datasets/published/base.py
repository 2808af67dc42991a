"""What published datasets share: a folder, subjects found in it, and downloads into it."""

from __future__ import annotations

import fnmatch
import os
import re
import stat
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, ClassVar

from cl_eeg.common import natural
from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.scenarios.datasets.base import Dataset
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError

# Marks a folder as ours to fill, so that a partial download does not pass for a chosen subset.
_MARKER = ".downloaded-by-cl-eeg"


def numbered(count: int) -> list[str]:
    """Subjects "1" to ``count``."""
    return [str(number) for number in range(1, count + 1)]


def dated(sessions: Sequence[str], days: Sequence[date]) -> list[str]:
    """Each trial's session as ``YYYY-MM-DD_name``, by the day on which the session began."""
    began = dict(sorted(zip(sessions, days, strict=True), reverse=True))
    return [f"{began[name]}_{name}" for name in sessions]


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
        here = Path(parent)
        for name in sorted(names):
            if not name.startswith(".") and (found := ending.search(f"{here.as_posix()}/{name}")):
                yield found, here / name


@dataclass(frozen=True, kw_only=True)
class Published(Dataset):
    """A public dataset in its owners' layout. A folder that a user filled is only ever read."""

    #: Completes "put ... in FOLDER".
    origin: ClassVar[str]
    #: Where it is downloaded from. ``NAME.sha256``, beside its module, then lists the files.
    github: ClassVar[GitHub | None] = None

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

    @property
    def download(self) -> str:
        """How its files are got, for the docs' table."""
        if self.github:
            return "with checksums"
        return "through MOABB" if self._downloadable() else "by hand"

    def whereabouts(self) -> str:
        """A line on what is on disk, and else on how to get it."""
        try:
            if count := len(self._find()):
                return f"yes, {count} subject{'s' * (count > 1)} in {self.folder}"
            if self._is_for_downloads() and self._downloadable():
                return "no; downloads on first use"
            return f"no; put {self.origin} in {self.folder}"
        except DataError as error:
            return f"unreadable: {error}"

    def subjects(self) -> list[str]:
        if self.path is not None and not self.folder.is_dir():
            problem = "is not a folder" if self.folder.exists() else "does not exist"
            raise DataError(f"dataset.path: {self.folder} {problem}")
        subjects = natural(
            [*self._find(), *(self._downloadable() if self._is_for_downloads() else [])]
        )
        if not subjects:
            raise DataError(
                f"found no {self.name} recordings; put {self.origin} in "
                f"{self.folder}, or set dataset.path to where they lie"
            )
        return subjects

    def select(self, wanted: Sequence[Any] | None) -> list[str]:
        try:
            return super().select(wanted)
        except DataError as error:
            if self._is_for_downloads() or not self._find():
                raise
            raise DataError(f"{error} (the subjects found in {self.folder})") from None

    def sources(self, subject: str) -> list[Path]:
        if self._is_for_downloads() and subject in self._downloadable():
            self._fetch(subject)
        if not (files := self._find().get(subject)):
            raise DataError(f"{self.folder} has no files of subject {subject}; fetch {self.origin}")
        return files

    @abstractmethod
    def _find(self) -> dict[str, list[Path]]:
        """The files in the folder, by subject."""

    def _by_number(self, pattern: str) -> dict[str, list[Path]]:
        """The files that match, by the subject number in the pattern's first group."""
        found: dict[str, list[Path]] = {}
        for name, path in walk(self.folder, pattern):
            found.setdefault(str(int(name[1])), []).append(path)
        return found

    def _only(self, files: Sequence[Path]) -> Path:
        """The one file of its kind that a subject has."""
        if len(files) > 1:
            raise DataError(f"both {files[0]} and {files[1]} fit; point dataset.path at one copy")
        return files[0]

    def _downloadable(self) -> list[str]:
        """The subjects that ``_fetch`` can get."""
        return []

    def _fetch(self, subject: str) -> None:
        """Download whatever is missing of this subject."""
        folder, known = self.folder, checksums(self.name)
        needed = fnmatch.filter(known, self._files_to_fetch(subject))
        missing = {name: known[name] for name in needed if not (folder / name).exists()}
        if missing and self.github:
            self._claim()
            self.github.download(missing, folder)

    def _files_to_fetch(self, subject: str) -> str:
        """A pattern, as in a shell, of the published files to get when this subject is needed."""
        return "*"

    def _is_for_downloads(self) -> bool:
        """Whether downloads may go into the folder: it is new, empty, or was filled by them."""
        folder = self.folder
        try:
            return (folder / _MARKER).exists() or not (folder.is_dir() and any(folder.iterdir()))
        except OSError as error:
            raise DataError(f"cannot read {folder}: {error.strerror}") from error

    def _claim(self) -> None:
        """Mark the folder as filled by downloads."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / _MARKER).touch()
        except OSError as error:
            raise DataError(f"cannot download into {self.folder}: {error.strerror}") from error


def checksums(dataset: str) -> dict[str, str]:
    """The published SHA-256 of each of a dataset's files, by its path in the dataset's folder."""
    lines = Path(__file__).with_name(f"{dataset}.sha256").read_text().splitlines()
    return {name: sha256 for sha256, name in (line.split(maxsplit=1) for line in lines)}
