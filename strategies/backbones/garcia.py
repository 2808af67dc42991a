"""The twin paper's network (García-Salinas et al. 2023, Table 1)."""

from __future__ import annotations

from torch import nn

from cl_eeg.strategies.backbones.layers import AsImage


def conv(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """Convolution (1, 5) over all channels, max pooling (1, 2), and one dense layer.

    The paper has 100 filters and 1000 units. It names no activation; we rectify the convolution.
    """
    channels, length = shape
    filters, units = (100, 1000) if size == "paper" else (32, 128)
    return nn.Sequential(
        AsImage(),
        nn.Conv2d(channels, filters, (1, 5)),
        nn.MaxPool2d((1, 2)),
        nn.ReLU(),
        nn.Flatten(),
        nn.Linear(filters * ((length - 4) // 2), units),
    )
