"""One trial, as it was cut from its recording."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float32]


@dataclass(frozen=True, kw_only=True)
class Piece:
    """One trial as it was cut from its recording.

    Attributes:
        X: (channels, samples).
        where: names the trial in errors.
        start: seconds from the start of ``source``; None where that is unknown.
        order: sorts a subject's trials by time; None where that is unknown.
    """

    X: Signal
    sfreq: float
    ch_names: tuple[str, ...]
    label: str
    id: int
    where: str
    source: Path | str
    start: float | None = None
    order: tuple[float, ...] | None = None
    session: str = "1"
    group: str | None = None
    rest: Signal | None = None

    @property
    def seconds(self) -> float:
        return self.X.shape[1] / self.sfreq
