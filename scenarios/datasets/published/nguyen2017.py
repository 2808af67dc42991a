"""Nguyen, Karavas and Artemiadis 2017: vowels, short words and long words, recorded apart."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published._through_moabb import ThroughMoabb
from cl_eeg.scenarios.datasets.published.base import numbered, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.matlab import read_mat
from cl_eeg.scenarios.trials import Trials


class Condition(NamedTuple):
    code: str  # in the owners' file names, and in MOABB's class names
    folder: str
    classes: tuple[str, ...]  # rows of the cell arrays
    people: str  # the owners' names for subjects 1, 2, ...
    hop: int  # samples between the paper's three windows


CONDITIONS = {
    "vowels": Condition(
        "v", "Vowels", ("vowel_a", "vowel_i", "vowel_u"), "4b 5b 8e 9 11 12 13 15", 256
    ),
    "short_words": Condition("s", "Short_words", ("out", "in", "up"), "1 3 5 6b 8g 12b", 256),
    "long_words": Condition(
        "l", "Long_words", ("cooperate", "independent"), "2b 3b 6 7 9c 11b", 358
    ),
    "short_long": Condition(
        "sl", "Short_Long_words", ("cooperate", "in"), "1c 5c 8d 9b 10 14", 358
    ),
}
IMAGERY = "eeg_data_wrt_task_rep_no_eog_256Hz_last_beep"
REST = "eeg_data_wrt_task_rep_no_eog_256Hz_end_trial"
SFREQ, SAMPLES, WINDOW = 256, 1280, 512
# The files name no channels. These are MOABB's names, with - for the four EOG channels.
_LAYOUT = (
    "- Fz F3 F7 FT9 FC5 FC1 C3 T7 - CP5 CP1 Pz P3 P7 O1 Oz O2 P4 P8 TP10 CP6 CP2 Cz C4 T8 FT10 FC6 "
    "FC2 F4 F8 Fp2 - AF3 AFz F1 F5 FT7 FC3 C1 C5 TP7 CP3 P1 P5 PO7 PO3 POz PO4 PO8 P6 P2 CPz CP4 "
    "TP8 C6 C2 FC4 FT8 F6 AF8 AF4 F2 -"
)
CHANNELS = {row: name for row, name in enumerate(_LAYOUT.split()) if name != "-"}


@dataclass(frozen=True, kw_only=True)
class Nguyen2017(ThroughMoabb):
    """Reads the owners' ``sub_*_256Hz.mat`` files, or MOABB's renamed copies."""

    name = "nguyen2017"
    origin = "the condition's unpacked archive from zenodo.org/records/19502794"
    card = Card(
        summary="imagined English vowels and words",
        modality=SPEECH,
        trial="60 channels, 256 Hz, 5 s",
        classes="2 or 3 per condition",
        subjects="6 or 8 per condition",
        cue_order="not in the files",
        licence="open; the authors ask for a citation",
        citation="Nguyen et al. 2017, J. Neural Eng., doi:10.1088/1741-2552/aa8235",
        tried_on=BUILT,
        remarks="Subjects have MOABB's numbers, which are per condition, and channels its names, "
        "as the files hold none. The four EOG channels are dropped. MOABB makes separate "
        "trials of three overlapping windows; here they are one trial, or one group.",
    )

    condition: str = setting("short_words", "which recording to read", choices=CONDITIONS)
    windows: bool = setting(False, "cut the paper's three overlapping 2 s windows from each trial")

    @property
    def _layout(self) -> Condition:
        return CONDITIONS[self.condition]

    @property
    def _moabb_folder(self) -> str:
        return f"MNE-nguyen2017{self._layout.code}-data"

    def _find(self) -> dict[str, list[Path]]:
        people = self._layout.people.split()
        found = self._by_number(rf"{self._layout.folder}/sub-(\d+)\.mat")
        original = rf"sub_({'|'.join(people)})_ch\d+_{self._layout.code}_eog_removed_256Hz"
        for name, path in walk(self.folder, original + r"(_bw20)?\.mat"):
            found[str(people.index(name[1].lower()) + 1)] = [path]
        return found

    def _downloadable(self) -> list[str]:
        return numbered(len(self._layout.people.split()))

    def _ask_moabb(self, datasets: Any, subject: int, root: str) -> None:
        getattr(datasets, f"Nguyen2017_{self._layout.code.upper()}")().data_path(subject, path=root)

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        content = read_mat(path, IMAGERY, optional=(REST,))
        signal = self._stack(content[IMAGERY], SAMPLES, path)
        labels = np.repeat(self._layout.classes, content[IMAGERY].shape[1])
        has_rest = REST in content and content[REST].shape == content[IMAGERY].shape
        rest = self._stack(content[REST], WINDOW, path) if has_rest else None
        cue = np.arange(len(signal))
        if self.windows:
            starts = self._layout.hop * np.arange(3)
            signal = np.stack([trial[:, s : s + WINDOW] for trial in signal for s in starts])
            cue = np.repeat(cue, 3)
        return Trials.from_arrays(
            signal,
            labels[cue],
            SFREQ,
            subject=subject,
            group=cue,
            ch_names=list(CHANNELS.values()),
            rest=None if rest is None else rest[cue],
            notes=("Subjects are numbered per condition: one number can be different people.",),
            source=str(path),
        )

    def _stack(self, cells: NDArray[Any], samples: int, path: Path) -> NDArray[np.float32]:
        """(classes x trials, 60, samples) from a (classes, trials) cell array."""
        shapes = [np.shape(cell) for cell in cells.flat]
        fits = all(len(s) == 2 and s[0] in (64, 80) and s[1] >= samples for s in shapes)
        if not (shapes and fits and cells.ndim == 2 and len(cells) == len(self._layout.classes)):
            raise DataError(
                f"{path}: expected {len(self._layout.classes)} rows of cells, each of 64 or 80 "
                f"channels by {samples} samples"
            )
        return np.stack([cell[list(CHANNELS), :samples] for cell in cells.flat], dtype=np.float32)
