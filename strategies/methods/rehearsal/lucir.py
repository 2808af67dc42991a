"""LUCIR (Hou et al. 2019): learning a unified classifier incrementally via rebalancing."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Batch, CosineHead, GradientStrategy, Memory, Network, absent, herding


class LUCIR(GradientStrategy):
    """L = L_ce + lambda L_dis + L_mr, on the logits eta cos(theta_k, f(x)).

    L_dis = 1 - cos(f*(x), f(x)) holds the embedding's direction, with lambda = lambda_base
    sqrt(old classes / new classes). L_mr = max(m - cos(theta_y, f(x)) + cos(theta_k, f(x)), 0),
    averaged over the old classes' trials and the K new classes k nearest to each. The old theta
    are fixed, and a new one starts at its class's mean embedding. eta is learned. The authors
    start it at 1, from where a few hundred steps cannot take it far enough.
    """

    settings_file = "lucir"
    fit_settings = (*GradientStrategy.fit_settings, "settings_file", "eta")
    returning_classes = True
    memory: float
    lambda_base: float
    margin: float  # m
    negatives: int  # K
    eta: float

    def setup_state(self) -> None:
        self.exemplars = Memory(self.memory, self.context)

    def new_network(self) -> Network:
        network = super().new_network()
        network.head = CosineHead(network.width, self.context.n_classes, self.eta, learned=True)
        return network.to(self.context.device)

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """Start the new classes' weights, and record f*(x), so that no teacher is kept."""
        if not self.old:
            return x, y
        self.is_old = absent(y, self.seen)
        x, y = self.exemplars.joined(x, y)
        f_star, theta = F.normalize(self.embed(x), dim=1), self.network.head.weight.data
        length = theta[: self.old].norm(dim=1).mean()
        for label in range(self.old, self.seen):
            theta[label] = length * F.normalize(f_star[y == label].mean(dim=0), dim=0)
        return x, y, f_star

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        (f_star,), old, head = more, self.is_old, self.network.head
        f = F.normalize(self.network.backbone(x), dim=1)
        theta = F.normalize(head.weight[: self.seen], dim=1)
        cos = f @ torch.where(old[:, None], theta.detach(), theta).T
        new = int((~old).sum())
        l_ce = self.classification_loss(head.get_parameter("scale") * cos, y)
        l_dis = (1 - (f * f_star).sum(dim=1)).mean()
        nearest = cos[:, ~old].topk(min(self.negatives, new), dim=1).values
        hinge = F.relu(self.margin - cos.gather(1, y[:, None]) + nearest)[old[y]]
        l_mr = hinge.mean() if len(hinge) else 0.0
        strength: float = self.lambda_base * (self.old / new) ** 0.5
        return l_ce + strength * l_dis + l_mr

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.exemplars.add(x, y, rank=herding(self.embed))
