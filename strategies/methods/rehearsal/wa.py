"""Weight aligning (Zhao et al. 2020)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import Distilled, Memory, absent, herding


class WA(Distilled):
    """Rehearsal with distillation, after which the new classes' outputs are scaled by gamma.

    Training minimises (1 - lambda) L_CE + lambda L_KD, with lambda = old classes / all classes.
    Then gamma = Mean(Norm_old) / Mean(Norm_new), over the norms of the head's weight vectors.
    The paper also clips those weights at zero, to suit rectified embeddings. Ours are signed.
    """

    settings_file = "wa"
    returning_classes = True
    memory: float
    temperature: float  # T

    def setup_state(self) -> None:
        self.exemplars = Memory(self.memory, self.context)

    def train_on(self, x: Tensor, y: Tensor) -> None:
        old = absent(y, self.seen)
        x, y = self.exemplars.joined(x, y)
        self.distil(x, y, old)
        if old.any():
            self.align_weights(old)

    @torch.no_grad()
    def align_weights(self, old: Tensor) -> None:
        """o_new becomes gamma o_new."""
        weight, bias = self.network.head.weight[: self.seen], self.network.head.bias[: self.seen]
        norms = weight.norm(dim=1)
        gamma = norms[old].mean() / norms[~old].mean()
        weight[~old] *= gamma
        bias[~old] *= gamma

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.exemplars.add(x, y, rank=herding(self.embed))
