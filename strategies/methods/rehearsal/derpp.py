"""Dark Experience Replay++ (Buzzega et al. 2020)."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Replay, outputs


class DERpp(Replay):
    """L = CE(x, y) + alpha MSE(h(x'), z') + beta CE(x'', y''), with two draws from memory.

    The memory is class-balanced, and the logits z are recorded when an experience ends. The paper
    fills a reservoir while it trains, which suits streams far longer than ours.
    """

    settings_file = "derpp"
    returning_classes = True
    alpha: float
    beta: float

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        _, labels, logits = self.buffer.tensors
        first, second = self.buffer.draw(self.batch_size), self.buffer.draw(self.batch_size)
        h, h_first, h_second = self.outputs_in_one_pass(x, first, second)
        l_new = self.classification_loss(h, y)
        l_logits = F.mse_loss(h_first, logits[first])
        l_labels = self.classification_loss(h_second, labels[second])
        return l_new + self.alpha * l_logits + self.beta * l_labels

    def outputs_in_one_pass(self, x: Tensor, *draws: Tensor) -> tuple[Tensor, ...]:
        """The logits of ``x``, then of each draw from memory. A trial drawn twice runs once."""
        rows, places = torch.stack(draws).unique(return_inverse=True)
        both = torch.cat([x, self.buffer.tensors[0][rows]])
        h, h_stored = self.network(both).split([len(x), len(rows)])
        return h, *(h_stored[place] for place in places)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.buffer.add(x, y, outputs(self.network, x))
