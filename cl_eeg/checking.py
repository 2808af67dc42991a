"""``check_strategy``: the contract that every strategy must meet, as a test."""

from __future__ import annotations

import random
from dataclasses import replace
from typing import Any

import numpy as np

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.selection import select_data
from cl_eeg.scenarios.experiences.definitions.new_classes import FewShot, NewSubject
from cl_eeg.scenarios.experiences.definitions.new_session import NewSession
from cl_eeg.scenarios.experiences.over_time import part_by_part
from cl_eeg.scenarios.experiences.splits import Split, make_splits
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import compose_values, declared_for, parse
from cl_eeg.settings.reach import refuse_unused
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.returning import needs_new_classes
from cl_eeg.settings.schema import Reach
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.serialised import serialised_bytes

with quiet():
    from cl_eeg.worker.stream import ask, run_stream
    from cl_eeg.worker.unit import isolated
    from cl_eeg.worker.workspace import Workspace

_SMALL = {
    "dataset.n_subjects": 2,
    "dataset.n_classes": 5,
    "dataset.trials_per_class": 10,
    "dataset.n_channels": 4,
    "budget.max_steps": 2,
}


def check_strategy(strategy: type | str, *overrides: str) -> None:
    """Run a strategy on small simulated streams, and raise a ``ValueError`` if it breaks a rule.

    It must misspell no hook; cope with experiences of unequal size, with a class of one trial, and
    with a new subject; answer only classes that it has seen; give the same answers for the same
    seed, whether or not work is shared; answer each trial on its own, without learning from it;
    and report no less than half of the data that it would take to write it out.

    If it declares ``returning_classes``, it must also cope with classes that come back: all of
    them, some beside a new one, and a single trial of one.

    Args:
        strategy: a class, or anything that the ``strategies`` setting takes.
        overrides: further settings, such as ``"features=raw"``.

    Examples:
        >>> check_strategy("riemann", "align=true")  # it returns nothing if all is well
    """
    given = parse(overrides)
    refuse_unused(given, Reach.CHECK_STRATEGY)
    small = {key: _SMALL[key] for key in _SMALL if key in declared_for(given)}
    settings = compose_values(small | given | {"strategies": [strategy]})
    (spec,) = resolve_strategies(settings)
    target, source = select_data(settings).subjects[:2]
    trials = target.load()
    (split,) = make_splits(trials, "chronological", test_fraction=0.4)
    order = trials.classes[::-1]
    (stream,) = FewShot(shots=[1]).streams(trials, split, order)
    uneven = replace(stream, experiences=[order[:2], order[2:4], order[4:]], shots=None)
    (calibration,) = NewSubject(shots=[1]).streams(trials, split, order)
    with quiet(), isolated(threads=1):
        space = Workspace(trials, seed=0)
        first = _observe(space, spec, uneven, probe=True)
        if _observe(space, spec, uneven) != first:
            raise StrategyError(
                f"{spec.name} gave other answers in a second run with the same seed: predict must "
                "change no state, and random numbers must come from the seed"
            )
        sources = [(source, make_splits(source.index, "chronological")[0])]
        _observe(
            replace(space, shared=ResultCache(), source_subjects=[*sources]), spec, calibration
        )
        if not needs_new_classes(spec):
            _check_returning(replace(space, shared=ResultCache()), spec, split)


def _check_returning(space: Workspace, spec: Spec, split: Split) -> None:
    """Raise a ``StrategyError`` if the strategy fails on a stream whose classes come back."""
    try:
        _observe(space, spec, _returning(space.trials, split), probe=True)
    except Exception as error:
        cause = error if isinstance(error, StrategyError) else repr(error)
        raise StrategyError(
            f"{spec.name} declares returning_classes, but fails when a class comes back: {cause}"
        ) from error


def _returning(trials: Trials, split: Split) -> Stream:
    """A stream in which classes come back, and whose test trials are its training trials.

    A strategy that stores a returning class as a further one then answers with that one.
    """
    rows_of = [split.train[trials.y[split.train] == name] for name in trials.classes]
    experiences = [
        np.r_[rows_of[0][:3], rows_of[1][:3], rows_of[2][:3]],
        np.r_[rows_of[0][3:5], rows_of[1][3:5], rows_of[2][3:5]],
        np.r_[rows_of[1][5:], rows_of[3][:3], rows_of[4]],
        rows_of[3][3:4],
    ]
    parts = {str(step): Split(rows, np.sort(rows)) for step, rows in enumerate(experiences)}
    return part_by_part(trials, parts, NewSession().design)


def _observe(space: Workspace, spec: Spec, stream: Stream, probe: bool = False) -> list[Any]:
    """The predictions and stored bytes after each step. ``probe`` asks further questions."""
    seen: list[Any] = []
    course = space.course(spec.settings, stream)
    for learner in run_stream(spec.load(), spec.settings, course):
        stored = learner.strategy.stored_bytes()
        held = serialised_bytes(learner.strategy, skip=course.context) if probe else 0
        if not isinstance(stored, int | np.integer) or stored < held / 2:
            raise StrategyError(f"{spec.name} reports {stored!r} stored bytes, but holds {held}")
        answers = ask(learner, course)
        seen.append((answers, stored))
        if probe:
            asked = [i for i, answer in enumerate(answers) if answer is not None]
            for i in random.Random(0).sample(asked, 4):
                if ask(learner, course, stream.test[[i]]) != [answers[i]]:
                    raise StrategyError(
                        f"{spec.name}'s answer for a trial depends on the other test trials"
                    )
    return seen
