"""MyoDisCo: ten hand gestures of 14 people on two days. A control: forearm EMG, and not speech."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Modality
from cl_eeg.scenarios.datasets.base import Card
from cl_eeg.scenarios.datasets.published.base import Published, numbered
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import Trials

SFREQ, CHANNELS = 200, 8
# As the metadata.json of 26 days has them. One day has none, and one lists an eleventh gesture,
# although its files are numbered as on the subject's other day.
GESTURES = (
    *("double_tap", "extension", "finger_gun", "flexion", "hand_close"),
    *("hand_open", "point", "snap", "thumbs_up", "z_rest"),
)
_TRIAL = r"day([12])/R_(\d+)_C_(\d)_EMG\.csv"


@dataclass(frozen=True, kw_only=True)
class MyoDisCo(Published):
    """Reads ``S<n>/day<1,2>/R_<repetition>_C_<class>_EMG.csv``, one file for each trial."""

    name = "myodisco"
    origin = "the S<n> folders of github.com/LibEMG/MyoDisCo"
    github = GitHub("LibEMG/MyoDisCo", "db43facfa8b9116f7aa370b1f31ead4d43ceb2a4")
    card = Card(
        summary="a control for the statistics and for a second day",
        modality=Modality("EMG", "gesture"),
        trial="8 channels, 200 Hz, 1 s",
        classes="10",
        subjects="14, on two days",
        cue_order="a fixed cycle",
        licence="none stated",
        citation="LibEMG, github.com/LibEMG/MyoDisCo",
        tried_on="real files (all 14 subjects)",
        remarks="The sessions are `day1` and `day2`, of 200 trials each. A trial is the stretch "
        "with the most energy in its file, whatever the class. One file of subject 7 stands under "
        "both days, and is left out of both. The files state no rate: 200 Hz is a Myo armband's.",
    )

    duration: float = setting(1, "seconds kept of each trial", least=0.1, most=1.75)

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(rf"S(\d+)/{_TRIAL}")

    def _downloadable(self) -> list[str]:
        return numbered(14)

    def _read(self, subject: str) -> Trials:
        by_cue: dict[tuple[int, ...], list[Path]] = {}
        for path in self.sources(subject):
            numbers = re.findall(f"{_TRIAL}$", path.as_posix(), re.IGNORECASE)[0]
            by_cue.setdefault(tuple(map(int, numbers)), []).append(path)
        cues = sorted(by_cue)  # by day, repetition and class, which is the order of recording
        samples = round(self.duration * SFREQ)
        signals = [_liveliest(self._only(by_cue[cue]), samples) for cue in cues]
        counts = Counter(signal.tobytes() for signal in signals)
        kept = np.flatnonzero([counts[signal.tobytes()] == 1 for signal in signals])
        days, _, gestures = np.array(cues)[kept].T
        copies = len(cues) - len(kept)
        note = f"Subject {subject}: left out {copies} trials that are copies of each other."
        return Trials.from_arrays(
            [signals[row] for row in kept],
            np.array(GESTURES)[gestures],
            SFREQ,
            subject=subject,
            ids=kept,
            order=kept,
            session=[f"day{day}" for day in days],
            notes=[note] * bool(copies),
            source=str(self.folder),
        )


def _liveliest(path: Path, samples: int) -> NDArray[np.float64]:
    """(channels, samples): the stretch of a file with the largest sum of squares."""
    with reading(path, "a MyoDisCo trial"):
        rows = np.loadtxt(path, delimiter=",", ndmin=2)
    if rows.shape[1] != CHANNELS or len(rows) < samples or not np.isfinite(rows).all():
        raise DataError(f"{path} must hold at least {samples} rows of {CHANNELS} finite numbers")
    energy = np.convolve(np.square(rows).sum(axis=1), np.ones(samples), "valid")
    return rows[energy.argmax() :][:samples].T
