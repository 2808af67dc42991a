"""All figures of a comparison."""

from __future__ import annotations

from collections.abc import Iterator

from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report.plots import canvas, confusion, scores, similarity, timeline
from cl_eeg.leaderboard.report.wording import title
from cl_eeg.leaderboard.stats.ranking import Comparison


def _plots(comparison: Comparison) -> Iterator[tuple[str, canvas.Plot | None]]:
    """Each figure with its title. Of several shot counts, most figures show the largest."""
    labels = sorted({row.label for ranking in comparison.rankings for row in ranking.rows})
    looks = {label: canvas.look(index) for index, label in enumerate(labels)}
    for score in ("accuracy", "new_accuracy"):
        yield comparison.title, scores.over_shots(comparison, looks, score)
    yield comparison.title, timeline.over_calibration(comparison, looks)
    ranking = comparison.rankings[-1]
    name = title(comparison, ranking)
    for draw in (
        scores.over_experiences,
        timeline.on_arrival,
        timeline.along_the_stream,
        scores.trade_off,
        scores.against_memory,
        scores.per_subject,
    ):
        yield name, draw(ranking, looks)
    for row in ranking.rows:
        for plot in filter(None, (similarity.mds(row), similarity.dendrogram(row))):
            plot.name += f"-{slug(row.strategy)}"
            if row.variant or slug(row.strategy) != row.strategy:
                plot.name += f"-{labels.index(row.label) + 1}"
            yield f"{name}, {row.label}", plot
    for plot in confusion.confusions(ranking):
        yield name, plot


def draw_figures(comparison: Comparison) -> list[tuple[str, str, dict[str, bytes]]]:
    """The name, caption and content by file type of each figure that the comparison can fill."""
    verdict = "; ".join([*comparison.caveats, f"Audit: {comparison.verdict.name}"])
    with canvas.house_style():
        return [
            (plot.name, plot.caption, canvas.export(plot, [heading, verdict]))
            for heading, plot in _plots(comparison)
            if plot
        ]
