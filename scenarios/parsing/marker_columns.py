"""The markers in a table of samples: a code in a cue's row, or a label in each row of a trial."""

from __future__ import annotations

import re
from pathlib import Path
from statistics import median
from typing import NamedTuple

from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.table_layouts import Layout, is_number
from cl_eeg.scenarios.parsing.tables import clean
from cl_eeg.scenarios.recordings.events import Event, too_dense
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.timeline import Timeline

_NUMBERING = re.compile(r"(epoch|trial)[ _.]?(id|no|nr|num|number|index|idx)?\.?", re.IGNORECASE)
_JOINING = "event id"  # OpenViBE's column, in which "32779:33025" is two events
_DETAILS = re.compile("date|duration", re.IGNORECASE)  # of the events in another column


class Run(NamedTuple):
    """Rows of one trial that have one value, from sample ``first`` on."""

    first: int
    label: str
    trial: int


class MarkerColumns:
    """Follows these columns, the likeliest first, while a table is read row by row."""

    def __init__(self, path: Path, layout: Layout, columns: list[int]) -> None:
        self._name, self._layout = path.name, layout
        self._runs: dict[int, list[Run]] = {column: [] for column in columns}
        self._cells = dict.fromkeys(columns, "")
        # Two trials in a row may have one label; then only their number tells them apart.
        self._numbering = [i for i, name in enumerate(layout.header) if _NUMBERING.fullmatch(name)]
        self._number: list[list[str]] = []
        self._trial = 0

    def see(self, sample: int, cells: list[str]) -> None:
        """Take note of the row that holds this sample, or a message before it."""
        before, self._number = self._number, [cells[i : i + 1] for i in self._numbering]
        self._trial += self._number != before
        for column, runs in self._runs.items():
            cell = cells[column] if column < len(cells) else ""
            if cell != self._cells[column] or self._number != before:
                self._cells[column], label = cell, self._label(clean(cell))
                if not runs or runs[-1][1:] != (label, self._trial):
                    runs.append(Run(sample, label, self._trial))

    def events(
        self, samples: int, rate: float, timeline: Timeline, how: ReadOptions, notes: list[str]
    ) -> list[Event]:
        """A marker for each run of one value, in the first column that has any."""
        found = []
        for column, runs in self._runs.items():
            said: list[str] = []
            name, ends = self._layout.header[column], [run.first for run in runs[1:]] + [samples]
            spans = [(run, end - run.first) for run, end in zip(runs, ends, strict=False)]
            events = [
                Event(timeline.time(run.first), length / rate, label)
                for run, length in self._cues(spans, how, said)
                for label in (run.label.split(":") if name.lower() == _JOINING else [run.label])
            ]
            if events:
                found.append((name, events, said))
        if not found:
            return []
        found.sort(key=lambda one: too_dense([event.onset for event in one[1]]) and not how.classes)
        (used, events, said), *unused = found
        notes += said
        if others := [f"{name} ({len(e)})" for name, e, _ in unused if not _DETAILS.search(name)]:
            notes.append(
                f"The markers are those in the column {used}. Those in {listed(others, 8)} are "
                "left out; dataset.events names the column."
            )
        return events

    def _label(self, cell: str) -> str:
        """A cell's marker, with 1.0 as 1; "" if it holds none."""
        if is_number(cell):
            return re.sub(r"[.,]0*$|^(?i:nan)$", "", cell)
        found = re.fullmatch(self._layout.dialect.marker, cell, re.IGNORECASE | re.DOTALL)
        return found[1] if found else ""

    def _cues(
        self, spans: list[tuple[Run, int]], how: ReadOptions, notes: list[str]
    ) -> list[tuple[Run, int]]:
        """The (run, samples) that are cues. 0 means none, unless it labels whole trials."""
        cues = [(run, length) for run, length in spans if run.label not in ("", "0")]
        zeros = [length for run, length in spans if run.label == "0"]
        if not cues:
            return []
        shortest, longest = min(n for _, n in cues), max(n for _, n in cues)
        whole_trials = self._trial > 1 and len({run.trial for run, _ in spans}) == len(spans)
        like_trials = all(shortest / 2 <= length <= 2 * longest for length in zeros)
        if how.asks_for("0") or (whole_trials and like_trials and not how.classes):
            cues = [(run, length) for run, length in spans if run.label]
        elif zeros and 1 < shortest >= median(zeros) / 5 and not how.classes:  # not mere pulses
            notes.append(
                f"{self._name}: its {len(zeros)} stretches of 0 are taken as no cue. If 0 is a "
                "class, name it with the others in dataset.classes."
            )
        adjoining = all(run.label for run, _ in spans) and (
            len(cues) == len(spans) or len(zeros) < len(cues)
        )
        doubled = sum(length >= 1.9 * shortest for _, length in cues)
        if doubled and adjoining and shortest > 1 and not self._numbering:
            notes.append(
                f"{self._name}: {doubled} stretches of one label are twice as long as the "
                "shortest, or longer. Each is one cue; if it holds several trials, number the "
                "trials in a column called trial."
            )
        return cues
