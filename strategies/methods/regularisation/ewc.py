"""Elastic Weight Consolidation (Kirkpatrick et al. 2017)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import GradientStrategy, WeightedDistance


class EWC(GradientStrategy):
    """L = L_new + (lambda / 2) sum_k sum_i F_ki (theta_i - theta*_ki)^2, over past experiences k.

    F is the empirical Fisher: the mean squared gradient of batches of ``fisher_batch`` trials.
    """

    settings_file = "ewc"
    returning_classes = True
    strength: float  # lambda
    fisher_batch: int

    @property
    def theta(self) -> list[Tensor]:
        """The weights that learn."""
        return [weights for weights in self.network.parameters() if weights.requires_grad]

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        penalty: Tensor = self.penalty(self.theta)
        return self.cross_entropy(x, y) + self.strength / 2 * penalty

    def fisher(self, x: Tensor, y: Tensor) -> list[Tensor]:
        """The diagonal of F."""
        theta = self.theta
        F = [torch.zeros_like(weights) for weights in theta]
        batches = list(zip(x.split(self.fisher_batch), y.split(self.fisher_batch), strict=True))
        with torch.backends.cudnn.flags(enabled=False):  # cuDNN has no LSTM gradient in eval mode
            for batch in batches:
                loss = self.cross_entropy(*batch)
                for F_i, g in zip(
                    F, torch.autograd.grad(loss, theta, materialize_grads=True), strict=True
                ):
                    F_i.addcmul_(g, g, value=1 / len(batches))
        return F

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        F, theta_star = self.fisher(x, y), [weights.detach().clone() for weights in self.theta]
        if self.old:
            self.penalty.add(F, theta_star)
        else:
            self.penalty: WeightedDistance = WeightedDistance(F, theta_star)
