"""Figures of the streams in which classes come back."""

from __future__ import annotations

from statistics import fmean

import numpy as np
from matplotlib.ticker import MaxNLocator

from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.plots.canvas import GREY, Plot, label
from cl_eeg.leaderboard.report.plots.scores import Looks, accuracy_lines
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking

_STRETCHES = 8


def over_calibration(comparison: Comparison, looks: Looks) -> Plot | None:
    """What a new word costs: one point for each refresher."""
    if not comparison.rankings[0].refreshes or len(comparison.rankings) < 2:
        return None
    series: dict[str, dict[float, float]] = {}
    for row in (row for ranking in comparison.rankings for row in ranking.rows):
        series.setdefault(label(row), {})[row.mean("calibration_seconds") or 0] = row.accuracy
    axes = accuracy_lines(
        series,
        looks,
        comparison.rankings[-1],
        "Calibration in the later session (s)",
        "Accuracy on all classes in that session",
        from_zero=True,
    )
    counts = ", ".join(str(ranking.shots) for ranking in comparison.rankings)
    caption = (
        f"Accuracy against the seconds of signal that the new class and a refresher of {counts} "
        "trials of each old class take. Cues and pauses come on top. The dashed line is chance."
    )
    return Plot("accuracy_calibration", caption, axes)


def _before_and_after(cell: ScoredRecord) -> dict[float, float]:
    a = cell.matrix
    before = {k + 0.6: a[k - 1][k] for k in range(1, len(a))}
    return before | {k + 1.0: a[k][k] for k in range(len(a))}


def on_arrival(ranking: Ranking, looks: Looks) -> Plot | None:
    """How far each new session or subject sets a decoder back, and how far it recovers."""
    if not ranking.rows[0].cells[0].parts:
        return None
    series = {label(row): row.average(_before_and_after) for row in ranking.rows}
    unit = ranking.design["part"]
    xlabel = f"{unit.capitalize()}, in order of arrival"
    axes = accuracy_lines(series, looks, ranking, xlabel, f"Accuracy on that {unit}")
    last = round(max(max(line) for line in series.values()))
    for step in range(2, last + 1):
        axes.axvspan(step - 0.5, step - 0.3, color=GREY, alpha=0.12, linewidth=0)
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    caption = (
        f"Accuracy on each {unit} just before it is learned, in the grey band, and just after. "
        "The dashed line is chance."
    )
    return Plot("accuracy_on_arrival", caption, axes)


def _stretches(cell: ScoredRecord) -> dict[float, float]:
    parts = np.array_split(cell.online_hits, _STRETCHES)
    return {100 * (k + 1) / _STRETCHES: fmean(hits) for k, hits in enumerate(parts) if len(hits)}


def along_the_stream(ranking: Ranking, looks: Looks) -> Plot | None:
    """Under ``budget=online``: each trial is answered before it is learned."""
    series = {label(row): row.average(_stretches) for row in ranking.rows}
    if not all(series.values()):
        return None
    xlabel = "Trials after the opening (% of the stream)"
    axes = accuracy_lines(series, looks, ranking, xlabel, "Right before learning", from_zero=True)
    caption = (
        "The share of training trials that were answered rightly before they were learned, in "
        f"each of {_STRETCHES} stretches of the stream. The dashed line is chance on all classes."
    )
    return Plot("accuracy_along_stream", caption, axes)
