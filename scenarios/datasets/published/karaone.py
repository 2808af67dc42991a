"""KaraOne (Zhao and Rudzicz 2015): seven imagined phonemic prompts and four words."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.cutting.assembly import FITS, assemble
from cl_eeg.scenarios.datasets.base import BUILT, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.parsing.matlab import read_mat
from cl_eeg.scenarios.readers.by_suffix import open_published
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.trials import Trials

_NOT_EEG = {"M1", "M2", "VEO", "HEO", "EKG", "EMG", "TRIGGER"}
_REST_SECONDS = 2  # the end of the period in which subjects cleared their minds


@dataclass(frozen=True, kw_only=True)
class KaraOne(Published):
    """Reads each person's unpacked folder: the ``.cnt`` recording, or else the EEGLAB ``.set``."""

    name = "karaone"
    origin = "the unpacked archives of www.cs.toronto.edu/~complingweb/data/karaOne"
    card = Card(
        summary="imagined English phonemes and words",
        modality=SPEECH,
        trial="62 channels, 1000 Hz, 4.5 s",
        classes="11",
        subjects="14",
        cue_order="kept as recorded",
        licence="academic, non-profit use (not checked)",
        citation="Zhao and Rudzicz 2015, ICASSP; www.cs.toronto.edu/~complingweb/data/karaOne",
        tried_on=BUILT,
        remarks="Unpack each person's archive first. Subjects are `MM05`, `P02` and so on. The "
        "`.cnt` recording is read, or else the `.set`. Imagery periods vary in length.",
    )

    duration: float = setting(4.5, "seconds kept of each imagery period", least=0.1, most=60)
    fit: str = setting("drop", "what becomes of shorter periods; crop refuses them", choices=FITS)

    def _find(self) -> dict[str, list[Path]]:
        found = {}
        for name, spans in walk(self.folder, r"((?:MM|P)\d+)/epoch_inds\.mat"):
            folder = spans.parent
            recordings = sorted(folder.glob("[!.]*.cnt")) or sorted(folder.glob("[!.]*.set"))
            signal = [file for path in recordings for file in files_of(path)]
            found[name[1].upper()] = [spans, folder / "kinect_data" / "labels.txt", *signal]
        return found

    def _read(self, subject: str) -> Trials:
        spans, labels, *signal = self.sources(subject)
        if not (paths := [path for path in signal if path.suffix in (".cnt", ".set")]):
            raise DataError(f"{spans.parent} has no .cnt or .set recording")
        pieces = _pieces(open_published(self._only(paths)), spans, labels)
        return assemble(pieces, subject, duration=self.duration, fit=self.fit)


def _pieces(recording: Recording, spans: Path, labels: Path) -> Iterator[Piece]:
    names, sfreq = recording.raw.ch_names, recording.sfreq
    picks = [i for i in recording.picks if names[i].upper() not in _NOT_EEG]
    recording = replace(recording, picks=picks)
    with reading(labels, "a list of prompts"):
        prompts = labels.read_text("utf-8-sig").split()
    with reading(spans, "KaraOne's sample indices"):
        content = read_mat(spans, "thinking_inds", "clearing_inds")
        thinking, clearing = (
            np.array([cell.ravel() for cell in content[key].flat], float).reshape(-1, 2)
            for key in ("thinking_inds", "clearing_inds")
        )
    if len(prompts) != len(thinking):
        raise DataError(f"{labels} has {len(prompts)} prompts for {len(thinking)} imagery periods")
    for number, (prompt, (first, last)) in enumerate(zip(prompts, thinking, strict=True)):
        ends = clearing[clearing[:, 1] < first, 1]
        rest = (ends.max() / sfreq - _REST_SECONDS, _REST_SECONDS) if len(ends) else None
        start, seconds = (first - 1) / sfreq, (last - first + 1) / sfreq  # MATLAB counts from 1
        yield recording.cut(start, seconds, rest, label=prompt, id=number, order=(first,))
