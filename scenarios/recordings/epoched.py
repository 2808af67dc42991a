"""Trials that were cut before they reached us, from a file or from memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.guard import quietly
from cl_eeg.scenarios.recordings.units import MICROVOLTS

_PAIRS_TO_COMPARE = 15


@dataclass(frozen=True, kw_only=True)
class Epoched:
    """Epochs: stretches of signal around a cue, which lies at time 0.

    Attributes:
        read: gives the (channels, samples) of one epoch, by its position.
        gain: turns those values into microvolts.
        types: each channel's type, as MNE names them.
        tmin: for each epoch, the time of its first sample in seconds.
        events: for each epoch, where its cue lay in the recording, counted at ``event_rate``.
            They may be mere numbers: see ``timed``.
        order: for each epoch, a number that rises with time, if that is stated apart.
        date: when the recording began, as a timestamp.
        dropped: how many cues got no epoch, by reason.
    """

    read: Callable[[int], NDArray[Any]]
    gain: float
    sfreq: float
    ch_names: Sequence[str]
    types: Sequence[str]
    labels: Sequence[str]
    tmin: Sequence[float]
    events: Sequence[float]
    event_rate: float
    bads: Sequence[str] = ()
    session: Sequence[str] | None = None
    group: Sequence[str] | None = None
    order: Sequence[float] | None = None
    date: float | None = None
    dropped: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def from_mne(cls, epochs: Any, source: object) -> Epoched:
        """MNE ``Epochs``. ``session`` and ``group`` come from their metadata, if it has them."""

        def read(position: int) -> NDArray[Any]:
            with quietly(f"cannot read the signal of {source}"):
                return np.asarray(epochs.get_data(item=position)[0])

        with quietly(f"cannot read {source}"):
            epochs.drop_bad()  # until then, Epochs that are not loaded list cues they will reject
        names = {code: name for name, code in epochs.event_id.items()}
        sfreq, date = float(epochs.info["sfreq"]), epochs.info["meas_date"]
        table = {} if epochs.metadata is None else epochs.metadata
        session, group = (
            np.asarray(table[key]).astype(str).tolist() if key in table else None
            for key in ("session", "group")
        )
        return cls(
            read=read,
            gain=MICROVOLTS,
            sfreq=sfreq,
            ch_names=list(epochs.ch_names),
            types=epochs.get_channel_types(),
            bads=list(epochs.info["bads"]),
            labels=[str(names[code]) for code in epochs.events[:, 2]],
            tmin=[float(epochs.tmin)] * len(epochs.events),
            events=epochs.events[:, 0].tolist(),
            # Decimated epochs count their events at the old rate, which MNE has nowhere public.
            event_rate=float(np.squeeze(getattr(epochs, "_raw_sfreq", sfreq))),
            session=session,
            group=group,
            date=date and date.timestamp(),
            dropped=dict(Counter(why[0] for why in epochs.drop_log if why and why[0] != "IGNORED")),
        )

    @cached_property
    def timed(self) -> bool:
        """Whether ``events`` are times. Epochs made from an array are often just numbered.

        Numbers show by their small steps: as times, they would make neighbouring epochs share
        most of their samples, which the signal disproves.
        """
        if len(self.events) < 2:
            return True
        rows = np.argsort(self.events, kind="stable")
        steps = np.diff(np.asarray(self.events)[rows])
        if np.median(steps) <= 1:
            return False
        shifts = np.round(steps * self.sfreq / self.event_rate).astype(int)
        close = np.flatnonzero(shifts < self.read(0).shape[1] / 2)
        if len(close) <= len(shifts) / 2:
            return True
        likeness = [
            _likeness(self.read(int(rows[i]))[:, shifts[i] :], self.read(int(rows[i + 1])))
            for i in close[:_PAIRS_TO_COMPARE]
        ]
        return bool(np.median(likeness) > 0.8)


def _likeness(first: NDArray[Any], second: NDArray[Any]) -> float:
    """How two (channels, samples) correlate where both have samples, in a typical channel."""
    shared = min(first.shape[1], second.shape[1])
    a, b = (x[:, :shared] - x[:, :shared].mean(axis=1, keepdims=True) for x in (first, second))
    scale = np.linalg.norm(a, axis=1) * np.linalg.norm(b, axis=1)
    live = scale > 0
    return float(np.median((a * b).sum(axis=1)[live] / scale[live])) if live.any() else 0
