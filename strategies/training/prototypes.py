"""Prototype augmentation (Zhu et al. 2021): embeddings of old classes, without their trials."""

from __future__ import annotations

import torch
from torch import Tensor


class Prototypes:
    """The mean embedding mu of each class, and one radius r for all.

    r^2 is the first experience's variance within a class, averaged over classes and dimensions.

    Examples:
        >>> prototypes = Prototypes()
        >>> prototypes.add(torch.tensor([[0.0], [2.0], [4.0]]), torch.tensor([0, 0, 0]))
        >>> prototypes.mu.tolist(), prototypes.r
        ([[2.0]], 2.0)
    """

    def __init__(self) -> None:
        self.mu = torch.empty(0)
        self.r = 0.0

    def add(self, z: Tensor, y: Tensor) -> None:
        """Take in (examples, width) embeddings. A class that returns gets a new mean."""
        members = {label: z[y == label] for label in y.unique().tolist()}
        if not len(self.mu):
            variances = [rows.var(dim=0).mean() for rows in members.values() if len(rows) > 1]
            self.r = float(torch.stack(variances).mean().sqrt()) if variances else 0.0
        means = dict(enumerate(self.mu)) | {k: rows.mean(dim=0) for k, rows in members.items()}
        self.mu = torch.stack([means[label] for label in range(len(means))])

    def draw(self, count: int) -> tuple[Tensor, Tensor]:
        """mu_k + r e with standard normal e, for classes k drawn evenly, and those classes."""
        k = torch.randint(len(self.mu), (count,), device=self.mu.device)
        return self.mu[k] + self.r * torch.randn_like(self.mu[k]), k
