"""The alignment paper's network (Zablocki et al., Table 1)."""

from __future__ import annotations

import torch
from torch import nn


def cnn(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Three 3 x 3 convolutions over channels and time, each pooled by 2, then 8 dense units.

    With a head for two classes it has the paper's 13,818 parameters on 128 x 51, at either size.
    An axis that is down to one value is pooled no further.
    """
    rows, length = shape
    layers: list[nn.Module] = [nn.Unflatten(1, (1, rows))]
    for inputs, filters, dropout in ((1, 4, 0.2), (4, 8, 0.2), (8, 16, 0.3)):
        pool = min(2, rows), min(2, length)
        layers += [
            nn.Conv2d(inputs, filters, 3, padding=1),
            nn.MaxPool2d(pool),
            nn.ELU(),  # it commutes with the pooling, and has a quarter of the work after it
            nn.Dropout(dropout),
        ]
        rows, length = rows // pool[0], length // pool[1]
    network = nn.Sequential(*layers, nn.Flatten(), nn.Linear(16 * rows * length, 8), nn.ELU())
    return network.to(memory_format=torch.channels_last)
