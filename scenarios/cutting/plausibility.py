"""Warnings about trials that no electrode could give."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.units import amplitude

_POSSIBLE = (0.05, 3000)  # microvolts, as the standard deviation of a typical channel
_ALIKE = 200  # the largest ratio between two files' amplitudes


def watched(pieces: Iterable[Piece], notes: list[str]) -> Iterator[Piece]:
    """The same pieces. After the last, ``notes`` has a warning for each sign of a misread."""
    sizes: dict[Path | str, list[float]] = {}
    rising: dict[str, list[float]] = {}
    for piece in pieces:
        yield piece
        sizes.setdefault(piece.source, []).append(amplitude(piece.X))
        for name, share in zip(piece.ch_names, _rising(piece.X), strict=True):
            rising.setdefault(name, []).append(share)
    typical = {source: float(np.median(values)) for source, values in sizes.items()}
    shown = {source: f"{Path(source).name} ({size:.2g} µV)" for source, size in typical.items()}
    if odd := [s for s, size in typical.items() if not _POSSIBLE[0] <= size <= _POSSIBLE[1]]:
        notes.append(
            f"Warning: no electrode gives the amplitude of {listed(map(shown.get, odd), 5)}. "
            "Check the unit; dataset.unit gives it for files that name none."
        )
    live = sorted((source for source in typical if typical[source]), key=typical.__getitem__)
    if live and typical[live[-1]] > _ALIKE * typical[live[0]]:
        notes.append(
            f"Warning: {shown[live[0]]} and {shown[live[-1]]} seem to be in different units."
        )
    steady = [name for name, shares in rising.items() if np.mean(shares) > 0.95]
    if 0 < len(steady) < len(rising):
        notes.append(
            f"Warning: the signal of {listed(steady, 12)} hardly ever falls, as in a marker, a "
            "clock or a dead electrode. dataset.channels leaves channels out."
        )


def _rising(signal: NDArray[Any]) -> NDArray[np.float64]:
    """For each channel, the share of samples that are not below the one before."""
    return np.asarray((signal[:, 1:] >= signal[:, :-1]).sum(axis=1) / max(signal.shape[1] - 1, 1))
