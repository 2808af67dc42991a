"""EmotivPRO's CSV export: a line of metadata, a header, then ``EEG.<electrode>`` columns.

The metadata's title often holds a person's name, so no error here quotes that line.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.guard import reading
from cl_eeg.scenarios.formats.text import Row, numbers, read_table

_ELECTRODE = re.compile(r"EEG\.((?:Fp|AF|FC|FT|CP|TP|PO|[FCTPOAMI])(?:z|\d{1,2}))", re.IGNORECASE)
_RATES = (128, 256)
_ROWS_AT_ONCE = 50_000


def is_emotiv_header(cells: list[str]) -> bool:
    """Whether a row names at least one electrode column, and other columns."""
    return len(cells) > 1 and any(_ELECTRODE.fullmatch(cell) for cell in cells)


def read_emotiv(path: Path) -> tuple[NDArray[np.float64], float, list[str]]:
    """The signal (channels, samples) in microvolts, its sampling rate, and the electrodes."""
    with reading(path, "an Emotiv CSV export"):
        above, header, rows = read_table(path, is_emotiv_header)
        if header is None:
            raise DataError(f"{path} is not an Emotiv CSV export: it has no column like EEG.AF3")
        metadata = " ".join(above)
        rate = re.search(r"sampling rate:\W*(?:eeg_)?(\d+)", metadata, re.IGNORECASE)
        names = {i: found[1] for i, c in enumerate(header) if (found := _ELECTRODE.fullmatch(c))}
        columns = list(names)
        if not rate:
            folded = [cell.casefold() for cell in header]
            if "timestamp" not in folded:
                raise DataError(f"{path} has neither a sampling rate nor a Timestamp column")
            columns.append(folded.index("timestamp"))
        blocks = list(_blocks(path, header, columns, rows))
    if not blocks:
        raise DataError(f"{path} has a header but no samples")
    table = np.concatenate(blocks).T
    declared = re.search(r"\bsamples:\s*(\d+)", metadata, re.IGNORECASE)
    if declared and table.shape[1] < int(declared[1]):
        raise DataError(
            f"{path} is cut short: it has {table.shape[1]} of the {declared[1]} samples that its "
            "first line announces (delete that line if you shortened the file yourself)"
        )
    sfreq = float(rate[1]) if rate else _rate(path, table[-1])
    return table[: len(names)], sfreq, list(names.values())


def _blocks(
    path: Path, header: list[str], columns: list[int], rows: Iterator[Row]
) -> Iterator[NDArray[np.float64]]:
    fewest = min(max(columns) + 2, len(header))  # a later cell proves that the last value is whole
    while block := list(islice(rows, _ROWS_AT_ONCE)):
        for line, cells in block:
            if len(cells) < fewest or any(cells[len(header) :]):
                raise DataError(
                    f"{path}, line {line}: {len(cells)} cells under {len(header)} columns; "
                    "the file is cut short or damaged"
                )

        def where(i: int, block: list[Row] = block) -> str:
            row, column = divmod(i, len(columns))
            return f"{path}, line {block[row][0]}: {header[columns[column]]}"

        flat = [cells[column] for _, cells in block for column in columns]
        yield numbers(flat, where).reshape(len(block), -1)


def _rate(path: Path, seconds: NDArray[np.float64]) -> float:
    for rate in _RATES:
        if (
            len(seconds) > 1
            and abs((seconds[-1] - seconds[0]) * rate / (len(seconds) - 1) - 1) < 0.02
        ):
            return float(rate)
    raise DataError(
        f"{path} states no sampling rate, and its timestamps fit neither 128 nor 256 Hz; "
        "put 'sampling rate:eeg_128' (or your rate) on a line above the header"
    )
