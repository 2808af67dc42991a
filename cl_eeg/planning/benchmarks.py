"""The streams of a run as Avalanche benchmarks, for use with Avalanche itself."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.planning.folds import folds, targets
from cl_eeg.planning.selection import select_data
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.validation import check_bench
from cl_eeg.strategies.core.parts import is_own
from cl_eeg.strategies.core.scaling import Scaler
from cl_eeg.strategies.features import extract, feature
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.user_code.own_parts import load_parts


def make_benchmarks(settings: Settings) -> list[Any]:
    """What ``cl_eeg.avalanche_benchmarks`` returns. Only calling it loads Avalanche."""
    check_bench(settings)
    if settings["align"] or settings["window"]:
        raise SettingError("align and window act within bench; use preprocess.window here")
    with quiet():
        from cl_eeg.scenarios.experiences.to_avalanche import as_benchmark
    features = settings["features"]
    if is_own(features):
        load_parts([("features", features)], {}, Path.cwd())
    benchmarks = []
    for target in targets(settings, select_data(settings)):
        trials = target.load()
        x = extract(features, trials.X, trials.sfreq)
        for seed in settings["seeds"]:
            for fold, streams in enumerate(folds(settings, target, seed)):
                for stream in streams:
                    first, own = (stream.lessons or [stream.steps(trials.y)])[0][0], x
                    if features == "encoded":
                        own = Encoder(x[first], trials.y[first], target.shape, trials.sfreq)(x)
                    scale = Scaler(own[first], feature(features).layout)
                    benchmark = as_benchmark(stream, scale(own), trials.y)
                    vars(benchmark).update(
                        subject=trials.subject, seed=seed, fold=fold, shots=stream.shots
                    )
                    benchmarks.append(benchmark)
    return benchmarks
