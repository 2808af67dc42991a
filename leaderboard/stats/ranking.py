"""Which rows may be compared, and which of them the data can separate."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from cl_eeg.common import flatten
from cl_eeg.leaderboard.records.record import DEFAULT_TRACK, Design
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.records.verdict import Audit, Verdict, judge
from cl_eeg.leaderboard.stats import baseline, chance, significance
from cl_eeg.leaderboard.stats.baseline import Gain
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.row import Row, group
from cl_eeg.leaderboard.stats.variants import tell_apart


@dataclass(frozen=True)
class Pair:
    """A paired test of two rows' accuracy. The difference is first minus second."""

    first: Row
    second: Row
    units: int
    difference: float
    effect: float | None
    p: float
    p_holm: float


@dataclass(eq=False)
class Ranking:
    """The rows of one comparison at one shot count, best first."""

    shots: int | None
    rows: list[Row]
    asked_baseline: str | None = None

    @cached_property
    def subjects(self) -> set[str]:
        return {subject for row in self.rows for subject in row.subjects}

    @cached_property
    def people(self) -> set[str]:
        return {person for row in self.rows for person in row.people}

    @property
    def scenario(self) -> str:
        return self.rows[0].cells[0].scenario

    @property
    def design(self) -> Design:
        return self.rows[0].cells[0].design

    @property
    def refreshes(self) -> bool:
        """Whether ``shots`` counts the trials of each old class, and not those of a new one."""
        return self.design["count"] == "refresher"

    @cached_property
    def pairs(self) -> list[Pair]:
        """Every two rows that have something to pair, with Holm's correction over them all."""
        paired = Row.trial_differences if len(self.subjects) == 1 else Row.subject_differences
        tested = [(a, b, gaps) for a, b in combinations(self.rows, 2) if len(gaps := paired(a, b))]
        raw = [self._p(a, b, gaps) for a, b, gaps in tested]
        return [
            Pair(a, b, len(gaps), float(gaps.mean()), significance.effect_size(gaps), p, adjusted)
            for (a, b, gaps), p, adjusted in zip(tested, raw, significance.holm(raw), strict=True)
        ]

    def _p(self, row: Row, other: Row, gaps: np.ndarray) -> float:
        both = row.over_subject_orders and self.difference(row, other, orders=True)
        return both.p if both else significance.t_test(gaps)

    @cached_property
    def ranks(self) -> dict[Row, tuple[int, int]]:
        """Each row's best and worst place, given the differences that are significant."""
        best, worst = dict.fromkeys(self.rows, 1), dict.fromkeys(self.rows, len(self.rows))
        for pair in self.pairs:
            if pair.p_holm < significance.ALPHA:
                ahead = pair.difference > 0
                best[pair.second if ahead else pair.first] += 1
                worst[pair.first if ahead else pair.second] -= 1
        return {row: (best[row], worst[row]) for row in self.rows}

    @cached_property
    def p_chance(self) -> dict[Row, float]:
        """The tests against chance, with Holm's correction over the rows."""
        return dict(
            zip(self.rows, significance.holm([row.p_chance for row in self.rows]), strict=True)
        )

    @cached_property
    def p_within(self) -> dict[Row, float]:
        """The same for the tests within subjects, which speak of these subjects alone."""
        raw = [chance.within_subjects(row) for row in self.rows]
        return dict(zip(self.rows, significance.holm(raw), strict=True))

    @cached_property
    def baseline(self) -> Row:
        return baseline.choose(self.rows, self.asked_baseline)

    def difference(self, row: Row, other: Row, *, orders: bool) -> Estimate | None:
        return baseline.difference(row, other, one_subject=len(self.subjects) == 1, orders=orders)

    def _gains(self, *, orders: bool) -> dict[Row, Gain]:
        gaps = {row: self.difference(row, self.baseline, orders=orders) for row in self.rows}
        return baseline.correct(
            {r: gap for r, gap in gaps.items() if gap and r is not self.baseline}
        )

    @cached_property
    def gains(self) -> dict[Row, Gain]:
        """Each row that can be paired with the baseline, against it."""
        return self._gains(orders=True)

    @cached_property
    def gains_in_these_orders(self) -> dict[Row, Gain]:
        """The narrower claim that a single subject with few seeds can still support."""
        return self._gains(orders=False) if len(self.subjects) == 1 else self.gains


