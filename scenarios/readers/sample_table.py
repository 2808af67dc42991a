"""A recording saved as text, with a row for each sample. ``table_layouts`` knows the devices."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Note
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_size, reading, seems
from cl_eeg.scenarios.parsing.marker_columns import MarkerColumns
from cl_eeg.scenarios.parsing.table_layouts import (
    BARE,
    OLD_OPENBCI,
    PLAIN,
    Layout,
    find_layout,
    is_number,
)
from cl_eeg.scenarios.parsing.tables import WORKBOOKS, Row, clean, numbers
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.recordings.timeline import Timeline, Times, fitted, from_stamps, typical_step

_CELLS_AT_ONCE = 500_000
_RATE = re.compile(
    r"(?:sampl(?:e|ing)[ _]?(?:rate|frequency)?\s*[:=]\W*(?:eeg_)?|time:(?=\d+hz))(\d+(?:\.\d+)?)",
    re.IGNORECASE,
)
_CLOCK = re.compile(
    r"t|time|time[ _]?stamps?|times|time(stamp)?[\W_]+([mu]?s|sec)\W?", re.IGNORECASE
)
_USUAL_RATES = (100, 125, 128, 160, 200, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048)
_SLIDE = 0.04  # seconds by which stamps may part from the rate before onsets follow them


def read_columns(path: Path, how: ReadOptions) -> Recording:
    """The signal columns, the markers of a marker column, and the gaps in the time stamps."""
    with reading(path, "a table of samples"):
        if (layout := find_layout(path, how.encoding)) is None:
            found = f"it seems to be {seems(path)}" if seems(path) else "it has no rows of numbers"
            raise DataError(f"{path} is not a table of samples: {found}")
        check_channels(len(layout.header), path)
        names, kinds = _channels(layout, how)
        if layout.dialect is BARE and not how.channels:
            raise DataError(
                f"{path} is {BARE.name}; name the signal among its {len(names)} columns, counting "
                "from 0, as in dataset.channels=[1,2,3,4,5,6,7,8]"
            )
        if layout.dialect is OLD_OPENBCI and not re.search("[.,]", "".join(layout.first[:3])):
            raise DataError(f"{path} seems to have commas both as separators and as decimal marks")
        picks, notes = how.pick(names, kinds, path)
        if any(re.search("[\udc80-\udcff]", names[i]) for i in picks):
            raise DataError(f"{path} is not UTF-8 text; name its code page with dataset.encoding")
        markers = MarkerColumns(path, layout, how.marker_channels(names, kinds, path))
        values, stamps = _read(path, layout, picks, bool(how.sfreq), markers, notes)
    declared = re.search(r"\bsamples:\s*(\d+)", layout.above, re.IGNORECASE)
    if declared and values.shape[1] < int(declared[1]):
        raise DataError(
            f"{path} is cut short: it has {values.shape[1]} of the {declared[1]} samples that its "
            "first line announces (delete that line if you shortened the file yourself)"
        )
    rate, timeline = _time(path, layout, stamps, how, notes)
    recording = Recording.from_array(values, rate, [names[i] for i in picks], path)
    units = [re.split(r"[(\[_ ]", names[i])[-1].rstrip(")]") for i in picks]  # as in "C3 (mV)"
    if layout.dialect in (PLAIN, BARE):  # the devices write microvolts
        recording = recording.in_units(units, how)
    said: list[str] = []
    events = markers.events(values.shape[1], rate, timeline, how, said)
    return replace(recording, timeline=timeline, events=events, notes=notes, cue_notes=said)


def _channels(layout: Layout, how: ReadOptions) -> tuple[list[str], list[str]]:
    """Each column's name and kind."""
    dialect, header = layout.dialect, layout.header
    names = [name or f"unnamed {i}" for i, name in enumerate(header)]
    kinds = how.kinds(names, strict=True)
    for i, name in enumerate(names):
        if dialect.signal and (found := re.fullmatch(dialect.signal, name, re.IGNORECASE)):
            names[i], kinds[i] = found[1], "EEG"
        elif name.lower() == "elements":
            kinds[i] = "marker"
        elif _CLOCK.fullmatch(name):
            kinds[i] = "counter"
        elif dialect.signal and kinds[i] in ("EEG", "EMG", "external"):
            kinds[i] = "unknown"
        elif kinds[i] == "EEG" and not is_number("".join(layout.first[i : i + 1]).strip() or "0"):
            kinds[i] = "text"
    return names, kinds


