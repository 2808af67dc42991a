"""How devices lay out a recording as text: which row names the columns, and which are signal.

The lines above a header often hold a person's name, so no error here quotes them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from pathlib import Path
from statistics import median

from cl_eeg.scenarios.parsing.tables import Row, clean, readings
from cl_eeg.scenarios.recordings.channels import ELECTRODE
from cl_eeg.scenarios.recordings.units import unit_of

_ROWS_TO_JUDGE_BY = 100
_NUMBER = re.compile(r"[+\-\u2212]?(\d[\d.,'’\s]*|[.,]\d+)(e[+-]?\d+)?|nan", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """One program's export.

    Attributes:
        header: matches its header, with the cells joined by commas.
        signal: matches a signal column, and captures the channel's name. None goes by the names.
        rates: the device's sampling rates, if it has only a few.
        marker: matches the text of a marker, where its column holds other messages too.
        unheaded: a last column that the header lacks if it began after the recording did.
    """

    name: str
    header: str = ""
    signal: str | None = None
    rates: tuple[int, ...] = ()
    marker: str = "(.*)"
    unheaded: str | None = None


DIALECTS = (
    Dialect(
        "an EmotivPRO export", rf"(^|,)EEG\.{ELECTRODE}(,|$)", rf"EEG\.({ELECTRODE})", (128, 256)
    ),
    Dialect("an OpenBCI recording", r"(^|,)EXG Channel \d", r"(EXG Channel \d+)"),
    Dialect(
        "a Mind Monitor recording",
        r"(^|,)RAW[_ ]TP9,",
        r"RAW[_ ](\w+)",
        (256, 220),
        r"/Marker/(.+)",
    ),
    Dialect(
        "a muse-lsl recording",
        r"^timestamps,TP9,AF7,AF8,TP10(,|$)",
        None,
        (256, 220),
        unheaded="Marker0",
    ),
)
OLD_OPENBCI = Dialect("an OpenBCI recording", signal=r"(EXG Channel \d+)")
TESTBENCH = Dialect("an Emotiv TestBench export", signal=f"({ELECTRODE})", rates=(128, 256))
PLAIN = Dialect("a table of samples")
BARE = Dialect("a table without a header, as BrainFlow writes")


@dataclass(frozen=True)
class Layout:
    """A text recording, opened at its first sample. ``above`` is the text before that."""

    dialect: Dialect
    above: str
    header: list[str]
    first: list[str]  # the cells of a typical row
    rows: Iterator[Row]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(clean(cell)))


def find_layout(path: Path, encoding: str | None) -> Layout | None:
    """None if the file has no rows of numbers. Call it inside ``guard.reading``."""
    tried = []
    for rows in readings(path, encoding, "\t;|, "):
        rows = (row for row in rows if clean("".join(row[1])))
        start = list(islice(rows, _ROWS_TO_JUDGE_BY))
        tried.append((start, rows))
        if start and median(len(cells) for _, cells in start[len(start) // 2 :]) > 1:
            break
    else:
        start, rows = tried[0]  # one column
    counts = [sum(map(is_number, cells)) for _, cells in start]
    if not start or not (usual := median(counts[len(counts) // 2 :])):
        return None
    top = next(i for i, count in enumerate(counts) if count > 0.6 * usual)
    first = start[max(range(top, len(start)), key=lambda i: min(counts[i], usual))][1]
    lines = [[clean(cell).lstrip("#% ") for cell in cells] for _, cells in start[: top + 1]]
    dialect, header, skipped = _header(lines, first)
    above = "\n".join(" ".join(cells) for cells in lines[:skipped])
    return Layout(dialect, above, header, first, chain(start[skipped:], rows))


def _header(lines: list[list[str]], first: list[str]) -> tuple[Dialect, list[str], int]:
    """The dialect, the columns' names, and how many lines come before the samples."""
    *above, numbers = lines
    for dialect in DIALECTS:
        for i, cells in enumerate(above):
            if re.search(dialect.header, ",".join(cells), re.IGNORECASE):
                if dialect.unheaded and dialect.unheaded not in cells:
                    cells = [*filter(None, cells), dialect.unheaded]
                return dialect, cells, i + 1
    text = " ".join(chain.from_iterable(above))
    if labels := re.search(r"\blabels:\s*(.*?)(?= \w+:|$)", text, re.IGNORECASE):
        return TESTBENCH, labels[1].split(), len(above)
    words = [sum(bool(cell) and not is_number(cell) for cell in cells) for cells in above]
    if re.search("OpenBCI Raw", text, re.IGNORECASE) and max(words) < len(first) / 2:
        # Before version 5 the GUI wrote no header: an index, the channels, then other sensors.
        leading = next((i for i, cell in enumerate(first) if not is_number(cell)), len(first))
        stated = re.search(r"Number of channels\W*(\d{1,2})\b", text, re.IGNORECASE)
        count = int(stated[1]) if stated else next((n for n in (16, 8) if n < leading), 4)
        header = ["Sample Index", *(f"EXG Channel {i}" for i in range(count))]
        return OLD_OPENBCI, header, len(above)
    bare = [f"ch{i}" for i in range(len(first))]
    if len(numbers) > 1 and [cell for cell in numbers if cell] in (
        [str(i) for i in range(count)] for count in (len(numbers), len(numbers) - 1)
    ):
        return BARE, bare, len(lines)  # pandas numbers the columns
    if not words or max(words) < sum(map(bool, first)) / 2:
        return BARE, bare, len(above)
    at = max(range(len(words)), key=lambda i: (words[i], i))
    at -= at > 0 and _holds_units(above[at]) and words[at - 1] == words[at]
    if at + 1 < len(above) and _holds_units(units := above[at + 1]):
        # Microvolts need no saying; any other unit joins the name, where the reader looks for it.
        pairs = zip_longest(above[at], (unit_of(u.strip("()[]")) for u in units[: len(above[at])]))
        return PLAIN, [name if u in (None, "uV") else f"{name} ({u})" for name, u in pairs], at + 2
    return PLAIN, above[at], at + 1


def _holds_units(cells: list[str]) -> bool:
    """Whether this is a row of units: all in brackets or dashes, or many of voltage."""
    units = [cell.strip("()[]") for cell in cells if cell]
    bracketed = bool(units) and all(cell[0] in "([-" for cell in cells if cell)
    return bracketed or sum(bool(unit_of(unit)) for unit in units) >= max(len(units) / 3, 1)
