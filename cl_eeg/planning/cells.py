"""Cells, the work units that group them, and what becomes of them on disk."""

from __future__ import annotations

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.records.record import Planned, Record, read_record, write_record
from cl_eeg.planning.curve_files import store_curves
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.registry import Spec

#: The class name given to each test trial; None where its true class is not yet taught.
Answers = list[str | None]


class Subject(Protocol):
    """A handle on one subject's trials."""

    @property
    def fingerprint(self) -> str: ...
    def load(self) -> Trials: ...


@dataclass(frozen=True, eq=False)
class Reference:
    """Under ``reference=joint``, what all strategies on one stream are measured against.

    Attributes:
        key: a digest of all that decides its predictions.
        source: ``joint`` at the run-wide settings, or its predictions after each step, where a
            protocol holds them.
    """

    key: str
    source: Spec | list[Answers]

    def folder(self, out: Path) -> Path:
        """Where workers leave its predictions for each other, and for later runs."""
        return out / "references" / self.key


@dataclass(frozen=True, eq=False)
class Cell:
    """One strategy on one stream.

    Attributes:
        known: the part of its record that planning decides.
        reference: None where the strategy is its own.
    """

    name: str
    spec: Spec
    stream: Stream
    known: Planned
    reference: Reference | None = None

    def path(self, out: Path) -> Path:
        """Where its record goes."""
        return out / "records" / f"{self.name}.json"

    def is_finished(self, out: Path) -> bool:
        """Whether ``out`` holds a whole record of the same data, settings and code."""
        try:
            return read_record(self.path(out))["key"] == self.known["key"]
        except ResultsError:
            return False

    def expire(self, out: Path) -> None:
        """Mark its record as unfinished. The figures stay until a new record replaces them."""
        if self.reference:
            shutil.rmtree(self.reference.folder(out), ignore_errors=True)
        if self.is_finished(out):
            write_record(self.path(out), read_record(self.path(out)) | {"key": ""})


@dataclass(frozen=True, eq=False)
class WorkUnit:
    """Cells of one subject, seed and fold. They run in one process, and share their work."""

    subject: Subject
    sources: list[tuple[Subject, Split]]
    cells: list[Cell]
    seed: int
    out: Path
    device: str
    threads: int
    curves: list[str] = field(default_factory=list)
    relay: Path | None = field(default=None, kw_only=True)  # see relay.py
    signal_bytes: int = 0  # of the trials that it reads, for fitting workers into memory


@dataclass(frozen=True)
class Outcome:
    """A cell's record and metrics log, or why it failed and the traceback."""

    cell: str
    record: Record | None
    log: str = ""
    error: str | None = None
    curves: tuple[list[dict[str, float]], list[str]] = ([], [])  # the rows, and where they go

    def store(self, out: Path) -> None:
        """Write it into ``out``, the record last: that marks the cell as finished."""
        failure = out / "logs" / f"{self.cell}.error.txt"
        if self.record is None:
            write_atomically(failure, self.log or f"{self.error}\n")
            return
        write_atomically(out / "logs" / f"{self.cell}.csv", self.log)
        store_curves(out, self.cell, *self.curves)
        write_record(out / "records" / f"{self.cell}.json", self.record)
        failure.unlink(missing_ok=True)
        failure.with_suffix(".json").unlink(missing_ok=True)
