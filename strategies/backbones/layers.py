"""Layers that several backbones use."""

from __future__ import annotations

import torch
from torch import Tensor, nn


class AsImage(nn.Module):
    """(examples, rows, length) as an image one pixel high, with the rows as its channels.

    The channels go last in memory, where a CPU pools several times faster.
    """

    def forward(self, x: Tensor) -> Tensor:
        return x.unsqueeze(2).contiguous(memory_format=torch.channels_last)
