"""A strategy, held to its contract: every call is seeded, timed and checked."""

from __future__ import annotations

import copy
import random
import time
from collections.abc import Callable

import numpy as np
import torch

from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.contract import Context, Experience, Floats, Labels, Strategy, can_adapt
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.features.inputs import majority_vote
from cl_eeg.strategies.training.generators import seed_torch


class Learner:
    """A new strategy. It is handed examples, and knows nothing of trials, splits or names.

    Attributes:
        seconds: spent learning, with shared work counted as if it had done it.
        learn_seconds: the same, without pretraining.
        epochs, examples_used: what the strategy said of each experience.
        source_before: its answers on the source subjects, straight after pretraining.
        online_answers: under ``budget=online``, its answer to each trial before it learned from it.
        answer_seconds: what those answers took.
    """

    def __init__(self, kind: type[Strategy], settings: StrategySettings, context: Context) -> None:
        self.context = context
        self.seconds = self.learn_seconds = 0.0
        self.seen = 0
        self.repeats = 0  # experiences since the last new class
        self.epochs: list[int | None] = []
        self.examples_used: list[int | None] = []
        self.source_before: Labels | None = None
        self.online_answers: list[int | None] = []
        self.answer_seconds = 0.0
        self._seed()
        self.strategy = kind(context, **copy.deepcopy(settings))

    def pretrain(self, sources: Experience) -> None:
        """Hand the strategy the other subjects' examples."""
        self._timed(lambda: self.strategy.pretrain(sources))

    def learn(self, experience: Experience) -> None:
        """Hand the strategy one experience."""
        if min(experience.classes) < self.seen and not self.strategy.returning_classes:
            raise StrategyError("a class comes back, and it does not declare returning_classes")
        self.learn_seconds += self._timed(lambda: self.strategy.learn(experience))
        seen = max(self.seen, max(experience.classes) + 1)
        self.seen, self.repeats = seen, self.repeats + 1 if seen == self.seen else 0
        self.epochs.append(self.strategy.epochs_run)
        used = self.strategy.examples_used
        self.examples_used.append(used if isinstance(used, int) else None)

    def adapt(self, examples: Floats) -> None:
        """Hand the strategy one session's examples without labels, if it has ``adapt``."""
        if can_adapt(type(self.strategy)):
            self._timed(lambda: self.strategy.adapt(examples))  # type: ignore[attr-defined]

    def note_step_without_labels(self) -> None:
        """Keep ``epochs`` and ``examples_used`` at one entry for each step."""
        self.epochs.append(None)
        self.examples_used.append(None)

    def answer_before_learning(self, examples: Floats, windows: int) -> None:
        """Answer a training trial that is about to be taught, if any class is known yet."""
        start = time.perf_counter()
        self.online_answers.append(int(self.answer(examples, windows)[0]) if self.seen else None)
        self.answer_seconds += time.perf_counter() - start

    def answer(self, examples: Floats, windows: int, known: int | None = None) -> Labels:
        """The class number of each trial, by the vote of its ``windows`` examples.

        Args:
            known: how many classes it may choose from, if not those of its experiences.
        """
        known = known or self.seen
        self._seed()
        answer = self.strategy.predict(examples)
        labels = np.asarray(answer.cpu() if isinstance(answer, torch.Tensor) else answer)
        if labels.shape != (len(examples),) or labels.dtype.kind not in "iu":
            raise StrategyError(
                f"predict must return {len(examples)} whole numbers, one for each example, "
                f"not {labels.dtype} of shape {labels.shape}"
            )
        if labels.min() < 0 or labels.max() >= known:
            raise StrategyError(
                f"predict answered a class that it has not seen: only 0 to {known - 1} are known"
            )
        return majority_vote(labels.reshape(-1, windows))

    def _timed(self, work: Callable[[], None]) -> float:
        self._seed()
        start = self.context.shared.clock()
        work()
        self.seconds += (seconds := self.context.shared.clock() - start)
        return seconds

    def _seed(self) -> None:
        """A strategy that draws from the global generators is repeatable too."""
        entropy = [self.context.seed, self.seen, *([self.repeats] if self.repeats else [])]
        seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
        random.seed(seed)
        np.random.seed(seed)
        seed_torch(seed, self.context.device)
