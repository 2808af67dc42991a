"""Cutting trials out of a recording at its markers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.recording import Recording


@dataclass(frozen=True, kw_only=True)
class Cutting:
    """Where a trial lies relative to its marker, in seconds.

    Attributes:
        duration: None takes each marker's own.
        marker_first: take a marker's own duration where it has one, even if ``duration`` is set.
        stretch: trials will be resampled to ``duration``, so all of each is needed.
        rest: how long the rest period before the marker is.
    """

    offset: float = 0
    duration: float | None = None
    marker_first: bool = False
    stretch: bool = False
    rest: float | None = None


def cut_at_markers(
    recording: Recording,
    markers: Sequence[tuple[int, Event]],
    cutting: Cutting,
    notes: list[str],
    position: float | None = 0,
) -> Iterator[Piece]:
    """A trial for each (id, marker). ``position`` orders this recording among the subject's."""
    outside = broken = 0
    for number, (onset, length, label) in markers:
        if length * recording.sfreq <= 1.5:  # some formats give a point one sample
            length = 0
        seconds = (
            (length or cutting.duration) if cutting.marker_first else (cutting.duration or length)
        )
        if not seconds:
            raise DataError(
                f"{recording.source}: the marker {label!r} at {onset:g} s has no duration; set "
                "dataset.duration, or leave the marker out with dataset.classes"
            )
        if recording.breaks(onset + cutting.offset, seconds):
            broken += 1
            continue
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
    notes.extend(across_breaks(recording, broken))


def across_breaks(recording: Recording, count: int) -> list[str]:
    """A note on the trials lost to pauses and splices; none if none was."""
    name = Path(recording.source).name
    return [f"{name}: left out {count} trials that cross a gap or a boundary."] * bool(count)


def check_onsets(onsets: Sequence[float], recording: Recording, table: Path) -> None:
    """Refuse a table whose onsets overshoot the recording as milliseconds or samples would.

    The table of a recording that was merely cropped overshoots too, but its cues are seconds apart.
    """
    if not all(abs(onset) < 1e15 for onset in onsets):
        raise DataError(f"{table} has a time that is not a number")
    gaps, times = np.diff(np.unique(onsets)), np.asarray(onsets)
    if not len(gaps) or np.mean(times > recording.seconds) < 0.5 or np.median(gaps) < 30:
        return
    units = {"milliseconds: set dataset.onset_unit=ms": 1000.0}
    units["samples: set dataset.onset_unit=samples"] = recording.sfreq
    # The likelier unit is the one by which the cues fill more of the recording.
    fitting = [
        u
        for u in sorted(units, key=units.__getitem__)
        if np.mean(times / units[u] < recording.seconds) >= 0.9
    ]
    if fitting:
        raise DataError(
            f"{table}: its onsets reach {times.max():g}, but {Path(recording.source).name} lasts "
            f"{recording.seconds:g} s. They seem to be in {'; or in '.join(fitting)}"
        )
