"""What every scenario must say, and the settings that several of them share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.cohort import Cohort
from cl_eeg.scenarios.experiences.splits import Splitter, subject_rng
from cl_eeg.scenarios.experiences.streams import Design, Stream
from cl_eeg.scenarios.options import Options, setting
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.scenarios.trials import TrialIndex


@dataclass(frozen=True, kw_only=True)
class Scenario(Options, ABC):
    """The rule by which trials are dealt into streams. Its fields are its settings.

    Attributes:
        name: as in ``scenario=NAME``.
    """

    section: ClassVar[str] = "scenario"
    name: ClassVar[str]

    @property
    def design(self) -> Design:
        """How its records are scored and labelled."""
        return Design()

    @property
    def classes_return(self) -> bool:
        """Whether a class may be taught in more than one step."""
        return bool(self.design.part)

    @property
    def uses_sources(self) -> bool:
        """Whether strategies may pretrain on other subjects: those in a ``sources`` setting."""
        return hasattr(self, "sources")

    @abstractmethod
    def folds(self, index: TrialIndex, splitter: Splitter) -> Iterator[list[Stream]]:
        """For each split and class order of one learner's trials, its streams."""

    def targets(self, subjects: list[Prepared]) -> Sequence[Prepared | Cohort]:
        """Whose trials each learner gets."""
        return subjects

    def class_orders(self, index: TrialIndex, seed: int) -> list[list[str]]:
        """The orders in which the classes arrive. Each is a fold of its own."""
        classes = index.classes
        return [[classes[i] for i in subject_rng(index, seed, "classes").permutation(len(classes))]]

    def recorded(self, stream: Stream) -> dict[str, Any]:
        """The settings as this stream's record holds them: without the lists of counts."""
        values = {"name": self.name, **self.as_json()}
        values.pop(self.design.count, None)
        return values


@dataclass(frozen=True, kw_only=True)
class WithClassOrder(Scenario):
    """A scenario whose order of classes can be given."""

    class_order: list[str] | None = setting(
        None, "all classes, in order of arrival; null lets the seed draw it"
    )

    def class_orders(self, index: TrialIndex, seed: int) -> list[list[str]]:
        if self.class_order is None:
            return super().class_orders(index, seed)
        order = [str(name) for name in self.class_order]
        if sorted(order) != index.classes:
            raise DataError(f"scenario.class_order must name each class once; {_choices(index)}")
        return [order]


@dataclass(frozen=True, kw_only=True)
class WithNewClass(Scenario):
    """A scenario whose last class can be chosen."""

    new_class: str | None = setting(None, "the class that arrives last; null lets the seed draw it")
    rotate: bool = setting(False, "make each class the last in turn, as further folds")

    def class_orders(self, index: TrialIndex, seed: int) -> list[list[str]]:
        (order,), new = super().class_orders(index, seed), self.new_class
        if new is not None and self.rotate:
            raise DataError("set scenario.new_class or scenario.rotate, not both")
        if new is not None and str(new) not in index.classes:
            hint = " (for each in turn, set scenario.rotate=true)" if new == "rotate" else ""
            raise DataError(f"scenario.new_class {new!r} is not a class{hint}; {_choices(index)}")
        lasts = index.classes if self.rotate else [order[-1] if new is None else str(new)]
        return [[*(name for name in order if name != last), last] for last in lasts]


def _choices(index: TrialIndex) -> str:
    return f"subject {index.subject} has: {', '.join(index.classes)}"
