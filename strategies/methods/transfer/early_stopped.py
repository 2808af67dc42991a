"""Early stopping on validation trials that are carved from the training data."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np
import torch
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import EarlyStopping
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Experience, GradientStrategy, Labels, Shuffled, StrategyError, outputs


def validation_mask(y: Labels, group: Labels, fraction: float, seed: int) -> NDArray[np.bool_]:
    """Which examples to hold out: whole groups, ``fraction`` of each class's to the nearest one.

    None are held out unless every class is then on both sides.
    """
    rng = np.random.default_rng(seed)
    chosen: list[int] = []
    for label in np.unique(y):
        groups = rng.permutation(np.unique(group[y == label]))
        chosen.extend(groups[: int(fraction * len(groups) + 0.5)])
    held = np.isin(group, chosen)
    return held if set(y[held]) == set(y[~held]) else np.zeros_like(held)


class Validation(Callback):
    """Logs the loss or error rate on held-out examples, and ends on the best epoch's weights."""

    def __init__(self, strategy: EarlyStopped, x: Tensor, y: Tensor) -> None:
        self.strategy, self.x, self.y = strategy, x, y
        self.lowest = math.inf
        self.best: dict[str, Any] | None = None

    def on_train_epoch_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        network = self.strategy.network
        logits = outputs(network, self.x)[:, : self.strategy.seen]
        if self.strategy.monitor == "loss":
            value = float(F.cross_entropy(logits, self.y))
        else:
            value = float((logits.argmax(dim=1) != self.y).float().mean())
        pl_module.log("validation", value, logger=False)
        if value < self.lowest:
            self.lowest, self.best = value, copy.deepcopy(network.state_dict())

    def on_train_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        if self.best is not None:
            self.strategy.network.load_state_dict(self.best)


class EarlyStopped(GradientStrategy):
    """Cross-entropy on the subject's own trials, until the validation trials stop improving.

    With too few trials to spare some of every class, it trains on them all, for all ``epochs``.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class Impatient(EarlyStopped):
        ...     patience = 1
        >>> check_strategy(Impatient, "budget.epochs=2")
    """

    settings_file = "tamm"
    uses_sources = False
    returning_classes = True

    validation: float  # the share of each class's training trials that is held out
    monitor: str  # loss or accuracy
    patience: int | None  # epochs without improvement; None never stops early
    min_epochs: int

    group: Labels  # of the examples being learned

    def setup_state(self) -> None:
        if self.monitor not in ("accuracy", "loss"):
            raise StrategyError(f"monitor is {self.monitor!r}. Choose from: accuracy, loss")
        if self.validation >= 1:
            raise StrategyError(f"validation must be a share below 1, not {self.validation:g}")

    def learn(self, experience: Experience) -> None:
        self.group = self.training_part(experience).group
        super().learn(experience)
        del self.group

    def train_on(self, x: Tensor, y: Tensor) -> None:
        self.converge(x, y, self.epochs, self.batch_size, self.patience)

    def converge(
        self, x: Tensor, y: Tensor, epochs: int, batch_size: int, patience: int | None
    ) -> None:
        """Fit for at most ``epochs``, on all but the validation trials."""
        mask = validation_mask(y.cpu().numpy(), self.group, self.validation, self.context.seed)
        callbacks: list[Callback] = []
        if mask.any():
            held = torch.from_numpy(mask).to(y.device)
            callbacks = [
                Validation(self, x[held], y[held]),
                EarlyStopping(
                    "validation", patience=patience or epochs, check_on_train_epoch_end=True
                ),
            ]
            x, y = x[~held], y[~held]
        batches = Shuffled((x, y), batch_size)
        self.fit(batches, epochs=epochs, min_epochs=self.min_epochs, callbacks=callbacks)
