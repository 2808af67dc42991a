"""Plain dense networks, which take any feature."""

from __future__ import annotations

from collections import OrderedDict
from math import prod

from torch import nn

from cl_eeg.strategies.backbones.layers import ByteDropout, UnitLength


def mlp(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Two dense layers on the flattened example."""
    units = 512 if size == "paper" else 128
    return nn.Sequential(
        nn.Flatten(), nn.Linear(prod(shape), units), nn.ReLU(), nn.Linear(units, units)
    )


def small(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """One layer of 128 units, for the encoder's code. It has one size.

    A code is longer than there are trials, so most directions never get a gradient. The weights
    start at a tenth of the usual, lest their random part drown what is learned.
    """
    return _one_layer(shape, 128, nn.Dropout(0.3))


def small_v2(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """``small`` with a faster dropout, and so with other random draws."""
    return _one_layer(shape, 128, ByteDropout(0.3))


def wide(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """``small_v2`` with the 1,000 units of García-Salinas et al. 2023, Table 1."""
    return _one_layer(shape, 1000, ByteDropout(0.3))


def identity(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """No layer: the embedding is the flattened example, such as the encoder's code."""
    return nn.Flatten()


def lee_dense(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Lee's network for the encoder's code, which stands in for its frozen convolutions.

    One dense layer gives an embedding of unit length, 256 wide.
    """
    layer = _short_weights(shape, 256)
    nn.init.zeros_(layer.bias)
    dense = nn.Sequential(ByteDropout(0.3), layer, UnitLength())
    return nn.Sequential(OrderedDict(convolutions=nn.Flatten(), dense=dense))


def _one_layer(shape: tuple[int, ...], units: int, dropout: nn.Module) -> nn.Module:
    return nn.Sequential(nn.Flatten(), dropout, _short_weights(shape, units), nn.GELU())


def _short_weights(shape: tuple[int, ...], units: int) -> nn.Linear:
    layer = nn.Linear(prod(shape), units)
    layer.weight.data /= 10
    return layer
