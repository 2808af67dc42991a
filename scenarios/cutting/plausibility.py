"""Warnings about trials that look misread, or that no electrode could give."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import Note
from cl_eeg.scenarios.cutting.cues import counted
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.units import amplitude
from cl_eeg.scenarios.trials import Trials

_POSSIBLE = (0.05, 3000)  # microvolts, as the standard deviation of a typical channel
_FLAT = 1e-4  # of a channel's usual range: what rounding and filters leave of a dead one
_ALIKE = 200  # the largest ratio between two files' amplitudes


def with_warnings(pieces: Iterable[Piece], notes: list[str]) -> Iterator[Piece]:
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
            Note.warning(
                f"no electrode gives the amplitude of {listed(map(shown.get, odd), 5)}. "
                "Check the unit; dataset.unit gives it for files that name none."
            )
        )
    live = sorted((source for source in typical if typical[source]), key=typical.__getitem__)
    if live and typical[live[-1]] > _ALIKE * typical[live[0]]:
        notes.append(
            Note.warning(f"{shown[live[0]]} and {shown[live[-1]]} seem to be in different units.")
        )
    steady = [name for name, shares in rising.items() if np.mean(shares) > 0.95]
    if 0 < len(steady) < len(rising):
        notes.append(
            Note.warning(
                f"the signal of {listed(steady, 12)} hardly ever falls, as in a marker, a "
                "clock or a dead electrode. dataset.channels leaves channels out."
            )
        )


def _rising(signal: NDArray[Any]) -> NDArray[np.float64]:
    """For each channel, the share of samples that are not below the one before."""
    return np.asarray((signal[:, 1:] >= signal[:, :-1]).sum(axis=1) / max(signal.shape[1] - 1, 1))


def doubts(trials: Trials) -> list[Note]:
    """Warnings about a subject's trials that hold however they were read."""
    return [*_two_labels(trials), *([] if trials.precomputed else _flat_channels(trials))]


def _two_labels(trials: Trials) -> list[Note]:
    labels: dict[bytes, set[str]] = {}
    for signal, label in zip(trials.X, trials.y.tolist(), strict=True):
        labels.setdefault(hashlib.sha256(signal.tobytes()).digest(), set()).add(label)
    if not (clashes := [" and ".join(sorted(both)) for both in labels.values() if len(both) > 1]):
        return []
    return [
        Note.warning(
            f"{len(clashes)} times, the same signal has two labels: {counted(clashes)}. Correct "
            "the labels, or choose among them with dataset.classes."
        )
    ]


def _flat_channels(trials: Trials) -> list[Note]:
    """A channel that goes flat is far from all that a method has met, and can decide alone."""
    spread = np.ptp(trials.X, axis=2)
    counts = (spread <= _FLAT * np.quantile(spread, 0.9, axis=0)).sum(axis=0)
    flat = {name: count for name, count in zip(trials.ch_names, counts, strict=True) if count}
    notes = []
    if some := [f"{name} ({count})" for name, count in flat.items() if count < len(trials)]:
        notes.append(
            Note.warning(
                f"of the {len(trials)} trials of subject {trials.subject}, some are flat in "
                f"{listed(some, 12)}, which can ruin every score. preprocess.reject_flat=true "
                "leaves such trials out, and dataset.channels such channels."
            )
        )
    if dead := [name for name, count in flat.items() if count == len(trials)]:
        notes.append(
            Note(f"Flat in every trial: {listed(dead, 12)}. dataset.channels leaves channels out.")
        )
    return notes
