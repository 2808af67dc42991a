"""The one picture of each answer. It is SVG text, which takes the page's colours."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from cl_eeg.leaderboard.pages.answers import (
    Answer,
    Finding,
    best_over_memory,
    by_memory,
    dataset_name,
)
from cl_eeg.leaderboard.report.documents import html_page
from cl_eeg.leaderboard.stats.across import Member
from cl_eeg.leaderboard.stats.row import Row

WIDTH, HEIGHT = 380, 154  # pixels
_LEADERS = 4  # methods drawn beside the baseline and the bounds
_BY_MEMORY = 2  # methods of each case that are drawn against memory, beside replay
_LETTER = 6.8  # the width of a letter, in pixels
_KEY_LINE = 14


class Curve(NamedTuple):
    """A labelled line: a score at each value of a setting. One value draws a level line."""

    label: str
    scores: Mapping[float, float]


def draw(answer: Answer) -> str:
    """The SVG for an answer, of the kind that its question names."""
    pairs = [(finding, member) for finding in answer.findings for member in finding.pool.members]
    if answer.question.picture == "methods":
        return _dots(answer.findings)
    if answer.question.picture == "memory":
        best = [name for f in answer.findings for name in best_over_memory(f.pool)[:_BY_MEMORY]]
        panels = {dataset_name(m): _memory_curves(m, [*best, "replay"]) for _, m in pairs}
        return _lines(panels, "Memory (below 1, a share of the training trials)", "Accuracy")
    # One new class from few trials: its recall. A refresher of the old classes: their accuracy too.
    few_shot = pairs[0][1].ranking.design["count"] == "shots"
    score = (lambda row: row.new_class_recall or 0) if few_shot else (lambda row: row.accuracy)
    # Plain fine-tuning recalls a new class by forgetting the others, so its recall would mislead.
    shown = [label for label in _shown(answer.findings, 1) if not (few_shot and label == "naive")]
    panels = {dataset_name(m): _count_curves(finding, m, shown, score) for finding, m in pairs}
    if few_shot:
        return _lines(panels, "Trials of the new class", "Its recall")
    return _lines(panels, "Labelled trials of each old class", "Accuracy")


def _shown(findings: Sequence[Finding], leaders: int) -> list[str]:
    """The labels of the most accurate methods, the baseline and the bounds, best first."""
    chosen = []
    for pool in (finding.pool for finding in findings):
        ranked = sorted(pool.rows, key=pool.accuracy, reverse=True)
        others = [row for row in ranked if not row.is_bound and row is not pool.baseline]
        kept = [*others[: max(1, leaders // len(findings))], pool.baseline]
        chosen += [row.label for row in ranked if row in kept or row.is_bound]
    first = findings[0].pool
    scores = {row.label: first.accuracy(row) for row in first.rows}
    return sorted(dict.fromkeys(chosen), key=lambda label: -scores.get(label, 0))


def _count_curves(
    finding: Finding, member: Member, shown: Sequence[str], score: Callable[[Row], float]
) -> list[Curve]:
    methods = {row.label: row for row in finding.pool.rows}
    return [
        Curve(
            label, {n: score(row) for n, row in finding.over_counts(methods[label], member).items()}
        )
        for label in shown
        if label in methods
    ]


def _memory_curves(member: Member, shown: Sequence[str]) -> list[Curve]:
    ranking = member.ranking
    curves = [
        Curve(name, {size: row.accuracy for size, row in rows.items()})
        for name, rows in sorted(by_memory(ranking.rows).items())
        if name in shown
    ]
    return [*curves, Curve(ranking.baseline.label, {0: ranking.baseline.accuracy})]


def _key(labels: Sequence[str]) -> list[dict[str, Any]]:
    """Where each label of the key stands. It wraps to the picture's width."""
    places, x, y = [], 4.0, 10
    for label in labels:
        width = 18 + _LETTER * len(label)
        if x + width > WIDTH and x > 4:
            x, y = 4, y + _KEY_LINE
        places.append({"label": label, "x": round(x), "y": y})
        x += width
    return places


def _dots(findings: Sequence[Finding]) -> str:
    """A line for each method, with a mark for its accuracy in each dataset."""
    series: dict[str, dict[str, float]] = {}
    for finding in findings:
        for method in finding.pool.rows:
            for member, row in finding.rows_of(method):
                name = ", ".join(filter(None, [dataset_name(member), finding.label]))
                series.setdefault(name, {})[method.label] = row.accuracy
    shown, key = _shown(findings, _LEADERS), _key(list(series))
    left = min(round(10 + _LETTER * max(map(len, shown))), WIDTH // 2)
    right, top, bottom = WIDTH - 12, key[-1]["y"] + 8, HEIGHT - 28
    step = (bottom - top) / len(shown)
    rows = {label: round(top + step * (place + 0.5), 1) for place, label in enumerate(shown)}

    def x(accuracy: float) -> float:
        return round(left + (right - left) * accuracy, 1)

    return html_page(
        "board/dots.svg",
        width=WIDTH,
        height=HEIGHT,
        key=key,
        rows=rows,
        box=(left, top, right, bottom),
        ticks={f"{fifth / 5:g}": x(fifth / 5) for fifth in range(6)},
        series=[
            [
                (x(scores[label]), y, f"{label}, {name}: {scores[label]:.2f}")
                for label, y in rows.items()
                if label in scores
            ]
            for name, scores in series.items()
        ],
    )


def _lines(panels: Mapping[str, Sequence[Curve]], across: str, upwards: str) -> str:
    """A panel for each dataset, side by side. The values of the setting are evenly spaced."""
    labels = list(dict.fromkeys(curve.label for curves in panels.values() for curve in curves))
    key = _key(labels)
    top, bottom, left = key[-1]["y"] + 22, HEIGHT - 28, 40
    width = (WIDTH - left) / len(panels)

    def y(score: float) -> float:
        return round(bottom - (bottom - top) * score, 1)

    def panel(place: int, title: str, curves: Sequence[Curve]) -> dict[str, Any]:
        values = sorted({at for curve in curves if len(curve.scores) > 1 for at in curve.scores})
        start, span = left + place * width, width - 12
        xs = {at: round(start + span * (n + 0.5) / len(values), 1) for n, at in enumerate(values)}

        def points(curve: Curve) -> list[tuple[float, float, str]]:
            level = dict.fromkeys(values, math.fsum(curve.scores.values()))
            scores = curve.scores if len(curve.scores) > 1 else level
            return [(xs[at], y(v), f"{curve.label}, {at:g}: {v:.2f}") for at, v in scores.items()]

        return {
            "title": title,
            "edges": (round(start), round(start + span)),
            "ticks": {f"{at:g}": x for at, x in xs.items()},
            "curves": {labels.index(curve.label): points(curve) for curve in curves},
        }

    return html_page(
        "board/lines.svg",
        width=WIDTH,
        height=HEIGHT,
        key=key,
        top=top,
        bottom=bottom,
        levels={f"{half / 2:g}": y(half / 2) for half in range(3)},
        panels=[panel(place, *one) for place, one in enumerate(panels.items())],
        across=across,
        upwards=upwards,
    )
