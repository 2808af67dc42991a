"""Torres-García et al. 2016: five imagined Spanish words, as features. The EEG is not public."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Note
from cl_eeg.scenarios.datasets.base import BLOCKED, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published, numbered
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import listed, setting
from cl_eeg.scenarios.parsing.matlab import read_mat
from cl_eeg.scenarios.trials import Trials

WORDS = ("arriba", "abajo", "izquierda", "derecha", "seleccionar")
FEATURES = 70
_NOTES = (
    BLOCKED,
    "The trials are precomputed features, not EEG signals. The files have no times; their order "
    "is taken as the recording order.",
    "A trial's length gives its word away, so each is cut to the same number of windows.",
)


@dataclass(frozen=True, kw_only=True)
class Torres2016(Published):
    """Reads ``S<n>.mat``: for each word its trials, each of (windows, 70 features)."""

    name = "torres2016"
    origin = "IW_classification/Datasets/S<n>.mat of github.com/tonahdztoro/AU_NN"
    github = GitHub(
        "tonahdztoro/AU_NN",
        "e5f1ba088120bcc32ac496c45f53780f6e1b4757",
        "IW_classification/Datasets",
    )
    card = Card(
        summary="imagined Spanish words, as features",
        modality=SPEECH,
        trial="70 features, 1 to 22 windows",
        classes="5",
        subjects="27",
        cue_order="one block per class",
        licence="none stated",
        citation="Torres-García et al. 2016, doi:10.1016/j.eswa.2016.04.011; features by "
        "Hernández-Del-Toro, Reyes-García and Villaseñor-Pineda, github.com/tonahdztoro/AU_NN",
        tried_on="real files (all 27 subjects)",
        remarks="The repository does not name the recordings, but compares its results with that "
        "paper's, subject by subject. The features seem to be five wavelet log-energies of 14 "
        "channels. 41 trials of subjects 3, 4 and 6 are empty, and are left out. In subject 25, "
        "`arriba` is a copy of `abajo`.",
    )

    precomputed: bool = setting(True, "always true: only features are published")
    windows: int | None = setting(
        None,
        "windows kept from the middle of each trial; shorter trials are left out. "
        "null takes as many as the subject's shortest trial has",
        least=1,
    )

    def _check(self) -> None:
        self._need("precomputed", self.precomputed, "true, as only features are published")

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(r"S(\d+)\.mat")

    def _downloadable(self) -> list[str]:
        return numbered(27)

    def _files_to_fetch(self, subject: str) -> str:
        return f"S{subject}.mat"

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        labels, trials = _trials(path)
        lengths = np.array([len(trial) for trial in trials])
        count = self.windows or int(min(lengths[lengths > 0], default=1))
        kept = np.flatnonzero(lengths >= count)
        if lost := sorted(set(self._wanted(WORDS, subject)) - set(labels[kept])):
            advice = "; lower dataset.windows" * (count > 1)
            raise DataError(f"{path} has no trial of {listed(lost)} with {count} window(s){advice}")
        notes = [*_NOTES, *_copies(labels[kept], [trials[row] for row in kept], subject)]
        if empty := (lengths == 0).sum():
            notes.append(f"Subject {subject}: left out {empty} empty trials.")
        if short := len(trials) - len(kept) - empty:
            notes.append(f"Subject {subject}: left out {short} trials of under {count} windows.")
        # Neighbours, as padding, repeating or spacing windows would each show the trial's length.
        starts = (lengths - count) // 2
        return Trials.from_arrays(
            [trials[row][starts[row] :][:count].T for row in kept],
            labels[kept],
            precomputed=True,
            subject=subject,
            ids=kept,
            order=kept,
            notes=notes,
            source=str(path),
        )


def _trials(path: Path) -> tuple[NDArray[np.str_], list[NDArray[np.float64]]]:
    """Each trial's word and its (windows, features), in the file's order. Some have no window."""
    blocks = read_mat(path, "Dataset")["Dataset"].ravel()
    with reading(path, "a MATLAB file"):
        by_word = [[np.asarray(t.Instance, float) for t in block.Word.ravel()] for block in blocks]
    trials = [trial if trial.size else np.empty((0, FEATURES)) for b in by_word for trial in b]
    if len(by_word) != len(WORDS) or {trial.shape[1:] for trial in trials} != {(FEATURES,)}:
        raise DataError(f"{path}: Dataset must hold 5 words, in trials of (windows, {FEATURES})")
    return np.repeat(WORDS, [len(block) for block in by_word]), trials


def _copies(labels: NDArray[np.str_], trials: list[NDArray[np.float64]], subject: str) -> list[str]:
    """A warning if trials stand under two words. The papers kept them, and so do we."""
    contents = [trial.tobytes() for trial in trials]
    counts = Counter(contents)
    if not (words := sorted(set(labels[[counts[content] > 1 for content in contents]]))):
        return []
    copied = f"in subject {subject}, trials of {' and '.join(words)} are copies of each other."
    return [Note.warning(f"{copied} Leave that subject out, except to repeat a paper.")]
