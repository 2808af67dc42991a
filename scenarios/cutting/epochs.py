"""Cutting trials out of MNE epochs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.recordings.channels import kinds_of, pick
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.units import MICROVOLTS


def cut_epochs(
    epochs: Any,
    path: Path,
    labels: Sequence[str | None],
    channels: Sequence[str] | None = None,
    offset: float = 0,
    position: float | None = 0,
) -> Iterator[Piece]:
    """A trial from ``offset`` s after each event; what lies before the event is its rest period.

    Ids are positions in the file. A label of None leaves its epoch out.
    """
    kinds = kinds_of(epochs.ch_names, epochs.get_channel_types())
    picks, sfreq = pick(epochs.ch_names, kinds, channels, path), epochs.info["sfreq"]
    zero = round(-epochs.tmin * sfreq)
    first = zero + round(offset * sfreq) if offset else max(zero, 0)
    if not 0 <= first < len(epochs.times) - 1:
        span = f"{epochs.tmin:g} to {epochs.tmax:g} s"
        raise DataError(f"{path}: dataset.offset={offset:g} is outside its epochs, {span}")
    before = min(zero, first)
    samples = epochs.events[:, 0]
    # Epochs made from an array are usually just numbered, which says nothing about time.
    timed = len(samples) < 2 or np.ptp(samples) >= len(samples)
    rate = float(np.squeeze(getattr(epochs, "_raw_sfreq", sfreq)))  # that events are counted in
    for number, (label, sample) in enumerate(zip(labels, samples, strict=True)):
        if label is not None:
            with reading(path, "an MNE epochs file"):
                signal = (epochs.get_data(picks, item=number)[0] * MICROVOLTS).astype(np.float32)
            yield Piece(
                X=signal[:, first:],
                rest=signal[:, :before] if before > 1 else None,
                sfreq=sfreq,
                ch_names=tuple(epochs.ch_names[i] for i in picks),
                label=label,
                id=number,
                where=f"trial {number} in {path}",
                source=path,
                start=sample / rate if timed else None,
                order=(position, sample) if timed and position is not None else None,
            )
