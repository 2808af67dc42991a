"""Markers, and the trigger lines that carry them as steps in a channel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.int64]
_BIOSEMI_TRIGGER_BITS = 0xFFFF  # those above tell of epochs, speed, battery and range


class Event(NamedTuple):
    """A marker. Times are seconds from the recording's first sample."""

    onset: float
    duration: float
    label: str


class Line(NamedTuple):
    """A trigger channel. ``read`` gives its values and their rate."""

    name: str
    read: Callable[[], tuple[NDArray[Any], float]]


def pulses(name: str, values: NDArray[Any], notes: list[str]) -> list[tuple[int, int]]:
    """The (sample, code) of each step of a trigger line to a code."""
    codes = np.round(values).astype(np.int64)
    biosemi = name.lower() in ("status", "trig1")  # in BDF, and through LSL
    codes = codes & _BIOSEMI_TRIGGER_BITS if biosemi else np.abs(codes)
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    codes, lengths = codes[starts], np.diff(starts, append=len(codes))
    if len(codes) > 1 and (idle := _idle(codes, lengths)):
        notes.append(f"The trigger channel {name} idles at {idle}, which is taken as no trigger.")
        stuck = np.bitwise_and.reduce(codes[codes > 0]) & idle
        codes = np.where(codes == idle, 0, codes & ~stuck)
    keep = (codes > 0) & (starts > 0) & ~_settling(codes, lengths)
    return list(zip(starts[keep].tolist(), codes[keep].tolist(), strict=True))


def _idle(codes: Codes, lengths: Codes) -> int:
    """The level that the line returns to between triggers. Unconnected inputs make it high."""
    levels, visits = np.unique(codes, return_counts=True)
    stuck = int(np.bitwise_and.reduce(codes))
    if stuck >= 128 and stuck in levels:
        return stuck
    idle = int(levels[np.lexsort((levels == codes[0], visits))[-1]])
    returns = visits.max() >= 0.4 * len(codes) and (idle == codes[0] or idle >= 128)
    mostly = lengths[codes == idle].sum() > 0.6 * lengths.sum()
    return idle if returns and (mostly or stuck == idle) else 0


def _settling(codes: Codes, lengths: Codes) -> NDArray[np.bool_]:
    """Codes of one sample that show only some bits of the pulse beside them."""
    partial = np.zeros(len(codes), bool)
    for side in (1, -1):
        partial |= (codes & np.roll(codes, side) == codes) & (np.roll(lengths, side) > 2)
    return partial & (lengths == 1)
