"""What all figures share: size, style, labels and export.

Figures are laid out in inches, about one journal column wide, and cropped to their content.
"""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.plots import font
from cl_eeg.leaderboard.report.table import COLOURS
from cl_eeg.leaderboard.report.wording import as_ours
from cl_eeg.leaderboard.stats.row import Row

GREY = "#555555"
LINE_HEIGHT = 0.125  # inches for one line of a label
_MARKERS = "osD^vPX"
_MINE = {"linewidth": 1.9, "markersize": 5, "zorder": 3}
_STYLE = {
    "font.size": 7.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "#ebebeb",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "text.parse_math": False,  # a label with dollar signs is text
    "svg.fonttype": "none",
    "svg.hashsalt": "cl_eeg",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@dataclass
class Plot:
    """A drawn figure, with the name of its files and its caption."""

    name: str
    caption: str
    axes: Axes | Figure
    headroom: float = 6  # points between the drawing and the heading


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and export inside this, whatever the user's own matplotlib settings are."""
    style: list[Any] = ["default", _STYLE, {"font.family": font.families()}]
    with mpl.style.context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def look(index: int) -> dict[str, Any]:
    """A colour and marker. The first 63 pairs are distinct."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


def label(row: Row) -> str:
    """A row's name in a figure."""
    return as_ours(row.name) if row.mine else row.name


def looks_of(rows: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """A look for each row's ``label``. The user's rows are drawn boldest, and on top."""
    ordered = {label(row): row for row in sorted(rows, key=lambda row: (not row.mine, row.name))}
    return {
        name: look(index) | (_MINE if row.mine else {})
        for index, (name, row) in enumerate(ordered.items())
    }


def wrapped(text: str, width: int = 22) -> str:
    """A label on as many lines as it needs."""
    return textwrap.fill(escape.plain(text), width)


def height_for(labels: Sequence[str], least: float = 2.0) -> float:
    """Inches in which these labels fit above one another."""
    return max(least, LINE_HEIGHT * sum(text.count("\n") + 1 for text in labels))


def new_axes(width: float, height: float, xlabel: str = "", ylabel: str = "") -> Axes:
    """Axes of this many inches, in a figure of their own."""
    axes = Figure((width, height)).add_axes((0, 0, 1, 1))
    axes.set(xlabel=xlabel, ylabel=ylabel)
    return axes


def _spread(wanted: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Centres near the rising ``wanted`` ones, in 0 to 1, of boxes that do not overlap."""
    stacked = np.cumsum(heights) - heights / 2
    slack = wanted - stacked
    pushed_up, pushed_down = np.maximum.accumulate(slack), np.minimum.accumulate(slack[::-1])[::-1]
    return np.asarray(stacked + np.clip((pushed_up + pushed_down) / 2, 0, 1 - heights.sum()))


def label_points(axes: Axes, points: Sequence[tuple[float, float, str, dict[str, Any]]]) -> None:
    """Name (x, y, label, look) points in a column at the right, each tied to it by a thin line."""
    points = sorted(points, key=lambda point: -point[1])[::-1]  # equal ones keep their order
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    places = (axes.transData + axes.transAxes.inverted()).transform([p[:2] for p in points])
    heights = np.array([height_for([point[2]], 0) for point in points])
    centres = _spread(places[:, 1], heights / (axes.bbox.height / axes.figure.dpi))
    outside: dict[str, Any] = {"transform": axes.transAxes, "clip_on": False}
    for (x, y), centre, (_, _, name, style) in zip(places, centres, points, strict=True):
        tie = Line2D([x, 1, 1.09], [y, y, centre], lw=0.4, alpha=0.45, zorder=1, **outside)
        tie.set_color(style["color"])
        axes.add_artist(tie)
        axes.add_artist(Line2D([1.11], [centre], **style, **outside))
        axes.text(1.14, centre, name, color=style["color"], va="center", size=7, **outside)


def export(plot: Plot, heading: Sequence[str]) -> dict[str, bytes]:
    """The figure as SVG and PDF, under lines that say what it shows and the audit's verdict."""
    figure = plot.axes.figure
    assert isinstance(figure, Figure)
    text = "\n".join(wrapped(line, 56) for line in heading)
    figure.text(
        0, 1 + plot.headroom / 72 / figure.get_figheight(), text, color=GREY, va="bottom", size=6.5
    )
    box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(0.06)
    files = {}
    for kind, date in (("svg", "Date"), ("pdf", "CreationDate")):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=kind, bbox_inches=box, metadata={date: None})
        files[kind] = buffer.getvalue()
    return files
