"""A continuous recording, whatever its format: its channels, its markers and its time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_size, quietly
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.events import Event, Line, pulses
from cl_eeg.scenarios.recordings.piece import Piece, Signal
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.timeline import Timeline
from cl_eeg.scenarios.recordings.units import MICROVOLTS, VOLTS, unit_of

# What EEGLAB, BrainVision and MNE call the place where two stretches of signal were joined.
SPLICE = re.compile(r"(bad |edge )?boundary$|-99(\.0)?$|new segment", re.IGNORECASE)


def pick_eeg(info: Any, source: object) -> list[int]:
    """Positions of the channels that a curated dataset types as EEG."""
    if picks := [i for i, kind in enumerate(info.get_channel_types()) if kind == "eeg"]:
        return picks
    raise DataError(f"{source} has no EEG channel; it has {listed(info['ch_names'])}")


def _read_line(raw: Any, position: int) -> tuple[NDArray[Any], float]:
    """One whole channel as codes, which MNE has often taken for microvolts; and its rate."""
    values = np.nan_to_num(raw.get_data([position])[0])
    largest = 2**24 / MICROVOLTS if raw.get_channel_types()[position] == "eeg" else 0.5
    scaled = np.abs(values).max() < largest and (values % 1).any()
    return values * MICROVOLTS if scaled else values, raw.info["sfreq"]


@dataclass(frozen=True)
class Recording:
    """An MNE ``Raw``, read from disk only where it is cut. Amplitudes come out in microvolts.

    Attributes:
        picks: the positions in ``raw`` of the channels to read.
        cue_notes: on ``events``, which matter only where those are taken as the cues.
        markers_lost: how many of the file's markers lie past the end of its signal.
        gains: for each channel of ``raw``, what turns its values into volts.
        timeline: None if the recording is taken to have no break.
        events: the markers, where they are not the annotations of ``raw``.
        lines: the trigger channels, the likeliest first.
    """

    raw: Any
    source: Path | str
    picks: list[int]
    markers_lost: int = 0
    gains: NDArray[np.float64] | None = None
    timeline: Timeline | None = None
    events: Sequence[Event] | None = None
    lines: Sequence[Line] = ()
    notes: Sequence[str] = ()
    cue_notes: Sequence[str] = ()

    @classmethod
    def from_raw(
        cls, raw: Any, source: Path, how: ReadOptions, declared: Sequence[str] | None = None
    ) -> Recording:
        """The signal channels, trigger lines and splices of an MNE ``Raw``."""
        names = raw.ch_names
        kinds = how.kinds(names, declared or raw.get_channel_types())
        picks, notes = how.pick(names, kinds, source)
        marking = how.marker_channels(names, kinds, source)
        lines = [Line(names[i], partial(_read_line, raw, i)) for i in marking]
        if (bad := [names[i] for i in picks if names[i] in raw.info["bads"]]) and not how.channels:
            notes.append(f"Channels marked bad are kept: {listed(bad, 12)}.")
        recording = cls(raw, source, picks, lines=lines, notes=notes)
        return recording.spliced_by(recording.annotations(), how)

    @classmethod
    def from_array(
        cls, microvolts: Any, sfreq: float, names: Sequence[str], source: Path
    ) -> Recording:
        """A recording of all of this (channels, samples) array."""
        import mne

        check_channels(len(names), source)
        check_size(8 * np.size(microvolts), source)
        with quietly(f"cannot read {source}"):
            info = mne.create_info(list(names), sfreq, "eeg")
            raw = mne.io.RawArray(np.asarray(microvolts, float) / MICROVOLTS, info)
        return cls(raw, source, list(range(len(names))))

    @property
    def sfreq(self) -> float:
        return float(self.raw.info["sfreq"])

    @property
    def seconds(self) -> float:
        return self._clock.time(self.raw.n_times)

    def seconds_after(self, start: float) -> float:
        """How much signal there is from this time on, pauses aside."""
        return float(self.raw.n_times - self._clock.sample(start)) / self.sfreq

    @cached_property
    def _clock(self) -> Timeline:
        return self.timeline or Timeline.steady(self.sfreq)

    def noting(self, *notes: str) -> Recording:
        """With more notes."""
        return replace(self, notes=[*self.notes, *notes])

    def without_markers(self, count: int) -> Recording:
        """With a note that this many of its markers lay outside the signal, if any did."""
        note = f"{Path(self.source).name}: left out {count} markers outside the recording."
        return replace(self, cue_notes=[*self.cue_notes, note]) if count else self

    def spliced_at(self, times: Iterable[float]) -> Recording:
        """With a break at each of these times. EEGLAB puts one halfway between two samples."""
        firsts = (self._clock.sample(time + 0.4 / self.sfreq) for time in times)
        timeline = self._clock.spliced_at(first for first in firsts if first < self.raw.n_times)
        return replace(self, timeline=timeline)

    def spliced_by(self, marks: Iterable[Event], how: ReadOptions) -> Recording:
        """With a break at each of these markers that names one, unless it is a user's class."""
        splices = (m for m in marks if SPLICE.match(m.label) and not how.asks_for(m.label))
        return self.spliced_at(mark.onset for mark in splices)

    def in_units(self, units: Sequence[str], how: ReadOptions) -> Recording:
        """For an array that is not in microvolts. The user's unit stands in for an unknown one."""
        volts = [VOLTS[unit_of(unit) or how.unit or "uV"] for unit in units]
        return replace(self, gains=np.array(volts) / VOLTS["uV"])

    def annotations(self) -> list[Event]:
        """The annotations, in order of time."""
        if self.markers_lost:
            raise DataError(
                f"{self.source}: {self.markers_lost} of its markers lie past the end of its "
                "signal, so a part may be missing; a manifest can list the trials that it holds"
            )
        if self.events is not None:
            return sorted(self.events, key=lambda event: event.onset)
        return [
            Event(mark["onset"] - self.raw.first_time, mark["duration"], str(mark["description"]))
            for mark in self.raw.annotations
        ]

    def triggers(self, **options: Any) -> list[Event]:
        """Steps of the trigger channel, as MNE's ``find_events`` finds them with these options."""
        import mne

        if "stim" not in self.raw.get_channel_types():
            return []
        with quietly(f"cannot read the triggers of {self.source}"):
            found = mne.find_events(self.raw, shortest_event=1, consecutive=True, **options)
        return [Event((at - self.raw.first_samp) / self.sfreq, 0, str(n)) for at, _, n in found]

    def pulses(self, line: Line, notes: list[str], classes: Sequence[str] = ()) -> list[Event]:
        """The triggers on a line whose wiring nobody has described, labelled by their codes."""
        with quietly(f"cannot read the triggers of {self.source}"):
            values, rate = line.read()
            found = pulses(line.name, values, notes, classes)
        return [Event(self._clock.time(at * (self.sfreq / rate)), 0, str(n)) for at, n in found]

    def holds(self, start: float, seconds: float) -> bool:
        """Whether this span has samples, and ends before the recording does."""
        first, count = self._clock.sample(start), round(seconds * self.sfreq)
        return first >= 0 and 0 < count <= self.raw.n_times - first

    def breaks(self, start: float, seconds: float) -> bool:
        """Whether the recording was paused or spliced within this span."""
        return self._clock.breaks(start, round(seconds * self.sfreq))

    def signal(self, start: float, seconds: float) -> Signal:
        """(channels, samples) of a span that the recording holds."""
        first, count = self._clock.sample(start), round(seconds * self.sfreq)
        check_size(8 * count * len(self.picks), f"{seconds:g} s of {self.source}")
        with quietly(f"cannot read the signal of {self.source}"):
            volts = self.raw.get_data(self.picks, first, first + count)
            if self.gains is not None:
                volts = volts * self.gains[self.picks, None]
            return (volts * MICROVOLTS).astype("f4")

    def cut(
        self,
        start: float,
        seconds: float,
        rest: tuple[float, float] | None = None,
        where: str | None = None,
        **fields: Any,
    ) -> Piece:
        """One trial, with the (start, seconds) span ``rest`` if the recording holds that."""
        where = where or f"the trial at {start:g} s of {self.source}"
        if not self.holds(start, seconds):
            raise DataError(
                f"{where}: {start:g} to {start + seconds:g} s is not within the "
                f"{self.seconds:g} s of {self.source}"
            )
        return Piece(
            X=self.signal(start, seconds),
            sfreq=self.sfreq,
            ch_names=tuple(self.raw.ch_names[i] for i in self.picks),
            where=where,
            source=self.source,
            start=start,
            rest=self.signal(*rest) if rest and self.holds(*rest) else None,
            **fields,
        )
