"""A cell's predictions, and the accuracy matrix that its scenario's ``scoring`` makes of them.

``matrix[k][j]`` is a mean per-class recall after step k. A prediction ranges over all classes seen
so far: there is no task label. A **part** is one session's or one subject's test trials.

=============  ==========================================  ==================================
scoring        column j holds                              accuracy after step k
=============  ==========================================  ==================================
classes        experience j's new classes, for j <= k      mean over the classes seen
last_part      the same, on the last part's trials alone   the same
parts          part j, also where it is still to come      mean of ``matrix[k][j]``, j <= k
later_parts    the same                                    mean of ``matrix[j][j]``, 0 < j <= k
=============  ==========================================  ==================================
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, compress
from math import fsum
from operator import eq
from statistics import fmean
from typing import Any

Predictions = Sequence[str | None]  # a class name for each trial; None where it was not asked
Hits = Mapping[tuple[int, str], int]  # the right answers, by part and class


def class_recall(y_true: Sequence[str], y_pred: Predictions) -> dict[str, float]:
    """The share of each class's trials that were given its name.

    >>> class_recall("aab", "abb")
    {'a': 0.5, 'b': 1.0}
    """
    hits = Counter(true for true, said in zip(y_true, y_pred, strict=True) if true == said)
    return {name: hits[name] / count for name, count in Counter(y_true).items()}


def balanced_accuracy(y_true: Sequence[str], y_pred: Predictions) -> float:
    """Mean per-class recall.

    >>> balanced_accuracy("aab", "abb")
    0.75
    """
    return fmean(class_recall(y_true, y_pred).values())


def arrivals(experiences: Sequence[Sequence[str]]) -> list[list[str]]:
    """The classes that each experience is the first to bring.

    >>> arrivals([["a", "b"], ["a", "b", "c"]])
    [['a', 'b'], ['c']]
    """
    first: dict[str, int] = {}
    for step, names in enumerate(experiences):
        for name in names:
            first.setdefault(name, step)
    return [[name for name in first if first[name] == step] for step in range(len(experiences))]


def by_part(scoring: str) -> bool:
    """Whether the columns of the accuracy matrix are sessions or subjects, and not classes."""
    return scoring in ("parts", "later_parts")


class Answers:
    """What every metric is computed from.

    Args:
        cell: a record, or at least its ``design``, ``experiences``, ``y_true`` and, where the
            design has parts, ``timeline["test_parts"]``.
        y_pred: the predictions after each step so far. They may stop short of the stream's end.
        reference_pred: the reference's, for as many steps; or none.
    """

    def __init__(
        self,
        cell: Mapping[str, Any],
        y_pred: Sequence[Predictions],
        reference_pred: Sequence[Predictions] = (),
    ) -> None:
        self.cell, self.y_pred, self._reference_pred = cell, y_pred, reference_pred
        self.scoring: str = cell["design"]["scoring"]
        self.by_part = by_part(self.scoring)
        self.last = len(y_pred) - 1
        self.new_classes = arrivals(cell["experiences"])
        self.seen = list(accumulate(map(len, self.new_classes)))
        y_true = cell["y_true"]
        self.parts: Sequence[int] = (
            [0] * len(y_true) if self.scoring == "classes" else cell["timeline"]["test_parts"]
        )
        self._kinds = list(zip(self.parts, y_true, strict=True))
        self._counts = Counter(self._kinds)
        self._hits = [self._count_hits(said) for said in y_pred]

    def _count_hits(self, said: Predictions) -> Hits:
        if len(said) != len(self._kinds):
            raise ValueError("it needs one prediction for each test trial")
        return Counter(compress(self._kinds, map(eq, self.cell["y_true"], said)))

    def _mean_recall(self, hits: Hits, part: int, classes: Iterable[str]) -> float:
        """Over those of the classes that have a trial in the part; 0 if none has."""
        kinds = (kind for name in classes if (kind := (part, name)) in self._counts)
        recalls = [hits.get(kind, 0) / self._counts[kind] for kind in kinds]
        return fsum(recalls) / (len(recalls) or 1)

    @cached_property
    def ranked_parts(self) -> range:
        """The parts whose test trials ``accuracy`` rests on."""
        steps = len(self.new_classes)
        if self.by_part:
            return range(min(self.scoring == "later_parts", steps - 1), steps)
        return range(steps - 1, steps) if self.scoring == "last_part" else range(1)

    @cached_property
    def tested_classes(self) -> list[list[str]]:
        """Each experience's new classes, less those without a trial in the last ranked part."""
        part = self.ranked_parts[-1]
        return [[name for name in new if (part, name) in self._counts] for new in self.new_classes]

    def on_part(self, step: int, part: int) -> float:
        """The mean recall after a step, over a part's classes seen by then."""
        return self._mean_recall(self._hits[step], part, chain(*self.new_classes[: step + 1]))

    def _entry(self, hits: Hits, step: int, column: int) -> float:
        if self.by_part:
            return self._mean_recall(hits, column, chain(*self.new_classes[: step + 1]))
        return self._mean_recall(hits, self.ranked_parts[-1], self.new_classes[column])

    @cached_property
    def matrix(self) -> list[list[float]]:
        """The accuracy matrix, with a row for each step so far."""
        every = len(self.new_classes)
        return [
            [self._entry(hits, k, j) for j in range(every if self.by_part else k + 1)]
            for k, hits in enumerate(self._hits)
        ]

    @cached_property
    def reference(self) -> list[float]:
        """For each step k, what the reference scores in place of ``matrix[k][k]``."""
        return [
            self._entry(self._count_hits(said), k, k) for k, said in enumerate(self._reference_pred)
        ]

    @cached_property
    def step_accuracies(self) -> list[float]:
        """The accuracy after each step so far."""
        a = self.matrix
        if self.scoring == "later_parts":
            return [fmean([a[j][j] for j in range(min(k, 1), k + 1)]) for k in range(len(a))]
        if self.by_part:
            return [fmean(row[: k + 1]) for k, row in enumerate(a)]
        sizes = [len(classes) for classes in self.tested_classes]
        return [fmean(row, sizes[: len(row)]) for row in a]

    def ranked_answers(self) -> dict[int, str | None]:
        """The answers that the final accuracy counts, by the test trial's place."""
        on_arrival = self.scoring == "later_parts"
        return {
            place: self.y_pred[part if on_arrival else -1][place]
            for place, part in enumerate(self.parts)
            if part in self.ranked_parts
        }
