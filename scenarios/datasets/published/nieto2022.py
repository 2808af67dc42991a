"""Nieto et al. 2022: four Spanish directions, spoken inwardly, aloud, or visualised."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.cutting.epochs import cut_epochs
from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published._nieto2022_events import (
    ACTION_DELAY,
    CONDITIONS,
    Cue,
    cues_from_table,
    cues_from_triggers,
)
from cl_eeg.scenarios.datasets.published._through_moabb import ThroughMoabb
from cl_eeg.scenarios.datasets.published.base import numbered, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.readers.by_suffix import open_published
from cl_eeg.scenarios.readers.mne_epochs import read_epochs
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.trials import Trials

SECONDS = 2.5
SESSIONS = (1, 2, 3)
_EARS = ["EXG1", "EXG2"]
_SCALP = [f"{bank}{number}" for bank in "ABCD" for number in range(1, 33)]
_ENDINGS = {"raw": r"task-innerspeech_eeg\.bdf", "derivatives": r"eeg-epo\.fif"}
_IDS_PER_SESSION = 1000


@dataclass(frozen=True, kw_only=True)
class Nieto2022(ThroughMoabb):
    """Reads the raw BDF files or the owners' derivatives. A trial is the 2.5 s action interval."""

    name = "nieto2022"
    origin = "the sub-NN or derivatives folders of openneuro.org/datasets/ds003626"
    card = Card(
        summary="inner, pronounced and visualised Spanish directions",
        modality=SPEECH,
        trial="128 channels, 1024 Hz, 2.5 s",
        classes="4 words, or 3 conditions",
        subjects="10",
        cue_order="words mixed; conditions in runs",
        licence="CC0",
        citation="Nieto et al. 2022, Scientific Data, doi:10.1038/s41597-022-01147-2",
        tried_on=BUILT,
        remarks="A raw trial starts at the action trigger, or else 0.5 s after the cue, and is "
        "referenced to the earlobes; MOABB starts at 1 s, without a reference. Trials "
        "80-119 of subject 3's first session count as visualised, as the owners report. "
        "`events.dat` is a pickle, which is parsed and never executed.",
    )

    conditions: Sequence[str] = setting(("inner",), "the conditions to read", choices=CONDITIONS)
    target: str = setting("word", "what the class is", choices=("word", "condition"))
    form: str = setting(
        "auto", "auto takes raw files before the 256 Hz derivatives", choices=("auto", *_ENDINGS)
    )

    def _check(self) -> None:
        enough = self.target == "word" or len(set(self.conditions)) > 1
        self._need("conditions", enough, "two or more, such as [inner,visualized], to tell apart")

    @property
    def _moabb_folder(self) -> str:
        return "MNE-nieto2022-data"

    def _sessions(self) -> dict[str, dict[int, Path]]:
        """Each subject's signal files by session, raw where there are both forms."""
        found: dict[str, dict[int, Path]] = {}
        for form in ("derivatives", "raw") if self.form == "auto" else (self.form,):
            of_form: dict[str, dict[int, Path]] = {}
            for name, path in walk(self.folder, rf"sub-(\d+)_ses-(\d+)_{_ENDINGS[form]}"):
                of_form.setdefault(str(int(name[1])), {})[int(name[2])] = path
            found |= of_form
        return found

    def _find(self) -> dict[str, list[Path]]:
        return {
            subject: [*paths.values(), *(_table(p) for p in paths.values() if p.suffix == ".fif")]
            for subject, paths in self._sessions().items()
        }

    def _downloadable(self) -> list[str]:
        return [] if self.form == "derivatives" else numbered(10)

    def _complete(self, subject: str) -> bool:
        return len(self._sessions().get(subject, {})) == len(SESSIONS)

    def _ask_moabb(self, datasets: Any, subject: int, root: str) -> None:
        for session in SESSIONS:
            datasets.Nieto2022().data_path(subject, session=session, path=root)

    def _read(self, subject: str) -> Trials:
        self.sources(subject)
        sessions = self._sessions()[subject]
        notes = []
        if self.target == "condition":
            notes.append("Conditions were recorded in runs, so class is confounded with time.")
        if len(sessions) < len(SESSIONS):
            notes.append(f"Subject {subject}: found {len(sessions)} of the 3 sessions.")
        pieces = (
            replace(piece, id=session * _IDS_PER_SESSION + piece.id, session=str(session))
            for session, path in sorted(sessions.items())
            for piece in (
                self._from_epochs(path, subject, session)
                if path.suffix == ".fif"
                else self._from_raw(path, subject, session, notes)
            )
        )
        return assemble(pieces, subject, notes)

    def _labels(self, cues: list[Cue], subject: str, session: int) -> list[str | None]:
        """Each cue's class; None for those left out."""
        if (subject, session) == ("3", 1):  # the owners report that this run was visualised
            cues[80:120] = [cue._replace(condition="visualized") for cue in cues[80:120]]
        return [
            getattr(cue, self.target) if cue.word and cue.condition in self.conditions else None
            for cue in cues
        ]

    def _from_raw(
        self, path: Path, subject: str, session: int, notes: list[str]
    ) -> Iterator[Piece]:
        recording = open_published(path, _SCALP + _EARS)
        # The shortest duration drops a spurious pulse; the mask drops BioSemi's status bits.
        cues = cues_from_triggers(recording.triggers(min_duration=0.002, mask=0xFF))
        if not cues:
            raise DataError(f"{path} has no cue triggers")
        if lost := sum(not (cue.word and cue.condition) for cue in cues):
            notes.append(f"{path.name}: left out {lost} trials whose triggers are missing.")
        labels = self._labels(cues, subject, session)
        for number, (cue, label) in enumerate(zip(cues, labels, strict=True)):
            if label is not None:
                rest = (cue.shown - ACTION_DELAY, ACTION_DELAY)
                order = (session, number)
                piece = recording.cut(
                    cue.action, SECONDS, rest, label=label, id=number, order=order
                )
                yield replace(
                    piece,
                    X=_against_ears(piece.X),
                    rest=None if piece.rest is None else _against_ears(piece.rest),
                    ch_names=piece.ch_names[: len(_SCALP)],
                )

    def _from_epochs(self, path: Path, subject: str, session: int) -> Iterator[Piece]:
        epochs, cues = read_epochs(path), cues_from_table(_table(path))
        if len(epochs.events) != len(cues):
            raise DataError(
                f"{path} has {len(epochs.events)} trials but {_table(path).name} lists "
                f"{len(cues)}; fetch both again, or use this subject's raw files"
            )
        labels = self._labels(cues, subject, session)
        for piece in cut_epochs(epochs, path, labels, _SCALP, ACTION_DELAY):
            signal = piece.X[:, : round(SECONDS * piece.sfreq)]
            yield replace(piece, X=signal, start=None, order=(session, piece.id))


def _table(epochs: Path) -> Path:
    return epochs.with_name(epochs.name[: -len("eeg-epo.fif")] + "events.dat")


def _against_ears(signal: np.ndarray) -> np.ndarray:
    """BioSemi records without a reference; the owners use the earlobes."""
    return signal[: len(_SCALP)] - signal[len(_SCALP) :].mean(axis=0)
