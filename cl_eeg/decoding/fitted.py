"""What a decoder has learned: the benchmark's steps, on trials that arrive a batch at a time."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cl_eeg.decoding.confidence import Calibration, example_scores, gives_scores, with_answer_on_top
from cl_eeg.decoding.erasing import erase
from cl_eeg.decoding.growth import revise
from cl_eeg.decoding.recipe import Recipe
from cl_eeg.decoding.vocabulary import Vocabulary
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.scenarios.trials import Trials
from cl_eeg.strategies.core.contract import Context, Floats, Labels, has_hook
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.strategies.features.inputs import Inputs, InputSteps, majority_vote
from cl_eeg.worker.learner import Learner


@dataclass(frozen=True)
class _Batch:
    """Trials as the strategy's examples, with their (trials, width) codes and class numbers."""

    inputs: Inputs
    codes: Floats | None
    y: Labels


@dataclass
class Fitted:
    """A learner, what its first trials gave, and what held-out trials have shown.

    Classes are numbered in their order of arrival.

    Attributes:
        alignment, encoder: of the strategy's inputs.
        vocabulary_encoder: gives the vocabulary its codes, where the strategy takes none.
        scored: whether the strategy gives scores.
        forgotten: class numbers that are never answered, until a new class takes one.
        sessions_revised: how many batches of known classes alone it was free to grow by.
    """

    recipe: Recipe
    alignment: Floats | None = None
    encoder: Encoder | None = None
    vocabulary_encoder: Encoder | None = None
    trials_met: int = 0
    scored: bool = False
    forgotten: list[int] = field(default_factory=list)
    sessions_revised: int = 0
    calibration: Calibration | None = None
    vocabulary: Vocabulary | None = None
    learner: Learner = field(init=False)

    @property
    def numbers(self) -> list[int]:
        """Those of the classes that it answers, rising."""
        seen = self.learner.seen if self.trials_met else 0
        return [number for number in range(seen) if number not in self.forgotten]

    @property
    def has_vocabulary(self) -> bool:
        """False for a file of version 1, until all its classes have brought further trials."""
        return self.vocabulary is not None and set(self.numbers) <= set(self.vocabulary.means)

    @property
    def free_numbers(self) -> list[int]:
        """Those that new classes get. A forgotten class's comes last, as weights still know it."""
        if not self.trials_met:
            return list(range(self.recipe.n_classes))
        reusable = self.forgotten if self.learner.strategy.returning_classes else []
        return [*range(self.learner.seen, self.recipe.n_classes), *reusable]

    def learn(self, trials: Trials, y: Labels) -> None:
        """One experience. Its trials first serve as held-out trials, for copies that lack them."""
        trials, rows = replace(self._preprocessed(trials), y=y.astype(str)), np.arange(len(y))
        extracted: dict[Hashable, Inputs] = {}
        batch = self._batch(trials, y) if self.trials_met else None
        if batch and set(y.tolist()) <= set(self.numbers):
            self._hold_out(self, batch, rows)
        else:
            if self.calibration:
                self.calibration.discount(len(y))
            for held in _folds(y, trials.group, self.recipe.folds):
                with suppress(ValueError, TypeError, RuntimeError):  # too few trials, or no copy
                    fold = self._copy_for_a_fold()
                    part = batch or fold._start(trials, y, rows[~held], extracted)
                    fold._teach(part, rows[~held], has_hook(self.recipe.load(), "scores"))
                    self._hold_out(fold, part, rows[held])
        self._teach(batch or self._start(trials, y, rows, extracted), rows)

    def adapt(self, trials: Trials) -> None:
        """One session's trials without labels."""
        batch = self._batch(self._preprocessed(trials))
        self.learner.adapt(batch.inputs.examples(np.arange(len(trials))))
        if self.has_vocabulary and self.vocabulary and batch.codes is not None:
            answers = np.array(self.numbers)[self._answers(batch.inputs.x)]
            self.vocabulary.adapt(batch.codes, answers)

    def forget(self, number: int) -> None:
        """Erase one class, and answer it no more."""
        erase(self.learner.strategy, number)
        self.forgotten.append(number)
        for part in (self.calibration, self.vocabulary):
            if part:
                part.forget(number)

    def answer(self, trials: Trials) -> Labels:
        """(trials,) the place in ``numbers`` of each one's class."""
        return self._answers(self._steps.apply(self._preprocessed(trials)).x)

    def scores(self, trials: Trials) -> Floats:
        """(trials, classes in ``numbers``), of which the highest is the answer."""
        return self._scores(self._steps.apply(self._preprocessed(trials)).x)

    def codes(self, trials: Trials) -> Floats:
        """(trials, width), as the vocabulary takes them."""
        steps = InputSteps("encoded", encoder=self.vocabulary_encoder)
        return _codes((self._steps if self.encoder else steps).apply(self._preprocessed(trials)))

    @property
    def _steps(self) -> InputSteps:
        unfitted = InputSteps.of(self.recipe.settings)
        return replace(unfitted, alignment=self.alignment, encoder=self.encoder)

    @property
    def _names(self) -> list[str]:
        return [str(number) for number in range(self.recipe.n_classes)]

    def _preprocessed(self, trials: Trials) -> Trials:
        return Preprocess.from_settings(self.recipe.preprocess).apply(replace(trials, rest=None))

    def _batch(self, trials: Trials, y: Any = None) -> _Batch:
        inputs = self._steps.apply(trials)
        if self.vocabulary_encoder:
            coded = InputSteps("encoded", encoder=self.vocabulary_encoder).apply(trials)
            return _Batch(inputs, _codes(coded), y)
        return _Batch(inputs, _codes(inputs) if self.encoder else None, y)

    def _start(
        self, trials: Trials, y: Labels, training: Labels, extracted: dict[Hashable, Inputs]
    ) -> _Batch:
        """Fit the inputs on the rows in ``training``, and make the learner."""
        recipe, names = self.recipe, self._names
        inputs = InputSteps.of(recipe.settings).fit(trials, training, names, extracted=extracted)
        self.alignment, self.encoder = inputs.steps.alignment, inputs.steps.encoder
        codes = _codes(inputs) if self.encoder else None
        if codes is None:
            with suppress(StrategyError):  # trials too short for the encoder
                coded = InputSteps("encoded").fit(trials, training, names, extracted=extracted)
                codes, self.vocabulary_encoder = _codes(coded), coded.steps.encoder
        context = Context(
            shape=inputs.x.shape[2:],
            trial_shape=inputs.trial_shape,
            sfreq=trials.sfreq,
            n_classes=recipe.n_classes,
            seed=recipe.seed,
            shared=ResultCache(capacity=0),
            # Later classes are taken to bring as many trials as the first.
            n_examples=len(training) * inputs.windows * recipe.n_classes // len(np.unique(y)),
            class_names=tuple(names),
            ch_names=trials.ch_names,
            precomputed=trials.precomputed,
        )
        self.learner = Learner(recipe.load(), recipe.settings, context)
        return _Batch(inputs, codes, y)

    def _teach(self, batch: _Batch, rows: Labels, strategy_too: bool = True) -> None:
        """Teach these rows to the vocabulary, and to the strategy."""
        y, learner = batch.y[rows], self.learner
        if strategy_too:
            experience = batch.inputs.experience(rows, self._names)
            experience.group[:] += self.trials_met
            if self._may_grow(y):
                learner.learn(experience)
            else:
                revise(learner, experience)
            del learner.epochs[:-1], learner.examples_used[:-1]
            some = experience.x[:: max(1, len(experience.x) // 8)]
            self.scored = gives_scores(learner, some)
            self.forgotten = [number for number in self.forgotten if number not in y]
            self.trials_met += len(rows)
        if batch.codes is not None:
            self.vocabulary = self.vocabulary or Vocabulary()
            self.vocabulary.learn(batch.codes[rows], y)

    def _may_grow(self, y: Labels) -> bool:
        """A new class may add to the strategy, as in a benchmark. So may a batch that repeats a
        known class, but no more often than there are classes."""
        if set(y.tolist()) - set(self.numbers):
            return True
        grows = len(set(y.tolist())) < len(y) and self.sessions_revised < len(self.numbers)
        self.sessions_revised += grows
        return grows

    def _copy_for_a_fold(self) -> Fitted:
        """A user's callbacks are to see the real fit alone."""
        fold = copy.deepcopy(self)
        fold.recipe.settings.pop("callbacks", None)
        if fold.trials_met:
            fold.learner.strategy.given_settings.pop("callbacks", None)
        return fold

    def _hold_out(self, model: Fitted, batch: _Batch, rows: Labels) -> None:
        """Note what ``model``, which has not learned these rows, makes of them."""
        y, vocabulary = batch.y[rows], model.vocabulary
        if model.scored:
            scores = np.full((len(rows), self.recipe.n_classes), -np.inf)
            scores[:, model.numbers] = model._scores(batch.inputs.x[rows])
            self.calibration = self.calibration or Calibration(scores[:0])
            self.calibration.add(scores, y)
        if model.has_vocabulary and vocabulary and batch.codes is not None:
            self.vocabulary = self.vocabulary or Vocabulary()
            self.vocabulary.add_held_out(vocabulary.distances(batch.codes[rows]), y)

    def _answers(self, x: Floats) -> Labels:
        """The places in ``numbers``, for (trials, windows, ...) examples."""
        if self.forgotten and self.scored:
            return majority_vote(self._window_scores(x).argmax(axis=2))
        answers = self.learner.answer(x.reshape(-1, *x.shape[2:]), x.shape[1])
        if np.isin(answers, self.forgotten).any():
            raise StrategyError("predict answered a class that it was told to forget")
        return np.searchsorted(self.numbers, answers)

    def _scores(self, x: Floats) -> Floats:
        return with_answer_on_top(self._window_scores(x).mean(axis=1), self._answers(x))

    def _window_scores(self, x: Floats) -> Floats:
        """(trials, windows, classes in ``numbers``). A class without a score gets the lowest."""
        found = example_scores(self.learner.strategy, x.reshape(-1, *x.shape[2:]))
        scores = np.full((len(found), self.recipe.n_classes), np.nan)
        scores[:, : found.shape[1]] = found
        scores, finite = scores[:, self.numbers], np.isfinite(scores[:, self.numbers])
        lowest = scores.min(axis=1, keepdims=True, where=finite, initial=np.finfo(np.float32).max)
        return np.where(finite, scores, lowest - 1).reshape(*x.shape[:2], -1)


def _codes(inputs: Inputs) -> Floats:
    """(trials, width), the mean over each trial's windows."""
    return np.asarray(inputs.x.mean(axis=1))


def _folds(y: Labels, group: Labels, count: int) -> Iterator[Any]:
    """Masks of trials to hold out. Each is a run of every class, and never all of one.

    Neighbouring trials are more alike than later ones will be, so runs are the fairer test.
    """
    fold_of: dict[int, int] = {}
    for label in np.unique(y):
        groups = list(dict.fromkeys(group[y == label].tolist()))
        for place, number in enumerate(groups):
            fold = (label + place * count // len(groups)) % max(1, count)
            fold_of.setdefault(number, fold if len(groups) > 1 else -1)
    folds = np.array([fold_of[number] for number in group.tolist()])
    for held in (folds == fold for fold in range(count)):
        if held.any() and set(y[~held]) == set(y):
            yield held
