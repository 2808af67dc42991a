"""The figure for a paper: a panel for each protocol, above one legend."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from cl_eeg.leaderboard.report.plots.canvas import Plot, label, looks_of, wrapped
from cl_eeg.leaderboard.report.plots.scores import CHANCE, chance_by_step, steps_of
from cl_eeg.leaderboard.report.side_by_side import Panel, SideBySide

_COLUMN, _PAGE, _MARGIN, _HEIGHT = 3.3, 6.7, 0.55, 1.7  # inches
_ABOVE, _BELOW = 0.45, 0.4  # for a panel's title, and for the label of its x axis
_MOST_ACROSS = 3


def _title(panel: Panel, width: int) -> str:
    comparison, verdict = panel.comparison, panel.comparison.verdict.name
    caveats = ["simulated"] * (comparison.simulated and panel.name != "simulated")
    caveats += [*comparison.caveats, *[f"audit {verdict}"] * (verdict != "passed")]
    parts = [panel.heading, *[f"({'; '.join(caveats)})"] * bool(caveats)]
    fits = len(" ".join(parts)) <= width
    return (" " if fits else "\n").join(wrapped(part, width) for part in parts)


def _percent(line: dict[float, float]) -> tuple[list[float], np.ndarray]:
    return list(line), 100 * np.array(list(line.values()))


def accuracy_panels(table: SideBySide) -> Plot:
    """Accuracy after each experience. One panel is a journal's column wide, and more a page."""
    lines = math.ceil(len(table.panels) / _MOST_ACROSS)
    across = math.ceil(len(table.panels) / lines)
    width, tall = _COLUMN if across == 1 else _PAGE, _ABOVE + _HEIGHT + _BELOW
    figure, looks, inner = Figure((width, lines * tall)), looks_of(table.rows), width / across
    for place, panel in enumerate(table.panels):
        left, bottom = (
            place % across * inner + _MARGIN,
            (lines - 1 - place // across) * tall + _BELOW,
        )
        box = np.array([left, bottom, inner - _MARGIN, _HEIGHT])
        axes = figure.add_axes(tuple(box / np.tile(figure.get_size_inches(), 2)))
        for method in table.rows:
            if row := panel.row(method.label):
                axes.plot(*_percent(steps_of(row)), **looks[label(method)], clip_on=False)
        chance = _percent(chance_by_step(panel.ranking))
        if len(chance[0]) > 1:
            axes.plot(*chance, **CHANCE)
        else:
            axes.axhline(chance[1][0], **CHANCE)
        axes.set(xlabel="Experience", ylabel="Accuracy (%)", ylim=(0, 100))
        axes.set_title(_title(panel, int(inner * 15)), size=8)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        axes.grid(axis="y")
    keys = {label(row): looks[label(row)] for row in table.rows} | {"Chance": CHANCE}
    fitting = max(int(width // (0.55 + 0.06 * max(map(len, keys)))), 1)
    figure.legend(
        [Line2D([], [], **look) for look in keys.values()],
        [wrapped(name, 60) for name in keys],
        loc="upper center",
        bbox_to_anchor=(0.5 + _MARGIN / width / 2, 0),
        ncols=math.ceil(len(keys) / math.ceil(len(keys) / fitting)),
        frameon=False,
        columnspacing=1.2,
    )
    return Plot("paper", "Accuracy after each experience, averaged over subjects.", figure)
