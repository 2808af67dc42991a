"""A stream: which trials of a subject are taught when, and which are tested."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.experiences.splits import Rows


@dataclass(frozen=True)
class Design:
    """How a scenario's records are scored and labelled. Every record carries it.

    Attributes:
        scoring: what accuracy is a mean over. ``classes``: all classes, after the last step.
            ``parts``: all sessions or subjects, after the last step. ``last_part``: the classes
            of the last session. ``later_parts``: the sessions after the first, each at its step.
        part: what each step brings, if not just new classes.
        count: the word for a record's ``shots``.
        seeds: what a seed varies, as a plural.
        family: rankings are pooled over datasets only within one family.
        unlabelled: whether some trials come without labels.
    """

    scoring: Literal["classes", "parts", "last_part", "later_parts"] = "classes"
    part: Literal["", "session", "subject"] = ""
    count: Literal["shots", "refresher"] = "shots"
    seeds: str = "class orders"
    family: str = ""
    unlabelled: bool = False


class OnePass(NamedTuple):
    """``budget=online``: the trials in an update, and those of each class in the first."""

    update: int
    opening: int


class Unlabelled(NamedTuple):
    """The trials that each step brings without labels, shuffled, and their ``scenario.skew``."""

    rows: list[Rows]
    skew: float


@dataclass(frozen=True, eq=False)
class Timeline:
    """When trials come, in a stream where their class does not say it.

    Attributes:
        updates: for each step, its labelled trials in the pieces in which they are taught.
        parts: each step's session or subject. Empty in a stream of new classes.
        test_parts: for each test trial, its place in ``parts``.
    """

    updates: list[list[Rows]]
    parts: list[str] = field(default_factory=list)
    test_parts: list[int] = field(default_factory=list)
    online: OnePass | None = None
    unlabelled: Unlabelled | None = None


@dataclass(frozen=True, eq=False)
class Stream:
    """One run through a scenario.

    Attributes:
        experiences: the names of the classes that each step teaches.
        train, test: positions of trials. ``train`` has those that come with their labels.
        shots: the count that ``design.count`` names, if the scenario has one.
        pool: how many training trials the split offered, before any was dropped.
        timeline: None where each step teaches all training trials of its classes.
    """

    experiences: list[list[str]]
    train: Rows
    test: Rows
    shots: int | None
    pool: int
    design: Design = field(default_factory=Design)
    timeline: Timeline | None = None
    notes: tuple[str, ...] = ()

    @property
    def classes(self) -> list[str]:
        """All classes in order of arrival. A class's position here is its number."""
        return list(dict.fromkeys(name for classes in self.experiences for name in classes))

    @property
    def parts(self) -> list[str]:
        return self.timeline.parts if self.timeline else []

    @property
    def test_parts(self) -> list[int]:
        return self.timeline.test_parts if self.timeline else []

    @property
    def online(self) -> OnePass | None:
        return self.timeline.online if self.timeline else None

    @property
    def unlabelled(self) -> Unlabelled | None:
        return self.timeline.unlabelled if self.timeline else None

    def updates(self, y: NDArray[np.str_]) -> list[list[Rows]]:
        """For each step, the pieces in which it teaches its trials, given all trials' classes."""
        if self.timeline:
            return self.timeline.updates
        return [[self.train[np.isin(y[self.train], names)]] for names in self.experiences]

    def steps(self, y: NDArray[np.str_]) -> list[Rows]:
        """The trials that each step teaches with their labels."""
        return [joined(pieces) for pieces in self.updates(y)]


def joined(pieces: list[Rows]) -> Rows:
    """These positions as one array, which is empty if there are none."""
    return np.concatenate([np.zeros(0, np.int64), *pieces])
