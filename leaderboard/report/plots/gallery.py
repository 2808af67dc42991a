"""All figures of a comparison."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report.plots import canvas, font, matrices, scores, similarity, timeline
from cl_eeg.leaderboard.report.view import featured
from cl_eeg.leaderboard.report.wording import title
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import Row

Draw = Callable[[], canvas.Plot | None]


class Exported(NamedTuple):
    """A figure, ready to be stored."""

    name: str
    caption: str
    files: dict[str, bytes]  # by suffix


def _with_featured_rows(comparison: Comparison) -> Comparison:
    """The same rows are shown at every shot count: those that the largest features."""
    rows = {row.label: row for ranking in comparison.rankings[::-1] for row in ranking.rows}
    labels = {row.label for row in featured(list(rows.values()))}
    shown = ((one, [row for row in one.rows if row.label in labels]) for one in comparison.rankings)
    return replace(comparison, rankings=[replace(one, rows=rows) for one, rows in shown if rows])


def _of_row(draw: Callable[[Row], canvas.Plot | None], row: Row, suffix: str) -> canvas.Plot | None:
    plot = draw(row)
    return plot and replace(plot, name=f"{plot.name}-{suffix}")


def _drawings(whole: Comparison, every_row: bool) -> Iterator[tuple[str, Draw]]:
    """Each figure's title, and how to draw it. Of several shot counts, most show the largest."""
    comparison = whole if every_row else _with_featured_rows(whole)
    looks = canvas.looks_of([row for ranking in comparison.rankings for row in ranking.rows])
    for score in ("accuracy", "new_accuracy"):
        yield whole.title, partial(scores.over_shots, comparison, looks, score)
    yield whole.title, partial(timeline.over_calibration, comparison, looks)
    ranking, all_rows = comparison.rankings[-1], whole.rankings[-1]
    name = title(comparison, ranking)
    for draw in (
        scores.over_experiences,
        timeline.on_arrival,
        timeline.along_the_stream,
        scores.trade_off,
        scores.against_memory,
        scores.per_subject,
    ):
        yield name, partial(draw, ranking, looks)
    yield name, partial(matrices.accuracy_matrices, ranking)
    labels = sorted({row.label for one in whole.rankings for row in one.rows})
    for row in (row for row in all_rows.rows if any(cell.analyses for cell in row.cells)):
        suffix = slug(row.strategy)
        if row.variant or suffix != row.strategy:
            suffix += f"-{labels.index(row.label) + 1}"
        for analysis in (similarity.mds, similarity.dendrogram):
            yield f"{name}, {canvas.label(row)}", partial(_of_row, analysis, row, suffix)
    first = sorted(ranking.rows, key=lambda row: not row.mine)
    for number, rows in enumerate(matrices.confusion_sheets(all_rows, first), 1):
        yield name, partial(matrices.confusions, all_rows, rows, number)


def _export(draw: Draw, heading: list[str]) -> Exported | None:
    with canvas.house_style():
        plot = draw()
        return Exported(plot.name, plot.caption, canvas.export(plot, heading)) if plot else None


def figure_jobs(
    comparison: Comparison, *, every_row: bool = False
) -> list[Callable[[], Exported | None]]:
    """A function for each figure, which gives None if the comparison cannot fill it.

    Args:
        every_row: show all rows, and not just the ``featured`` ones.
    """
    verdict = "; ".join([*comparison.caveats, f"Audit: {comparison.verdict.name}"])
    font.families()  # once, and not in each process that takes some of the jobs
    drawings = _drawings(comparison, every_row)
    return [partial(_export, draw, [heading, verdict]) for heading, draw in drawings]
