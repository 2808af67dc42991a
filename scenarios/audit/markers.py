"""Channels that are a code for the label, such as a marker line read as an electrode.

Strength does not tell a code from a signal: a flicker response can decode perfectly too. Noise
does. Only a channel without any is examined, and it is a code if its exact values name a class.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.audit.order import Integers, p_values
from cl_eeg.scenarios.trials import Trials

Array = NDArray[Any]
SAME = 1e-5  # of a channel's range: values this close differ only by rounding
MOST_LEVELS, STILL = 8, 0.75  # a stepped trial: its values, and the share of samples that repeat
NEARLY_ALL = 0.9
LEVEL = 0.001  # among a few cues, values can name a class by chance


def examine_markers(trials: Trials) -> dict[str, list[str]]:
    """The classes that each channel names, for the channels that name any."""
    # Whole trials that repeat are the overlap check's finding, and would make any channel a code.
    rows = np.unique(_kinds(hash(trial.tobytes()) for trial in trials.X), return_index=True)[1]
    names, labels = np.unique(trials.y[rows], return_inverse=True)
    cue = np.unique(np.c_[trials.group[rows], labels], axis=0, return_inverse=True)[1].ravel()
    found: dict[str, list[str]] = {}
    for position, channel in enumerate(trials.ch_names):
        signal = trials.X[rows, position]
        # One window stands for each cue: the liveliest, since a marker may fall in only one.
        ranked = np.argsort(-np.ptp(signal, axis=1), kind="stable")
        chosen = ranked[np.unique(cue[ranked], return_index=True)[1]]
        for kinds in _readings(signal[chosen]):
            named = _named(kinds, labels[chosen])
            if named.any() and p_values(labels[None, chosen], [kinds], timed=False)[0] <= LEVEL:
                found[channel] = max(found.get(channel, []), names[named].tolist(), key=len)
    return found


def _readings(signal: Array) -> list[Integers]:
    """Ways to sort (cues, samples) into kinds by their exact values. None for a noisy channel."""
    waveforms = _kinds(row.tobytes() for row in signal)
    # A filter smears a marker's steps, but leaves it the same from trial to trial.
    readings = [waveforms] if np.mean(np.bincount(waveforms)[waveforms] > 1) >= NEARLY_ALL else []
    tolerance = SAME * np.ptp(signal)
    changes = (np.abs(np.diff(signal)) > tolerance).sum(axis=1)
    levels = 1 + (np.diff(np.sort(signal)) > tolerance).sum(axis=1)
    stepped = (changes <= (1 - STILL) * signal.shape[1]) & (levels <= MOST_LEVELS)
    if stepped.mean() < NEARLY_ALL:
        return readings
    base = np.median(signal, axis=1)
    heights = [base, np.ptp(signal, axis=1), signal.max(axis=1) - base]
    raised = np.abs(signal - base[:, None]) > tolerance
    timings = [changes, raised.sum(axis=1), raised.argmax(axis=1)]  # pulses, width and onset
    return [*readings, *(_alike(values, tolerance) for values in heights), *map(_kinds, timings)]


def _kinds(values: Iterable[object]) -> Integers:
    """Number equal values alike, from 0."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values])


def _alike(values: Array, tolerance: float) -> Integers:
    """Number values alike that lie within ``tolerance`` of a neighbour."""
    ordered = np.sort(values)
    return np.searchsorted(ordered[1:][np.diff(ordered) > tolerance], values, side="right")


def _named(kinds: Integers, labels: Integers) -> Array:
    """(classes,): whether nearly all of a class is of kinds that repeat, and hardly elsewhere."""
    table = np.zeros((kinds.max() + 1, labels.max() + 1))
    np.add.at(table, (kinds, labels), 1)
    exclusive = (table > 1) & (table >= NEARLY_ALL * table.sum(axis=1, keepdims=True))
    return (table * exclusive).sum(axis=0) >= NEARLY_ALL * table.sum(axis=0)
