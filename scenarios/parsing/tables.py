"""Rows of text and numbers from tables, however a spreadsheet or editor saved them."""

from __future__ import annotations

import codecs
import csv
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import MAX_TABLE_BYTES, check_size

Row = tuple[int, list[str]]  # a line number and its cells
IsHeader = Callable[[list[str]], bool]

WORKBOOKS = (".xlsx", ".xlsm")
TABLES = (".csv", ".tsv", ".txt", *WORKBOOKS)
_MOST_LINES_ABOVE_HEADER = 50
_LONGEST_LINE = 2**22  # characters that are held at once
_MARKS = {  # UTF-32's mark starts with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_EDGES = " \t\r\n\xa0\u202f\u200b\u200e\u200f\ufeff\x1a"
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def clean(cell: str) -> str:
    """A cell without invisible padding, and with accents in one Unicode form."""
    return unicodedata.normalize("NFC", cell.strip(_EDGES))


def gist(name: str) -> str:
    """A name without its letter case, letter width, spacing and closing punctuation.

    A whole number also loses the zeros that a spreadsheet adds or takes away.

    Examples:
        >>> gist(" Yes."), gist("01"), gist("1.0")
        ('yes', '1', '1')
    """
    folded = unicodedata.normalize("NFKC", name).casefold().replace("i\u0307", "i")
    bare = " ".join(re.sub("[\u200b\u2060\ufeff\xad]", "", folded).split()).rstrip(". 。")
    return re.sub(r"^(-?)0*(\d+)(\.0+|,00?)?$", r"\1\2", bare) or name


def commonest_spellings(names: Iterable[str]) -> dict[str, str]:
    """For each name, the commonest of the names that have its ``gist``; but 1, and not 1.0."""
    usual: dict[str, str] = {}
    ranked = [name for name, _ in Counter(names).most_common()]
    ranked.sort(key=lambda name: not (name.isdecimal() and name == gist(name)))
    return {name: usual.setdefault(gist(name), name) for name in ranked}


def read_table(
    path: Path, is_header: IsHeader, encoding: str | None = None, delimiters: str = ",;\t|"
) -> tuple[list[str], list[str] | None, Iterator[Row]]:
    """The lines above the header, the header (None if there is none), and the rows with content.

    Call it inside ``guard.reading``. Bytes that do not decode become lone surrogates, so that the
    caller refuses only those in cells that it uses.
    """
    for rows in readings(path, encoding, delimiters):
        above: list[str] = []
        for _, cells in islice(rows, _MOST_LINES_ABOVE_HEADER):
            if is_header(header := [clean(cell) for cell in cells]):
                return above, header, (row for row in rows if clean("".join(row[1])))
            above.append(",".join(cells))
    return [], None, iter(())


def readings(path: Path, encoding: str | None, delimiters: str) -> Iterator[Iterator[Row]]:
    """The file's rows under each delimiter in turn, or a workbook's in each sheet."""
    if path.suffix.lower() in WORKBOOKS:
        return _sheets(path)
    with path.open("rb") as file:
        start = file.read(4096)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if not marked and start.count(0) > len(start) / 4:
        marked = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"

    def rows(delimiter: str) -> Iterator[Row]:
        codec = marked or encoding or "utf-8"
        with path.open(encoding=codec, errors="surrogateescape", newline="") as file:
            lines = iter(lambda: file.readline(_LONGEST_LINE), "")
            reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
            for cells in reader:
                yield reader.line_num, cells

    return map(rows, delimiters)


def _sheets(path: Path) -> Iterator[Iterator[Row]]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    check_size(unpacked, f"{path}, unpacked,", 4 * MAX_TABLE_BYTES)
    for sheet in openpyxl.load_workbook(path, data_only=True).worksheets:
        yield ((line, [_shown(cell) for cell in row]) for line, row in enumerate(sheet.rows, 1))


def _shown(cell: Any) -> str:
    """A cell's text; the number 1 in the format 00 is "01"."""
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float) and float(value).is_integer():
        width = len(cell.number_format) if set(cell.number_format) == {"0"} else 1
        return f"{int(value):0{width}}"
    return "" if value is None else str(value)


def numbers(
    cells: Sequence[str], where: Callable[[int], str], others: Sequence[str] = ()
) -> NDArray[np.float64]:
    """Finite numbers, with a decimal point or comma. ``where(i)`` names cell i in an error.

    ``1,250`` could be either kind, so the other cells, or ``others``, must show which.
    """
    try:
        values = np.array(cells, dtype=np.float64)
        if np.isfinite(values).all():
            return values
    except ValueError:
        pass
    plain = [re.sub(r"[\s'’]", "", clean(cell)).replace("\u2212", "-") for cell in cells]
    plain = [unicodedata.normalize("NFKC", text) for text in plain]  # full-width digits
    marks = {_decimal_mark(text) for text in [*plain, *others]} - {None}
    values = np.empty(len(cells))
    for i, text in enumerate(plain):
        mark = _decimal_mark(text)
        if _THOUSANDS_OR_DECIMAL.fullmatch(text):
            mark = text[-4]
            if marks != {mark} and (mark == "," or "," in marks):
                raise DataError(
                    f"{where(i)} is {cells[i]!r}, which could hold a decimal mark or a thousands "
                    f"mark; write {text.replace(mark, '')} or {text}0"
                )
        try:
            grouping = "." if mark == "," else ","
            if grouping in text and not re.match(rf"[+-]?\d{{1,3}}(\{grouping}\d{{3}})+\b", text):
                raise ValueError(text)
            values[i] = float(text.replace(grouping, "").replace(",", "."))
        except ValueError:
            values[i] = np.nan
        if not np.isfinite(values[i]):
            raise DataError(f"{where(i)} must be a number, not {cells[i][:40]!r}")
    return values


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves, if it proves one."""
    marks = re.findall(r"[.,]", text)
    if not marks or _THOUSANDS_OR_DECIMAL.fullmatch(text):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]
