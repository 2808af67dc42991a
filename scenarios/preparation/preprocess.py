"""Preprocessing. Every step sees one trial at a time, so no trial can affect another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, quietly
from cl_eeg.scenarios.options import Options, listed, setting
from cl_eeg.scenarios.trials import Trials

Signal = NDArray[np.floating[Any]]
_BATCH = 64  # trials held in double precision at once


@dataclass(frozen=True, kw_only=True)
class Preprocess(Options):
    """The steps, in the order of the fields. None leaves a step out."""

    section: ClassVar[str] = "preprocess"

    reference: Literal["average"] | Sequence[str] | None = setting(
        None, "average, or the channels whose mean is subtracted"
    )
    channels: Sequence[str] | None = setting(None, "channels to keep, in this order")
    notch: float | None = setting(None, "mains frequency to remove, in Hz", above=0)
    highpass: float | None = setting(None, "lower edge of the pass band, in Hz", above=0)
    lowpass: float | None = setting(None, "upper edge of the pass band, in Hz", above=0)
    resample: float | None = setting(None, "new sampling rate, in Hz", above=0)
    tmin: float | None = setting(None, "crop from this many seconds into the trial", least=0)
    tmax: float | None = setting(None, "crop up to this many seconds into the trial", above=0)
    window: float | None = setting(
        None, "cut each trial into windows of this many seconds, in one group", above=0
    )
    step: float | None = setting(
        None, "seconds between windows' starts; null is no overlap", above=0
    )
    demean: bool = setting(True, "remove each channel's mean; off for precomputed features")
    reject: float | None = setting(
        None, "drop a trial whose peak exceeds this many of its robust standard deviations", least=1
    )
    reject_flat: bool = setting(False, "drop a trial that has a constant channel")

    def _check(self) -> None:
        if self.highpass and self.lowpass:
            self._need("lowpass", self.lowpass > self.highpass, "above preprocess.highpass")
        if self.tmin and self.tmax:
            self._need("tmax", self.tmax > self.tmin, "above preprocess.tmin")
        self._need("step", not self.step or bool(self.window), "null without preprocess.window")

    def refuse_for_features(self) -> None:
        """Raise if any step is on. Each needs a signal, and would spoil precomputed features."""
        if steps := [k for k, v in vars(self).items() if v is not None and v is not False]:
            raise DataError(
                f"preprocess.{steps[0]} needs a signal, but the trials are precomputed features; "
                "leave the setting out"
            )

    def apply(self, trials: Trials) -> Trials:
        """The trials after every step. Rest periods get all steps but cropping and windows."""
        if trials.precomputed:
            self.refuse_for_features()
            return trials
        for key in ("notch", "highpass", "lowpass"):
            below = (getattr(self, key) or 0) < trials.sfreq / 2
            self._need(key, below, f"below half the sampling rate, {trials.sfreq / 2:g} Hz")
        sfreq = float(self.resample or trials.sfreq)
        check_size(trials.X.nbytes * sfreq / trials.sfreq, "preprocess.resample: the result")
        picks = _positions(self.channels or trials.ch_names, trials, "channels")
        trials = replace(
            trials,
            X=self._filter(trials.X, trials, picks),
            rest=None if trials.rest is None else self._filter(trials.rest, trials, picks),
            sfreq=sfreq,
            ch_names=tuple(trials.ch_names[i] for i in picks),
        )
        trials = self._windows(self._crop(trials))
        if self.demean:
            rest = None if trials.rest is None else _demean(trials.rest)
            trials = replace(trials, X=_demean(trials.X), rest=rest)
        return self._reject(trials)

    def _filter(self, signal: Signal, trials: Trials, picks: list[int]) -> NDArray[np.float32]:
        """Reference, pick, filter and resample."""
        reference: list[int] = []
        if self.reference:
            names = trials.ch_names if self.reference == "average" else self.reference
            reference = _positions(names, trials, "reference")
        done = []
        for start in range(0, len(signal), _BATCH):
            batch: Signal = signal[start : start + _BATCH].astype(np.float64)
            if reference:
                batch -= batch[:, reference].mean(axis=1, keepdims=True)
            batch = batch[:, picks]
            if self.notch or self.highpass or self.lowpass or self.resample:
                batch = self._through_mne(batch, trials.sfreq)
            done.append(batch.astype(np.float32))
        return np.concatenate(done)

    def _through_mne(self, batch: Signal, sfreq: float) -> Signal:
        from mne.filter import filter_data, resample

        # A headset's offset is a hundred times the signal, and would ring at the trial's edges.
        offset = batch.mean(axis=-1, keepdims=True)
        batch = batch - offset
        with quietly("preprocess: MNE cannot filter or resample these trials"):
            # IIR, because an FIR filter with a low edge is longer than a trial.
            if self.notch:
                stop = (min(self.notch + 2, (self.notch + sfreq / 2) / 2), self.notch * 0.96)
                batch = filter_data(batch, sfreq, *stop, method="iir")
            if self.highpass or self.lowpass:
                batch = filter_data(batch, sfreq, self.highpass, self.lowpass, method="iir")
            if self.resample and self.resample != sfreq:
                batch = resample(batch, up=self.resample, down=sfreq, npad="auto")
        self._need("resample", batch.shape[-1] > 1, "high enough to leave two samples")
        return batch if self.highpass else batch + offset

    def _crop(self, trials: Trials) -> Trials:
        samples = trials.X.shape[-1]
        start = round((self.tmin or 0) * trials.sfreq)
        stop = samples if self.tmax is None else round(self.tmax * trials.sfreq)
        length = f"{samples / trials.sfreq:g} s"
        self._need("tmax", stop <= samples, f"within the trial's {length}")
        if self.tmin or self.tmax:
            key = "tmin" if self.tmin else "tmax"
            self._need(key, stop - start > 1, f"a time that leaves two samples of the {length}")
        return replace(trials, X=trials.X[..., start:stop])

    def _windows(self, trials: Trials) -> Trials:
        """Cut each trial into windows that keep its group, order and rest period."""
        if not self.window:
            return trials
        _, channels, samples = trials.X.shape
        size = round(self.window * trials.sfreq)
        step = round((self.step or self.window) * trials.sfreq)
        longest = f"the trial's {samples / trials.sfreq:g} s"
        self._need("window", 1 < size <= samples, f"from two samples to {longest}")
        self._need("step", step > 0, "at least one sample")
        views = np.lib.stride_tricks.sliding_window_view(trials.X, size, axis=-1)[:, :, ::step]
        each = views.shape[2]
        rests = 0 if trials.rest is None else trials.rest.nbytes * each
        check_size(views.size * views.itemsize + rests, "preprocess.window: the result")
        source = np.repeat(np.arange(len(trials)), each)
        return replace(
            replace(trials, X=trials.X[..., :1]).take(source),
            X=views.transpose(0, 2, 1, 3).reshape(-1, channels, size),
            ids=(trials.ids[:, None] * each + np.arange(each)).ravel(),
        )

    def _reject(self, trials: Trials) -> Trials:
        """Drop trials by measures that have no unit and need no other trial."""
        if self.reject is None and not self.reject_flat:
            return trials
        bad = np.array([self._is_artifact(trial) for trial in trials.X])
        if lost := sorted(set(trials.classes) - set(trials.y[~bad])):
            raise DataError(
                f"artifact rejection left subject {trials.subject} no trial of {listed(lost)}; "
                "raise preprocess.reject, or leave out a dead channel with preprocess.channels"
            )
        names, counts = np.unique(trials.y[bad], return_counts=True)
        detail = listed(f"{name}: {count}" for name, count in zip(names, counts, strict=True))
        note = f"Subject {trials.subject}: rejected {bad.sum()} of {len(bad)} trials as artifacts"
        note += f" ({detail})." if detail else "."
        return trials.take(~bad).noting(note)

    def _is_artifact(self, trial: Signal) -> bool:
        if self.reject_flat and (np.ptp(trial, axis=1) == 0).any():
            return True
        deviation = np.abs(trial - np.median(trial, axis=1, keepdims=True))
        robust_sd = 1.4826 * np.median(np.median(deviation, axis=1))
        return self.reject is not None and bool(deviation.max() > self.reject * robust_sd)


def _demean(signal: Signal) -> NDArray[np.float32]:
    means = signal.mean(axis=-1, keepdims=True, dtype=np.float64)
    return np.subtract(signal, means, out=np.empty(signal.shape, np.float32))


def _positions(names: Sequence[str], trials: Trials, key: str) -> list[int]:
    known = {name.casefold(): i for i, name in enumerate(trials.ch_names)}
    known |= {name: i for i, name in enumerate(trials.ch_names)}
    found = []
    for name in map(str, names):
        if (position := known.get(name, known.get(name.casefold()))) is None:
            raise DataError(
                f"preprocess.{key}: subject {trials.subject} has no channel {name!r}; "
                f"choose from {listed(trials.ch_names, 300)}"
            )
        found.append(position)
    return list(dict.fromkeys(found))
