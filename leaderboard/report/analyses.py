"""The optional ``analyses`` of records, read back from their files and averaged over subjects."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from cl_eeg.common import natural
from cl_eeg.leaderboard.errors import MALFORMED, warn
from cl_eeg.leaderboard.records.record import read_record
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.table import Field, Table, footnotes, from_lines, number
from cl_eeg.leaderboard.report.wording import count
from cl_eeg.leaderboard.stats.row import Row

Grid = dict[tuple[str, str], float]


def _read(cell: ScoredRecord, name: str, parse: Callable[[Any], Any]) -> Any:
    """An analysis is a strategy's own output, so a bad one must not cost the report."""
    try:
        return parse(read_record(cell.path)["analyses"][name]) if name in cell.analyses else None
    except MALFORMED as error:
        warn(f"{cell.path}: skipped the analysis {name} ({error})")
        return None


def _distances(analysis: dict[str, Any]) -> Grid:
    names = [str(name) for name in analysis["classes"]]
    matrix = np.array(analysis["matrix"], dtype=float).reshape(len(names), len(names))
    if not (matrix >= 0).all():
        raise ValueError("a distance is negative or missing")
    return {(names[i], names[j]): float(value) for (i, j), value in np.ndenumerate(matrix)}


def _points(analysis: dict[str, Any]) -> tuple[list[str], np.ndarray]:
    labels, points = [str(name) for name in analysis["labels"]], np.array(analysis["points"], float)
    if points.ndim != 2 or len(points) != len(labels) or not np.isfinite(points).all():
        raise ValueError("it needs one point for each label")
    return labels, points


def _shares(analysis: dict[str, Any]) -> Grid:
    return {(new, old): float(share) for new in analysis for old, share in analysis[new].items()}


def class_distances(row: Row) -> tuple[list[str], np.ndarray] | None:
    """The mean distances between classes, or None unless two or more all have theirs."""
    mean = row.average(lambda cell: _read(cell, "class_distances", _distances) or {})
    names = sorted({name for name, _ in mean})
    if len(names) < 2 or len(mean) < len(names) ** 2:
        return None
    return names, np.array([[mean[a, b] for b in names] for a in names])


def embedding(row: Row) -> tuple[str, list[str], np.ndarray] | None:
    """The first subject that has an embedding, with its labels and points."""
    for cell in (one for subject in natural(row.subjects) for one in row.subjects[subject]):
        if found := _read(cell, "embedding", _points):
            labels, points = found
            return cell.subject, labels, points
    return None


def codeword_table(row: Row) -> Table | None:
    """Which classes' codewords describe each new class. One that is not listed gave none."""
    grids = {cell: _read(cell, "codeword_shares", _shares) or {} for cell in row.cells}
    givers = sorted({old for grid in grids.values() for _, old in grid})
    if not givers:
        return None
    mean = row.average(
        lambda cell: {
            (new, old): grids[cell].get((new, old), 0.0)
            for new in {new for new, _ in grids[cell]}
            for old in givers
        }
    )
    lines = []
    for new in sorted({new for new, _ in mean}):
        subjects = {c.subject for c, grid in grids.items() if any(new == n for n, _ in grid)}
        line = {"New class": Field(new), "Mean of": Field(count(len(subjects), "subject"))}
        lines.append(line | {f"from {old}": number(mean[new, old]) for old in givers})
    legend = "The share of a new class's codewords that each class gave."
    return from_lines(f"Codewords of {row.marked}", lines, legend, remarks=footnotes([row]))
