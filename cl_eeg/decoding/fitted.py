"""What a decoder has learned: the benchmark's steps, on trials that arrive a batch at a time."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import Settings
from cl_eeg.strategies.core.contract import Context, Floats, Labels, Strategy
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.strategies.features.inputs import Inputs, InputSteps
from cl_eeg.user_code import plugins
from cl_eeg.user_code.own_parts import load_parts
from cl_eeg.worker.learner import Learner


@dataclass
class Recipe:
    """All that was settled before the first trial. It holds only JSON values, but for a class."""

    target: str | type
    settings: Settings
    parts: list[tuple[str, str]]
    weights: dict[str, str]
    preprocess: Settings
    sfreq: float
    n_classes: int
    seed: int
    threads: int
    shape: list[int]  # of a trial: channels, samples

    def load(self) -> type[Strategy]:
        """The strategy's class, with the parts that it needs."""
        load_parts(
            self.parts, {name: Path(path) for name, path in self.weights.items()}, Path.cwd()
        )
        return plugins.load_class(self.target, Path.cwd())


@dataclass
class Fitted:
    """A learner, and the alignment and encoder that its first trials gave."""

    recipe: Recipe
    alignment: Floats | None = None
    encoder: Encoder | None = None
    trials_met: int = 0
    learner: Learner = field(init=False)

    def learn(self, X: Floats, y: Labels) -> None:
        """One experience. Classes are numbered in their order of arrival."""
        recipe, names = self.recipe, [str(number) for number in range(self.recipe.n_classes)]
        kind, rows = recipe.load(), np.arange(len(X))
        inputs = self._inputs(X, y, fit=not self.trials_met)
        experience = inputs.experience(rows, names)
        if not self.trials_met:
            context = Context(
                shape=inputs.x.shape[2:],
                trial_shape=inputs.trial_shape,
                sfreq=float(recipe.preprocess["resample"] or recipe.sfreq),
                n_classes=recipe.n_classes,
                seed=recipe.seed,
                shared=ResultCache(capacity=0),
                # Later classes are taken to bring as many trials as the first.
                n_examples=len(experience.y) * recipe.n_classes // len(experience.classes),
                class_names=tuple(names),
            )
            self.learner = Learner(kind, recipe.settings, context)
        experience.group[:] += self.trials_met
        self.learner.learn(experience)
        self.trials_met += len(X)

    def answer(self, X: Floats) -> Labels:
        """The class number of each trial."""
        self.recipe.load()
        inputs = self._inputs(X, np.zeros(len(X), np.int64))
        return self.learner.answer(inputs.examples(np.arange(len(X))), inputs.windows)

    def _inputs(self, X: Floats, y: Any, fit: bool = False) -> Inputs:
        recipe, settings = self.recipe, self.recipe.settings
        raw = Trials.from_arrays(X, y, recipe.sfreq, source="X")
        trials = Preprocess.from_settings(recipe.preprocess).apply(raw)
        steps = replace(InputSteps.of(settings), alignment=self.alignment, encoder=self.encoder)
        if not fit:
            return steps.apply(trials)
        inputs = steps.fit(trials, np.arange(len(X)), [str(n) for n in range(recipe.n_classes)])
        self.alignment, self.encoder = inputs.steps.alignment, inputs.steps.encoder
        return inputs
