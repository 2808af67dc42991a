"""The table and the figure for a paper: ``tables/paper.*`` and ``figures/paper.*``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.report import documents, escape
from cl_eeg.leaderboard.report.side_by_side import SideBySide
from cl_eeg.leaderboard.report.view import View, featured
from cl_eeg.leaderboard.stats.contest import choose_baseline
from cl_eeg.leaderboard.stats.ranking import Comparison

_MOST_NARROW_COLUMNS = 2  # a table of more spans both columns of a page


def paper_table(comparisons: Sequence[Comparison], view: View, baseline: str | None) -> SideBySide:
    """The comparisons side by side. Unless the view chooses rows, they are the featured ones."""
    if view.strategies is None:
        rows = SideBySide(comparisons, view).rows
        rows = featured(rows, choose_baseline(rows, baseline))
        view = replace(view, strategies=[row.label for row in rows])
    return SideBySide(view.apply(comparisons), view)


def latex(table: SideBySide) -> str:
    """It as a ``booktabs`` table, with each protocol's heading over its columns."""
    above, rules, first = [""], [], 2
    for heading, columns in table.groups:
        above.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{escape.latex(heading)}}}")
        rules.append(rf"\cmidrule(lr){{{first}-{first + len(columns) - 1}}}")
        first += len(columns)
    every = [column for _, by_name in table.groups for column in by_name.items()]
    head = [" & ".join(above) + r" \\", " ".join(rules)] if table.groups[1:] else []
    return documents.latex_table(
        [("Method", table.names), *every],
        table.caption,
        "paper",
        above=head,
        wide=len(every) > _MOST_NARROW_COLUMNS,
    )


def write_paper(out: Path, table: SideBySide) -> list[Path]:
    """Store the table and its figure, and return their paths. Later reports leave them alone."""
    from cl_eeg.leaderboard.report.plots import canvas, panels

    with canvas.house_style():
        figures = canvas.export(panels.accuracy_panels(table), [])
    files: dict[str, str | bytes] = {
        "tables/paper.tex": latex(table),
        "tables/paper.md": documents.markdown_summary(table.table("")),
        **{f"figures/paper.{kind}": content for kind, content in figures.items()},
    }
    for name, content in files.items():
        write_atomically(out / name, content)
    return [out / name for name in files]
