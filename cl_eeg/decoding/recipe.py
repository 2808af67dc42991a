"""What a decoder's settings come to, once they are checked."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import checked
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import compose_values, dotted
from cl_eeg.settings.reach import refuse_unused
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.settings.schema import Overrides, Reach, StrategySettings, reach_of
from cl_eeg.settings.signal_needs import signal_needed
from cl_eeg.strategies.core.contract import Strategy
from cl_eeg.user_code import plugins
from cl_eeg.user_code.own_parts import load_parts
from cl_eeg.worker.preflight import require_independence

ROOM = 16  # classes beyond the first, unless `n_classes` is given
_CHANGE_THE_TRIALS = ("preprocess.window", "preprocess.step", "preprocess.reject")


@dataclass
class Recipe:
    """All that was settled before the first trial. It holds only JSON values, but for a class."""

    target: str | type
    settings: StrategySettings
    parts: list[tuple[str, str]]
    weights: dict[str, str]
    preprocess: Overrides
    sfreq: float
    n_classes: int
    seed: int
    threads: int
    shape: list[int]  # of a trial: channels, samples
    folds: int = 4  # for calibration

    def load(self) -> type[Strategy]:
        """The strategy's class, with the parts that it needs."""
        load_parts(
            self.parts, {name: Path(path) for name, path in self.weights.items()}, Path.cwd()
        )
        return plugins.load_class(self.target, Path.cwd())


def make_recipe(
    trials: Trials,
    first: int,
    channels: Sequence[str],
    *,
    strategy: str | type,
    sfreq: float | None,
    track: str,
    n_classes: int | None,
    seed: int,
    settings: Mapping[str, Any] | None,
    calibration_folds: int,
) -> Recipe:
    """Check a ``Decoder``'s arguments, for these trials of its ``first`` classes.

    ``channels`` are all those of any Epochs. Settings may name them by place too, as ``ch1``.
    """
    base: Overrides = {"strategies": [strategy], "track": track, "seeds": _plain(seed)}
    given = {key: _plain(value) for key, value in dotted(settings or {}).items()}
    by_place = {f"ch{n}": name for n, name in enumerate(channels, 1) if f"ch{n}" not in channels}
    for key in ("preprocess.channels", "preprocess.reference"):
        if isinstance(given.get(key), list | tuple):
            given[key] = [by_place.get(name, name) for name in given[key]]
    if given.pop("dataset.precomputed", False):
        base |= {"dataset": "files", "dataset.path": ".", "dataset.precomputed": True}  # never read
    if bare := {key for key in given if Reach.DECODER not in reach_of(key)}:
        (spec,) = resolve_strategies(compose_values(base))
        for key in bare & set(spec.settings):
            given[f"strategy.{spec.name}.{key}"] = given.pop(key)
    refuse_unused(given, Reach.DECODER)
    for key in given:
        if key.startswith(_CHANGE_THE_TRIALS) or key in base:
            raise SettingError(f"a Decoder has no use for {key} in settings; leave it out")
    run = compose_values(given | base)
    if first < 2:
        raise DataError("fit needs trials of two classes or more")
    (spec,) = resolve_strategies(run)
    if trials.precomputed and (reason := signal_needed(spec.settings)):
        raise SettingError(f"{spec.name}: {reason}")
    spec.load()
    if spec.brings_parts:
        require_independence(spec.features, trials.X[:8], trials.sfreq)
    folds = _plain(calibration_folds)
    return Recipe(
        target=spec.target,
        settings=spec.settings,
        parts=spec.parts,
        weights={name: str(path) for name, path in spec.weights.items()},
        preprocess=run.preprocess.as_json(),
        sfreq=trials.sfreq if trials.precomputed else _plain(sfreq),
        n_classes=checked("n_classes", _plain(n_classes) or first + ROOM, int, least=2),
        seed=run.seeds[0],
        threads=run.threads,
        shape=list(trials.X.shape[1:]),
        folds=checked("calibration_folds", folds, int, least=0 if folds == 0 else 2),
    )


def _plain(value: Any) -> Any:
    """A grid search hands over NumPy's numbers."""
    return value.item() if isinstance(value, np.generic) else value
