"""The first stage that BiC and weight aligning share, before each corrects the head."""

from __future__ import annotations

from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies.training.gradient import GradientStrategy
from cl_eeg.strategies.training.trainer import Batch


class Distilled(GradientStrategy):
    """L = (1 - lambda) L_CE + lambda L_KD, where lambda is the old classes' share of all.

    L_KD is the cross-entropy between the old classes' outputs before this experience and now, both
    softened by ``temperature``. The former are recorded once, so no teacher is kept.

    Examples:
        >>> import torch
        >>> from cl_eeg import check_strategy
        >>> class WithoutMemory(Distilled):
        ...     temperature: float = 2.0
        ...
        ...     def train_on(self, x, y):
        ...         self.distil(x, y, torch.arange(self.seen) < self.old)
        >>> check_strategy(WithoutMemory, "track=encoded-v2")
    """

    temperature: float  # T

    def distil(self, x: Tensor, y: Tensor, old: Tensor) -> None:
        """Train on these new and stored trials. ``old`` marks the classes with no new ones."""
        self.share = float(old.float().mean())
        super().train_on(x, y)

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        return x, y, F.softmax(self.scores(x)[:, : self.old] / self.temperature, dim=1)

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        logits = self.network(x)
        l_ce = self.classification_loss(logits, y)
        if not self.old:
            return l_ce
        l_kd = F.cross_entropy(logits[:, : self.old] / self.temperature, more[0])
        return (1 - self.share) * l_ce + self.share * l_kd
