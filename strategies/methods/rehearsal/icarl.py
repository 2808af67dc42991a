"""iCaRL (Rebuffi et al. 2017)."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Batch, GradientStrategy, Memory, absent, herd, outputs


class ICaRL(GradientStrategy):
    """Distillation with exemplars chosen by herding, and a nearest mean of exemplars."""

    settings_file = "icarl"
    returning_classes = True
    memory: float

    def setup_state(self) -> None:
        self.exemplars = Memory(self.memory, self.context)

    def phi(self, x: Tensor) -> Tensor:
        """The L2-normalised feature map."""
        return F.normalize(self.embed(x), dim=1)

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """Algorithm 3: targets are the stored outputs q for old classes, and labels for new.

        A class that returns counts as new, or nothing would be learned from its trials.
        """
        old = absent(y, self.old).nonzero()[:, 0]
        x, y = self.exemplars.joined(x, y)
        targets = F.one_hot(y, self.seen).to(x.dtype)
        targets[:, old] = outputs(self.network, x)[:, : self.old].sigmoid()[:, old]
        return x, targets

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        return F.binary_cross_entropy_with_logits(self.network(x)[:, : self.seen], y)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        """Algorithms 2, 4 and 5: every class keeps its first m = K // t exemplars."""
        self.exemplars.add(x, y, rank=lambda examples, m: herd(self.phi(examples), m))
        kept, labels = self.exemplars.tensors
        phi = self.phi(kept)
        means = [phi[labels == label].mean(dim=0) for label in range(self.seen)]
        self.means = F.normalize(torch.stack(means), dim=1)

    def scores(self, x: Tensor) -> Tensor:
        """Algorithm 1. Between unit vectors, the nearest has the largest product."""
        return self.phi(x) @ self.means.T
