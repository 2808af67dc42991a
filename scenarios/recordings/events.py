"""Markers, and the trigger lines that carry them as steps in a channel."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError

Codes = NDArray[np.int64]
_BIOSEMI_TRIGGER_BITS = 0xFFFF  # those above tell of epochs, speed, battery and range
_FEWEST_TO_JUDGE = 20  # steps or markers
_SHORTEST_CUE = 0.05  # seconds from one cue to the next; the fastest spellers take longer


class Event(NamedTuple):
    """A marker. Times are seconds from the recording's first sample."""

    onset: float
    duration: float
    label: str


class Line(NamedTuple):
    """A trigger channel. ``read`` gives its values and their rate."""

    name: str
    read: Callable[[], tuple[NDArray[Any], float]]


class NotCuesError(DataError):
    """A channel or column changes as an analogue signal or a clock does, and not as cues do."""


def too_dense(onsets: Sequence[float]) -> bool:
    """Whether most of these times, in seconds, follow each other faster than cues can."""
    gaps = np.diff(np.unique(onsets))
    if len(gaps) < _FEWEST_TO_JUDGE:
        return False
    quarter, most = np.quantile(gaps, [0.25, 0.75])
    flickers = quarter < _SHORTEST_CUE and most < 5 * _SHORTEST_CUE and len(gaps) > 200
    return bool(most < _SHORTEST_CUE or flickers)


def pulses(
    name: str, values: NDArray[Any], notes: list[str], classes: Collection[str] = ()
) -> list[tuple[int, int]]:
    """The (sample, code) of each trigger on a line. ``classes`` are the codes that the user wants.

    Raises:
        NotCuesError: the line is analogue.

    Examples:
        >>> pulses("STI", np.array([0, 0, 5, 5, 0, 0, 7, 7, 0]), [])
        [(2, 5), (6, 7)]
    """
    codes = np.round(values).astype(np.int64)
    biosemi = name.lower() in ("status", "trig1")  # in BDF, and through LSL
    codes = codes & _BIOSEMI_TRIGGER_BITS if biosemi else np.abs(codes)
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    codes, lengths = codes[starts], np.diff(starts, append=len(codes))
    if _is_analogue(values, starts, codes):
        raise NotCuesError(
            f"{name} is an analogue line, with {len(starts) - 1} steps among "
            f"{len(np.unique(codes))} levels"
        )
    if len(codes) > 1 and (idle := _idle(codes, lengths)):
        notes.append(
            f"The trigger channel {name} idles at {idle}: its {np.sum(codes == idle)} stretches "
            "at that level are taken as no trigger."
        )
        stuck = np.bitwise_and.reduce(codes[codes > 0]) & idle
        codes = np.where(codes == idle, 0, codes & ~stuck)
    settled = ~_settling(codes, lengths)
    starts, codes, lengths = starts[settled], codes[settled], lengths[settled]
    keep, labels = codes > 0, codes
    if len(codes) > 2 and (apart := _two_sources(codes, lengths)) is not None:
        returns = np.sum(keep & (apart == 0))
        notes.append(
            f"{name} adds up the codes of two sources, such as cues and a key. Its {returns} "
            "steps back to a code that was held are no triggers."
        )
        sums = set(codes[(apart > 0) & (apart != codes)].astype(str))
        keep, labels = apart > 0, codes if sums & set(classes) else apart
    if len(codes) > 1 and keep[0] and starts[0] == 0:
        # Only a pulse that lasts as long as the others is sure to have begun here.
        alike = lengths[1:][keep[1:] & (labels[1:] == labels[0])]
        if not (len(alike) and alike.min() <= lengths[0] <= alike.max()):
            keep[0] = False
            notes.append(
                f"{name} is at {labels[0]} from its first sample on. That 1 trigger is left out, "
                "as it may have begun before the recording."
            )
    keep &= len(codes) > 1
    if held := _held_twice_as_long(codes[1:-1], lengths[1:-1]):
        notes.append(
            f"{name} never returns to 0, and {held} times holds a code twice as long as usual, "
            "or longer. Each is one trigger; a cue that repeats the one before would not show."
        )
    return list(zip(starts[keep].tolist(), labels[keep].tolist(), strict=True))


def _held_twice_as_long(codes: Codes, lengths: Codes) -> int:
    """On a line that holds each code until the next, how many last twice that code's shortest."""
    if not codes.all():
        return 0
    spans = (lengths[codes == code] for code in np.unique(codes))
    return sum(int(np.sum(each >= 1.9 * each.min())) for each in spans)


def _is_analogue(values: NDArray[Any], starts: Codes, codes: Codes) -> bool:
    """Whether a line is noise, or drifts through its levels, where a port would jump and hold."""
    if len(starts) <= _FEWEST_TO_JUDGE:
        return False
    steps, many_levels = np.diff(codes), len(np.unique(codes)) > 8
    restless = many_levels and len(starts) > 0.5 * len(values)
    creeping = np.mean(np.abs(values[starts[1:]] - values[starts[1:] - 1]) < 0.5) > 0.5
    small = np.abs(steps) <= max(1, np.ptp(codes) / 8)
    up, down = np.mean(small & (steps > 0)), np.mean(small & (steps < 0))
    wandering = many_levels and up + down > 0.9 and min(up, down) > 0.2
    # Codes such as 101 to 110 take small steps too, but from one idle level.
    idles = np.unique(codes, return_counts=True)[1].max() >= 0.25 * len(codes)
    return bool(restless or creeping or (wandering and not idles))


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
    return partial & (lengths == 1) & (codes > 0)


def _two_sources(codes: Codes, lengths: Codes) -> Codes | None:
    """For each step, the code that it turns on (else 0), if low and high bits act apart.

    A key that adds 128 to a held cue gives 1, 129, 1: the cue, the key, and nothing new. None if
    the line has one source, which shows in steps that change both kinds of bits at once.
    """
    idles, readings = np.mean(codes[1:] == 0) > 0.1, []
    for bits in range(1, int(codes.max()).bit_length()):
        fields = np.array([codes & (2**bits - 1), codes >> bits << bits])
        moves, both = np.diff(fields, prepend=0) != 0, fields.all(axis=0)
        turned_on, together = (fields * moves).sum(axis=0), moves.all(axis=0)
        returns = (codes > 0) & (turned_on == 0)
        # What the line returns to must be one of several cues, and not a fixation's one code.
        if not any(f[returns].any() and len(np.unique(f[f > 0])) > 1 for f in fields):
            continue
        if idles:
            apart = np.mean(together[both | np.roll(both, 1)]) <= 0.2 and together.mean() <= 0.1
        else:  # held codes 1, 3, 1 look just the same, but last as long as the others
            brief = np.median(lengths[both]) < np.median(lengths[~both]) / 2
            apart = brief and together.mean() <= 0.02
        if apart:
            readings.append(turned_on)
    return min(reversed(readings), key=np.count_nonzero, default=None)
