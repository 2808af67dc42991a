"""Dark Experience Replay++ (Buzzega et al. 2020)."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies.network import outputs
from cl_eeg.strategies.replay import Replay


class DERpp(Replay):
    """L = CE(x, y) + alpha MSE(h(x'), z') + beta CE(x'', y''), with two draws from memory.

    The memory is class-balanced, and the logits z are recorded when an experience ends. The paper
    fills a reservoir while it trains, which suits streams far longer than ours.
    """

    first_fit = "cross_entropy"
    alpha: float
    beta: float

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        x1, _, z1 = self.buffer.sample(self.batch_size)
        x2, y2, _ = self.buffer.sample(self.batch_size)
        h, h1, h2 = self.network(torch.cat([x, x1, x2])).split([len(x), len(x1), len(x2)])
        return (
            F.cross_entropy(h[:, : self.seen], y)
            + self.alpha * F.mse_loss(h1, z1)
            + self.beta * F.cross_entropy(h2[:, : self.seen], y2)
        )

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.buffer.add(x, y, outputs(self.network, x))
