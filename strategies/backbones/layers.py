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


class ByteDropout(nn.Dropout):
    """Dropout that decides by one random byte for each value, with ``p`` rounded to 1/256.

    On a CPU it takes a seventh of the time of torch's, whose random numbers cost as much as the
    dense layer behind them.
    """

    def forward(self, input: Tensor) -> Tensor:
        if not self.training or input.device.type != "cpu":
            return super().forward(input)
        dropped, count = round(256 * self.p), input.numel()
        words = torch.empty(-(-count // 8), dtype=torch.int64).random_(-(2**63), None)
        keep = words.view(torch.uint8)[:count].view(input.shape).to(input.dtype).ge_(dropped)
        return input * keep.mul_(256 / (256 - dropped))


class UnitLength(nn.Module):
    """Scales each row of (examples, width) to length 1."""

    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.normalize(x, dim=1)
