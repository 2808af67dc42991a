"""Choosing settings on validation trials, with the same number of tries for every strategy."""

from __future__ import annotations

from dataclasses import asdict
from itertools import product

import numpy as np

from cl_eeg.leaderboard.records.answers import balanced_accuracy
from cl_eeg.leaderboard.records.metrics import score_cell
from cl_eeg.leaderboard.records.record import Tuning
from cl_eeg.scenarios.experiences.over_time import for_tuning
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.worker.stream import answers
from cl_eeg.worker.workspace import Workspace

VALIDATION_FRACTION = 0.2
NOT_TUNED = "not tuned: a class has no training trial to hold out"


def candidates(spec: Spec, trials: int) -> list[StrategySettings]:
    """The settings as they are, then other points of the grid in a fixed random order."""
    first = {key: spec.settings[key] for key in spec.search}
    grid = [dict(zip(first, values, strict=True)) for values in product(*spec.search.values())]
    others = [grid[i] for i in np.random.default_rng(0).permutation(len(grid)) if grid[i] != first]
    return [first, *others][:trials]


def choose(space: Workspace, spec: Spec, stream: Stream, trials: int) -> Tuning:
    """A record's ``tuning``. With ``trials``, its ``chosen`` settings replace the strategy's.

    Each candidate runs the whole stream on the training trials less the last fifth of each class,
    and is scored on that fifth. The test trials play no part. Where a class has no trial to spare,
    the settings stay as they are: a score without that class would reward ignoring it.
    """
    account = Tuning(method="given" if spec.given else "defaults", given=spec.given)
    options = candidates(spec, trials)
    if len(options) < 2:
        return account
    index = space.trials
    if (inner := for_tuning(index, stream, VALIDATION_FRACTION)) is None:
        return account | {"not_tuned": NOT_TUNED}
    scores = [objective(space, spec, spec.settings | option, inner) for option in options]
    return account | {
        "method": "validation",
        "chosen": options[int(np.argmax(scores))],
        "tried": [{"settings": o, spec.objective: s} for o, s in zip(options, scores, strict=True)],
        "validation_ids": index.ids[inner.test].tolist(),
    }


def objective(space: Workspace, spec: Spec, settings: StrategySettings, stream: Stream) -> float:
    """The score that the track's search maximises, on the stream's held-out trials."""
    metrics = held_out_metrics(space, spec, settings, stream)
    score = metrics[spec.objective]  # None where it compares experiences, and there is only one
    return (metrics["accuracy"] if score is None else score) or 0.0


def held_out_metrics(
    space: Workspace, spec: Spec, settings: StrategySettings, stream: Stream
) -> dict[str, float | None]:
    """Run a strategy with these settings, and score it by every metric that needs no reference."""
    said = answers(spec.load(), settings, space.course(settings, stream))
    y_true = space.trials.y[stream.test].tolist()
    cell = {
        "design": asdict(stream.design),
        "experiences": stream.experiences,
        "y_true": y_true,
        "timeline": {"test_parts": stream.test_parts},
    }
    metrics = dict(score_cell(cell, said)["metrics"])
    if not stream.parts:  # equal but for its last digits, which decide ties on released tracks
        metrics["accuracy"] = balanced_accuracy(y_true, said[-1])
    return metrics
