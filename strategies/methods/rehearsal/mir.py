"""Maximally Interfered Retrieval (Aljundi et al. 2019), in its form with a memory: ER-MIR."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.func import functional_call
from torch.nn import functional as F

from cl_eeg.strategies import Replay


class MIR(Replay):
    """Replays the trials that the next step would harm most.

    The virtual step is theta_v = theta - lr grad L(incoming batch). Of ``candidates`` trials
    drawn from memory, those with the largest s = l(f_theta_v(x), y) - l(f_theta(x), y) are
    replayed. The paper passes over its stream once; ``epochs=1`` does so here.
    """

    settings_file = "mir"
    returning_classes = True
    candidates: int  # C

    def interference(self, incoming: Tensor, x: Tensor, y: Tensor) -> Tensor:
        """s for each candidate, given the incoming batch's loss. Dropout would drown it."""
        theta = {name: w for name, w in self.network.named_parameters() if w.requires_grad}
        grad = torch.autograd.grad(
            incoming, list(theta.values()), retain_graph=True, materialize_grads=True
        )
        self.network.eval()
        with torch.no_grad():
            theta_v = {
                name: theta[name].add(g, alpha=-self.lr)
                for name, g in zip(theta, grad, strict=True)
            }
            before, after = (
                F.cross_entropy(logits[:, : self.seen], y, reduction="none")
                for logits in (self.network(x), functional_call(self.network, theta_v, x))
            )
        self.network.train()
        return after - before

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        incoming = self.cross_entropy(x, y)
        if not self.old:
            return incoming
        old_x, old_y = self.buffer.sample(max(self.candidates, self.batch_size))
        if len(old_y) > self.batch_size:
            worst = self.interference(incoming, old_x, old_y).topk(self.batch_size).indices
            old_x, old_y = old_x[worst], old_y[worst]
        return incoming + self.cross_entropy(old_x, old_y)
