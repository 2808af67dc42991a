"""Heat maps with a panel for each row: confusion matrices, and accuracy matrices."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.transforms import Bbox, TransformedBbox

from cl_eeg.common import natural
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.plots.canvas import LINE_HEIGHT, Plot, height_for, label, wrapped
from cl_eeg.leaderboard.report.view import MOST_IN_A_FIGURE
from cl_eeg.leaderboard.stats.ranking import Ranking
from cl_eeg.leaderboard.stats.row import Row

_PAGE_WIDTH, _PAGE_HEIGHT, _GAP = 6.6, 8.6, 0.12  # inches
_MOST_BELOW = 12  # more labels stand beside the panels only
_MOST_NUMBERS = 700  # more take long to draw, and nobody reads them


def confusion(row: Row, classes: list[str]) -> np.ndarray:
    """(true, answered) shares, averaged within and then over the subjects who have the class."""
    index = {name: place for place, name in enumerate(classes)}
    total, subjects = np.zeros((len(classes), len(classes))), np.zeros((len(classes), 1))
    for cells in row.subjects.values():
        shares = np.zeros_like(total)
        for cell in cells:
            true, said = np.array([index[name] for name in cell.classes])[cell.trials[1:]]
            np.add.at(shares, (true, said), 1 / np.bincount(true)[true])
        weight = shares.sum(axis=1, keepdims=True)
        total += shares / np.maximum(weight, 1)
        subjects += weight > 0
    return total / np.where(subjects, subjects, np.nan)


def mean_matrix(row: Row) -> np.ndarray:
    """The accuracy matrix, averaged within and then over subjects; NaN where it is not defined."""
    mean = row.average(lambda cell: cell.matrix_entries)
    matrix = np.full(np.max(list(mean), axis=0) + 1, np.nan)
    for place, value in mean.items():
        matrix[place] = value
    return matrix


def _short(name: str) -> str:
    name = escape.plain(name)
    return name if len(name) <= 24 else f"{name[:14]}…{name[-9:]}"


def _side(labels: int) -> float:
    return min(max(0.2 * labels, 1.1), max(2.0, 0.085 * labels))


def _fitting(inches: float, side: float) -> int:
    return max(int(inches // (side + _GAP)), 1)


class _Sheet:
    """A figure that is drawn on in inches. It has no axes, whose ticks cost five times as much."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure((width, height))
        self._inches = self.figure.transFigure  # unlike dpi_scale_trans, it follows a crop
        self._size = np.array([width, height])

    def _at(self, x: float, down: float) -> tuple[float, float]:
        return x / self._size[0], 1 - down / self._size[1]

    def text(self, x: float, down: float, text: str, **style: Any) -> None:
        self.figure.text(*self._at(x, down), text, {"ha": "center", "va": "center"} | style)

    def image(self, shares: np.ndarray, x: float, down: float, size: tuple[float, float]) -> None:
        corners = Bbox([self._at(x, down + size[1]), self._at(x + size[0], down)])
        image = BboxImage(
            TransformedBbox(corners, self._inches), cmap="Blues", interpolation="none"
        )
        image.set(data=shares, clim=(0, 1))
        self.figure.add_artist(image)


