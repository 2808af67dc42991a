"""A researcher's own recordings."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cl_eeg.scenarios.datasets.base import Card, Dataset, natural
from cl_eeg.scenarios.formats.npz import npz_subjects, npz_trials
from cl_eeg.scenarios.trials import Trials


@dataclass(frozen=True, kw_only=True)
class Files(Dataset):
    """Reads an ``.npz`` file."""

    name = "files"
    card = Card(
        summary="your own recordings",
        classes="yours",
        subjects="yours",
        cue_order="yours",
        licence="yours",
        citation="yours",
        tried_on="real .npz",
    )

    def _check(self) -> None:
        self._need("path", self.path is not None, "the file or folder of your recordings")

    @property
    def label(self) -> str:
        return Path(str(self.path)).stem

    @property
    def speech(self) -> bool | None:
        return None

    @property
    def identity(self) -> dict[str, Any]:
        return super().identity | {"path": str(Path(str(self.path)).resolve())}

    def subjects(self) -> list[str]:
        return natural(npz_subjects(Path(str(self.path))))

    def sources(self, subject: str) -> list[Path]:
        return [Path(str(self.path))]

    def _read(self, subject: str) -> Trials:
        return npz_trials(Path(str(self.path)), subject)
