"""Pressel Coretto et al. 2017: six Spanish commands and five vowels."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published._through_moabb import ThroughMoabb
from cl_eeg.scenarios.datasets.published.base import numbered
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.matlab import read_mat
from cl_eeg.scenarios.trials import Trials

CHANNELS = ("F3", "F4", "C3", "C4", "P3", "P4")
SFREQ, SAMPLES = 1024, 4096
VOWELS = ("vowel_a", "vowel_e", "vowel_i", "vowel_o", "vowel_u")
WORDS = ("arriba", "abajo", "adelante", "atras", "derecha", "izquierda")
SUBSETS = {"words": WORDS, "vowels": VOWELS, "all": VOWELS + WORDS}
MODES = {"imagined": 1, "pronounced": 2}
_BLINK = 2


@dataclass(frozen=True, kw_only=True)
class Coretto2017(ThroughMoabb):
    """Reads ``SNN_EEG.mat``: a row per trial, of six channels end to end and then three codes."""

    name = "coretto2017"
    origin = "the SNN_EEG.mat files, or the unpacked SNN.zip of zenodo.org/records/19502780"
    card = Card(
        summary="imagined Spanish words and vowels",
        modality=SPEECH,
        trial="6 channels, 1024 Hz, 4 s",
        classes="6 words, 5 vowels",
        subjects="15",
        cue_order="mixed, in blocks of words or vowels",
        licence="open; terms not stated",
        citation="Pressel Coretto, Gareis and Rufiner 2017, Proc. SPIE, doi:10.1117/12.2255697",
        tried_on=BUILT,
        remarks="Row order is taken as recording order. MOABB drops the last second and the blink "
        "trials; both are kept here.",
    )

    subset: str = setting("words", "which classes to read", choices=SUBSETS)
    mode: str = setting("imagined", "how they were spoken", choices=MODES)
    drop_blinks: bool = setting(False, "leave out the trials that the owners flagged")

    @property
    def _moabb_folder(self) -> str:
        return "MNE-pressel2016-data"

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(r"(?:S|S\d+/sub-)(\d+)_EEG\.mat")

    def _downloadable(self) -> list[str]:
        return numbered(15)

    def _ask_moabb(self, datasets: Any, subject: int, root: str) -> None:
        datasets.Pressel2016().data_path(subject, path=root)

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        table = read_mat(path, "EEG")["EEG"]
        columns = len(CHANNELS) * SAMPLES + 3
        if table.ndim != 2 or table.shape[1] != columns:
            raise DataError(f"{path}: EEG must have shape (trials, {columns}), not {table.shape}")
        mode, code, artifact = table[:, -3:].T
        if not np.isin(code, range(1, 12)).all():
            raise DataError(f"{path}: the stimulus codes must be 1 to 11")
        labels = np.array(SUBSETS["all"])[code.astype(int) - 1]
        keep = (mode == MODES[self.mode]) & np.isin(labels, SUBSETS[self.subset])
        notes = ["The files have no times; their row order is taken as the recording order."]
        if self.subset == "all":
            notes.append("Words and vowels were recorded in separate blocks.")
        if self.drop_blinks:
            blinks = keep & (artifact == _BLINK)
            notes.append(f"Subject {subject}: dropped {blinks.sum()} of {keep.sum()} for blinks.")
            keep &= ~blinks
        if not (rows := np.flatnonzero(keep)).size:
            raise DataError(f"{path} has no {self.mode} trials of dataset.subset={self.subset}")
        return Trials.from_arrays(
            table[rows, :-3].reshape(-1, len(CHANNELS), SAMPLES),
            labels[rows],
            SFREQ,
            subject=subject,
            ids=rows,
            order=rows,
            ch_names=CHANNELS,
            notes=tuple(notes),
            source=str(path),
        )
