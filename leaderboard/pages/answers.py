"""What the data says to each question, and how surely."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.pages.questions import Question
from cl_eeg.leaderboard.report.wording import count, shots_label
from cl_eeg.leaderboard.stats.across import Member, Pool
from cl_eeg.leaderboard.stats.row import Row

NEAREST_MEAN = "encoder_mean"


@dataclass(eq=False)
class Finding:
    """The answer from one group of protocols, which are tested together.

    A dataset of one person is described, and takes no part in the tests.
    """

    label: str
    pool: Pool

    @cached_property
    def leaders(self) -> list[Row]:
        """The most accurate method, and those that cannot be told from it. Never a bound."""
        return self.pool.leaders() or [self.pool.baseline]

    @cached_property
    def winner(self) -> Row | None:
        """The most accurate method, if it is significantly above the baseline."""
        best = self.leaders[0]
        gain = self.pool.gains.get(best)
        return best if gain and gain.is_above else None

    @property
    def advised(self) -> Row:
        """The winner, or else the baseline."""
        return self.winner or self.pool.baseline

    @property
    def _baseline_name(self) -> str:
        row = self.pool.baseline
        name = "a nearest mean" if row.strategy == NEAREST_MEAN else row.label
        return name + " that does not adapt" * self.pool.members[0].kind.unlabelled

    @property
    def headline(self) -> str:
        if self.winner:
            return f"{self.winner.marked} beats {self._baseline_name}."
        return f"No method is shown to beat {self._baseline_name}."

    @property
    def certainty(self) -> str:
        """The best method's gain over the baseline, its interval, and whom that rests on."""
        pool = self.pool
        if not pool.tested:
            return "One person's data supports no claim about other people."
        people = count(sum(len(one.ranking.people) for one in pool.tested), "person", "people")
        at = shots_label(pool.baseline.cells[0])
        basis = ", ".join(filter(None, [f"{people} of {_names(pool.tested)}", at]))
        others = (row for row in pool.gains if not row.is_bound)
        if (best := max(others, key=pool.accuracy, default=None)) is None:
            return f"No other method ran on {basis}."
        gain = pool.gains[best]
        span = "95% CI {:+z.2f} to {:+z.2f}; ".format(*gain.interval) if gain.interval else ""
        who = "It gains" if best is self.winner else f"The best other, {best.label}, gains"
        return f"{who} {gain.estimate.mean:+z.2f} ({span}{basis})."

    @property
    def level_with_best(self) -> list[Row]:
        """The group of methods that cannot be told from the best, without a named winner."""
        return [row for row in self.leaders if row is not self.winner] if self.pool.tested else []

    @property
    def level_heading(self) -> str:
        return "Cannot be told from it" if self.winner else "Cannot be told from the best"

    def rows_of(self, method: Row) -> Iterator[tuple[Member, Row]]:
        """A method's row in each dataset."""
        return zip(self.pool.members, self.pool.methods[method], strict=True)

    def over_counts(self, method: Row, member: Member) -> dict[int, Row]:
        """A method's row at each shot count of one dataset."""
        wanted = dict(self.rows_of(method))[member].label
        return {
            ranking.shots: row
            for ranking in member.comparison.rankings
            for row in ranking.rows
            if row.label == wanted and ranking.shots is not None
        }


@dataclass(eq=False)
class Answer:
    """A question with a finding for each of its cases."""

    question: Question

    @cached_property
    def findings(self) -> list[Finding]:
        cases = self.question.cases.items()
        return [Finding(label, Pool([*map(self._member, case)])) for label, case in cases]

    def _member(self, standing: Standing) -> Member:
        rankings = {ranking.shots: ranking for ranking in standing.comparison.rankings}
        largest = standing.comparison.rankings[-1]
        asked = self.question.shots
        return Member(standing.comparison, largest if asked is None else rankings[asked])

    def figures(self, finding: Finding) -> str:
        """The figures that the question asks for: a new class's recall, or what memory buys."""
        if self.question.picture == "memory":
            return _by_memory(finding)
        method, design = finding.advised, finding.pool.members[0].ranking.design
        if self.question.picture == "trials" and design["count"] == "shots":
            parts = [_by_count(finding, member) for member in finding.pool.members]
            return f"{method.label} recalls the new class at {'; '.join(parts)}."
        rows = [(m, row) for m, row in finding.rows_of(method) if _adds_one_class(row)]
        if len(rows) < len(finding.pool.members):
            return ""
        parts = [f"{row.new_class_recall:.2f}{_on(finding, member)}" for member, row in rows]
        return f"{method.label} recalls the new class at {' and '.join(parts)}."


def dataset_name(member: Member) -> str:
    return member.comparison.cells[0].dataset


def _names(members: Sequence[Member]) -> str:
    return " and ".join(map(dataset_name, members))


def _on(finding: Finding, member: Member) -> str:
    return f" on {dataset_name(member)}" if len(finding.pool.members) > 1 else ""


def _adds_one_class(row: Row) -> bool:
    seen = row.cells[0].seen
    return row.new_class_recall is not None and seen[-1] - seen[-2] == 1


def _by_count(finding: Finding, member: Member) -> str:
    rows = finding.over_counts(finding.advised, member)
    recalls = ", ".join(f"{row.new_class_recall or 0:.2f}" for row in rows.values())
    return f"{recalls} from {', '.join(map(str, rows))} trials{_on(finding, member)}"


def by_memory(rows: Sequence[Row]) -> dict[str, dict[float, Row]]:
    """For each strategy that ran with several sizes of memory, its row at each, smallest first."""
    found: dict[str, dict[float, Row]] = {}
    for row in rows:
        if (memory := json.loads(row.cells[0].method)["strategy"].get("memory")) is not None:
            found.setdefault(row.strategy, {})[memory] = row
    return {name: dict(sorted(sizes.items())) for name, sizes in found.items() if len(sizes) > 1}


def best_over_memory(pool: Pool) -> list[str]:
    """The strategies of ``by_memory``, the most accurate on average over the sizes first."""
    curves = by_memory(pool.rows)
    return sorted(curves, key=lambda name: -fmean(map(pool.accuracy, curves[name].values())))


def _by_memory(finding: Finding) -> str:
    """The accuracy at each size, for the strategy that is best on average over the sizes."""
    pool = finding.pool
    if not (curves := by_memory(pool.rows)):
        return ""
    name = best_over_memory(pool)[0]
    scores = ", ".join(f"{pool.accuracy(row):.2f}" for row in curves[name].values())
    sizes = ", ".join(f"{size:g}" for size in curves[name])
    return (
        f"{name} scores {scores} with memory={sizes}; "
        f"{pool.baseline.label} scores {pool.accuracy(pool.baseline):.2f}."
    )
