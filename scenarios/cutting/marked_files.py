"""Files that mark their own trials: epochs, or recordings with annotations or triggers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cl_eeg.scenarios.cutting.at_markers import Cutting, cut_at_markers
from cl_eeg.scenarios.cutting.epochs import cut_epochs, good_channels
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.readers import bids, eeglab
from cl_eeg.scenarios.readers.by_suffix import open_recording
from cl_eeg.scenarios.readers.mne_epochs import read_epochs
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import ANNOTATIONS, TRIGGERS, ReadOptions
from cl_eeg.scenarios.recordings.recording import SPLICE, Recording

_BAD = re.compile(r"bad([_ ]|$)", re.IGNORECASE)
_NOT_A_TRIAL = re.compile(rf"(bad|edge)([_ ]|$)|{SPLICE.pattern}", re.IGNORECASE)


def is_epochs(path: Path) -> bool:
    """By MNE's naming convention, or by an EEGLAB set's header."""
    if path.suffix.lower() == ".set":
        return eeglab.is_epoched(path)
    return bool(re.search(r"[-_]epo\.fif(\.gz)?$", path.name, re.IGNORECASE))


@dataclass(frozen=True)
class MarkedFile:
    """A file of either kind, with the label of each trial that it marks."""

    path: Path
    content: Any  # a Recording, or MNE Epochs
    labels: list[str]
    markers: list[Event] | None = None
    channels: list[str] | None = None  # of epochs

    @classmethod
    def of_epochs(cls, path: Path, how: ReadOptions, notes: list[str]) -> MarkedFile:
        how = bids.with_channels(how, bids.sidecars(path), notes)
        if path.suffix.lower() == ".set":
            epochs = eeglab.read_epoched(path, how.named_events)
        else:
            epochs = read_epochs(path)
        return cls(
            path,
            epochs,
            list(epochs.labels),
            channels=good_channels(epochs, path, how, epochs.bads, notes),
        )

    @classmethod
    def of_recording(
        cls, path: Path, how: ReadOptions, classes: Collection[str], notes: list[str]
    ) -> MarkedFile:
        """``classes``, if the user gave any, help to choose between annotations and triggers."""
        tables = bids.sidecars(path)
        how = bids.with_channels(how, tables, notes)
        tabled = "events" in tables and how.events not in (ANNOTATIONS, TRIGGERS)
        if tabled and ((events := bids.read_events(tables["events"], how)) or how.events):
            recording = _with_events(open_recording(path, replace(how, events=None)), events)
        else:
            recording = open_recording(path, how)
        notes += recording.notes
        markers = _markers(recording, how.events, classes, notes)
        if any(re.search("[\udc80-\udcff]", mark.label) for mark in markers):
            raise DataError(f"{path} has markers that are not UTF-8 text; set dataset.encoding")
        return cls(path, recording, [mark.label for mark in markers], markers)

    @property
    def date(self) -> float | None:
        """When the recording began, as a timestamp."""
        if self.markers is None:
            return self.content.date
        date = self.content.raw.info["meas_date"]
        return date and date.timestamp()

    def pieces(
        self, wanted: Collection[str], cutting: Cutting, notes: list[str], position: float | None
    ) -> Iterator[Piece]:
        """Trials of the wanted labels, numbered within the file, but none in a span marked bad."""
        if self.markers is None:
            labels = [label if label in wanted else None for label in self.labels]
            yield from cut_epochs(
                self.content, self.path, labels, self.channels, cutting.offset, position
            )
            return
        bad = [mark for mark in self.content.annotations() if _BAD.match(mark.label)]
        markers = [(i, mark) for i, mark in enumerate(self.markers) if mark.label in wanted]
        spoiled = 0
        for piece in cut_at_markers(self.content, markers, cutting, notes, position):
            start = piece.start or 0
            if any(start - length < onset < start + piece.seconds for onset, length, _ in bad):
                spoiled += 1
            else:
                yield piece
        if spoiled:
            notes.append(f"{self.path.name}: left out {spoiled} trials in spans marked bad.")


def _with_events(recording: Recording, events: list[Event]) -> Recording:
    """A table's events in place of the file's own, whose bad spans and splices still count."""
    if not all(abs(event.onset) < 1e12 and not event.duration > 1e12 for event in events):
        raise DataError(f"the events.tsv of {recording.source} has a time that is not a number")
    bad = [mark for mark in recording.annotations() if _BAD.match(mark.label)]
    spliced = recording.spliced_at(e.onset for e in events if SPLICE.match(e.label))
    return replace(spliced, events=events + bad, lines=())


def _markers(
    recording: Recording, choice: str | None, classes: Collection[str], notes: list[str]
) -> list[Event]:
    """The annotations or the triggers: as chosen, else those that look like trials."""
    written = [mark for mark in recording.annotations() if not _NOT_A_TRIAL.match(mark.label)]
    if choice == ANNOTATIONS:
        return written
    if choice and recording.lines:  # it names a line; a reader has found any other name
        choice = TRIGGERS
    said: list[str] = []
    found = ((line.name, recording.pulses(line, said)) for line in recording.lines)
    name, triggers = next(((name, events) for name, events in found if events), ("", []))
    if choice == TRIGGERS or not (written and triggers):
        use_triggers = choice == TRIGGERS or not written
    else:
        counts = Counter(mark.label for mark in written)
        lasting = any(mark.duration * recording.sfreq > 1.5 for mark in written)
        comments = max(counts.values()) <= 2 and len(triggers) > 2 * len(written)
        use_triggers = not counts.keys() & set(classes) if classes else comments and not lasting
        used, other = (TRIGGERS, ANNOTATIONS) if use_triggers else (ANNOTATIONS, TRIGGERS)
        notes.append(
            f"{Path(recording.source).name} has {len(written)} annotations, and {len(triggers)} "
            f"triggers on {name}. The {used} mark the trials; dataset.events={other} changes that."
        )
    notes += said * use_triggers
    return triggers if use_triggers else written
