"""Our results beside the figures quoted from a paper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import fmean

import numpy as np

from cl_eeg.experiments.definition import Experiment, Part
from cl_eeg.leaderboard.records.record import read_record
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.table import footnotes
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.row import MARK, Row
from cl_eeg.leaderboard.stats.run_folder import Results

_HEADINGS = ("Run", "Strategy", "Measure", "Ours", "95% interval", "Paper (quoted)")
_CODEWORDS, _RECALL = "codewords from ", "recall of "


def compare(experiment: Experiment, results: Sequence[Results | None]) -> list[str]:
    """The lines to print, given each part's results. Ours are means over subjects."""
    table: list[tuple[str, ...]] = [_HEADINGS]
    for part, found in zip(experiment.parts, results, strict=True):
        table += _lines(part, found.cells if found else [])
    columns = [column for column in zip(*table, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    lines = [
        "  ".join(map(str.ljust, line, widths)).rstrip() for line in zip(*columns, strict=True)
    ]
    legend = (
        "In percent, but for epochs. An interval is over subjects. A dash: we lack that figure."
    )
    return [experiment.title, "", *lines, "", legend, *_caveats(experiment, results)]


def measure(cells: list[ScoredRecord], strategy: str, name: str) -> dict[str, float]:
    """Each subject's mean of a measure, in percent; for ``a - b``, two strategies' difference.

    ``name`` is a metric, ``recall of CLASS`` or ``codewords from CLASS``. Subjects for whom it is
    not defined are left out.
    """
    if " - " in strategy:
        a, b = (measure(cells, one, name) for one in strategy.split(" - "))
        return {subject: a[subject] - b[subject] for subject in a if subject in b}
    row = Row([cell for cell in cells if cell.strategy == strategy], "")
    values = row.by_subject(name)
    for prefix, by_class in ((_CODEWORDS, _codeword_shares), (_RECALL, _recalls)):
        if name.startswith(prefix):
            means = {who: Row(some, "").average(by_class) for who, some in row.subjects.items()}
            label = name.removeprefix(prefix)
            values = {who: mean[label] for who, mean in means.items() if label in mean}
    return {who: value * (1 if name == "epochs" else 100) for who, value in values.items()}


def interval_of(by_subject: dict[str, float], strategy: str, name: str) -> str:
    """The 95% t interval of a measure's mean, within its range. Empty for a single subject.

    >>> interval_of({"1": 50.0, "2": 60.0, "3": 70.0}, "bof", "accuracy")
    '35.2 to 84.8'
    """
    values = np.array(list(by_subject.values()))
    if not (margin := Estimate(values.mean(), [values]).margin()):
        return ""
    most = np.inf if name == "epochs" else 100
    least = -most if " - " in strategy or name == "forgetting" else 0
    low, high = np.clip([values.mean() - margin, values.mean() + margin], least, most)
    return f"{low:.1f} to {high:.1f}"


def _codeword_shares(cell: ScoredRecord) -> dict[str, float]:
    shares = read_record(cell.path)["analyses"].get("codeword_shares", {})
    return dict(shares.get(cell.classes[-1], {}))


def _recalls(cell: ScoredRecord) -> dict[str, float]:
    _, true, said = cell.trials
    return {name: fmean(said[true == label] == label) for label, name in enumerate(cell.classes)}


def _lines(part: Part, cells: list[ScoredRecord]) -> Iterator[tuple[str, ...]]:
    def line(
        strategy: str, name: str, quoted: float | None, key: str | None = None, suffix: str = ""
    ) -> tuple[str, ...]:
        chosen = [
            cell
            for cell in cells
            if key in (None, cell.subject if part.by == "subject" else cell.classes[-1])
        ]
        ours, interval = "-", ""
        if by_subject := measure(chosen, strategy, name):
            ours = f"{fmean(by_subject.values()):.2f}"
            interval = interval_of(by_subject, strategy, name)
        title = name + suffix if key is None else f"{name}, {part.by} {key}"
        flagged = any(cell.flags for cell in chosen if cell.strategy in strategy.split(" - "))
        label = f"{strategy} {MARK}" if flagged else strategy
        return part.label, label, title, ours, interval, "-" if quoted is None else f"{quoted:.2f}"

    for strategy, measures in part.quoted.items():
        for name, quoted in measures.items():
            if isinstance(quoted, dict):
                yield from (line(strategy, name, x, str(key)) for key, x in quoted.items())
                yield line(strategy, name, fmean(quoted.values()), suffix=", mean")
            else:
                yield line(strategy, name, quoted)
    listed = {name for strategy in part.quoted for name in strategy.split(" - ")}
    for strategy in sorted({cell.strategy for cell in cells} - listed):
        yield line(strategy, "accuracy", None)


def _caveats(experiment: Experiment, results: Sequence[Results | None]) -> Iterator[str]:
    comparisons = [comparison for found in results if found for comparison in found.comparisons]
    cells = [cell for comparison in comparisons for cell in comparison.cells]
    if cells:
        path = experiment.parts[0].values.get("dataset.path")
        data = f"{cells[0].dataset}" + (f" in {path}" if path else "")
        yield f"Ours: {len({cell.subject for cell in cells})} subject(s) of {data}."
    if "dataset" in experiment.changes:
        yield "These are not the paper's data, so the two columns cannot be compared."
    if experiment.changes:
        changes = " ".join(f"{key}={_typed(value)}" for key, value in experiment.changes.items())
        yield f"Not the paper's protocol; you set: {changes}"
    yield from dict.fromkeys(comparison.verdict.headline for comparison in comparisons)
    rows = (row for one in comparisons for ranking in one.rankings for row in ranking.rows)
    yield from dict.fromkeys(footnotes(rows))
    notes = (note for comparison in comparisons for note in comparison.notes)
    yield from (f"Note: {note}" for note in dict.fromkeys((*experiment.notes, *notes)))


def _typed(value: object) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_typed, value))}]"
    return "null" if value is None else str(value)
