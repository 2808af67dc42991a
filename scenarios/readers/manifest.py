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
from cl_eeg.scenarios.guard import MAX_TABLE_BYTES, check_file, reading
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.table_layouts import find_layout, is_number
from cl_eeg.scenarios.parsing.tables import (
    WORKBOOKS,
    Row,
    clean,
    commonest_spellings,
    gist,
    numbers,
    read_table,
)

_TEXT = ("path", "label", "subject", "session", "group")
_NUMERIC = ("onset", "duration", "order")
_MAY_BE_BLANK = ("onset", "duration", "group")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One row. ``number`` counts rows from 0, and ``where`` names the row in errors.

    A ``duration`` of 0 marks a point in time, as in a BIDS table.
    """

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
        if actual := _spelt_otherwise(folder, written):
            hint = f"the file is spelt {actual!r}"
        if re.match(r"[A-Za-z]:/", written):
            hint = "write the path relative to the table, without a drive letter"
        raise DataError(f"{self.where}: {folder / written} does not exist; {hint}")


def _spelt_otherwise(folder: Path, written: str) -> str | None:
    found = folder
    for part in Path(written).parts:
        inside = found.iterdir() if found.is_dir() else ()
        if (match := next((p for p in inside if gist(p.name) == gist(part)), None)) is None:
            return None
        found = match
    return found.relative_to(folder).as_posix()


def is_manifest(path: Path, encoding: str | None) -> bool:
    """Whether a table lists trials. The other kind is a recording, with a sample in each row."""
    with reading(path, "a table"):
        if path.suffix.lower() in WORKBOOKS and read_table(path, _is_header)[1]:  # in any sheet
            return True
        if (layout := find_layout(path, encoding)) is None:
            return True
    words = [cell for cell in layout.first if not is_number(cell)]
    names_files = any(re.search(r"\.[a-z]\w{1,4}\W*$", cell, re.IGNORECASE) for cell in words)
    return names_files or bool({"path", "file", "onset"} & set(map(_key, layout.header)))


def read_manifest(
    path: Path, encoding: str | None = None, similar: str = "refuse"
) -> tuple[Entry, ...]:
    """The rows. Names stay text exactly as written, so ``NA``, ``no`` and ``01`` are labels.

    ``similar`` says what to do with names that may be slips of typing for one another.
    """
    check_file(path, MAX_TABLE_BYTES)
    return _parse(path, encoding, similar, file_digest(path))


@lru_cache(maxsize=2)
def _parse(path: Path, encoding: str | None, similar: str, _content: str) -> tuple[Entry, ...]:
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
    for key in (key for key in _TEXT if key in columns):
        if key != "path" and similar != "keep":
            columns[key] = _one_spelling(columns[key], rows, f"{path}: the {key}", similar)
        for values, cell in zip(fields, columns[key], strict=True):
            values[key] = cell or None
    if "duration" in columns:
        columns["duration"] = ["0" if c.lower() == "n/a" else c for c in columns["duration"]]
    spots = [(i, k) for i in range(len(rows)) for k in _NUMERIC if k in columns and columns[k][i]]
    parsed = numbers(
        [columns[key][i] for i, key in spots],
        lambda n: f"{path}, line {rows[spots[n][0]][0]}: {spots[n][1]}",
    )
    for (i, key), value in zip(spots, parsed.tolist(), strict=True):
        if key != "order" and not 0 <= value < 1e12:
            raise DataError(f"{path}, line {rows[i][0]}: {key} cannot be {value:g}")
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


def _one_spelling(names: list[str], rows: list[Row], what: str, similar: str) -> list[str]:
    """The names, each in its commonest spelling, if the user says that they are the same."""
    usual = commonest_spellings(names)
    for name, other in usual.items():
        if other != name and similar == "refuse":
            line, other_line = (rows[names.index(each)][0] for each in (name, other))
            raise DataError(
                f"{what} {name!r} (line {line}) is almost {other!r} (line {other_line}); correct "
                "it, or set dataset.similar_names to merge if they are the same, or to keep if not"
            )
    return [usual[name] for name in names]


def _key(cell: str) -> str:
    """A header as a column's name: "Onset (s)" is onset, and "Subject ID" is subject."""
    bare = re.sub(r"[\W_]+", " ", gist(clean(cell))).strip()
    return re.sub(r"^file ?(?=path)| (s|sec|seconds|id)$", "", bare)


def _is_header(cells: list[str]) -> bool:
    return {"path", "label"} <= set(map(_key, cells))


def _no_header(path: Path, encoding: str | None) -> DataError:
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
