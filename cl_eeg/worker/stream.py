"""Running the stream: a learner takes a course, and is asked after each step."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from cl_eeg.planning.cells import Answers
from cl_eeg.scenarios.experiences.splits import Rows
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.contract import Strategy, can_adapt
from cl_eeg.worker.course import Course, with_labels
from cl_eeg.worker.learner import Learner


def adaptation(kind: type[Strategy]) -> Literal["none", "unlabelled", "labels"]:
    """What a strategy gets of unlabelled trials. The upper bound is told their labels."""
    if kind.settings_file == "joint":  # importing it would put its code into every cache key
        return "labels"
    return "unlabelled" if can_adapt(kind) else "none"


def run_stream(
    kind: type[Strategy], settings: StrategySettings, course: Course, share_start: bool = False
) -> Iterator[Learner]:
    """One learner, after each experience in turn.

    Args:
        share_start: other courses, such as other shot counts, have the same first experience.
    """
    if adaptation(kind) == "labels":
        course = replace(
            course, steps=with_labels(course.steps, course.unlabelled), unlabelled=None
        )

    def start() -> Learner:
        learner = Learner(kind, settings, course.context)
        if course.sources and learner.strategy.uses_sources:
            sources, classes = course.sources(), course.context.n_classes
            learner.pretrain(sources.train)
            learner.source_before = learner.answer(sources.test.x, course.inputs.windows, classes)
        _teach(learner, course, 0)
        return learner

    learner = None
    share_start &= not course.updates
    if share_start and len(course.steps) > 1 and course.context.controls.curves is None:
        key = "started", kind, repr(settings), course.steps[0].tobytes(), tuple(course.classes)
        started = course.context.shared.once(key, start)
        with suppress(TypeError, RuntimeError):  # it holds something that cannot be copied
            learner = copy.deepcopy(started)
    yield (learner := learner or start())
    for step in range(1, len(course.steps)):
        _teach(learner, course, step)
        yield learner


def _teach(learner: Learner, course: Course, step: int) -> None:
    if course.unlabelled and len(course.unlabelled[step]):
        learner.adapt(course.inputs.examples(course.unlabelled[step]))
    if not len(course.steps[step]):
        learner.note_step_without_labels()
        return
    if not course.updates:
        learner.learn(course.experience(course.steps[step]))
        return
    for rows in course.updates[step]:
        for trial in rows[:, None]:
            learner.answer_before_learning(course.inputs.examples(trial), course.inputs.windows)
        learner.learn(course.experience(rows))


def ask(learner: Learner, course: Course, rows: Rows | None = None) -> Answers:
    """A class name for each test trial whose class has been seen, and None for the others."""
    rows, inputs, classes = course.test if rows is None else rows, course.inputs, course.classes
    asked = np.isin(inputs.y[rows], classes[: learner.seen])
    labels = iter(learner.answer(inputs.examples(rows[asked]), inputs.windows))
    return [classes[next(labels)] if one else None for one in asked]


def answers(kind: type[Strategy], settings: StrategySettings, course: Course) -> list[Answers]:
    """The test predictions after each step."""
    with course.context.controls.unwatched():
        return [ask(learner, course) for learner in run_stream(kind, settings, course)]
