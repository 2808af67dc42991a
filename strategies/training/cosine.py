"""A head that compares directions, so that no class wins by the length of its weights."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional as F


class CosineHead(nn.Linear):
    """scale * cos(weights of a class, embedding). The scale learns only if ``learned``.

    The weights start at a tenth of the usual. Only their direction counts, and after a short fit
    it would otherwise still be mostly the random one.

    Examples:
        >>> CosineHead(width=8, classes=3, scale=16, learned=False)(torch.ones(5, 8)).shape
        torch.Size([5, 3])
    """

    def __init__(self, width: int, classes: int, scale: float, learned: bool) -> None:
        super().__init__(width, classes, bias=False)
        self.weight.data /= 10
        self.scale = nn.Parameter(torch.tensor(float(scale)), requires_grad=learned)

    def forward(self, z: Tensor) -> Tensor:
        return self.scale * F.normalize(z, dim=1) @ F.normalize(self.weight, dim=1).T
