"""Kalunga et al. 2016: three flicker frequencies and rest. A positive control, not speech."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.datasets.base import VISUAL, Card
from cl_eeg.scenarios.datasets.published.base import Published, numbered
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.readers.by_suffix import open_published
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.trials import Trials

EVENTS = {1: "rest", 2: "13Hz", 3: "21Hz", 4: "17Hz"}
SECONDS = 5
_COPY_OF_SUBJECT_3 = ("7", "record-[2012.07.11-15.33.08]_raw.fif")


@dataclass(frozen=True, kw_only=True)
class SsvepExo(Published):
    """Reads ``subjectNN/record-[TIME]_raw.fif`` and the event file beside it."""

    name = "ssvep_exo"
    origin = "the subjectNN folders of github.com/sylvchev/dataset-ssvep-exoskeleton"
    github = GitHub(
        "sylvchev/dataset-ssvep-exoskeleton", "faf331c1707135a62fcf08db6575d1553c56e196"
    )
    card = Card(
        summary="a positive control: steady flicker",
        modality=VISUAL,
        trial="8 channels, 256 Hz, 5 s",
        classes="4",
        subjects="12 (1-4 download)",
        cue_order="rest first, then interleaved",
        licence="CC0",
        citation="Kalunga et al. 2016, Neurocomputing, doi:10.1016/j.neucom.2016.01.007",
        tried_on="real files (subjects 1-4)",
        remarks="Subjects 1-4 have two sessions of 32 trials, minutes apart. A session of subject "
        "3 that is also filed under subject 7 is left out there.",
    )

    def _find(self) -> dict[str, list[Path]]:
        return {
            subject: [
                file
                for raw in raws  # sorted by name, and so by time
                if (subject, raw.name) != _COPY_OF_SUBJECT_3
                for file in (raw, raw.with_name(raw.name[: -len("_raw.fif")] + "-eve.fif"))
            ]
            for subject, raws in self._by_number(r"subject(\d+)/record-[^/]*_raw\.fif").items()
        }

    def _downloadable(self) -> list[str]:
        return numbered(4)  # those whose checksums are known

    def _files_to_fetch(self, subject: str) -> str:
        return f"subject{subject:0>2}/*"

    def _read(self, subject: str) -> Trials:
        note = "Rest trials open each session, so that class is confounded with time."
        return assemble(_pieces(self.sources(subject)), subject, [note])


def _pieces(files: list[Path]) -> Iterator[Piece]:
    import mne

    number = 0
    for session, (raw, table) in enumerate(zip(files[::2], files[1::2], strict=True), 1):
        recording = open_published(raw)
        with reading(table, "an MNE event file"):
            events = mne.read_events(table)
        for sample, _, code in events:
            if code not in EVENTS:
                raise DataError(f"{table} has the event code {code}; the codes are 1 to 4")
            start = (sample - recording.raw.first_samp) / recording.sfreq
            order = (session, start)
            yield recording.cut(
                start, SECONDS, label=EVENTS[code], id=number, order=order, session=str(session)
            )
            number += 1
