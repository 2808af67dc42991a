"""A course: all that one run of a strategy is taught and asked, prepared before it starts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cl_eeg.scenarios.experiences.splits import Rows
from cl_eeg.strategies.core.contract import Context, Experience, Labels
from cl_eeg.strategies.features.inputs import Inputs


@dataclass(frozen=True)
class Sources:
    """The source subjects' examples, each subject aligned on its own training trials."""

    subjects: list[str]
    train: Experience
    test: Experience


@dataclass(frozen=True, eq=False)
class Course:
    """One subject's examples, and which of them are taught when.

    Attributes:
        steps: the labelled training trials of each experience.
        sources: gives the other subjects' examples in ``new_subject``. Most strategies never ask.
        fitted_on: the trials that any encoder has seen.
        updates: under ``budget=online``, the pieces in which each experience is offered.
        sessions: in the scenarios over time, the step at which each trial is taught.
        unlabelled: the trials that each step brings first, without their labels.
    """

    context: Context
    inputs: Inputs
    steps: list[Rows]
    test: Rows
    sources: Callable[[], Sources] | None = None
    fitted_on: bytes = b""
    updates: list[list[Rows]] | None = None
    sessions: Labels | None = None
    unlabelled: list[Rows] | None = None

    @property
    def classes(self) -> list[str]:
        """By number."""
        return list(self.context.class_names)

    def experience(self, rows: Rows) -> Experience:
        """These trials as training data."""
        examples = self.inputs.experience(rows, self.classes)
        if self.sessions is None:
            return examples
        return replace(examples, session=self.sessions[rows].repeat(self.inputs.windows))


def with_labels(steps: list[Rows], unlabelled: list[Rows] | None) -> list[Rows]:
    """The trials of each step for the upper bound, which is taught the unlabelled ones too."""
    if unlabelled is None:
        return steps
    return [np.sort(np.concatenate(pair)) for pair in zip(steps, unlabelled, strict=True)]
