"""Accuracy against a swept setting. ``sweep.json`` says which records belong to which values."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypedDict

from cl_eeg.leaderboard.errors import MALFORMED, warn
from cl_eeg.leaderboard.files import read_versioned, slug, write_atomically
from cl_eeg.leaderboard.report.wording import shots_label
from cl_eeg.leaderboard.stats.row import Row, group
from cl_eeg.leaderboard.stats.run_folder import Results

FORMAT_VERSION = 1
FILE = "sweep.json"


class Point(TypedDict):
    values: dict[str, Any]  # of the swept settings
    records: list[str]  # file names


class _Sweep(TypedDict):
    points: list[Point]


def store_sweep(out: Path, points: list[Point]) -> None:
    """The latest sweep replaces the one before; that one's records stay."""
    text = json.dumps({"format_version": FORMAT_VERSION, "points": points}) + "\n"
    if not (out / FILE).is_file() or (out / FILE).read_bytes() != text.encode():
        write_atomically(out / FILE, text)


def sweep_figures(out: Path, results: Results) -> list[tuple[str, str, dict[str, bytes]]]:
    """The name, caption and content of a figure for each swept setting."""
    if not (out / FILE).exists():
        return []
    try:
        points = read_versioned(out / FILE, "sweep", FORMAT_VERSION, _Sweep)["points"]
        return list(_draw(points, results))
    except MALFORMED as error:
        warn(f"skipped {out / FILE}: {error}")
        return []


def _draw(points: list[Point], results: Results) -> Iterator[tuple[str, str, dict[str, bytes]]]:
    from cl_eeg.leaderboard.report.plots import canvas, scores

    cells = {cell.path.name: cell for cell in results.cells}
    shown = {name for point in points for name in point["records"]}
    behind = [own for own in results.comparisons if any(c.path.name in shown for c in own.cells)]
    heading = [
        "; ".join(
            dict.fromkeys(own.cells[0].dataset + " (simulated)" * own.simulated for own in behind)
        )
    ]
    heading.append(f"Audit: {', '.join(dict.fromkeys(own.verdict.name for own in behind))}")
    heading += dict.fromkeys(caveat for own in behind for caveat in own.caveats)
    for key in points[0]["values"]:
        values = list({repr(p["values"][key]): p["values"][key] for p in points}.values())
        series: dict[str, dict[float, float]] = defaultdict(dict)
        for point in points:
            others = [f"{k}={v}" for k, v in point["values"].items() if k != key]
            own = [cells[name] for name in point["records"] if name in cells]
            for (strategy, _), alike in group(own, lambda c: (c.strategy, c.shots)).items():
                label = ", ".join([strategy, *others, *filter(None, [shots_label(alike[0])])])
                series[label][values.index(point["values"][key])] = Row(alike, "").accuracy
        if series:
            with canvas.house_style():
                plot = scores.over_values(series, key, values)
                yield f"sweep-{slug(key)}", plot.caption, canvas.export(plot, heading)
