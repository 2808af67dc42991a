"""BCI Competition 2020, track 3: five imagined English phrases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, reading
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.matlab import read_mat
from cl_eeg.scenarios.trials import Trials

PHRASES = ("hello", "help me", "stop", "thank you", "yes")
SFREQ, ONSET, END = 256, 128, 640
FIRST_IDS = {"training": 0, "validation": 300, "test": 350}
LEAK = (
    "Four trials follow each cue, but the files do not say which, so repetitions of one cue fall "
    "on both sides of any split and scores may be too high."
)

Part = tuple[NDArray[Any], NDArray[Any], list[str]]  # (trials, channels, samples), codes, channels


@dataclass(frozen=True, kw_only=True)
class Bcic2020(Published):
    """Reads ``Data_SampleNN.mat`` in the three set folders, and the test set's answer sheet."""

    name = "bcic2020"
    origin = "track 3's Training set, Validation set and Test set folders from osf.io/pq7vb"
    card = Card(
        summary="imagined English phrases",
        modality=SPEECH,
        trial="64 channels, 256 Hz, 2 s",
        classes="5",
        subjects="15",
        cue_order="shuffled by the owners",
        licence="CC BY 4.0",
        citation="2020 International BCI Competition, track 3, osf.io/pq7vb",
        tried_on=BUILT,
        remarks="Four trials follow each cue and the files do not say which, so every split "
        "leaks. The test set needs `Track3_Answer Sheet_Test.xlsx`.",
    )

    parts: Sequence[str] = setting(tuple(FIRST_IDS), "the owners' sets to pool", choices=FIRST_IDS)

    def _signals(self, part: str) -> dict[str, list[Path]]:
        return self._by_number(rf"{part}[ _]set/Data_Sample(\d+)\.mat")

    def _answers(self) -> list[Path]:
        sheets = walk(self.folder, r"Track3_Answer[ _]Sheet_Test\.xlsx")
        return [path for _, path in sheets if "test" in self.parts]

    def _find(self) -> dict[str, list[Path]]:
        found: dict[str, list[Path]] = {}
        answers = self._answers()
        for part in self.parts:
            for subject, paths in self._signals(part).items():
                found.setdefault(subject, [*answers]).extend(paths)
        return found

    def _read(self, subject: str) -> Trials:
        parts = {part: self._part(part, subject) for part in FIRST_IDS if part in self.parts}
        signals, codes, channels = zip(*parts.values(), strict=True)
        if any(names != channels[0] for names in channels):
            raise DataError(
                f"{self.folder}: the sets of subject {subject} differ in their channels"
            )
        signal = np.concatenate(signals)
        return Trials.from_arrays(
            signal[..., ONSET:],
            np.array(PHRASES)[np.concatenate(codes)],
            SFREQ,
            subject=subject,
            ids=np.concatenate(
                [FIRST_IDS[k] + np.arange(len(part[0])) for k, part in parts.items()]
            ),
            ch_names=channels[0],
            rest=signal[..., :ONSET],
            notes=(LEAK,),
            source=str(self.folder),
        )

    def _part(self, part: str, subject: str) -> Part:
        paths = self._signals(part).get(subject)
        if not paths or (part == "test" and not self._answers()):
            lacking = (
                "Track3_Answer Sheet_Test.xlsx" if paths else f"subject {subject}'s {part} set"
            )
            raise DataError(
                f"{self.folder} lacks {lacking}; fetch it from osf.io/pq7vb, or leave {part} out "
                "of dataset.parts"
            )
        path = self._only(paths)
        if part == "test":
            signal, codes, names = _test(path, self._only(self._answers()), int(subject))
        else:
            signal, codes, names = _labelled(
                path, "epo_train" if part == "training" else f"epo_{part}"
            )
        if signal.shape[:2] != (len(codes), len(names)) or signal.shape[2] < END:
            raise DataError(
                f"{path}: x has {signal.shape} trials, channels and samples, which does not fit "
                f"{len(codes)} labels, {len(names)} channel names and 2.5 s"
            )
        return signal[..., :END].astype(np.float32), codes, names


def _labelled(path: Path, variable: str) -> Part:
    with reading(path, "a file of the competition"):
        epochs = read_mat(path, variable)[variable].item()
        if len(epochs.y) != len(PHRASES) or (epochs.y.sum(axis=0) != 1).any():
            raise DataError(f"{path}: y must mark one of five classes for each trial")
        names = [str(name.item()) for name in epochs.clab.flat]
        return epochs.x.transpose(2, 1, 0), epochs.y.argmax(axis=0), names


def _test(path: Path, answers: Path, subject: int) -> Part:
    import h5py
    import openpyxl

    with reading(path, "a MATLAB 7.3 file"), h5py.File(path) as file:
        epochs = file["epo_test"]
        check_size(epochs["x"].nbytes, path)
        signal = epochs["x"][()].reshape(len(epochs["x"]), epochs["x"].shape[1], -1)
        names = ["".join(map(chr, file[ref][()].flat)) for ref in epochs["clab"][()].flat]
    with reading(answers, "the answer sheet"):
        sheet = openpyxl.load_workbook(answers, data_only=True)["Track3"]
        codes = [sheet.cell(4 + trial, 2 * subject + 1).value for trial in range(len(signal))]
    if not set(codes) <= {1, 2, 3, 4, 5}:
        raise DataError(f"{answers} lacks {len(signal)} answers from 1 to 5 for subject {subject}")
    return signal, np.array(codes, int) - 1, names
