"""Tamm et al. 2020's network (section 3.3.2), and Cooney's deeper one that it halves (3.2.2)."""

from __future__ import annotations

from collections.abc import Callable

import torch
from torch import Tensor, nn
from torch.nn import functional as F

FILTERS = 20


class TemporalSpatial(nn.Module):
    """A 1 x 5 convolution in time, then a channels x 1 convolution in space.

    Nothing lies between them, so their product is applied as one convolution, at a fifth of the
    cost.
    """

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.temporal = nn.Conv2d(1, FILTERS, (1, 5))
        self.spatial = nn.Conv2d(FILTERS, FILTERS, (channels, 1))

    def forward(self, x: Tensor) -> Tensor:
        assert self.temporal.bias is not None and self.spatial.bias is not None
        space = self.spatial.weight[..., 0]
        kernel = torch.einsum("ofc,ft->oct", space, self.temporal.weight[:, 0, 0])
        bias = space.sum(dim=2) @ self.temporal.bias + self.spatial.bias
        return F.conv1d(x, kernel, bias).unsqueeze(2)


def _blocks(
    length: int, sizes: list[tuple[int, int]], activation: Callable[[], nn.Module]
) -> list[nn.Module]:
    """For each (filters, kernel): convolution, batch norm, activation, mean pooling, dropout.

    Pooling is by 3, as in Schirrmeister et al., for as long as two samples remain.
    """
    layers: list[nn.Module] = []
    inputs = FILTERS
    for filters, kernel in sizes:
        pool = 3 if length >= 6 else 1
        layers += [
            nn.Conv2d(inputs, filters, (1, kernel), padding=(0, kernel // 2)),
            nn.BatchNorm2d(filters),
            activation(),
            nn.AvgPool2d((1, pool)),
            nn.Dropout(0.25),
        ]
        inputs, length = filters, length // pool
    return layers


def tamm(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """The initial block and two identical blocks, sized as Cooney's first, at either size."""
    channels, samples = shape
    return nn.Sequential(
        *(TemporalSpatial(channels), nn.BatchNorm2d(FILTERS), nn.ReLU()),
        *_blocks(samples - 4, [(FILTERS, 5)] * 2, nn.ReLU),
        nn.Flatten(),
    )


def cooney(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """The initial convolutions and five blocks. ``quick`` has at most 64 filters in each."""
    channels, samples = shape
    filters = (20, 40, 100, 250, 500) if size == "paper" else (20, 32, 32, 64, 64)
    sizes = list(zip(filters, (5, 3, 3, 3, 3), strict=True))
    return nn.Sequential(
        TemporalSpatial(channels), *_blocks(samples - 4, sizes, nn.LeakyReLU), nn.Flatten()
    )
