"""Which rows and columns a report shows, and under which names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row

MOST_IN_A_FIGURE = 8


@dataclass(frozen=True)
class View:
    """The user's choices. The ``report`` command checks them, and its settings explain them."""

    strategies: Sequence[str] | None = None
    columns: Sequence[str] | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    spread: Literal["sd", "ci", "none"] = "sd"
    bold: bool = True

    def _rows(self, ranking: Ranking) -> list[Row]:
        rows = ranking.rows
        if self.strategies is not None:
            rows = list(
                dict.fromkeys(row for name in self.strategies for row in called(rows, name))
            )
        return [replace(row, display_name=self._name(row)) for row in rows]

    def _name(self, row: Row) -> str:
        if row.label in self.names or row.strategy not in self.names:
            return self.names.get(row.label, "")
        return f"{self.names[row.strategy]} ({row.variant})"

    def apply(self, comparisons: Sequence[Comparison]) -> list[Comparison]:
        """The comparisons with the chosen rows alone, so that every test is corrected for those."""
        if self.strategies is None and not self.names:
            return list(comparisons)
        shown = []
        for comparison in comparisons:
            chosen = ((ranking, self._rows(ranking)) for ranking in comparison.rankings)
            if rankings := [replace(ranking, rows=rows) for ranking, rows in chosen if rows]:
                cells = [cell for ranking in rankings for row in ranking.rows for cell in row.cells]
                shown.append(replace(comparison, cells=cells, rankings=rankings))
        return shown


def called(rows: Sequence[Row], name: str) -> list[Row]:
    """The row of this label, or else all rows of this strategy."""
    return [row for row in rows if row.label == name] or [r for r in rows if r.strategy == name]


def featured(rows: Sequence[Row], baseline: Row | None = None) -> list[Row]:
    """At most eight rows for a figure, in their order: the user's, the bounds, and the first."""
    bounds = {row.strategy: row for row in reversed(rows) if row.is_bound}.values()
    needed = sorted(rows, key=lambda row: (not row.mine, row not in bounds and row is not baseline))
    return [row for row in rows if row in needed[:MOST_IN_A_FIGURE]]
