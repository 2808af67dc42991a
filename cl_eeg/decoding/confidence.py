"""A strategy's scores, and the probabilities that held-out trials give them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import torch
from scipy.optimize import brentq
from scipy.special import softmax

from cl_eeg.strategies.core.contract import Experience, Floats, Labels, has_hook, is_built_in
from cl_eeg.strategies.training.gradient import GradientStrategy
from cl_eeg.worker.learner import Learner

KEPT = 40  # held-out results of each class; the latest stay
HALVING = 30  # so many trials of new classes halve the weight of all earlier results


def example_scores(strategy: Any, x: Floats) -> Floats:
    """(examples, classes) from a strategy's ``scores``. A network takes scaled tensors."""
    if isinstance(strategy, GradientStrategy):
        rows = np.zeros(len(x), np.int64)
        with torch.no_grad():
            found = strategy.scores(strategy.tensors(Experience(x, rows, rows))[0])
    else:
        found = strategy.scores(x)
    return np.asarray(found.detach().cpu() if isinstance(found, torch.Tensor) else found, float)


def gives_scores(learner: Learner, x: Floats) -> bool:
    """Whether the strategy has the hook ``scores``.

    A user's method of that name may mean something else, so ``predict`` must agree on ``x``.
    """
    kind = type(learner.strategy)
    if not has_hook(kind, "scores") or is_built_in(kind):
        return has_hook(kind, "scores")
    try:
        scores, answers = example_scores(learner.strategy, x), learner.answer(x, 1)
        return bool((scores[np.arange(len(x)), answers] == scores.max(axis=1)).all())
    except Exception:  # a user's method may raise anything
        return False


def with_answer_on_top(values: Floats, answers: Labels) -> Floats:
    """(trials, classes), in which each trial's answer is raised just above any other that it does
    not beat. That happens in a tie, and where the vote of windows differs from their mean."""
    rows, raised = np.arange(len(values)), values.copy()
    raised[rows, answers] = -np.inf
    rival = raised.max(axis=1)
    raised[rows, answers] = np.maximum(values[rows, answers], rival + 1e-9 * (1 + np.abs(rival)))
    return raised


def latest_of_each(labels: Labels, count: int | Labels) -> Any:
    """A mask of the last ``count`` rows of each class. ``count`` may be one for each class."""
    later = np.zeros(len(labels), np.int64)
    for label in np.unique(labels):
        later[labels == label] = np.arange(np.count_nonzero(labels == label))[::-1]
    return later < (count if isinstance(count, int) else count[labels])


@dataclass
class Calibration:
    """Temperature scaling, fitted to the scores of trials that the strategy had not learned.

    Attributes:
        scores: (trials, n_classes), with minus infinity for a class that was not known then.
        labels: (trials,) their true classes.
        weights: (trials,) less for those that an earlier state of the strategy scored.
        sharpness: the inverse temperature.
    """

    scores: Floats
    labels: Labels = field(default_factory=lambda: np.zeros(0, np.int64))
    weights: Floats = field(default_factory=lambda: np.zeros(0))
    sharpness: float = 0.0

    def add(self, scores: Floats, labels: Labels) -> None:
        """Take in further held-out trials, and fit again."""
        self.scores, self.labels = np.vstack([self.scores, scores]), np.r_[self.labels, labels]
        self.weights = np.r_[self.weights, np.ones(len(labels))]
        self._keep(latest_of_each(self.labels, KEPT))

    def discount(self, trials: int) -> None:
        """So many trials of new classes are about to change the scale of the strategy's scores."""
        self.weights = self.weights * HALVING / (HALVING + trials)

    def forget(self, label: int) -> None:
        """Drop one class's trials, and its scores in the others."""
        self.scores[:, label] = -np.inf
        self._keep((self.labels != label) & (np.isfinite(self.scores).sum(axis=1) > 1))

    def probabilities(self, scores: Floats) -> Floats:
        """(trials, classes). One part in n + 2 is spread evenly: n trials prove no certainty."""
        doubt = 1 / (len(self.labels) + 2)
        found: Floats = softmax(self.sharpness * scores, axis=1)
        return (1 - doubt) * found + doubt / scores.shape[1]

    def _keep(self, rows: Any) -> None:
        """Keep these trials, and make their mean confidence equal their accuracy.

        The usual fit, by likelihood, lets one artefact's wild scores flatten all probabilities.
        """
        self.scores, self.labels = self.scores[rows], self.labels[rows]
        self.weights = weights = self.weights[rows]
        gaps = self.scores - self.scores.max(axis=1, keepdims=True, initial=-np.inf)
        if not (typical := -gaps[np.isfinite(gaps)].sum() / max(1, len(gaps))):
            self.sharpness = 0.0
            return
        accuracy = (weights @ (gaps.argmax(axis=1) == self.labels) + 0.5) / (weights.sum() + 1)

        def excess(power: float) -> float:
            confidence = softmax(10**power / typical * gaps, axis=1).max(axis=1)
            return float(np.average(confidence, weights=weights) - accuracy)

        low, high = -3.0, 4.0
        power = (
            low if excess(low) >= 0 else high if excess(high) <= 0 else brentq(excess, low, high)
        )
        self.sharpness = float(10**power / typical)
