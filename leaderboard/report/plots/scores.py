"""Figures of the scores of a ranking's rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cl_eeg.leaderboard.report.plots.canvas import (
    GREY,
    Plot,
    height_for,
    label,
    label_points,
    look,
    new_axes,
    wrapped,
)
from cl_eeg.leaderboard.report.table import size
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row

Looks = Mapping[str, dict[str, Any]]  # by `label`, so that a row looks alike in every figure
Series = Mapping[str, Mapping[float, float]]  # by `label`, y at each x
CHANCE: dict[str, Any] = {"color": GREY, "linestyle": (0, (4, 3)), "linewidth": 0.7}
_ACCURACY_RANGE = (-0.02, 1.02)


def _series(series: Series, looks: Looks, xlabel: str, ylabel: str) -> Axes:
    axes = new_axes(2.2, height_for([wrapped(name) for name in series]), xlabel, ylabel)
    axes.grid(axis="y")
    for name, values in series.items():
        axes.plot(*zip(*sorted(values.items()), strict=True), **looks[name])
    return axes


def _name(axes: Axes, series: Series, looks: Looks) -> None:
    ends = [(*max(line.items()), wrapped(name), looks[name]) for name, line in series.items()]
    label_points(axes, ends)


def _chance(ranking: Ranking) -> float:
    return fmean(row.chance for row in ranking.rows)


def accuracy_lines(
    series: Series, looks: Looks, ranking: Ranking, *labels: str, from_zero: bool = False
) -> Axes:
    """Named lines of accuracy above the ranking's chance level, with these labels on the axes."""
    axes = _series(series, looks, *labels)
    axes.axhline(_chance(ranking), **CHANCE)
    axes.set_ylim(*_ACCURACY_RANGE)
    axes.set_xlim(left=0 if from_zero else None)
    _name(axes, series, looks)
    return axes


def _against(ranking: Ranking, x: str, y: str) -> Series:
    points = {label(row): (row.mean(x), row.mean(y)) for row in ranking.rows}
    return {name: {a: b} for name, (a, b) in points.items() if a is not None and b is not None}


def steps_of(row: Row) -> dict[float, float]:
    """A row's accuracy after each experience, counted from 1."""
    return row.average(lambda cell: dict(enumerate(cell.steps, 1)))


def chance_by_step(ranking: Ranking) -> dict[float, float]:
    """The same for guessing."""
    widest = max(ranking.rows, key=lambda row: len(row.cells))
    return widest.average(lambda cell: {k: 1 / seen for k, seen in enumerate(cell.seen, 1)})


def over_experiences(ranking: Ranking, looks: Looks) -> Plot | None:
    series = {label(row): steps_of(row) for row in ranking.rows}
    if max(map(len, series.values())) < 2:
        return None
    seen = "all that was taught" if ranking.rows[0].cells[0].parts else "the classes seen"
    axes = _series(series, looks, "Experience", f"Accuracy on {seen}")
    chance = chance_by_step(ranking)
    axes.plot(list(chance), list(chance.values()), **CHANCE)
    axes.set_ylim(*_ACCURACY_RANGE)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    _name(axes, series, looks)
    caption = "Accuracy after each experience, averaged over subjects. The dashed line is chance."
    return Plot("accuracy_over_experiences", caption, axes)


def over_values(series: Series, setting: str, values: Sequence[Any]) -> Plot:
    """Accuracy against a swept setting. ``series`` goes by the places of its values."""
    looks = {name: look(index) for index, name in enumerate(sorted(series))}
    axes = _series(series, looks, wrapped(setting, 40), "Accuracy")
    axes.set_xticks(range(len(values)), [wrapped(str(value), 12) for value in values])
    axes.set_ylim(*_ACCURACY_RANGE)
    _name(axes, series, looks)
    return Plot("sweep", f"Accuracy at each value of {setting}, averaged over subjects.", axes)


