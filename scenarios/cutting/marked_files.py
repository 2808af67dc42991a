"""Files that mark their own trials: epochs, or recordings with annotations or triggers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cl_eeg.common import natural
from cl_eeg.notes import Note
from cl_eeg.scenarios.cutting.at_markers import Cutting, check_onsets, cut_at_markers
from cl_eeg.scenarios.cutting.cues import bad_spans, find_cues, spoils, without_repeats
from cl_eeg.scenarios.cutting.epochs import cut_epochs, good_channels
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.readers import bids, eeglab
from cl_eeg.scenarios.readers.by_suffix import open_recording
from cl_eeg.scenarios.readers.mne_epochs import read_epochs
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import ANNOTATIONS, TRIGGERS, ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording

#: For each cue of a file, its class; None leaves the cue out.
Labels = Sequence[str | None]


@dataclass(frozen=True)
class MarkedEpochs:
    """A file of epochs, and the channels to take from it."""

    path: Path
    epochs: Epoched
    channels: list[str]

    @property
    def labels(self) -> Sequence[str]:
        return self.epochs.labels

    @property
    def date(self) -> float | None:
        """When the recording began, as a timestamp."""
        return self.epochs.date

    def pieces(
        self, labels: Labels, cutting: Cutting, notes: list[str], position: float | None
    ) -> Iterable[Piece]:
        """The trials, numbered within the file. ``position`` orders it among a subject's files."""
        if dropped := self.epochs.dropped:
            reasons = listed((f"{why} ({count})" for why, count in dropped.items()), 8)
            notes.append(f"MNE has dropped the epochs of {sum(dropped.values())} cues: {reasons}.")
        if min(self.epochs.tmin, default=0) < -1 / self.epochs.sfreq:
            notes.append("Trials count from time 0; what lies before is their rest period.")
        return cut_epochs(self.epochs, self.path, labels, self.channels, cutting.offset, position)


@dataclass(frozen=True)
class MarkedRecording:
    """A continuous recording, with its cues and its bad spans."""

    path: Path
    recording: Recording
    cues: list[Event]
    bad: list[Event]

    @property
    def labels(self) -> Sequence[str]:
        return [cue.label for cue in self.cues]

    @property
    def date(self) -> float | None:
        """When the recording began, as a timestamp."""
        date = self.recording.raw.info["meas_date"]
        return date.timestamp() if date else None

    def pieces(
        self, labels: Labels, cutting: Cutting, notes: list[str], position: float | None
    ) -> Iterable[Piece]:
        """The trials, numbered within the file, but none in a bad span and none twice."""
        pairs = enumerate(zip(self.cues, labels, strict=True))
        cues = [(i, cue._replace(label=label)) for i, (cue, label) in pairs if label is not None]
        found = cut_at_markers(self.recording, cues, cutting, notes, position)
        pieces = without_repeats(found, self.path.name, notes)
        clean = [piece for piece in pieces if not spoils(self.bad, piece)]
        if spoiled := len(pieces) - len(clean):
            notes.append(f"{self.path.name}: left out {spoiled} trials in spans marked bad.")
        return clean


Marked = MarkedEpochs | MarkedRecording


def open_marked(paths: Sequence[Path], how: ReadOptions, notes: list[str]) -> Sequence[Marked]:
    """One subject's files, which must be all epochs or all continuous."""
    if len(kinds := {_holds_epochs(path): path for path in paths}) > 1:
        raise DataError(
            f"one subject has both epochs ({kinds[True]}) and raw files ({kinds[False]}), which "
            "may hold the same trials; keep one kind"
        )
    if True in kinds:
        return of_epochs({path: _read_epochs(path, how) for path in paths}, how, notes)
    files = [_open_recording(path, how, notes) for path in paths]
    marked = [file for file in files if file.cues]
    for path in (file.path for file in files if not file.cues):
        if not (marked and bids.is_bids(path)):  # where a task such as rest has no events
            raise DataError(
                f"{path} has no {how.events or 'annotations or triggers'} that mark trials; name "
                "the channel or column that does with dataset.events, or list them in a manifest, "
                "a table of path and label"
            )
        notes.append(f"Left out {path.name}, which has no events.")
    if len(tasks := natural(bids.entity("task", f.path.name) or "none" for f in marked)) > 1:
        notes.append(Note.warning(f"the tasks {listed(tasks)} are pooled; dataset.task keeps one."))
    return marked


def of_epochs(files: dict[Path, Epoched], how: ReadOptions, notes: list[str]) -> list[MarkedEpochs]:
    """One subject's epochs. A channel that is marked bad in one file is left out of all."""
    bads = {name for epochs in files.values() for name in epochs.bads}
    marked = []
    for path, epochs in files.items():
        typed = bids.with_channels(how, bids.sidecars(path), notes)
        marked.append(MarkedEpochs(path, epochs, good_channels(epochs, path, typed, bads, notes)))
    return marked


def _holds_epochs(path: Path) -> bool:
    """By MNE's naming convention, or by an EEGLAB set's header."""
    if path.suffix.lower() == ".set":
        return eeglab.is_epoched(path)
    return bool(re.search(r"[-_]epo\.fif(\.gz)?$", path.name, re.IGNORECASE))


def _read_epochs(path: Path, how: ReadOptions) -> Epoched:
    is_eeglab = path.suffix.lower() == ".set"
    return eeglab.read_epoched(path, how.named_events) if is_eeglab else read_epochs(path)


def _open_recording(path: Path, how: ReadOptions, notes: list[str]) -> MarkedRecording:
    tables = bids.sidecars(path)
    how = bids.with_channels(how, tables, notes)
    tabled = "events" in tables and how.events not in (ANNOTATIONS, TRIGGERS)
    if tabled and ((events := bids.read_events(tables["events"], how, notes)) or how.events):
        recording = open_recording(path, replace(how, events=None))
        per_second = how.onsets_per_second(recording.sfreq)
        events = [
            Event(at / per_second, length / per_second, label) for at, length, label in events
        ]
        check_onsets([event.onset for event in events], recording, tables["events"])
        # The table's events replace the file's own, whose bad spans and splices still count.
        bad = bad_spans(recording.annotations(), how)
        recording = replace(recording.spliced_by(events, how), events=events, lines=())
    else:
        recording, bad = open_recording(path, how), []
    notes += recording.notes
    cues = find_cues(recording, how, notes)
    return MarkedRecording(path, recording, cues, bad + bad_spans(recording.annotations(), how))
