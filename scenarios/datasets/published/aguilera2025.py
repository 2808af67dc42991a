"""Aguilera-Rodríguez et al. 2025: four imagined Spanish commands, cued or within a game."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.cutting.at_markers import Cutting, cut_at_markers
from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published._through_moabb import ThroughMoabb
from cl_eeg.scenarios.datasets.published.base import numbered, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.readers.by_suffix import open_published
from cl_eeg.scenarios.readers.xdf import load_streams
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.trials import Trials

WORDS = ("avanzar", "retroceder", "derecha", "izquierda")
_NAMES = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz M1 M2 AFz CPz POz"
CHANNELS = tuple(_NAMES.split())  # as in the owners' mBrain_24ch_locations.txt
SFREQ = 500
IMAGERY_SECONDS = 1.4  # then the next repetition begins, or in the game the word is spoken aloud
_ONE_CUE_SECONDS = 4  # a cue's three markers span 2.8 s, and the next cue's come 9 s later
# The game's trials that the owners' Preprocessing.m marks as errors, counted from 1, by subject.
_ERRORS = {
    "1": (121,),
    "3": (34,),
    "5": (40,),
    "6": (9, 12, 38, 41, 44, 76),
    "7": (9, 35),
    "8": (4, 5, 7, 26, 33, 35, 57, 67, 75, 103, 107),
    "10": (8, 16, 35, 44, 62, 63, 66, 77),
    "12": (29,),
    "13": (66,),
    "14": (20, 51, 81),
    "15": (36, 81),
}
_MARKERS = {f"OVTK_StimulationId_Label_{n:02}": word for n, word in enumerate(WORDS, 1)}
_SUFFIXES = {"cued": "edf", "game": "xdf"}
# MOABB keeps a file in a folder named by its Mendeley id. These start the ids of subjects 1 to 15.
FILE_IDS = {
    "cued": "5eb0269f 513909eb 20f6008b 605afb13 b86b9355 4a86115a 5c48b9ea b8e9340d 1810c5ea "
    "78c96afb b17c723e 5207d944 cd1b5bdf 89dd25bc f6216d04",
    "game": "98b1e41d cf740440 535cfba2 7d60a42d 2c12579c b37dbcd5 b54af8a4 144456f0 04f108a8 "
    "db236bd1 989e385a fa4c950c 8b36d21b 485ccad2 646f20cd",
}


@dataclass(frozen=True, kw_only=True)
class Aguilera2025(ThroughMoabb):
    """Reads one EDF (cued) or XDF (game) per subject, named like ``S1.edf`` or as MOABB has it."""

    name = "aguilera2025"
    origin = "the files of data.mendeley.com/datasets/57g8z63tmy, named S1.edf, S1.xdf and so on"
    card = Card(
        summary="imagined Spanish commands, cued or in a game",
        modality=SPEECH,
        trial="24 channels, 500 Hz, 1.4 s",
        classes="4",
        subjects="15",
        cue_order="cued: one order for everyone",
        licence="CC BY-NC-ND 4.0",
        citation="Aguilera-Rodríguez et al. 2025, Scientific Data, doi:10.1038/s41597-025-05926-5",
        tried_on=BUILT,
        remarks="Name files that you fetch `S1.edf`, `S1.xdf` and so on. Each of 40 cues gives "
        "three trials, in one group. In the game the word is spoken aloud after 1.4 s, "
        "and the 37 trials that the owners list as errors are left out. Channels have the "
        "owners' names, of which MOABB misplaces five.",
    )

    paradigm: str = setting("cued", "which recording to read", choices=_SUFFIXES)
    duration: float = setting(
        IMAGERY_SECONDS, "seconds from each marker; at most 1.4 in the game", least=0.1, most=60
    )

    def _check(self) -> None:
        silent = self.paradigm == "cued" or self.duration <= IMAGERY_SECONDS
        self._need("duration", silent, "at most 1.4 in the game, as the word is then spoken aloud")

    @property
    def _moabb_folder(self) -> str:
        return "MNE-aguilerarodriguez2025-data"

    def _find(self) -> dict[str, list[Path]]:
        suffix, ids = _SUFFIXES[self.paradigm], FILE_IDS[self.paradigm].split()
        found = self._by_number(rf"(?:s|sub|subject)[-_ ]?(\d+)(?:[-_ ][^/]*)?\.{suffix}")
        downloaded = rf"({'|'.join(ids)})-[^/]+/file_downloaded(\.{suffix})?"
        for name, path in walk(self.folder, downloaded):
            found[str(ids.index(name[1].lower()) + 1)] = [path]
        return found

    def _downloadable(self) -> list[str]:
        return numbered(15)

    def _ask_moabb(self, datasets: Any, subject: int, root: str) -> None:
        session = list(_SUFFIXES).index(self.paradigm) + 1
        datasets.AguileraRodriguez2025(sessions=[session]).data_path(subject, path=root)

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        recording, markers = _cued(path) if self.paradigm == "cued" else _game(path)
        if not markers:
            raise DataError(f"{path} has no markers of the four words")
        errors = _ERRORS.get(subject, ()) if self.paradigm == "game" else ()
        kept = [(row, mark) for row, mark in enumerate(markers) if row + 1 not in errors]
        notes = []
        if count := len(markers) - len(kept):
            notes.append(f"Subject {subject}: left out {count} trials that the owners call errors.")
        pieces = cut_at_markers(recording, kept, Cutting(duration=self.duration), notes)
        if self.paradigm == "cued":
            cues = _cue_numbers(markers)
            pieces = (replace(piece, group=str(cues[piece.id])) for piece in pieces)
        return replace(assemble(pieces, subject, notes), ch_names=CHANNELS)


def _cue_numbers(markers: list[Event]) -> list[int]:
    """For each marker, the cue that it follows. A cue's markers repeat one word, close in time."""
    starts = (
        later.label != earlier.label or later.onset - earlier.onset > _ONE_CUE_SECONDS
        for earlier, later in pairwise(markers)
    )
    return list(accumulate(starts, initial=0))


def _cued(path: Path) -> tuple[Recording, list[Event]]:
    recording = open_published(path, suffix=".edf")
    picks = [i for i in recording.picks if not recording.raw.ch_names[i].startswith("Gyro")]
    if len(picks) != len(CHANNELS):
        raise DataError(f"{path} has {len(picks)} EEG channels, not {len(CHANNELS)}")
    markers = [
        mark._replace(label=_MARKERS[mark.label])
        for mark in recording.annotations()
        if mark.label in _MARKERS
    ]
    return replace(recording, picks=picks), markers


def _game(path: Path) -> tuple[Recording, list[Event]]:
    with reading(path, "an XDF file"):
        streams = {stream["info"]["type"][0]: stream for stream in load_streams(path)}
        if not {"EEG", "Markers"} <= set(streams) or not all(
            "footer" in s for s in streams.values()
        ):
            raise DataError(f"{path} is cut short, or lacks a stream of EEG or of markers")
        eeg, marks = streams["EEG"], streams["Markers"]
        recording = Recording.from_array(eeg["time_series"].T, SFREQ, CHANNELS, path)
        # By each sample's own time, because the amplifier's clock drifts against the markers'.
        rows = np.arange(len(eeg["time_stamps"]))
        samples = np.interp(np.asarray(marks["time_stamps"]), eeg["time_stamps"], rows, left=-SFREQ)
        words = [str(value[0]).lower() for value in marks["time_series"]]
    pairs = zip(samples, words, strict=True)
    return recording, [Event(sample / SFREQ, 0, word) for sample, word in pairs if word in WORDS]
