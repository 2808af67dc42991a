"""The streams of a run as Avalanche benchmarks, for use with Avalanche itself."""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import Path
from typing import Any

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.planning.folds import folds
from cl_eeg.planning.selection import select_data
from cl_eeg.settings.schema import RunSettings
from cl_eeg.strategies.core.parts import names_users_code
from cl_eeg.strategies.features.inputs import Inputs, InputSteps
from cl_eeg.user_code.own_parts import load_parts


def make_benchmarks(settings: RunSettings) -> list[Any]:
    """What ``cl_eeg.avalanche_benchmarks`` returns. Only calling it loads Avalanche."""
    if settings.align or settings.window:
        raise SettingError("align and window act within bench; use preprocess.window here")
    with quiet():
        from cl_eeg.scenarios.experiences.to_avalanche import as_benchmark
    features = settings.features
    if names_users_code(features):
        load_parts([("features", features)], {}, Path.cwd())
    benchmarks, steps = [], InputSteps(features)
    for target in settings.scenario.targets(select_data(settings).subjects):
        trials, extracted = target.load(), dict[Hashable, Inputs]()
        for seed in settings.seeds:
            for fold, streams in enumerate(folds(settings, target, seed)):
                for stream in streams:
                    first = stream.updates(trials.y)[0][0]
                    inputs = steps.fit(trials, first, trials.classes, extracted=extracted)
                    benchmark = as_benchmark(stream, inputs.scaled(first), trials.y)
                    skew = stream.unlabelled and stream.unlabelled.skew
                    vars(benchmark).update(
                        subject=trials.subject, seed=seed, fold=fold, shots=stream.shots, skew=skew
                    )
                    benchmarks.append(benchmark)
    return benchmarks
