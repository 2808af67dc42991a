"""FEIS (Wellington and Clayton 2019): 16 imagined English phonemes."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published
from cl_eeg.scenarios.downloads.archives import read_members
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import listed, setting
from cl_eeg.scenarios.trials import Trials

CHANNELS = ("F3", "FC5", "AF3", "F7", "T7", "P7", "O1", "O2", "P8", "T8", "F8", "AF4", "FC6", "F4")
SFREQ = 256
#: Each phase's file name, and the samples in one of its trials.
PHASES = {"thinking": ("thinking", 5 * SFREQ), "fixation": ("articulators", SFREQ)}
_ONE_ORDER = "All subjects saw one cue order, so across them position predicts class."
_CONTROL = "A negative control: these trials are the second of fixation, not the imagined speech."


@dataclass(frozen=True, kw_only=True)
class Feis(Published):
    """Reads a phase's ``NN/*.zip`` or the CSV file in it. The Chinese folders are left out."""

    name = "feis"
    origin = "the numbered folders of github.com/scottwellington/FEIS (doi:10.5281/zenodo.3369178)"
    card = Card(
        summary="imagined English phonemes",
        modality=SPEECH,
        trial="14 channels, 256 Hz, 5 s",
        classes="16",
        subjects="21",
        cue_order="ten rounds, the same for everyone",
        licence="ODC-BY 1.0",
        citation="Wellington and Clayton 2019, doi:10.5281/zenodo.3369178",
        tried_on=f"fixation: real files (subjects 1-6); thinking: {BUILT}",
        remarks="The two Chinese folders are left out. The fixation is a negative control: real "
        "EEG on which a sound method scores at chance.",
    )

    phase: str = setting(
        "thinking",
        "thinking: 5 s of imagery; fixation: the second before it",
        choices=PHASES,
        added=True,
    )

    def _find(self) -> dict[str, list[Path]]:
        stem, _ = PHASES[self.phase]
        unpacked = self._by_number(rf"(\d+)/(?:{stem}/)?{stem}\.csv")
        return unpacked | self._by_number(rf"(\d+)/{stem}\.zip")

    def _read(self, subject: str) -> Trials:
        import pandas as pd

        stem, samples = PHASES[self.phase]
        path = self._only(self.sources(subject))
        with reading(path, "a FEIS table"):
            source: Path | io.BytesIO = path
            if path.suffix.lower() == ".zip":
                if not (members := read_members(path, rf"{stem}\.csv")):
                    raise DataError(f"{path} holds no {stem}.csv")
                source = io.BytesIO(members.popitem()[1])
            table = pd.read_csv(source, dtype={"Label": str})
            if missing := [name for name in ("Epoch", "Label", *CHANNELS) if name not in table]:
                raise DataError(f"{path} lacks the columns {listed(missing)}")
            epochs = dict(iter(table.groupby("Epoch")))
            for number, rows in epochs.items():
                if (
                    len(rows) != samples
                    or rows["Label"].isna().any()
                    or rows["Label"].nunique() > 1
                ):
                    raise DataError(
                        f"{path}: epoch {number} must have {samples} rows of one label, and has "
                        f"{len(rows)} rows; the file is cut short or damaged"
                    )
            return Trials.from_arrays(
                [rows[list(CHANNELS)].to_numpy(np.float32).T for rows in epochs.values()],
                [rows["Label"].iloc[0] for rows in epochs.values()],
                SFREQ,
                subject=subject,
                ids=np.array(list(epochs)),
                order=np.array(list(epochs)),
                ch_names=CHANNELS,
                notes=(_ONE_ORDER, _CONTROL) if self.phase == "fixation" else (_ONE_ORDER,),
                source=str(path),
            )
