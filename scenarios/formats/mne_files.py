"""Trials that MNE files mark themselves: epochs, or raw recordings with annotations."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.guard import check_size, reading
from cl_eeg.scenarios.formats.pieces import Piece
from cl_eeg.scenarios.formats.recording import MICROVOLTS, Event, Recording, pick_eeg

_BAD = re.compile(r"bad([_ ]|$)", re.IGNORECASE)
_NOT_A_TRIAL = re.compile(r"bad([_ ]|$)|edge([_ ]|$)|boundary$|new segment", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Cutting:
    """Where a trial lies relative to its marker, in seconds.

    Attributes:
        duration: None takes each marker's own.
        own_duration: take a marker's own duration where it has one, even if ``duration`` is set.
        rest: how long the rest period before the marker is.
    """

    offset: float = 0
    duration: float | None = None
    own_duration: bool = False
    rest: float | None = None


def is_epochs(path: Path) -> bool:
    """By MNE's naming convention."""
    return bool(re.search(r"[-_]epo\.fif(\.gz)?$", path.name, re.IGNORECASE))


@dataclass(frozen=True)
class MarkedFile:
    """A file of either kind, with the label of each trial that it marks."""

    path: Path
    channels: Sequence[str] | None
    content: Any  # a Recording, or MNE Epochs
    labels: list[str]
    markers: list[Event] | None = None

    @classmethod
    def open(cls, path: Path, channels: Sequence[str] | None) -> MarkedFile:
        """In a recording without annotations, the trigger channel marks the trials."""
        if is_epochs(path):
            epochs = read_epochs(path)
            names = {code: name for name, code in epochs.event_id.items()}
            return cls(path, channels, epochs, [names[code] for code in epochs.events[:, 2]])
        recording = Recording.open(path, channels)
        markers = [mark for mark in recording.annotations() if not _NOT_A_TRIAL.match(mark.label)]
        if not (markers := markers or recording.triggers()):
            raise DataError(f"{path} has no annotations or triggers; list its trials in a manifest")
        return cls(path, channels, recording, [mark.label for mark in markers], markers)

    @property
    def date(self) -> float | None:
        """When the recording began, as a timestamp."""
        date = (self.content.raw if self.markers else self.content).info["meas_date"]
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


def cut_at_markers(
    recording: Recording,
    markers: Sequence[tuple[int, Event]],
    cutting: Cutting,
    notes: list[str],
    position: float | None = 0,
) -> Iterator[Piece]:
    """A trial for each (id, marker). ``position`` orders this recording among the subject's."""
    outside = 0
    for number, (onset, own, label) in markers:
        own = own if own * recording.sfreq > 1.5 else 0  # some formats give a point one sample
        seconds = (own or cutting.duration) if cutting.own_duration else (cutting.duration or own)
        if not seconds:
            raise DataError(
                f"{recording.source}: the marker {label!r} at {onset:g} s has no duration; set "
                "dataset.duration, or leave the marker out with dataset.classes"
            )
        if not recording.holds(onset + cutting.offset, seconds):
            outside += 1
            continue
        yield recording.cut(
            onset + cutting.offset,
            seconds,
            (onset - cutting.rest, cutting.rest) if cutting.rest else None,
            label=label,
            id=number,
            order=None if position is None else (position, onset),
        )
    if outside:
        name = Path(recording.source).name
        notes.append(f"{name}: left out {outside} trials that reach outside the recording.")


def read_epochs(path: Path) -> Any:
    """An MNE ``Epochs``, whose signal stays on disk."""
    import mne

    with reading(path, "an MNE epochs file") as caught:
        epochs = mne.read_epochs(path, preload=False, proj=False)
        if any("Invalid tag" in str(warning.message) for warning in caught):
            raise DataError(f"{path} is cut short")
        check_size(8 * len(epochs.events) * len(epochs.ch_names) * len(epochs.times), path)
        return epochs


def cut_epochs(
    epochs: Any,
    path: Path,
    labels: Sequence[str | None],
    channels: Sequence[str] | None = None,
    offset: float = 0,
    position: float | None = 0,
) -> Iterator[Piece]:
    """A trial from ``offset`` s after each event; what lies before the event is its rest period.

    Ids are positions in the file. A label of None leaves its epoch out.
    """
    picks, sfreq = pick_eeg(epochs.info, path, channels), epochs.info["sfreq"]
    zero = round(-epochs.tmin * sfreq)
    first = zero + round(offset * sfreq) if offset else max(zero, 0)
    if not 0 <= first < len(epochs.times) - 1:
        span = f"{epochs.tmin:g} to {epochs.tmax:g} s"
        raise DataError(f"{path}: dataset.offset={offset:g} is outside its epochs, {span}")
    before = min(zero, first)
    samples = epochs.events[:, 0]
    # Epochs made from an array are usually just numbered, which says nothing about time.
    timed = len(samples) < 2 or np.ptp(samples) >= len(samples)
    rate = float(np.squeeze(getattr(epochs, "_raw_sfreq", sfreq)))  # that events are counted in
    for number, (label, sample) in enumerate(zip(labels, samples, strict=True)):
        if label is not None:
            with reading(path, "an MNE epochs file"):
                signal = (epochs.get_data(picks, item=number)[0] * MICROVOLTS).astype(np.float32)
            yield Piece(
                X=signal[:, first:],
                rest=signal[:, :before] if before > 1 else None,
                sfreq=sfreq,
                ch_names=tuple(epochs.ch_names[i] for i in picks),
                label=label,
                id=number,
                where=f"trial {number} in {path}",
                source=path,
                start=sample / rate if timed else None,
                order=(position, sample) if timed and position is not None else None,
            )
