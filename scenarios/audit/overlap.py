"""Trials that share samples although no group keeps them on one side of a split.

Short patches of each trial are searched for at every position of every other trial. Patches are
whitened first, so that mains hum and slow waves, which all trials share, do not match.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cl_eeg.scenarios.trials import Trials

Array = NDArray[Any]
PATCH_VALUES = 64
FEWEST_VALUES = 24  # fewer would match by chance
FEWEST_FEATURES = 6  # distinct values, likewise
MOST_PROBES = 2000
MATCH = 0.99  # the correlation of two whitened patches that makes them a candidate
FEW_COORDINATES = 15  # of a patch, on which most probes are ruled out first
RESIDUAL = 0.1  # the relative difference under which a candidate is a copy


def examine_overlap(trials: Trials) -> dict[str, Any]:
    """``shared``: how many trials share samples with a trial of another group; ``example``: the
    ids of one such pair; ``digests``: of each trial, to find copies between subjects."""
    varied = (
        map(_is_distinctive, trials.X)
        if trials.precomputed
        else np.ptp(trials.X, axis=-1).any(axis=1)
    )
    live = np.flatnonzero(list(varied)).tolist()
    digests = [hashlib.sha256(trials.X[row].tobytes()).hexdigest()[:16] for row in live]
    first: dict[str, int] = {}
    pairs = {(first.setdefault(key, row), row) for key, row in zip(digests, live, strict=True)}
    pairs.update(_sharing_windows(trials) if trials.precomputed else _overlapping(trials))
    leaks = sorted(sorted(pair) for pair in pairs if len(set(trials.group[list(pair)])) == 2)
    return {
        "shared": len(np.unique(leaks)),
        "example": trials.ids[leaks[0]].tolist() if leaks else None,
        "digests": digests,
    }


def _is_distinctive(features: Array) -> bool:
    """Whether these values are too many and varied to recur by chance."""
    return len(np.unique(features)) >= FEWEST_FEATURES


def _sharing_windows(trials: Trials) -> Iterator[tuple[int, int]]:
    """Pairs of rows that have a window of precomputed features in common."""
    first: dict[bytes, int] = {}
    for row, trial in enumerate(trials.X):
        for window in filter(_is_distinctive, trial.T):
            yield first.setdefault(window.tobytes(), row), row


def _overlapping(trials: Trials) -> Iterator[tuple[int, int]]:
    """Pairs of rows with a stretch of signal in common, up to a gain and an offset."""
    patches, stride = _patches(trials)
    count, positions = patches.shape[:2]
    size = patches[0, 0].size
    if size < FEWEST_VALUES:
        return
    rng = np.random.default_rng(0)
    sample = patches[rng.integers(count, size=4000), rng.integers(positions, size=4000)]
    sample = sample.reshape(-1, size).astype(float)
    power, axes = np.linalg.eigh(sample.T @ sample / len(sample))
    if power[-FEWEST_VALUES] <= 1e-10 * power[-1]:  # flat or noiseless
        return
    whitener = (axes / np.sqrt(power + 1e-2 * power[-FEWEST_VALUES])).astype(np.float32)

    def directions(some: Array) -> Array:
        white = some.reshape(-1, size) @ whitener
        return white / np.maximum(np.linalg.norm(white, axis=1, keepdims=True), 1e-12)

    # The start finds short overlaps; a later patch escapes the edge effects of filtering.
    owner, start = np.meshgrid(np.arange(count), np.unique([0, positions // 4]))
    chosen = rng.permutation(owner.size)[:MOST_PROBES]
    owner, start = owner.ravel()[chosen], start.ravel()[chosen]
    probes = directions(patches[owner, start])
    found: set[int] = set()
    for row in range(count):
        for probe, position in _matches(probes, directions(patches[row])):
            other, lag = int(owner[probe]), int(position - start[probe])
            if trials.group[other] == trials.group[row] or {row, other} <= found:
                continue
            if _same(trials.X[other], trials.X[row], lag, stride):
                found.update((row, other))
                yield row, other


def _matches(probes: Array, patches: Array) -> Iterator[tuple[int, int]]:
    """Each probe that correlates with some patch by more than ``MATCH``, and its best patch.

    The rows have unit length, so a match is near its probe, and no farther in a few coordinates.
    That rules out nearly all probes at a quarter of the cost.
    """
    few_probes, few_patches = probes[:, -FEW_COORDINATES:], patches[:, -FEW_COORDINATES:]
    left = np.c_[few_probes, np.full(len(probes), -0.5, np.float32)]
    right = np.c_[few_patches, np.square(few_patches).sum(axis=1)]
    least_distance = np.square(few_probes).sum(axis=1) - 2 * (right @ left.T).max(axis=0)
    possible = np.flatnonzero(least_distance < 2 * (1 - MATCH) + 1e-4)
    similarity = probes[possible] @ patches.T
    near = similarity.max(axis=1) > MATCH
    return zip(possible[near], similarity[near].argmax(axis=1), strict=True)


def _patches(trials: Trials) -> tuple[Array, int]:
    """A view (trials, positions, mixtures, steps) of the changes over 10 ms in a few fixed mixtures
    of the channels, and those 10 ms in samples."""
    _, channels, samples = trials.X.shape
    stride = max(1, min(round(trials.sfreq / 100), samples // 32))
    mixing = np.linalg.qr(np.random.default_rng(0).normal(size=(channels, min(channels, 4))))[0]
    mixed = mixing.T.astype(np.float32) @ trials.X
    changes = (mixed[..., stride:] - mixed[..., :-stride]) / (np.abs(mixed).max() or 1)
    steps = min(PATCH_VALUES // mixing.shape[1], changes.shape[-1] // (2 * stride))
    windows = sliding_window_view(changes, steps * stride, axis=-1)[..., ::stride]
    return windows.swapaxes(1, 2), stride


def _same(a: Array, b: Array, lag: int, stride: int) -> bool:
    """Whether a[:, t] is b[:, t + lag] wherever both exist. Medians ignore a common artefact."""
    length = a.shape[1] - abs(lag)
    parts = [x[:, max(shift, 0) :][:, :length] for x, shift in ((a, -lag), (b, lag))]
    a, b = (part[:, stride:] - part[:, :-stride] for part in parts)
    moving = (a != 0) | (b != 0)
    if moving.sum() < max(FEWEST_VALUES, a.size // 10):
        return False
    size_a, size_b = (float(np.median(np.abs(x[moving]))) for x in (a, b))
    if not (size_a and size_b):
        return False
    return bool(np.median(np.abs(a / size_a - b / size_b)[moving]) < RESIDUAL)
