"""Accuracy against a swept setting. ``sweep.json`` says which records belong to which values."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypedDict

from cl_eeg.leaderboard.errors import MALFORMED, warn
from cl_eeg.leaderboard.files import read_versioned, slug, write_atomically
from cl_eeg.leaderboard.report.wording import as_ours, shots_label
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


def _points(out: Path) -> list[Point]:
    """The folder's sweep; nothing, with a warning, if it is unreadable."""
    try:
        if not (out / FILE).exists():
            return []
        points = read_versioned(out / FILE, "sweep", FORMAT_VERSION, _Sweep)["points"]
        keys = list(points[0]["values"])
        return [
            Point(values={k: p["values"][k] for k in keys}, records=list(map(str, p["records"])))
            for p in points
        ]
    except MALFORMED as error:
        warn(f"skipped {out / FILE}: {error}")
        return []


def swept_values(out: Path) -> dict[str, dict[str, Any]]:
    """By the name of a record's file, each swept setting that has one value for that record."""
    uses = group(((name, p) for p in _points(out) for name in p["records"]), lambda use: use[0])
    return {
        name: {
            key: value if all(point["values"][key] == value for _, point in found) else None
            for key, value in found[0][1]["values"].items()
        }
        for name, found in uses.items()
    }


def sweep_figures(out: Path, results: Results) -> list[tuple[str, str, dict[str, bytes]]]:
    """The name, caption and content of a figure for each swept setting."""
    return list(_draw(points, results)) if (points := _points(out)) else []


def _draw(points: list[Point], results: Results) -> Iterator[tuple[str, str, dict[str, bytes]]]:
    from cl_eeg.leaderboard.report.plots import canvas, scores

    cells = {cell.path.name: cell for cell in results.cells}
    shown = {name for point in points for name in point["records"]}
    behind = [one for one in results.comparisons if any(c.path.name in shown for c in one.cells)]
    heading = [
        "; ".join(
            dict.fromkeys(one.cells[0].dataset + " (simulated)" * one.simulated for one in behind)
        )
    ]
    heading.append(f"Audit: {', '.join(dict.fromkeys(one.verdict.name for one in behind))}")
    heading += dict.fromkeys(caveat for one in behind for caveat in one.caveats)
    for key in points[0]["values"]:
        values = list({repr(p["values"][key]): p["values"][key] for p in points}.values())
        series: dict[str, dict[float, float]] = defaultdict(dict)
        for point in points:
            others = [f"{k}={v}" for k, v in point["values"].items() if k != key]
            found = [cells[name] for name in point["records"] if name in cells]
            for (strategy, _), alike in group(found, lambda c: (c.strategy, c.shots)).items():
                name = strategy if alike[0].built_in else as_ours(strategy)
                label = ", ".join([name, *others, *filter(None, [shots_label(alike[0])])])
                series[label][values.index(point["values"][key])] = Row(alike, "").accuracy
        if series:
            with canvas.house_style():
                plot = scores.over_values(series, key, values)
                yield f"sweep-{slug(key)}", plot.caption, canvas.export(plot, heading)
