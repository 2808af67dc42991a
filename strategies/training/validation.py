"""``validation_fraction``: holding out training trials, and scoring a fit on them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from lightning.pytorch import Callback, LightningModule, Trainer
from numpy.typing import NDArray
from torch import Tensor, nn

from cl_eeg.strategies.core.contract import Experience
from cl_eeg.strategies.core.errors import StrategyError


def held_out(experience: Experience, fraction: float, seed: int) -> NDArray[np.bool_]:
    """Marks the validation examples: ``fraction`` of each class's groups, and at least one.

    A group is never divided, and every class keeps an example to train on. A class's choice does
    not depend on the other classes, so a joint fit holds out what the stream did.

    Raises:
        StrategyError: if no group can be spared.
    """
    y, group = experience.y, experience.group
    held = np.zeros(len(y), bool)
    for label in experience.classes:
        groups = np.random.default_rng([seed, label]).permutation(np.unique(group[y == label]))
        taken = np.isin(groups, group[held])  # for another class, where a group has several
        missing = max(1, round(fraction * len(groups))) - taken.sum()
        for candidate in groups[~taken]:
            if missing <= 0:
                break
            widened = held | (group == candidate)
            if np.isin(y[group == candidate], y[~widened]).all():
                held, missing = widened, missing - 1
    if not held.any():
        raise StrategyError(
            f"validation_fraction={fraction:g}: an experience has no trial to spare, as each of "
            "its classes has a single trial or cue. Leave it out, and monitor train_loss"
        )
    return held


class ValidationScores(Callback):
    """Puts what ``score`` gives into the trainer's ``callback_metrics``, once for each epoch.

    A value that the strategy logs under the same name takes its place.

    Args:
        score: is told whether ``head`` is idle: free to learn, yet reached by no gradient.
    """

    def __init__(self, score: Callable[[bool], Mapping[str, Tensor]], head: nn.Module) -> None:
        self.score, self.head = score, [*head.parameters()]
        self.head_is_idle = bool(self.head)
        self.scored_epoch: int | None = None

    def on_train_batch_end(self, *arguments: Any) -> None:
        self.head_is_idle &= all(part.requires_grad and part.grad is None for part in self.head)

    def on_validation_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.scored_epoch = trainer.current_epoch
        trainer.callback_metrics.update(self.score(self.head_is_idle))

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if self.scored_epoch != trainer.current_epoch:  # max_steps has cut the epoch short
            self.on_validation_start(trainer, pl_module)
