"""The Siamese paper's encoder (Lee et al. 2021, Table I)."""

from __future__ import annotations

from collections import OrderedDict
from math import ceil

from torch import nn

from cl_eeg.strategies.backbones.layers import AsImage


def encoder(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Three convolutions and four dense layers, down to 8 numbers. ``quick`` is a quarter as wide.

    Each convolution and pooling halves the width, rounding up: 520, 260, 130, 65, 33, 17, 9.
    The last layer has no ReLU, unlike the paper's: on 8 units it can kill the embedding.
    """
    rows, length = shape
    unit = 64 if size == "paper" else 16
    convolutions = nn.Sequential(
        nn.ZeroPad1d((2, 3)),
        AsImage(),
        nn.Conv2d(rows, unit, (1, 6), stride=2),
        nn.MaxPool2d((1, 2), ceil_mode=True),
        nn.ReLU(),  # it commutes with the pooling, and has half the work after it
        nn.Conv2d(unit, 2 * unit, (1, 3), stride=2, padding=(0, 1)),
        nn.MaxPool2d((1, 3), stride=2, padding=(0, 1)),
        nn.ReLU(),
        nn.ZeroPad1d((0, 1)),
        nn.Conv2d(2 * unit, 2 * unit, (1, 2), stride=2),
        nn.MaxPool2d((1, 2), ceil_mode=True),
        nn.ReLU(),
        nn.Flatten(),
    )
    dense = nn.Sequential(
        *(nn.Linear(2 * unit * ceil(length / 64), 16 * unit), nn.ReLU()),
        *(nn.Linear(16 * unit, 8 * unit), nn.ReLU()),
        *(nn.Linear(8 * unit, 4 * unit), nn.ReLU()),
        nn.Linear(4 * unit, 8),
    )
    return nn.Sequential(OrderedDict(convolutions=convolutions, dense=dense))