def _clock(layout: Layout) -> int | None:
    """The column of time stamps. Without a header, it is the one that holds a Unix time."""
    for i, (name, cell) in enumerate(zip(layout.header, layout.first, strict=False)):
        unix = layout.dialect is BARE and re.fullmatch(r"[12]\d{9}([.,]\d*)?", clean(cell))
        if unix or _CLOCK.fullmatch(name):
            return i
    return None


def _read(
    path: Path,
    layout: Layout,
    picks: list[int],
    has_rate: bool,
    markers: MarkerColumns,
    notes: list[str],
) -> tuple[NDArray[np.float64], Times | None]:
    """The (channels, samples) and their stamps, in the file's unit. ``markers`` sees each row."""
    rows, clock = _samples(path, layout, picks, markers, notes), _clock(layout)
    examples = [clean(cell) for cell in layout.first if is_number(cell)]
    blocks, stamps = [], []
    while block := list(islice(rows, _CELLS_AT_ONCE // len(layout.header))):

        def where(i: int, block: list[Row] = block) -> str:
            row, column = divmod(i, len(picks))
            return f"{path}, line {block[row][0]}: {layout.header[picks[column]]}"

        flat = [cells[column] for _, cells in block for column in picks]
        blocks.append(numbers(flat, where, examples).reshape(len(block), -1))
        check_size(len(blocks) * blocks[0].nbytes, f"the signal of {path}")
        if clock is not None:
            stamps.append([_stamp("".join(cells[clock : clock + 1])) for _, cells in block])
    if not blocks:
        raise DataError(f"{path} has a header but no samples")
    values, read = np.concatenate(blocks).T, np.concatenate(stamps or [[np.nan]])
    if np.isnan(read[-1]) and np.isfinite(read[-2:]).any():  # such as a spreadsheet's totals
        values, read = values[:, :-1], read[:-1]
        notes.append(f"{path.name}: left out its last line, which has no time stamp.")
    times = _mended(read)
    if clock is not None and times is None:
        why = "its time stamps are neither plain numbers nor dates like 2024-01-31 10:00:00.250"
        if not (has_rate or _RATE.search(layout.above)):
            raise DataError(f"{path} needs dataset.sfreq: {why}")
        notes.append(f"Gaps in {path.name} would go unnoticed: {why}.")
    return values, times


def _samples(
    path: Path, layout: Layout, picks: list[int], markers: MarkerColumns, notes: list[str]
) -> Iterator[Row]:
    """The rows that hold a sample. A recorder that is switched off may leave half a last row."""
    header, count = layout.header, 0
    # A later cell proves that the last value is whole.
    fewest = min(max(picks) + 2, len(header) - (header[-1] == layout.dialect.unheaded))
    following = next(layout.rows, None)
    while following:
        (line, cells), following = following, next(layout.rows, None)
        unsure = not following and len(cells) == max(picks) + 1 and _may_be_cut(path, cells, layout)
        if not following and count and (len(cells) < fewest or unsure):
            notes.append(f"{path.name}: left out its last line, which is cut short.")
            return
        message = layout.dialect.marker != PLAIN.marker and not "".join(cells[picks[0] :][:1])
        surplus = layout.dialect is not OLD_OPENBCI and clean("".join(cells[len(header) :]))
        if not message and (len(cells) < fewest or surplus):
            advice = "; if the last holds markers, name that column in the header" * bool(surplus)
            raise DataError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} columns{advice}"
            )
        markers.see(count, cells)
        if not message and clean(cells[picks[0]]).casefold() != header[picks[0]].casefold():
            count += 1
            yield line, cells


