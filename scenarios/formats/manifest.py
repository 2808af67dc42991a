"""A manifest: a table with one row per trial, which names its recording and its label."""

from __future__ import annotations

import os
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from cl_eeg.scenarios.cache import file_digest
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.emotiv import is_emotiv_header
from cl_eeg.scenarios.formats.guard import MAX_TABLE_BYTES, check_file, reading
from cl_eeg.scenarios.formats.text import WORKBOOKS, Row, clean, numbers, read_table
from cl_eeg.scenarios.options import listed

SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOKS)
_TEXT = ("path", "label", "subject", "session", "group")
_NUMERIC = ("onset", "duration", "order")
_MAY_BE_BLANK = ("onset", "duration", "group")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One row. ``number`` counts rows from 0, and ``where`` names the row in errors."""

    number: int
    where: str
    path: str
    label: str
    subject: str = "1"
    session: str = "1"
    group: str | None = None
    onset: float | None = None
    duration: float | None = None
    order: float | None = None

    def recording(self, folder: Path) -> Path:
        """The file that the row names, whichever system's slashes and accents it uses."""
        written = self.path.replace("\\", "/")
        for spelling in (written, unicodedata.normalize("NFD", written), self.path):
            for name in (spelling, os.fsdecode(spelling.encode())):  # the latter in an ASCII locale
                if (folder / name).exists():
                    return folder / name
        hint = "paths are relative to the table"
        if re.match(r"[A-Za-z]:/", written):
            hint = "write the path relative to the table, without a drive letter"
        raise DataError(f"{self.where}: {folder / written} does not exist; {hint}")


def read_manifest(path: Path, encoding: str | None = None) -> tuple[Entry, ...]:
    """The rows. Names stay text exactly as written, so ``NA``, ``no`` and ``01`` are labels."""
    check_file(path, MAX_TABLE_BYTES)
    return _parse(path, encoding, file_digest(path))


@lru_cache(maxsize=2)
def _parse(path: Path, encoding: str | None, _content: str) -> tuple[Entry, ...]:
    with reading(path, "a table"):
        _, header, found = read_table(path, _is_header, encoding)
        if header is None:
            raise _no_header(path, encoding)
        rows = [row for row in found if list(map(_key, row[1])) != list(map(_key, header))]
    if not rows:
        raise DataError(f"{path} has a header but no rows")
    for line, cells in rows:
        if clean("".join(cells[len(header) :])):
            raise DataError(
                f"{path}, line {line}: {len(cells)} cells under {len(header)} columns; "
                "put quotes around a value that holds the separator, such as a decimal comma"
            )
    columns = _columns(path, header, rows)
    fields: list[dict] = [{} for _ in rows]
    for key in columns.keys() & _TEXT:
        for values, cell in zip(fields, columns[key], strict=True):
            values[key] = cell or None
    spots = [(i, k) for i in range(len(rows)) for k in _NUMERIC if k in columns and columns[k][i]]
    parsed = numbers(
        [columns[key][i] for i, key in spots],
        lambda n: f"{path}, line {rows[spots[n][0]][0]}: {spots[n][1]}",
    )
    for (i, key), value in zip(spots, parsed.tolist(), strict=True):
        if (key == "onset" and value < 0) or (key == "duration" and value <= 0):
            raise DataError(f"{path}, line {rows[i][0]}: {key} cannot be {value:g} s")
        fields[i][key] = value
    timed = {values["path"] for values in fields if "onset" in values}
    for (line, _), values in zip(rows, fields, strict=True):
        if "onset" not in values and values["path"] in timed:
            raise DataError(
                f"{path}, line {line}: onset is empty, but not in the file's other rows"
            )
    return tuple(
        Entry(number=i, where=f"{path}, line {rows[i][0]}", **values)
        for i, values in enumerate(fields)
    )


def _key(cell: str) -> str:
    """A header as a column's name: "Onset (s)" is onset, and "Subject ID" is subject."""
    bare = re.sub(r"[\W_]+", " ", clean(cell).casefold()).strip()
    return re.sub(r"^file ?(?=path)| (s|sec|seconds|id)$", "", bare)


def _is_header(cells: list[str]) -> bool:
    return {"path", "label"} <= set(map(_key, cells))


def _no_header(path: Path, encoding: str | None) -> DataError:
    if read_table(path, is_emotiv_header, encoding)[1]:
        return DataError(f"{path} is one Emotiv recording; list it in a table of path and label")
    _, header, _ = read_table(path, lambda c: bool({"path", "label"} & set(map(_key, c))), encoding)
    has = f"; it has {listed(map(repr, header), 12)}" if header else ""
    return DataError(f"{path} needs a header row with the columns path and label{has}")


def _columns(path: Path, header: list[str], rows: list[Row]) -> dict[str, list[str]]:
    """The known columns that hold anything."""
    columns: dict[str, list[str]] = {}
    keys = [_key(cell) for cell in header]
    for position, key in enumerate(keys):
        if key not in _TEXT + _NUMERIC:
            # Ignoring "subjects" or "Onset (ms)" would silently pool people or shift trials.
            for meant in set(_TEXT + _NUMERIC) - set(keys):
                if re.fullmatch(rf"{meant}(s| .*)", key):
                    raise DataError(
                        f"{path}: call the column {header[position]!r} {meant} (times are in "
                        "seconds), or give it a name unlike that to have it ignored"
                    )
            continue
        if keys.count(key) > 1:
            raise DataError(f"{path} has two columns called {key}")
        cells = [clean(row[position]) if position < len(row) else "" for _, row in rows]
        if not any(cells) and key not in ("path", "label"):
            continue
        for (line, _), cell in zip(rows, cells, strict=True):
            if not cell and key not in _MAY_BE_BLANK:
                raise DataError(f"{path}, line {line}: {key} is empty")
            if re.search("[\udc80-\udcff]", cell):
                raise DataError(
                    f"{path}, line {line}: {key} is not UTF-8 text; save the table as UTF-8, or "
                    "name its code page, as in dataset.encoding=cp1252"
                )
            if re.search("[\r\n]", cell):
                raise DataError(f"{path}, line {line}: {key} spans lines; is a quote left open?")
        columns[key] = cells
    return columns