def _sheet(
    panels: Mapping[str, np.ndarray],
    ticks: Sequence[str],
    labels: tuple[str, str, str],
    *,
    numbers: bool,
    ticks_once: bool = False,
) -> tuple[Figure, float]:
    """Square matrices by title, under the labels of x, y and the colours. Also their headroom.

    Args:
        numbers: write each share into its square.
        ticks_once: label the first panel only. Many labels are most of a sheet's time.
    """
    side = _side(len(ticks))
    titles = [wrapped(title, int(side * 16)) for title in panels]
    above = max(height_for([title], 0) for title in titles) + LINE_HEIGHT
    lines = math.ceil(len(panels) / _fitting(_PAGE_WIDTH, side))
    across = math.ceil(len(panels) / lines)
    width, height = across * (side + _GAP) - _GAP, lines * (side + above) - above
    sheet = _Sheet(width, height)
    centres = [(place + 0.5) * side / len(ticks) for place in range(len(ticks))]
    font, longest = min(7, 62 * side / len(ticks)), max(map(len, ticks))
    for place, (title, matrix) in enumerate(zip(titles, panels.values(), strict=True)):
        left, top = place % across * (side + _GAP), place // across * (side + above)
        sheet.image(matrix, left, top, (side, side))
        sheet.text(left, top - 0.03, title, size=7, ha="left", va="bottom")
        for (i, j), share in np.ndenumerate(matrix) if numbers else ():
            if not math.isnan(share):
                style = {"color": "white" if share > 0.55 else "black", "in_layout": False}
                sheet.text(
                    left + centres[j], top + centres[i], f"{100 * share:.0f}", size=6, **style
                )
        for centre, tick in zip(centres, ticks, strict=True):
            if tick and not (place if ticks_once else left):
                sheet.text(-0.03, top + centre, tick, size=font, ha="right")
            if place >= across * (lines - 1) and len(ticks) <= _MOST_BELOW:
                turn = 90 * (longest > 2)
                sheet.text(left + centre, height + 0.03, tick, size=font, va="top", rotation=turn)
    room = 0.12 + longest * font * 0.62 / 72
    if len(ticks) > _MOST_BELOW:
        sheet.text(width / 2, height + 0.08, f"{labels[0]}, in the order of the rows", va="top")
    else:
        sheet.text(width / 2, height + (room if longest > 2 else 0.2), labels[0], va="top")
    sheet.text(-room, height / 2, labels[1], ha="right", rotation=90)
    sheet.image(np.linspace(1, 0, 64)[:, None], width + 0.1, 0, (0.07, side))
    for percent in (0, 50, 100):
        sheet.text(width + 0.2, side * (1 - percent / 100), str(percent), size=7, ha="left")
    sheet.text(width + 0.45, side / 2, labels[2], ha="left", rotation=90)
    return sheet.figure, 72 * above


def accuracy_matrices(ranking: Ranking) -> Plot | None:
    """A panel for each row, which shows what was known of each experience after each step."""
    panels = {label(row): mean_matrix(row) for row in ranking.rows}
    if (steps := max(map(len, panels.values()))) < 2:
        return None
    panels = {
        title: np.pad(matrix, (0, steps - len(matrix)), constant_values=np.nan)
        for title, matrix in panels.items()
    }
    part = ranking.design["part"] if ranking.rows[0].cells[0].parts else "experience"
    labels = f"Tested on {part}", "After experience", "Accuracy (%)"
    every = math.ceil(steps / 10)
    ticks = [str(step + 1) * (step % every == 0) for step in range(steps)]
    figure, headroom = _sheet(panels, ticks, labels, numbers=steps <= 6)
    caption = f"The accuracy matrix: each {part} after each step, averaged over subjects."
    return Plot("accuracy_matrix", caption, figure, headroom)


def _classes(ranking: Ranking) -> list[str]:
    return natural(name for row in ranking.rows for cell in row.cells for name in cell.classes)


def confusion_sheets(ranking: Ranking, first: Sequence[Row]) -> list[list[Row]]:
    """All rows, from ``first`` on, in sets that each fit on a page."""
    side, rows = _side(len(_classes(ranking))), list(dict.fromkeys([*first, *ranking.rows]))
    panels = min(_fitting(_PAGE_WIDTH, side) * _fitting(_PAGE_HEIGHT, side), MOST_IN_A_FIGURE)
    return [rows[start : start + panels] for start in range(0, len(rows), panels)]


def confusions(ranking: Ranking, rows: Sequence[Row], sheet: int) -> Plot:
    """The confusion matrices of these rows, as the ranking's sheet of this number."""
    classes = _classes(ranking)
    numbers = len(classes) <= 10 and len(ranking.rows) * len(classes) ** 2 <= _MOST_NUMBERS
    panels = {label(row): confusion(row, classes) for row in rows}
    labels = "Answer", "True class", "% of the true class"
    ticks, once = list(map(_short, classes)), sheet > 1 and len(classes) > _MOST_BELOW
    figure, headroom = _sheet(panels, ticks, labels, numbers=numbers, ticks_once=once)
    caption = "Confusion after the last experience, averaged over subjects. Each row sums to 100%."
    return Plot("confusion" + f"-{sheet}" * (sheet > 1), caption, figure, headroom)
