"""Experience replay (Chaudhry et al. 2019), with a class-balanced memory."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import GradientStrategy, Memory


class Replay(GradientStrategy):
    """Every batch of new trials is joined by a batch from memory.

    Attributes:
        memory: the budget: below 1 a share of the training trials, otherwise a count.
        buffer: the ``Memory`` of (examples, classes), filled when an experience ends.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class FewerOld(Replay):
        ...     def loss(self, x, y):
        ...         old = self.cross_entropy(*self.buffer.sample(4)) if self.old else 0
        ...         return self.cross_entropy(x, y) + old
        >>> check_strategy(FewerOld, "track=encoded-v2")
    """

    settings_file = "replay"
    returning_classes = True
    memory: float

    def setup_state(self) -> None:
        self.buffer = Memory(self.memory, self.context)

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if self.old:
            old_x, old_y = self.buffer.sample(self.batch_size)
            x, y = torch.cat([x, old_x]), torch.cat([y, old_y])
        return self.cross_entropy(x, y)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.buffer.add(x, y)
