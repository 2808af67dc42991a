"""One table over several rankings, such as a paper has: methods as rows, protocols as columns."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.report import wording
from cl_eeg.leaderboard.report.table import Field, Table, footnote, metric_field
from cl_eeg.leaderboard.report.view import View
from cl_eeg.leaderboard.report.wording import count, series
from cl_eeg.leaderboard.stats.contest import choose_baseline
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import MARK, Row, group
from cl_eeg.leaderboard.stats.significance import ALPHA, t_interval

_ARROWS = {"high": " ↑", "low": " ↓", None: ""}
_SPREADS = {"sd": "mean ± SD", "ci": "mean [95% interval]", "none": "mean"}
_WORDS = {  # a paper has room for these, where a terminal has not
    "forgetting": "Forgetting",
    "intransigence": "Intransigence",
}


@dataclass(frozen=True)
class Panel:
    """One ranking, as a group of columns or as a figure's panel."""

    name: str  # of its comparison
    comparison: Comparison
    ranking: Ranking

    @property
    def heading(self) -> str:
        shots = wording.shots_label(self.ranking.rows[0].cells[0])
        return ", ".join(filter(None, [self.name, shots]))

    def row(self, label: str) -> Row | None:
        return next((row for row in self.ranking.rows if row.label == label), None)


def _heading(comparison: Comparison, others: Sequence[Comparison], view: View) -> str:
    """The user's name for it, or the shortest of ours that tells it from the others."""
    dataset = comparison.cells[0].dataset
    if comparison.protocol in view.names:
        return view.names[comparison.protocol]
    namesakes = [other for other in others if other.cells[0].dataset == dataset]
    parts = [view.names.get(dataset, dataset)]
    for aspect in (lambda c: c.cells[0].scenario, lambda c: c.track, wording.use_label):
        if len(set(map(aspect, namesakes))) > 1:
            parts.append(aspect(comparison))
            namesakes = [other for other in namesakes if aspect(other) == aspect(comparison)]
    if namesakes[1:]:
        parts.append(comparison.variant or comparison.protocol)
    one_dataset = all(other.cells[0].dataset == dataset for other in others)
    return ", ".join(filter(None, parts[1:] if one_dataset and parts[1:] else parts))


def _interval(row: Row, metric: str) -> tuple[float, float] | None:
    if metric == "accuracy":
        return row.interval_over_orders or row.interval
    values = row.spread_over(metric)
    return t_interval(values) if len(values) > 1 else None


