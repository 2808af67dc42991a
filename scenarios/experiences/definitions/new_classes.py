"""The class-incremental scenarios: each step brings all training trials of some new classes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, product
from typing import Literal

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.scenario import Scenario, WithClassOrder, WithNewClass
from cl_eeg.scenarios.experiences.splits import Split, Splitter, groups_of
from cl_eeg.scenarios.experiences.streams import Design, Stream
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import TrialIndex

_GROUP_SIZE = "classes per experience; null means a quarter of them, and at least 2"


@dataclass(frozen=True, kw_only=True)
class NewClasses(Scenario):
    """A class-incremental scenario. A subclass says how many classes each step brings."""

    @abstractmethod
    def sizes(self, classes: int) -> list[int]:
        """The number of classes in each experience, of so many in all."""

    @property
    def adds_classes(self) -> bool:
        """Whether it needs more than one experience."""
        return True

    def folds(self, index: TrialIndex, splitter: Splitter) -> Iterator[list[Stream]]:
        for split, order in product(splitter(index), self.class_orders(index, splitter.seed)):
            yield self.streams(index, split, order)

    def streams(self, index: TrialIndex, split: Split, order: list[str]) -> list[Stream]:
        """The streams of one split and class order: one for each shot count, or just one."""
        if (first := getattr(self, "first", None)) and first >= len(order):
            raise DataError(
                f"scenario.first={first} leaves no class to add: "
                f"subject {index.subject} has {len(order)}"
            )
        sizes = self.sizes(len(order))
        if sizes[0] < 2 or (len(sizes) < 2 and self.adds_classes):
            raise DataError(
                f"subject {index.subject} has {len(order)} class(es), too few for {self.name}: "
                f"it needs two to start with{' and more to add' * self.adds_classes}"
            )
        ends = accumulate(sizes)
        experiences = [order[end - size : end] for size, end in zip(sizes, ends, strict=True)]
        train, pool = np.sort(split.train), len(split.train)
        return [Stream(experiences, train, split.test, None, pool, self.design, notes=split.notes)]


@dataclass(frozen=True, kw_only=True)
class AllAtOnce(NewClasses):
    """All classes in one experience: ordinary supervised learning."""

    name = "all_at_once"

    @property
    def adds_classes(self) -> bool:
        return False

    def sizes(self, classes: int) -> list[int]:
        return [classes]


@dataclass(frozen=True, kw_only=True)
class NewWord(WithNewClass, WithClassOrder, NewClasses):
    """All classes but one, then that one: the papers' protocol."""

    name = "new_word"

    def sizes(self, classes: int) -> list[int]:
        return [classes - 1, 1]


@dataclass(frozen=True, kw_only=True)
class OneByOne(WithNewClass, WithClassOrder, NewClasses):
    """Two classes, then one at a time."""

    name = "one_by_one"

    first: int | None = setting(
        None, "classes in the first experience; null means two", least=2, added=True
    )

    def sizes(self, classes: int) -> list[int]:
        first = self.first or 2
        return [min(first, classes)] + [1] * (classes - first)


@dataclass(frozen=True, kw_only=True)
class Groups(WithClassOrder, NewClasses):
    """Equal groups of classes. The first group takes any remainder."""

    name = "groups"

    group_size: int | None = setting(None, _GROUP_SIZE, least=2)
    first: int | None = setting(
        None,
        "classes in the first experience; null means a group and any remainder",
        least=2,
        added=True,
    )

    def sizes(self, classes: int) -> list[int]:
        if first := self.first:  # then the last group takes what is left
            size = self.group_size or max(2, (classes - first) // 4)
            return [first, *(min(size, left) for left in range(classes - first, 0, -size))]
        size = self.group_size or max(2, classes // 4)
        later = max(0, classes // size - 1)
        return [classes - later * size] + [size] * later


@dataclass(frozen=True, kw_only=True)
class FewShot(NewWord):
    """new_word, with few training trials of the new class."""

    name = "few_shot"

    shots: list[int] = setting(
        [1, 2, 4, 8], "training trials of the new class; a ranking for each count", least=1
    )

    def streams(self, index: TrialIndex, split: Split, order: list[str]) -> list[Stream]:
        (whole,) = super().streams(index, split, order)
        return [_first_shots(index, split, whole, order[-1:], shots) for shots in self.shots]


@dataclass(frozen=True, kw_only=True)
class NewSubject(WithNewClass, WithClassOrder, NewClasses):
    """Pretrain on the other subjects, then learn the target from few trials of each class."""

    name = "new_subject"

    shots: list[int] | None = setting(
        [2, 8], "calibration trials per class; null means all training trials", least=1
    )
    sources: list[str] | None = setting(None, "subjects to pretrain on; null means all others")
    then: Literal["all_at_once", "new_word", "one_by_one", "groups"] = setting(
        "all_at_once", "the target's stream"
    )
    group_size: int | None = setting(None, _GROUP_SIZE, least=2)

    @property
    def design(self) -> Design:
        return Design(family=self.name)

    @property
    def adds_classes(self) -> bool:
        return self._target_scenario.adds_classes

    def sizes(self, classes: int) -> list[int]:
        return self._target_scenario.sizes(classes)

    def streams(self, index: TrialIndex, split: Split, order: list[str]) -> list[Stream]:
        (whole,) = super().streams(index, split, order)
        return [_first_shots(index, split, whole, order, n) for n in self.shots or ()] or [whole]

    @property
    def _target_scenario(self) -> NewClasses:
        choices = AllAtOnce(), NewWord(), OneByOne(), Groups(group_size=self.group_size)
        return next(scenario for scenario in choices if scenario.name == self.then)


def _first_shots(
    index: TrialIndex, split: Split, stream: Stream, classes: list[str], shots: int
) -> Stream:
    """The stream with only the first ``shots`` training groups of each of ``classes``."""
    train = split.train
    for name in classes:
        groups = groups_of(index, train, name)
        if len(groups) < shots:
            raise DataError(
                f"scenario.shots asks for {shots} training trials of class {name!r}, "
                f"but subject {index.subject} has {len(groups)}"
            )
        train = train[(index.y[train] != name) | np.isin(index.group[train], groups[:shots])]
    return replace(stream, train=np.sort(train), shots=shots)
