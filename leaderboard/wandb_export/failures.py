"""The cells that failed. They have no record, so their row would otherwise look whole."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from cl_eeg.leaderboard.errors import MALFORMED
from cl_eeg.leaderboard.files import read_versioned, write_atomically
from cl_eeg.leaderboard.records.record import read_record
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.stats.row import Row

FORMAT_VERSION = 1
_OF_ROW = ("dataset", "scenario", "strategy", "shots", "settings")
_SHOWN = ("dataset", "scenario", "strategy", "shots", "subject", "seed", "fold")


class _Description(TypedDict):
    identity: dict[str, Any]
    error: str


@dataclass(frozen=True)
class Failure:
    """``identity`` has the fields that would have named the record, or is empty if unknown."""

    cell: str
    error: str
    identity: dict[str, Any]

    def line(self) -> dict[str, Any]:
        """Its line in a table."""
        shown = {field: self.identity.get(field) for field in _SHOWN}
        return {"cell": self.cell, **shown, "error": self.error}


def describe_failure(out: Path, cell: str, known: Mapping[str, Any], error: str) -> None:
    """Store, beside a cell's traceback, which row it belongs to and its cause in one line."""
    identity = {field: known[field] for field in (*_SHOWN, *_OF_ROW)}
    content = {"format_version": FORMAT_VERSION, "identity": identity, "error": error}
    write_atomically(out / "logs" / f"{cell}.error.json", json.dumps(content))


def read_failures(out: Path, cells: Collection[str] | None = None) -> list[Failure]:
    """The failures in ``out``, or those of the cells with these names."""
    failures = []
    for path in sorted((out / "logs").glob("*.error.txt")):
        cell = path.name.removesuffix(".error.txt")
        if cells is None or cell in cells:
            error, identity = path.read_text("utf-8", "replace").strip().rpartition("\n")[2], {}
            with suppress(*MALFORMED):  # a run that was stopped, or an older one, described none
                described = path.with_suffix(".json")
                stored = read_versioned(described, "failure", FORMAT_VERSION, _Description)
                error, identity = str(stored["error"]), dict(stored["identity"])
            failures.append(Failure(cell, escape.plain(error), identity))
    return failures


def missing_from(row: Row, failures: Sequence[Failure]) -> list[Failure]:
    """The failures that would have been cells of this row."""
    if not any(failure.identity.get("strategy") == row.strategy for failure in failures):
        return []
    record: Mapping[str, Any] = read_record(row.cells[0].path)
    return [one for one in failures if all(one.identity.get(f) == record[f] for f in _OF_ROW)]
