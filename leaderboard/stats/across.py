"""The summary across datasets: mean ranks, and gains over one baseline."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, geometric_mean
from typing import NamedTuple

from cl_eeg.leaderboard.stats import baseline
from cl_eeg.leaderboard.stats.baseline import Gain
from cl_eeg.leaderboard.stats.estimate import Estimate, weighted_mean
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row, group


class Kind(NamedTuple):
    """What datasets must share to be pooled."""

    verdict: str
    simulated: bool
    track: str
    split: str
    budget: str
    scenario: str  # empty for those of new classes within one recording, which may be mixed
    shots: int | None


def _method(row: Row) -> str:
    """The same strategy and settings. Its code may have been edited between two datasets' runs."""
    return json.dumps([row.strategy, json.loads(row.cells[0].method) | {"code": None}])


@dataclass(eq=False)
class Member:
    """The one ranking that stands for a dataset."""

    comparison: Comparison
    ranking: Ranking

    @property
    def benchmark(self) -> Comparison:  # to be deleted
        return self.comparison

    @cached_property
    def rows(self) -> dict[str, Row]:
        return {
            key: own[0] for key, own in group(self.ranking.rows, _method).items() if not own[1:]
        }

    @property
    def kind(self) -> Kind:
        own = self.comparison
        split, budget = (str(own.settings.get(name)) for name in ("split.name", "budget"))
        scenario = self.ranking.design["family"]
        shots = self.ranking.shots
        return Kind(own.verdict.name, own.simulated, own.track, split, budget, scenario, shots)

    @property
    def dataset(self) -> tuple[str, ...]:
        """Other settings of one dataset read the same people, so they are not another dataset."""
        settings = self.comparison.settings
        sources = (str(settings.get(f"dataset.{name}")) for name in ("path", "moabb_name"))
        return self.comparison.cells[0].dataset, *sources

    @property
    def size(self) -> tuple[int, int, int]:
        steps = max(len(cell.steps) for cell in self.comparison.cells)
        return len(self.rows), len(self.ranking.subjects), steps


@dataclass(eq=False)
class Pool:
    """Datasets of one kind, and the methods that ran on them all."""

    members: list[Member]

    @cached_property
    def methods(self) -> dict[Row, list[Row]]:
        """Each method's rows, one for each member, under the first of them."""
        shared = [key for key in self.members[0].rows if all(key in m.rows for m in self.members)]
        lines = ([member.rows[key] for member in self.members] for key in shared)
        return {rows[0]: rows for rows in lines}

    @cached_property
    def mean_ranks(self) -> dict[Row, float]:
        """Best first. Each dataset counts once, and equal accuracies share their places."""

        def place(row: Row, index: int) -> float:
            gaps = [rows[index].accuracy - row.accuracy for rows in self.methods.values()]
            return 0.5 + sum(0.5 if abs(gap) < 1e-12 else gap > 0 for gap in gaps)

        means = {
            first: fmean(place(row, index) for index, row in enumerate(rows))
            for first, rows in self.methods.items()
        }
        return dict(sorted(means.items(), key=lambda item: (item[1], item[0].label)))

    @cached_property
    def baseline(self) -> Row:
        return baseline.choose(list(self.methods), self.members[0].ranking.asked_baseline)

    def accuracy(self, method: Row) -> float:
        """Each dataset counts once."""
        return fmean(row.accuracy for row in self.methods[method])

    def stored_bytes(self, method: Row) -> float:
        """The geometric mean over datasets."""
        return geometric_mean(max(row.mean("stored_bytes") or 0, 1) for row in self.methods[method])

    def _differences(self, method: Row, other: Row) -> list[Estimate]:
        """One for each dataset, or none if the two do not pair in them all.

        A single subject's class orders count as given: two seeds there would hide every gain.
        """
        paired = zip(self.members, self.methods[method], self.methods[other], strict=True)
        found = [gap for m, a, b in paired if (gap := m.ranking.difference(a, b, orders=False))]
        return found if len(found) == len(self.members) else []

    def _pooled(self, differences: list[Estimate]) -> Estimate:
        """Weighted by the root of the datasets' numbers of subjects, as in MOABB."""
        weights = [math.sqrt(len(member.ranking.subjects)) for member in self.members]
        return weighted_mean(differences, weights)

    def lead(self, method: Row, other: Row) -> Estimate | None:
        """One method's accuracy minus another's, over all datasets."""
        return self._pooled(own) if (own := self._differences(method, other)) else None

    @cached_property
    def effects(self) -> dict[Row, list[Estimate]]:
        """The gain in each dataset, of each method that pairs with the baseline in them all."""
        others = (row for row in self.mean_ranks if row is not self.baseline)
        return {row: own for row in others if (own := self._differences(row, self.baseline))}

    @cached_property
    def gains(self) -> dict[Row, Gain]:
        return baseline.correct({row: self._pooled(own) for row, own in self.effects.items()})


def pools(comparisons: Sequence[Comparison]) -> list[Pool]:
    """Each set of two or more datasets of one kind that share two or more methods.

    A dataset's largest ranking stands for it: by methods, then subjects, then experiences.
    """
    members = [Member(own, ranking) for own in comparisons for ranking in own.rankings]
    members.sort(key=lambda member: member.size, reverse=True)
    found = []
    for alike in group(members, lambda member: member.kind).values():
        chosen: list[Member] = []
        for member, *_ in group(alike, lambda member: member.dataset).values():
            if len(Pool([*chosen, member]).methods) > 1:
                chosen.append(member)
        if len(chosen) > 1:
            found.append(Pool(sorted(chosen, key=lambda member: member.comparison.title)))
    return sorted(
        found,
        key=lambda pool: (pool.members[0].kind.verdict != "passed", repr(pool.members[0].kind)),
    )
