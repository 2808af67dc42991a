"""A plain dense network, which takes any feature."""

from __future__ import annotations

from math import prod

from torch import nn


def mlp(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Two dense layers on the flattened example."""
    units = 512 if size == "paper" else 128
    return nn.Sequential(
        nn.Flatten(), nn.Linear(prod(shape), units), nn.ReLU(), nn.Linear(units, units)
    )