@dataclass(eq=False)
class Comparison:
    """All that ran on one dataset, preprocessing, scenario, track, split and budget."""

    cells: list[ScoredRecord]
    variant: str  # what sets it apart from other comparisons of this dataset, scenario and track
    verdict: Verdict
    rankings: list[Ranking]  # by rising shot count

    @cached_property
    def settings(self) -> dict[str, Any]:
        return flatten(json.loads(self.cells[0].comparison))

    @property
    def simulated(self) -> bool:
        return self.cells[0].simulated

    @property
    def track(self) -> str:
        return self.cells[0].track

    @property
    def title(self) -> str:
        """Also names the report's files, so it leaves the default track unsaid."""
        first = self.cells[0]
        marked = self.simulated and "simulated" not in first.dataset
        title = f"{first.dataset}{' (simulated)' if marked else ''}, {first.scenario}"
        title += "" if self.track == DEFAULT_TRACK else f", {self.track} track"
        return f"{title} ({self.variant})" if self.variant else title

    @cached_property
    def notes(self) -> list[str]:
        """The records' caveats, and any reason why the rows are not quite comparable."""
        notes = list(self._record_notes())
        if self.simulated and not any("simulated" in note.lower() for note in notes):
            notes.insert(0, "The data is simulated, not recorded from people.")
        if (note := self.cells[0].modality.note) and note not in notes:
            notes.insert(0, note)
        if any(_uneven(ranking) for ranking in self.rankings):
            notes.append(
                "The rows do not all cover the same subjects, seeds and folds. "
                "Each test uses the subjects that its two rows share."
            )
        versions = {(cell.subject, cell.fingerprint) for cell in self.cells}
        if len(versions) > len(dict(versions)):
            notes.append("A subject's data changed between runs. Rerun all strategies on it.")
        return notes

    @property
    def caveats(self) -> list[str]:
        """What the data is not, such as "EMG, not EEG", for places without room for the notes."""
        return list(filter(None, [self.cells[0].modality.caveat]))

    def _record_notes(self) -> Iterator[str]:
        strategies = {cell.strategy for cell in self.cells}
        noted = sorted({(note, cell.strategy) for cell in self.cells for note in cell.notes})
        for note, uses in group(noted, lambda use: use[0]).items():
            names = ", ".join(strategy for _, strategy in uses)
            yield note if len(uses) == len(strategies) else f"{names}: {note}"


def _uneven(ranking: Ranking) -> bool:
    covered = {frozenset((c.subject, c.seed, c.fold) for c in row.cells) for row in ranking.rows}
    return len(covered) > 1


def _rankings(cells: Sequence[ScoredRecord], baseline: str | None) -> list[Ranking]:
    variants = {
        strategy: tell_apart({cell.method for cell in own})
        for strategy, own in group(cells, lambda cell: cell.strategy).items()
    }
    rankings = []
    for shots, alike in group(cells, lambda cell: cell.shots).items():
        methods = group(alike, lambda cell: (cell.strategy, cell.method))
        rows = [Row(own, variants[name][method]) for (name, method), own in methods.items()]
        rows.sort(key=lambda row: (-round(row.accuracy, 12), row.label))
        rankings.append(Ranking(shots, rows, baseline))
    return sorted(rankings, key=lambda ranking: (ranking.shots is None, ranking.shots))


def rank(
    cells: Sequence[ScoredRecord], audits: Mapping[str, Audit], baseline: str | None = None
) -> list[Comparison]:
    """Sort cells into comparisons, rankings and rows. ``baseline`` is a strategy or a label."""
    comparisons = []
    titled = group(cells, lambda cell: (cell.dataset, cell.scenario, cell.track))
    for _, namesakes in sorted(titled.items()):
        by_settings = group(namesakes, lambda cell: cell.comparison)
        for settings, variant in tell_apart(by_settings).items():
            own = by_settings[settings]
            comparisons.append(
                Comparison(own, variant, judge(own, audits), _rankings(own, baseline))
            )
    return comparisons
