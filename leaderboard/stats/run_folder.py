"""Reading a run's folder."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypedDict, cast

from cl_eeg.leaderboard.errors import MALFORMED, ResultsError, warn
from cl_eeg.leaderboard.files import read_versioned, write_atomically
from cl_eeg.leaderboard.records.record import Record, read_record
from cl_eeg.leaderboard.records.scored import ScoredRecord, reduce_record
from cl_eeg.leaderboard.records.upgrade import upgraded
from cl_eeg.leaderboard.records.verdict import read_audit
from cl_eeg.leaderboard.stats.ranking import Comparison, rank
from cl_eeg.notes import Audit

_PUBLISHED_VERSION = 2  # version 1 held records of versions 1 and 2, which did not say so


class _Copy(TypedDict):
    records: list[Record]


@dataclass
class Results:
    """The cells of a folder, and its audits by data key."""

    cells: list[ScoredRecord]
    audits: dict[str, Audit]
    baseline: str | None = None

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return rank(self.cells, self.audits, self.baseline)


def read_run(
    out: Path, names: Collection[str] | None = None, baseline: str | None = None
) -> Results:
    """Read all records in ``out``, or those of these file names, and their audits.

    An unreadable file is skipped with a warning. Having no record at all is an error.
    """
    folder = out / "records"
    paths = folder.glob("*.json") if names is None else (folder / name for name in set(names))
    cells = []
    for path in sorted(paths, key=str):
        try:
            cells.append(reduce_record(read_record(path), path))
        except ResultsError as error:
            warn(f"skipped {error}")
        except MALFORMED as error:
            warn(f"skipped {path}: a malformed record ({type(error).__name__}: {error})")
    if not cells:
        raise ResultsError(f"{folder}: no readable records; set out= to the folder of a bench run")
    keys, audits = {cell.data_key for cell in cells}, {}
    for path in sorted((out / "audits").glob("*.json")):
        try:
            if path.stem in keys:
                audits[path.stem] = read_audit(path)
        except ResultsError as error:
            warn(f"skipped {error}")
    return Results(cells, audits, baseline)


def store_published(out: Path, protocol: str, entries: Mapping[str, list[Record]]) -> None:
    """Keep a copy of a protocol's entries, as ``published/PROTOCOL/ENTRY.json``."""
    folder = out / "published" / protocol
    for path in folder.glob("*.json"):
        if path.stem not in entries:
            path.unlink()
    for name, records in entries.items():
        path = folder / f"{name}.json"
        text = json.dumps({"format_version": _PUBLISHED_VERSION, "records": records})
        if not path.is_file() or path.read_bytes() != text.encode():
            write_atomically(path, text)


def with_published(results: Results, out: Path, protocol: str = "*") -> Results:
    """The results, beside the entries that were copied into ``out``."""
    cells = list(results.cells)
    for path in sorted(out.glob(f"published/{protocol}/*.json")):
        try:
            records = read_versioned(path, "copy of an entry", _PUBLISHED_VERSION, _Copy)["records"]
            cells += [
                reduce_record(
                    cast(Record, upgraded({"tuning": {}, **record})), path, path.parent.name
                )
                for record in records
            ]
        except MALFORMED as error:
            warn(f"skipped {path}: {error}")
    return replace(results, cells=cells)
