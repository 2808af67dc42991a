"""Elastic Weight Consolidation (Kirkpatrick et al. 2017)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies.gradient import GradientStrategy


class EWC(GradientStrategy):
    """L = L_new + (lambda / 2) sum_k sum_i F_ki (theta_i - theta*_ki)^2, over past experiences k.

    A sum of quadratics is a quadratic, so one anchor, one Fisher and a constant hold it exactly.
    F is the empirical Fisher: the mean squared gradient of batches of ``fisher_batch`` trials.
    """

    first_fit = "cross_entropy"
    strength: float  # lambda
    fisher_batch: int

    def setup_state(self) -> None:
        self.fisher: list[Tensor] = []
        self.anchor: list[Tensor] = []
        self.constant = 0.0

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        parts = zip(self.network.parameters(), self.fisher, self.anchor, strict=True)
        penalty = sum((fisher * (theta - anchor) ** 2).sum() for theta, fisher, anchor in parts)
        return self.cross_entropy(x, y) + self.strength / 2 * (penalty + self.constant)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        weights = list(self.network.parameters())
        fishers = [torch.zeros_like(theta) for theta in weights]
        batches = list(zip(x.split(self.fisher_batch), y.split(self.fisher_batch), strict=True))
        with torch.backends.cudnn.flags(enabled=False):  # cuDNN has no LSTM gradient in eval mode
            for batch in batches:
                gradients = torch.autograd.grad(self.cross_entropy(*batch), weights)
                for fisher, gradient in zip(fishers, gradients, strict=True):
                    fisher.addcmul_(gradient, gradient, value=1 / len(batches))
        if not self.old:
            self.fisher, self.anchor = fishers, [theta.detach().clone() for theta in weights]
            return
        for theta, new, held, anchor in zip(
            weights, fishers, self.fisher, self.anchor, strict=True
        ):
            share = new / (held + new).clamp_min(torch.finfo(new.dtype).tiny)
            shift = theta.detach() - anchor
            self.constant += float((held * share * shift**2).sum())
            anchor += share * shift
            held += new