def trade_off(ranking: Ranking, looks: Looks) -> Plot | None:
    if not (series := _against(ranking, "intransigence", "forgetting")):
        return None
    axes = _series(series, looks, "Intransigence", "Forgetting")
    axes.axhline(0, color=GREY, linewidth=0.5, zorder=1)
    axes.axvline(0, color=GREY, linewidth=0.5, zorder=1)
    axes.locator_params(axis="x", nbins=5)
    _name(axes, series, looks)
    caption = (
        "Forgetting against intransigence. Lower is better on both: always answering the newest "
        "class gives negative intransigence, and forgets the rest."
    )
    return Plot("forgetting_intransigence", caption, axes)


def against_memory(ranking: Ranking, looks: Looks) -> Plot:
    series = {
        label(row): {max(row.mean("stored_bytes") or 0, 1): row.accuracy} for row in ranking.rows
    }
    axes = _series(series, looks, "Stored after the last experience", "Accuracy")
    for row in ranking.rows:
        axes.vlines(list(series[label(row)]), *row.interval, looks[label(row)]["color"], lw=0.7)
    axes.axhline(_chance(ranking), **CHANCE)
    powers = np.log10([stored for point in series.values() for stored in point])
    low, high = int(powers.min()), int(powers.max()) + 1
    axes.set(xscale="log", ylim=_ACCURACY_RANGE, xlim=(0.7 * 10.0**low, 1.2 * 10.0**high))
    axes.set_xticks(10.0 ** np.arange(low, high + 1, (high - low) // 5 + 1))
    axes.minorticks_off()
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: size(x).replace(".0", "")))
    _name(axes, series, looks)
    caption = "Accuracy, with its 95% interval, against stored bytes. The dashed line is chance."
    return Plot("accuracy_stored_bytes", caption, axes)


def over_shots(comparison: Comparison, looks: Looks, score: str) -> Plot | None:
    """Shot counts are evenly spaced, so that "all" has a place."""
    rankings, new = comparison.rankings, score == "new_accuracy"
    if (
        len(rankings) < 2
        or rankings[0].refreshes
        or (new and all(len(cell.steps) == 1 for cell in comparison.cells))
    ):
        return None
    series: dict[str, dict[float, float]] = {}
    for place, ranking in enumerate(rankings):
        for row in ranking.rows:
            series.setdefault(label(row), {})[place] = fmean(row.by_subject(score).values())
    name = "Accuracy on the new classes" if new else "Accuracy on all classes"
    axes = _series(series, looks, "Shots (training trials per new class)", name)
    shots = ["all" if ranking.shots is None else str(ranking.shots) for ranking in rankings]
    axes.set_xticks(range(len(shots)), shots)
    axes.set_ylim(*_ACCURACY_RANGE)
    axes.axhline(_chance(rankings[-1]), **CHANCE)
    _name(axes, series, looks)
    return Plot(f"{score}_shots", f"{name} against shots. The dashed line is chance.", axes)


def _draw_subjects(axes: Axes, place: int, row: Row, style: dict[str, Any]) -> None:
    values = list(row.by_subject().values())
    offsets = np.linspace(-0.25, 0.25, len(values)) if len(values) > 1 else np.zeros(1)
    axes.plot(values, place + offsets, "o", color=style["color"], ms=2.6, mew=0, alpha=0.65)
    axes.plot(row.interval, [place, place], color="black", linewidth=0.8)
    axes.plot(row.accuracy, place, "|", color="black", markersize=7)


def per_subject(ranking: Ranking, looks: Looks) -> Plot:
    labels = [wrapped(label(row)) for row in ranking.rows]
    tallest = max(height_for([name], 0.17) for name in labels)
    axes = new_axes(2.6, max(tallest * len(labels), min(2.0, 0.4 * len(labels))), "Accuracy")
    for place, row in enumerate(ranking.rows):
        _draw_subjects(axes, place, row, looks[label(row)])
    axes.axvline(_chance(ranking), **CHANCE)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlim=_ACCURACY_RANGE, ylim=(len(labels) - 0.4, -0.6))
    axes.grid(axis="x")
    caption = "A dot for each subject, with the mean and 95% interval. The dashed line is chance."
    return Plot("per_subject", caption, axes)