def _may_be_cut(path: Path, cells: list[str], layout: Layout) -> bool:
    """Whether the file ends without a newline, in a number with fewer digits than usual."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4, 0))
        ended = path.suffix.lower() in WORKBOOKS or re.search(rb"[\r\n]", file.read()[-2:])
    usual = "".join(layout.first[len(cells) - 1 :][:1])
    last, other = (len(re.sub(r"^[^.,]*", "", cell)) for cell in (cells[-1], usual))
    return not ended and (last < other or not is_number(cells[-1]))


def _stamp(cell: str) -> float:
    """A number, or a date as seconds; NaN if it is neither."""
    try:
        if is_number(cell):
            return float(cell.replace(",", "."))
        text = re.sub(r"^(?=\d\d:)", "2000-01-01 ", clean(cell))
        return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()
    except ValueError:
        return np.nan


def _mended(stamps: Times) -> Times | None:
    """With the few unreadable stamps filled in; None if there are many."""
    if len(stamps) > 1 and stamps[0] == 0 and stamps[1] > 1e9:  # a first row never filled in
        stamps[0] = np.nan
    rows, known = np.arange(len(stamps)), np.isfinite(stamps)
    return np.interp(rows, rows[known], stamps[known]) if known.mean() > 0.9 else None


def _time(
    path: Path, layout: Layout, stamps: Times | None, how: ReadOptions, notes: list[str]
) -> tuple[float, Timeline]:
    """The sampling rate: the stated one, else the time stamps', else the user's."""
    stated = _RATE.search(layout.above)
    rate = how.rate(float(stated[1]), path) if stated else None
    if stamps is None or not (step := typical_step(stamps)):
        return (rate := how.rate(rate, path)), Timeline.steady(rate)
    dialect = layout.dialect
    # Seconds, milliseconds, microseconds or nanoseconds: only one gives a rate that EEG has.
    unit = next((u for u in (1, 1e-3, 1e-6) if step * u < 1 / 20), 1e-9)
    if dialect.rates or not is_number(layout.first[_clock(layout) or 0]):
        unit = 1e-3 if stamps[0] > 1e11 else 1
    measured = 1 / (step * unit)
    if not rate:
        near = min(dialect.rates or _USUAL_RATES, key=lambda usual: abs(measured / usual - 1))
        if step == 1 and unit != 1:  # these may just number the rows
            rate = how.rate(None, path)
        elif abs(measured / near - 1) < (0.1 if dialect.rates else 0.01) and (
            dialect.rates or how.sfreq == near or not _is_other_rate(stamps * unit, measured, near)
        ):
            rate = near
        elif how.sfreq and abs(measured / how.sfreq - 1) < 0.1:
            rate = how.sfreq
        elif dialect.rates or measured < 20:
            hint = "; record with the interval set to Constant" * ("Mind" in dialect.name)
            raise DataError(
                f"{path} seems to be {dialect.name}, but its time stamps show {measured:.3g} rows "
                f"a second, which is not the raw signal{hint}"
            )
        else:
            rate = round(measured)
        if rate != how.sfreq:
            notes.append(f"By the time stamps, the sampling rate is about {rate:g} Hz.")
    if abs(measured / rate - 1) > 0.1:
        if stated:
            notes.append(
                Note.warning(
                    f"{path.name} states {rate:g} Hz, but its time stamps show {measured:.4g} Hz."
                )
            )
        return rate, Timeline.steady(rate)
    if len(stamps) * abs(1 / measured - 1 / rate) < _SLIDE or (np.diff(stamps) * unit < -1).any():
        return rate, from_stamps(stamps * unit, rate)
    notes.append(f"Onsets in {path.name} follow its time stamps, which show {measured:.5g} Hz.")
    return rate, fitted(stamps * unit, rate)[0]


def _is_other_rate(seconds: Times, measured: float, usual: float) -> bool:
    """Whether these stamps are enough, and far enough from a usual rate, to prove another."""
    return abs(measured / usual - 1) > 0.005 and len(seconds) * abs(1 / measured - 1 / usual) > 0.1
