"""Cutting trials out of epochs, wherever those came from."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.channels import kinds_of, pick
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import ReadOptions

_ELECTRODES = {"eeg", "emg", "ecog", "seeg", "dbs"}
_OTHER_SIGNALS = {"misc", "csd", "mag", "grad", "hbo", "hbr"}


def good_channels(
    epochs: Epoched, source: Path | str, how: ReadOptions, bads: Collection[str], notes: list[str]
) -> list[str]:
    """The channels that the user named, else the signal channels that are not among ``bads``."""
    types = epochs.types
    if not how.channels and not set(types) & _ELECTRODES:  # as when create_info was given no type
        types = ["eeg" if kind in _OTHER_SIGNALS else kind for kind in types]
        notes.append("No channel has the type EEG, so the other signal channels are read.")
    kinds = how.kinds(epochs.ch_names, types)
    picks, said = how.pick(epochs.ch_names, kinds, source)
    names = [epochs.ch_names[i] for i in picks]
    notes += said
    if not (marked := [name for name in names if name in bads]):
        return names
    if how.channels:
        notes.append(f"Channels marked bad are kept: {listed(marked, 12)}.")
        return names
    if marked == names:
        raise DataError(f"{source}: every signal channel is marked bad")
    notes.append(
        f"Channels left out: {listed(marked, 12)} (marked bad). dataset.channels chooses others."
    )
    return [name for name in names if name not in marked]


def cut_epochs(
    epochs: Epoched,
    source: Path | str,
    labels: Sequence[str | None],
    channels: Sequence[str] | None = None,
    offset: float = 0,
    position: float | None = 0,
) -> Iterator[Piece]:
    """A trial from ``offset`` s after each cue; what lies before the cue is its rest period.

    Ids are positions in ``epochs``. A label of None leaves its epoch out. ``position`` orders
    these epochs among a subject's others.
    """
    picks = pick(epochs.ch_names, kinds_of(epochs.ch_names, epochs.types), channels, source)
    for number, (label, tmin) in enumerate(zip(labels, epochs.tmin, strict=True)):
        if label is None:
            continue
        signal = (epochs.read(number)[picks] * epochs.gain).astype(np.float32)
        zero = round(-tmin * epochs.sfreq)
        first = zero + round(offset * epochs.sfreq) if offset else max(zero, 0)
        if not 0 <= first < signal.shape[1] - 1:
            span = f"{tmin:g} to {tmin + (signal.shape[1] - 1) / epochs.sfreq:g} s"
            raise DataError(
                f"{source}: trials start at dataset.offset={offset:g} s, which is outside its "
                f"epochs, {span}"
            )
        before, event = min(zero, first), epochs.events[number]
        time = epochs.order[number] if epochs.order else event if epochs.timed else None
        yield Piece(
            X=signal[:, first:],
            rest=signal[:, :before] if before > 1 else None,
            sfreq=epochs.sfreq,
            ch_names=tuple(epochs.ch_names[i] for i in picks),
            label=label,
            id=number,
            where=f"trial {number} in {source}",
            source=source,
            session=epochs.session[number] if epochs.session else "1",
            group=f"{epochs.group[number]} in {source}" if epochs.group else None,
            start=event / epochs.event_rate if epochs.timed else None,
            order=None if time is None or position is None else (position, time),
        )
