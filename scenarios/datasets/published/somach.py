"""Somach (Kho): six silent commands, in three sessions on two days. EMG, not EEG."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Modality
from cl_eeg.scenarios.datasets.base import Card
from cl_eeg.scenarios.datasets.published.base import Published, dated, walk
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import listed, setting
from cl_eeg.scenarios.trials import Trials

SFREQ, CHANNELS = 250, ("CH1", "CH2")
#: Each study's folder, and how the folders of its sessions start.
STUDIES = {"covert": ("covert_sessions", "session_"), "phases": ("studyB_5phase", "Phase_")}
_TRIAL = r"([a-z]+)_\d+_(\d{8}_\d{6})\.csv"


@dataclass(frozen=True, kw_only=True)
class Somach(Published):
    """Reads one ``LABEL_nnn_YYYYMMDD_HHMMSS.csv`` per trial, in a folder per session."""

    name = "somach"
    origin = "the data folder of github.com/CarlKho-Minerva/Somach_sEMG-Silent-Speech"
    github = GitHub(
        "CarlKho-Minerva/Somach_sEMG-Silent-Speech",
        "422cfb110cf341835d17fecc9281d7584126098a",
        "data",
    )
    card = Card(
        summary="silent commands",
        modality=Modality("EMG", "speech"),
        trial="2 channels, 250 Hz, 1 s",
        classes="6",
        subjects="1, in three sessions on two days",
        cue_order="random",
        licence="CC BY 4.0",
        citation="Carl Kho, github.com/CarlKho-Minerva/Somach_sEMG-Silent-Speech",
        tried_on="real files",
        remarks="A trial's length gives its class away in part, so shorter trials are left out, "
        "never padded. 1 s keeps 606 of 1,534, with `SILENCE` and `NOISE` the commonest: "
        "379, 150 and 77 in the sessions `2026-02-24_A`, `2026-02-25_B` and `_C`. 0.8 s "
        "keeps 1,528.",
    )

    study: str = setting(
        "covert",
        "covert: three sessions on two days; phases: five ways of speaking, on one day",
        choices=STUDIES,
    )
    duration: float = setting(1, "seconds kept of each trial", least=0.1, most=10)

    def _find(self) -> dict[str, list[Path]]:
        files = [path for _, path in walk(self.folder, f"{STUDIES[self.study][1]}[^/]+/{_TRIAL}")]
        return {"1": files} if files else {}

    def _downloadable(self) -> list[str]:
        return ["1"]

    def _files_to_fetch(self, subject: str) -> str:
        return f"{STUDIES[self.study][0]}/*"

    def _read(self, subject: str) -> Trials:
        cues: dict[datetime, list[Path]] = {}
        for path in self.sources(subject):
            cues.setdefault(_time(path), []).append(path)
        times = sorted(cues)
        files = [self._only(cues[time]) for time in times]
        labels = np.array([path.name.partition("_")[0].upper() for path in files])
        names = [path.parent.name[len(STUDIES[self.study][1]) :] for path in files]
        sessions = np.array(dated(names, [time.date() for time in times]))
        # A trial's length gives its class away, and padding would show that length.
        signals, samples = [_signal(path) for path in files], round(self.duration * SFREQ)
        kept = np.flatnonzero([signal.shape[1] >= samples for signal in signals])
        if lost := sorted(set(self._wanted(labels.tolist(), subject)) - set(labels[kept])):
            raise DataError(
                f"dataset.duration: no trial of {listed(lost)} in {self.folder} lasts "
                f"{self.duration:g} s; choose a shorter time"
            )
        dropped = (
            f"{len(files) - len(kept)} of {len(files)} trials are shorter than "
            f"{self.duration:g} s, and are left out."
        )
        return Trials.from_arrays(
            [signals[row][:, :samples] for row in kept],
            labels[kept],
            SFREQ,
            ids=kept,
            order=kept,
            session=sessions[kept],
            ch_names=CHANNELS,
            notes=[dropped] * (len(kept) < len(files)),
            source=str(self.folder),
        )


def _time(path: Path) -> datetime:
    """When a trial was saved. The number before that in its name restarts within a session."""
    try:
        return datetime.strptime(re.findall(_TRIAL, path.name, re.I)[0][1], "%Y%m%d_%H%M%S")
    except ValueError:
        raise DataError(f"{path}: its name does not end in a date and time") from None


def _signal(path: Path) -> NDArray[np.float32]:
    """(channels, samples). The other columns name the class, and are never read."""
    with reading(path, "a Somach trial"), path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(None, csv.reader(file))
        if missing := [name for name in CHANNELS if name not in header]:
            raise DataError(f"{path} lacks the columns {listed(missing)}")
        if any(len(row) != len(header) for row in rows):
            raise DataError(f"{path} has a row that is not whole; it is cut short or damaged")
        columns = [header.index(name) for name in CHANNELS]
        return np.array([[float(row[i]) for row in rows] for i in columns], np.float32)
