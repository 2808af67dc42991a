"""The summary across datasets: mean ranks, and gains over one baseline."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, geometric_mean
from typing import NamedTuple

from cl_eeg.leaderboard.stats.contest import Contest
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
    unlabelled: bool = False
    skew: float = 0


def _method(row: Row) -> str:
    """The same strategy and settings. Its code may have been edited between two datasets' runs."""
    return json.dumps([row.strategy, json.loads(row.cells[0].method) | {"code": None}])


@dataclass(eq=False)
class Member:
    """The one ranking that stands for a dataset."""

    comparison: Comparison
    ranking: Ranking

    @cached_property
    def rows(self) -> dict[str, Row]:
        methods = group(self.ranking.rows, _method)
        return {key: rows[0] for key, rows in methods.items() if len(rows) == 1}

    @property
    def speaks_for_new_people(self) -> bool:
        """One person cannot, nor can people who share a learner. Such a dataset is not tested."""
        return len(self.ranking.subjects) > 1

    @property
    def kind(self) -> Kind:
        comparison, design = self.comparison, self.ranking.design
        return Kind(
            comparison.verdict.name,
            comparison.simulated,
            comparison.track,
            str(comparison.settings.get("split.name")),
            str(comparison.settings.get("budget")),
            design["family"],
            self.ranking.shots,
            design["unlabelled"],
            comparison.skew or 0,
        )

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
class Pool(Contest):
    """One or more datasets, and the methods that ran on them all.

    A method is named by its row in the first dataset. Tests rest on the ``tested`` datasets alone,
    and speak of new people of those datasets.
    """

    members: list[Member]

    def __post_init__(self) -> None:
        self.rows = list(self.mean_ranks)
        self.asked_baseline = self.members[0].ranking.asked_baseline

    @property
    def tested(self) -> list[Member]:
        """The datasets of several people. The others are only described."""
        return [member for member in self.members if member.speaks_for_new_people]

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

    def _weights(self, members: list[Member]) -> list[float]:
        """The root of each dataset's number of subjects, as in MOABB."""
        return [math.sqrt(len(member.ranking.subjects)) for member in members]

    def _row(self, method: Row, member: Member) -> Row:
        return self.methods[method][self.members.index(member)]

    def accuracy(self, row: Row) -> float:
        """A method's weighted mean over the tested datasets, or over all if none is tested."""
        members = self.tested or self.members
        return fmean([self._row(row, m).accuracy for m in members], self._weights(members))

    def stored_bytes(self, method: Row) -> float:
        """The geometric mean over datasets."""
        return geometric_mean(max(row.mean("stored_bytes") or 0, 1) for row in self.methods[method])

    def difference_in(self, member: Member, row: Row, other: Row) -> Estimate | None:
        """One method's accuracy minus another's, in one dataset."""
        return member.ranking.difference(self._row(row, member), self._row(other, member))

    def difference(self, row: Row, other: Row) -> Estimate | None:
        """The weighted mean over the tested datasets; None unless the two pair in them all."""
        found = [gap for member in self.tested if (gap := self.difference_in(member, row, other))]
        complete = found and len(found) == len(self.tested)
        return weighted_mean(found, self._weights(self.tested)) if complete else None


def pools(comparisons: Sequence[Comparison]) -> list[Pool]:
    """Each set of two or more datasets of one kind that share two or more methods.

    A dataset's largest ranking stands for it: by methods, then subjects, then experiences.
    """
    members = [Member(one, ranking) for one in comparisons for ranking in one.rankings]
    members.sort(key=lambda member: member.size, reverse=True)
    found = []
    for alike in group(members, lambda member: member.kind).values():
        chosen: list[Member] = []
        for member, *_ in group(alike, lambda member: member.dataset).values():
            if len(set(member.rows).intersection(*(other.rows for other in chosen))) > 1:
                chosen.append(member)
        if len(chosen) > 1:
            found.append(Pool(sorted(chosen, key=lambda member: member.comparison.title)))
    return sorted(
        found,
        key=lambda pool: (pool.members[0].kind.verdict != "passed", repr(pool.members[0].kind)),
    )
