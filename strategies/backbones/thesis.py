"""The four networks of García-Salinas 2022, section 4.3. It gives no sizes, so these are ours."""

from __future__ import annotations

from math import ceil, prod

from torch import Tensor, nn

SEGMENT = 4  # frames that the ConvLSTM reads at each step


def _widths(size: str) -> tuple[int, int]:
    """Filters or LSTM cells, and dense units."""
    return (64, 512) if size == "paper" else (16, 128)


def cnn2d(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """4.3.1: the channels' bands as rows of one matrix, each row convolved in time alone."""
    rows, length = prod(shape[:-1]), shape[-1]
    width, units = _widths(size)
    return nn.Sequential(
        nn.Flatten(),
        nn.Unflatten(1, (1, rows, length)),
        nn.Conv2d(1, width // 4, (1, 9), stride=(1, 4), padding=(0, 4)),
        nn.ReLU(),
        nn.Flatten(),
        nn.Linear(width // 4 * rows * ceil(length / 4), units),
    )


def cnn3d(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """4.3.2: a convolution over frequency and time that sees all channels, then max pooling."""
    channels, bands, frames = shape
    width, units = _widths(size)
    return nn.Sequential(
        nn.Conv2d(channels, width, 3, padding=1),
        nn.MaxPool2d(2, ceil_mode=True),
        nn.ReLU(),
        nn.Flatten(),
        nn.Linear(width * ceil(bands / 2) * ceil(frames / 2), units),
    )


class ChannelLSTM(nn.Module):
    """Runs each channel apart through ``front`` and an LSTM, and joins their mean states."""

    def __init__(self, channels: int, front: nn.Module, inputs: int, size: str) -> None:
        super().__init__()
        width, units = _widths(size)
        self.front = front
        self.lstm = nn.LSTM(inputs, width, batch_first=True)
        self.dense = nn.Linear(channels * width, units)

    def forward(self, x: Tensor) -> Tensor:
        states, _ = self.lstm(self.front(x.flatten(0, 1)).transpose(1, 2))
        embedding: Tensor = self.dense(states.mean(dim=1).reshape(len(x), -1))
        return embedding


def lstm(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """4.3.3: each channel's bands, frame by frame, through an LSTM."""
    channels, bands, _ = shape
    return ChannelLSTM(channels, nn.Identity(), bands, size)


def convlstm(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """4.3.4: the bands are first convolved in time, and pooled within segments."""
    channels, bands, _ = shape
    width, _ = _widths(size)
    front = nn.Sequential(
        nn.Conv1d(bands, width, 3, padding=1), nn.MaxPool1d(SEGMENT, ceil_mode=True), nn.ReLU()
    )
    return ChannelLSTM(channels, front, width, size)
