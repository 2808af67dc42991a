"""Comparing rows in pairs, within one ranking or over several datasets."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import median

from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.significance import ALPHA, holm

DEFAULT_BASELINES = ("encoder_mean", "replay", "naive", "target_only", "ncm")


@dataclass(frozen=True)
class Gain:
    """One row's accuracy minus another's, as one of a family of such differences.

    Attributes:
        p_holm: its p-value, after Holm's correction over the family.
        family: how many differences that has.
        step: how many of them have a smaller p-value.
    """

    estimate: Estimate
    p_holm: float
    family: int
    step: int

    @property
    def significant(self) -> bool:
        return self.p_holm < ALPHA

    @property
    def is_above(self) -> bool:
        """Whether the row is significantly more accurate than the other."""
        return self.significant and self.estimate.mean > 0

    @property
    def interval(self) -> tuple[float, float] | None:
        """The simultaneous 95% interval, which excludes zero just where the gain is significant.

        It is Bonferroni's. A gain that only a later step of Holm's finds gets that step's level.
        """
        late = self.significant and self.estimate.p * self.family >= ALPHA
        return self.estimate.interval_at(ALPHA / (self.family - self.step * late))

    @property
    def detectable(self) -> float | None:
        """The true gain that Holm's first step, the strictest, finds four times in five."""
        return self.estimate.detectable(ALPHA / self.family)


def _corrected(estimates: Sequence[Estimate]) -> list[Gain]:
    raw = [estimate.p for estimate in estimates]
    steps = {p: step for step, p in reversed(list(enumerate(sorted(raw))))}
    pairs = zip(estimates, holm(raw), strict=True)
    return [Gain(estimate, p, len(raw), steps[estimate.p]) for estimate, p in pairs]


def correct(estimates: Mapping[Row, Estimate | None]) -> dict[Row, Gain]:
    """The gains of the rows that have an estimate, as one family."""
    known = {row: estimate for row, estimate in estimates.items() if estimate}
    return dict(zip(known, _corrected(list(known.values())), strict=True))


def typical_detectable(gains: Mapping[Row, Gain]) -> float | None:
    """The median over the gains of the smallest one that could be detected."""
    known = [least for gain in gains.values() if (least := gain.detectable) is not None]
    return median(known) if known else None


def choose_baseline(rows: Sequence[Row], name: str | None) -> Row:
    """The named row, else the first of ``DEFAULT_BASELINES``, else the first by label.

    Where trials come without labels, the default is among the rows that do not adapt to them.
    Scores play no part.
    """
    by_label = sorted(rows, key=lambda row: row.label)
    usual = [row for row in by_label if row.adaptation == "none"] or by_label
    named = [row for row in by_label if row.is_called(name)]
    defaults = [row for default in DEFAULT_BASELINES for row in usual if row.is_called(default)]
    return (named + defaults + usual)[0]


class Contest(ABC):
    """Rows whose accuracies can be compared. Every test is two-sided, with Holm's correction."""

    rows: list[Row]
    asked_baseline: str | None

    @abstractmethod
    def accuracy(self, row: Row) -> float:
        """The figure whose differences are tested."""

    @abstractmethod
    def difference(self, row: Row, other: Row) -> Estimate | None:
        """One row's accuracy minus another's; None where nothing pairs them."""

    @cached_property
    def baseline(self) -> Row:
        return choose_baseline(self.rows, self.asked_baseline)

    def gains_over(self, baseline: Row) -> dict[Row, Gain]:
        """Each other row against this one, corrected over these gains alone."""
        others = (row for row in self.rows if row is not baseline)
        return correct({row: self.difference(row, baseline) for row in others})

    @cached_property
    def gains(self) -> dict[Row, Gain]:
        """The gains over ``baseline``."""
        return self.gains_over(self.baseline)

    def pairs_among(self, rows: Collection[Row]) -> dict[tuple[Row, Row], Gain]:
        """First minus second, for every two of these rows that pair, corrected over them all."""
        found = {pair: gap for pair in combinations(rows, 2) if (gap := self.difference(*pair))}
        return dict(zip(found, _corrected(list(found.values())), strict=True))

    @cached_property
    def pairs(self) -> dict[tuple[Row, Row], Gain]:
        """The same among all rows."""
        return self.pairs_among(self.rows)

    @property
    def told_apart(self) -> float | None:
        """The share of all pairs of rows that differ significantly; None if none is tested."""
        found = [gain.significant for gain in self.pairs.values()]
        return sum(found) / len(found) if found else None

    def leaders(self, candidates: Collection[Row] | None = None) -> list[Row]:
        """The most accurate candidate, then those that cannot be told from it.

        The correction is over all pairs of candidates, as the best was picked by these scores.
        Without ``candidates``, they are all rows but the bounds. A list of one is a clear winner,
        unless it was the only candidate.
        """
        if candidates is None:
            candidates = [row for row in self.rows if not row.is_bound]
        ranked = sorted(candidates, key=lambda row: -round(self.accuracy(row), 12))
        pairs = self.pairs_among(ranked)
        behind = {
            second
            for (first, second), gain in pairs.items()
            if first is ranked[0] and gain.is_above
        }
        return [row for row in ranked if row not in behind]
