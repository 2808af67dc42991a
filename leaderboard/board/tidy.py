"""Results as tidy DataFrames, from a run's folder or from a published protocol."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cl_eeg.common import PACKAGE, flatten
from cl_eeg.leaderboard.board.paths import protocol_names
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.summary import as_frame, summarise_row
from cl_eeg.leaderboard.report.sweeps import swept_values
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.run_folder import Results, read_run, with_published

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_BOARD = PACKAGE / "leaderboard"
Swept = dict[str, dict[str, Any]]  # by the name of a record's file, its swept values
_OF_ROW = (
    *("dataset", "scenario", "track", "protocol", "strategy", "variant"),
    *("shots", "refresher", "skew", "yours"),
    *("features", "backbone", "split", "budget", "reference"),
)


class ResultTables(NamedTuple):
    """What ``load_results`` returns. Each table has a column for every swept or given setting.

    Attributes:
        summary: one row for each method of each ranking, as in ``summary.csv``.
        cells: one row for each method, ``subject``, ``seed`` and ``fold``, with every metric.
        matrix: one row for each entry of each cell's accuracy matrix. It has the ``accuracy`` on
            ``experience`` (or that session or subject) after ``step``. Both count from 1.
    """

    summary: pd.DataFrame
    cells: pd.DataFrame
    matrix: pd.DataFrame


def read_published(name: str, board: Path | None = None, baseline: str | None = None) -> Results:
    """The verified entries of a protocol, on this board or on the one in the package."""
    standings, problems = read_board(board or PUBLISHED_BOARD, name)
    if problems or not standings[0].cells:
        raise ResultsError(problems[0] if problems else f"protocol {name} has no entries")
    return Results(standings[0].cells, {"protocol": standings[0].protocol["audit"]}, baseline)


def _read(source: Path, board: Path | None) -> tuple[Results, Swept]:
    known = str(source) in protocol_names(board or PUBLISHED_BOARD)
    if (source / "records").is_dir() or (source.exists() and not known):
        return with_published(read_run(source), source), swept_values(source)
    try:
        return read_published(str(source), board), {}
    except ResultsError as error:
        if known:
            raise
        raise ResultsError(f"{source} is no folder that bench wrote, and {error}") from None


def _given(cell: ScoredRecord, swept: Swept) -> dict[str, Any]:
    """The settings that were swept or given for a cell, less those for other strategies."""
    prefix = f"strategy.{cell.strategy}."
    asked = {key: json.loads(value) for key, value in cell.asked}
    asked = asked or dict.fromkeys(prefix + name for name in cell.given)  # all that a release kept
    return {
        key: value if key.startswith(prefix) or not key.startswith("strategy.") else None
        for key, value in (asked | swept.get(cell.path.name, {})).items()
    }


def _agreed(values: list[Any]) -> Any:
    return values[0] if values.count(values[0]) == len(values) else None


def _settings_of(comparison: Comparison, row: Row) -> dict[str, Any]:
    """The settings that a row ran with, under each key by which they can be given."""
    method = json.loads(row.cells[0].method)
    stored = comparison.settings | flatten({"tune": method.get("tune", {})})
    for name, value in flatten(method["strategy"]).items():
        stored |= {name: value, f"budget.{name}": value, f"strategy.{row.strategy}.{name}": value}
    return stored


def load_results(
    source: str | os.PathLike[str] = "results", *, board: str | os.PathLike[str] | None = None
) -> ResultTables:
    """Read results as three DataFrames: ``summary``, ``cells`` and ``matrix``. It needs no torch.

    Args:
        source: the ``out`` of a run, or the name of a published protocol.
        board: the leaderboard that has the protocol, if not the one in the package.

    Raises:
        ValueError: if there are no results, or a published entry does not verify.

    Examples:
        >>> summary, cells, matrix = load_results("ssvep-exo-new-word")
        >>> naive = cells[cells.strategy == "naive"]
        >>> len(naive) == summary.set_index("strategy").records["naive"].item()
        True
    """
    folder = Path(board).expanduser() if board else None
    return result_tables(*_read(Path(source).expanduser(), folder))


def result_tables(results: Results, swept: Swept) -> ResultTables:
    """The three tables of these results."""
    keys = {key for cell in results.cells for key in _given(cell, swept)}
    summary, cells, matrix = [], [], []
    for comparison in results.comparisons:
        for ranking, row in ((one, row) for one in comparison.rankings for row in one.rows):
            line = summarise_row(comparison, ranking, row)
            given = [_given(cell, swept) for cell in row.cells]
            ran_with = _settings_of(comparison, row)
            settings = {
                key: ran_with[key] if key in ran_with else _agreed([g.get(key) for g in given])
                for key in sorted(keys - line.keys())
            }
            summary.append(line | settings)
            for cell in row.cells:
                where = {name: line[name] for name in _OF_ROW} | settings
                where |= {"subject": cell.subject, "seed": cell.seed, "fold": cell.fold}
                cells.append(where | {name: cell.scores.get(name) for name in METRICS})
                matrix += [
                    where | {"step": step + 1, "experience": column + 1, "accuracy": accuracy}
                    for (step, column), accuracy in cell.matrix_entries.items()
                ]
    return ResultTables(*map(as_frame, (summary, cells, matrix)))
