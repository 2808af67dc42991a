"""Datasets that MOABB downloads and that are then read from the owners' files.

MOABB's own loaders for these sets filter, crop, drop or duplicate trials, so they are not used.
"""

from __future__ import annotations

import os
import sys
import tempfile
from abc import abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

from cl_eeg.errors import require_extra
from cl_eeg.scenarios.datasets.published.base import Published
from cl_eeg.scenarios.downloads.retrying import with_retries
from cl_eeg.scenarios.guard import quietly


@contextmanager
def moabb_datasets(root: Path, failure: str) -> Iterator[Any]:
    """Yield ``moabb.datasets``, silent but for progress bars, downloading under ``root``.

    Without these variables MOABB would write to the user's MNE settings, and ask a mirror first.
    """
    require_extra("moabb", "moabb", f"{failure}: that")
    provider = os.environ.get("MOABB_DOWNLOAD_PROVIDER", "upstream")
    settings = {"MOABB_DOWNLOAD_PROVIDER": provider, "MNE_DATA": str(root)}
    before = {name: os.environ.get(name) for name in settings}
    os.environ.update(settings)
    try:
        with quietly(failure), ExitStack() as stack:
            if not sys.stderr.isatty():
                stack.enter_context(redirect_stderr(StringIO()))
            import moabb.datasets

            yield moabb.datasets
    finally:
        for name, value in before.items():
            del os.environ[name]
            if value is not None:
                os.environ[name] = value


@dataclass(frozen=True, kw_only=True)
class ThroughMoabb(Published):
    """Also finds what MOABB has already put under ``$MNE_DATA``."""

    @property
    @abstractmethod
    def _moabb_folder(self) -> str:
        """What MOABB calls this set's folder."""

    @abstractmethod
    def _ask_moabb(self, datasets: Any, subject: int, root: str) -> None:
        """Have MOABB download one subject under ``root``."""

    @property
    def folder(self) -> Path:
        usual = super().folder
        if self.path is None and not usual.exists() and (root := os.environ.get("MNE_DATA")):
            of_moabb = Path(root).expanduser() / self._moabb_folder
            return of_moabb if of_moabb.is_dir() else usual
        return usual

    def _complete(self, subject: str) -> bool:
        """Whether all of the subject's files are there."""
        return subject in self._find()

    def _fetch(self, subject: str) -> None:
        """Download beside the folder's content, so that a failure leaves nothing half-written."""
        if self._complete(subject):
            return
        failure = f"cannot download {self.name} (you can put {self.origin} in {self.folder})"
        self._claim()
        with (
            tempfile.TemporaryDirectory(dir=self.folder, prefix=".partial-") as scratch,
            moabb_datasets(Path(scratch), failure) as datasets,
        ):
            with_retries(lambda: self._ask_moabb(datasets, int(subject), scratch), self.name)
            fetched = Path(scratch, self._moabb_folder)
            for file in sorted(fetched.rglob("*")):
                if file.is_file() and file.suffix != ".zip":
                    target = self.folder / file.relative_to(fetched)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    file.replace(target)