@dataclass(frozen=True)
class SideBySide:
    """The table of these comparisons, to which ``view`` has been applied."""

    comparisons: Sequence[Comparison]
    view: View

    @cached_property
    def panels(self) -> list[Panel]:
        return [
            Panel(_heading(comparison, self.comparisons, self.view), comparison, ranking)
            for comparison in self.comparisons
            for ranking in comparison.rankings
        ]

    @cached_property
    def rows(self) -> list[Row]:
        """One for each label, in the order asked for."""
        by_label = group((r for p in self.panels for r in p.ranking.rows), lambda row: row.label)
        rows = [replace(alike[0], mine=any(r.mine for r in alike)) for alike in by_label.values()]
        asked = list(self.view.strategies or ())
        return sorted(rows, key=lambda row: [*map(row.is_called, asked), True].index(True))

    @cached_property
    def baseline(self) -> Row:
        """The same in every panel: if possible, a row that they all have."""
        asked = self.panels[0].ranking.asked_baseline
        everywhere = [row for row in self.rows if all(p.row(row.label) for p in self.panels)]
        return choose_baseline(self.rows if asked else everywhere or self.rows, asked)

    def _metrics(self, panel: Panel) -> list[str]:
        usual = ["accuracy", "unadapted_accuracy", "forgetting"]
        if len(self.panels) == 1:
            usual += ["intransigence", "average_incremental_accuracy"]
        if panel.ranking.design["scoring"] == "later_parts":
            usual = usual[:2]
        rows = panel.ranking.rows
        return [m for m in self.view.columns or usual if any(row.by_subject(m) for row in rows)]

    def _text(self, row: Row, metric: str, mean: float) -> str:
        if METRICS[metric].unit not in ("score", "chance"):
            return metric_field(metric, mean).text
        text, values = f"{100 * mean:z.1f}", row.spread_over(metric)
        if self.view.spread == "sd" and len(values) > 1:
            return f"{text} ± {100 * values.std(ddof=1):.1f}"
        if self.view.spread == "ci" and (interval := _interval(row, metric)):
            low, high = (100 * min(max(end, -1), 1) for end in interval)
            return f"{text} [{low:z.1f}, {high:z.1f}]"
        return text

    def _column(self, panel: Panel, metric: str) -> list[Field]:
        rows = [panel.row(row.label) for row in self.rows]
        means = {row: mean for row in rows if row and (mean := row.mean(metric)) is not None}
        best = METRICS[metric].best if self.view.bold else None
        contenders = {row: round(mean, 3) for row, mean in means.items() if not row.is_bound}
        top = (max if best == "high" else min)(contenders.values(), default=None)
        base = panel.row(self.baseline.label)
        gains = panel.ranking.gains_over(base) if base and metric == "accuracy" else {}
        return [
            Field(
                self._text(row, metric, means[row])
                + "*" * (row in gains and gains[row].significant),
                means[row],
                bold=bool(best) and row in contenders and contenders[row] == top,
            )
            if row in means
            else Field("–")
            for row in rows
        ]

    def _metric_heading(self, metric: str) -> str:
        usual = _WORDS.get(metric, METRICS[metric].heading)
        return self.view.names.get(metric, usual) + _ARROWS[METRICS[metric].best]

    @cached_property
    def groups(self) -> list[tuple[str, dict[str, list[Field]]]]:
        """Each panel's heading, and its columns by theirs."""
        found = (
            (panel.heading, {self._metric_heading(m): self._column(panel, m) for m in metrics})
            for panel in self.panels
            if (metrics := self._metrics(panel))
        )
        return list(found)

    @cached_property
    def _flags(self) -> dict[Row, list[str]]:
        return {
            row: sorted({flag for p in self.panels if (r := p.row(row.label)) for flag in r.flags})
            for row in self.rows
        }

    @property
    def names(self) -> list[Field]:
        """The first column."""
        return [
            Field(
                row.name
                + ", with labels" * (row.adaptation == "labels")
                + ", not adapted" * (row.adaptation == "none")
                + f" {MARK}" * bool(flags),
                mine=row.mine,
            )
            for row, flags in self._flags.items()
        ]

    def _about_the_data(self) -> Iterator[str]:
        def about(panel: Panel) -> str:
            comparison, ranking = panel.comparison, panel.ranking
            over = count(len(ranking.subjects), "subject")
            if len(ranking.subjects) == 1:
                seeds = {seed for row in ranking.rows for seed in row.seeds}
                over = f"{count(len(seeds), 'seed')} of {count(len(ranking.people), 'subject')}"
            facts = [*["simulated"] * comparison.simulated, *comparison.caveats]
            facts += [f"chance {100 * ranking.best.chance:.1f}", f"audit {comparison.verdict.name}"]
            return f"over {over} ({'; '.join(facts)})"

        for facts, panels in group(self.panels, about).items():
            yield f"{series(list(dict.fromkeys(panel.name for panel in panels)))}: {facts}."

    @property
    def caption(self) -> str:
        """All that a reader needs, in a few sentences."""
        metrics = {metric: panel for panel in self.panels for metric in self._metrics(panel)}
        unit = " in %" * any(METRICS[metric].unit == "score" for metric in metrics)
        sentences = [f"Test results{unit}, {_SPREADS[self.view.spread]}.", *self._about_the_data()]
        if "intransigence" in metrics:
            used = dict.fromkeys(wording.REFERENCES[c.cells[0].reference] for c in self.comparisons)
            sentences.append(f"Intransigence is measured against {' or '.join(used)}.")
        if any(f.bold for _, columns in self.groups for fields in columns.values() for f in fields):
            bounds = [row.name for row in self.rows if row.is_bound]
            sentences.append(f"Bold: the best{f' apart from {series(bounds)}' if bounds else ''}.")
        if "accuracy" in metrics and len(self.rows) > 1:
            lone = any(len(panel.ranking.subjects) == 1 for panel in self.panels)
            sentences.append(
                f"A * marks an accuracy that differs from that of {self.baseline.name} (paired "
                f"t-test, p < {ALPHA}, Holm's correction for the {len(self.rows)} rows shown"
                f"{'; with one subject, for that person only' * lone})."
            )
        sentences += [footnote(row.name, flags) for row, flags in self._flags.items() if flags]
        return " ".join(sentences)

    def table(self, title: str) -> Table:
        """With one line of headings, for the terminal, Markdown and the page."""
        columns = {
            f"{heading}: {name}" if self.groups[1:] else name: fields
            for heading, by_name in self.groups
            for name, fields in by_name.items()
        }
        return Table(title, {"Strategy": self.names, **columns}, self.caption, "")


def even_and_skewed(comparisons: Sequence[Comparison]) -> list[Table]:
    """A table for each set of comparisons that differ only in how evenly the classes are used."""

    def but_for_skew(comparison: Comparison) -> str:
        return json.dumps(comparison.settings | {"scenario.skew": None}, sort_keys=True)

    tables = []
    for alike in group(comparisons, but_for_skew).values():
        if len({comparison.skew for comparison in alike}) == len(alike) > 1:
            view = View(columns=["accuracy"], spread="none")
            title = f"{replace(alike[0], variant='').title}: even and skewed use"
            tables.append(SideBySide(alike, view).table(title))
    return tables
