"""Nexus: 30 silently spoken words, in four sessions on two days. Facial EMG, not EEG.

The table's ``speaker`` column holds a person's name, so it never leaves ``_cues``.
"""

from __future__ import annotations

import csv
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Modality
from cl_eeg.scenarios.datasets.base import Card
from cl_eeg.scenarios.datasets.published.base import Published, dated, walk
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.parsing.numpy_files import read_npy
from cl_eeg.scenarios.trials import Trials

SFREQ, SAMPLES, CHANNELS = 250, 1500, 8
MAINS_HZ, NOTCH_QUALITY = (50, 100), 30


class _Cue(NamedTuple):
    time: int  # Unix time, which also names the trial's file
    day: date
    word: str
    session: str


@dataclass(frozen=True, kw_only=True)
class Nexus(Published):
    """Reads ``metadata.csv`` and the ``<id>.npy`` files beside it."""

    name = "nexus"
    origin = "datasets/electrode-brace/30x10 of github.com/solderneer/nexus-silent-speech"
    github = GitHub(
        "solderneer/nexus-silent-speech",
        "ff02b003bb79507be8dae6577c78ded4582898d0",
        "datasets/electrode-brace/30x10",
    )
    card = Card(
        summary="silently spoken English words",
        modality=Modality("EMG", "speech"),
        trial="8 channels, 250 Hz, 6 s",
        classes="30",
        subjects="1, in four sessions on two days",
        cue_order="random",
        licence="none stated",
        citation="a UCL dissertation, github.com/solderneer/nexus-silent-speech",
        tried_on="real files",
        remarks="The sessions `2023-10-23_0` and `2023-10-25_1` to `_3` have 301, 87, 52 and 82 "
        "trials; the last two lack three words and one. A file's first row is not signal. "
        "Hum is notched out at 50 and 100 Hz. An id that stands twice is left out. The "
        "speaker's name is never shown or stored.",
    )

    def _find(self) -> dict[str, list[Path]]:
        if not (tables := [path for _, path in walk(self.folder, r"metadata\.csv")]):
            return {}
        table = self._only(tables)
        return {"1": [table, *(table.with_name(f"{cue.time}.npy") for cue in _cues(table))]}

    def _downloadable(self) -> list[str]:
        return ["1"]

    def _read(self, subject: str) -> Trials:
        table, *files = self.sources(subject)
        times, days, words, sessions = zip(*_cues(table), strict=True)
        return Trials.from_arrays(
            _without_mains(np.stack([_signal(file) for file in files])),
            words,
            SFREQ,
            order=np.arange(len(times)),
            session=dated(sessions, days),
            source=str(table.parent),
        )


def _cues(table: Path) -> list[_Cue]:
    """The trials in order of time, without an id that stands twice: one file cannot be both."""
    with reading(table, "the Nexus table"), table.open(encoding="utf-8-sig", newline="") as file:
        cues = []
        for line, row in enumerate(csv.DictReader(file), 2):
            time, word, session = (row.get(key) or "" for key in ("id", "cls", "session"))
            if not (time.isdecimal() and word and session.isdecimal()):
                raise DataError(f"{table}: line {line} needs a cls, and numbers as id and session")
            day = datetime.fromtimestamp(int(time), UTC).date()
            cues.append(_Cue(int(time), day, word, session))
    counts = Counter(cue.time for cue in cues)
    if not (single := sorted(cue for cue in cues if counts[cue.time] == 1)):
        raise DataError(f"{table} lists no trials")
    return single


def _signal(path: Path) -> NDArray[np.float64]:
    """(channels, samples). A file's first row is not signal: it numbers the channels."""
    rows = read_npy(path)
    if rows.dtype.kind != "f" or rows.shape[1:] != (CHANNELS,) or len(rows) <= SAMPLES:
        raise DataError(
            f"{path} must hold over {SAMPLES} rows of {CHANNELS} numbers, not shape {rows.shape}"
        )
    return rows[1 : SAMPLES + 1].T


def _without_mains(signal: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each trial on its own, so that no trial can affect another."""
    from scipy.signal import filtfilt, iirnotch

    for hertz in MAINS_HZ:
        signal = filtfilt(*iirnotch(hertz, NOTCH_QUALITY, SFREQ), signal)
    return signal
