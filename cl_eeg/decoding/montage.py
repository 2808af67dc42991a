"""What a decoder remembers of its first recordings, so as to read later ones alike."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.datasets.in_memory import is_epochs, read_batch
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.trials import Trials

GROSS = 10  # times the amplitude. Volts, millivolts and microvolts differ by 1,000


@dataclass
class Montage:
    """The channels, rate, length and amplitude of the trials in ``fit``.

    Attributes:
        shape: (channels, samples) of a trial.
        channels: their names, if they came as MNE Epochs.
        amplitude: the 5th and 95th percentile of the trials' amplitudes, if known.
        epochs_channels, epochs_samples: all that those Epochs held, used or not.
        precomputed: the trials are features, of shape (features, windows).
    """

    sfreq: float
    shape: list[int]
    channels: list[str] | None = None
    amplitude: list[float] | None = None
    epochs_channels: list[str] = field(default_factory=list)
    epochs_samples: int = 0
    precomputed: bool = False

    @classmethod
    def of(cls, X: Any, sfreq: float, precomputed: bool) -> tuple[Montage, Trials]:
        """The montage of the first trials, and those trials."""
        X = _as_one(X)
        trials = read_batch(X, sfreq=sfreq, precomputed=precomputed)
        montage = cls(sfreq, list(trials.X.shape[1:]), precomputed=precomputed)
        if is_epochs(X):
            montage.channels = list(trials.ch_names)
            montage.epochs_channels, montage.epochs_samples = list(X.ch_names), len(X.times)
        if len(live := amplitudes(trials)[amplitudes(trials) > 0]):
            montage.amplitude = np.percentile(live, [5, 95]).tolist()
        for note in (*trials.notes, *_trigger_warnings(trials), *montage._doubts(trials)):
            warnings.warn(note, stacklevel=4)
        return montage, trials

    def read(self, X: Any) -> Trials:
        """Later trials, with the first ones' channels. It warns of those that are not to trust."""
        X = _as_one(X)
        if is_epochs(X) and not self.channels and list(X.get_data().shape[1:]) == self.shape:
            if not np.isclose(X.info["sfreq"], self.sfreq):
                raise DataError(f"the Epochs have {X.info['sfreq']:g} Hz, not {self.sfreq:g} Hz")
            X = X.get_data()  # as the array in `fit` was, with any baseline
        trials = read_batch(
            X, sfreq=self.sfreq, channels=self.channels, precomputed=self.precomputed
        )
        whole = len(self.epochs_channels), self.epochs_samples
        if self.channels and not is_epochs(X) and trials.X.shape[1:] == whole:  # their get_data()
            rows = [self.epochs_channels.index(name) for name in self.channels]
            trials = replace(trials, X=trials.X[:, rows, -self.shape[1] :])
        if list(trials.X.shape[1:]) != self.shape:
            channels, samples = self.shape
            raise DataError(
                f"X must have shape (trials, {channels}, {samples}), not {trials.X.shape}"
            )
        for doubt in self._doubts(trials):
            warnings.warn(doubt, stacklevel=4)
        return replace(trials, ch_names=tuple(self.channels or trials.ch_names))

    def _doubts(self, trials: Trials) -> list[str]:
        sizes, doubts = amplitudes(trials), []
        if (dead := np.flatnonzero(sizes == 0)).size:
            doubts.append(
                f"{len(dead)} of {len(sizes)} trials are flat in every channel (rows "
                f"{listed(map(str, dead))}). What a decoder learns or says of them means nothing"
            )
        if self.amplitude:
            low, high = self.amplitude
            odd = (sizes > 0) & ((sizes < low / GROSS) | (sizes > high * GROSS))
            if odd.any():
                doubts.append(
                    f"{odd.sum()} of {len(sizes)} trials have an amplitude near "
                    f"{np.median(sizes[odd]):.3g}, but those in fit had {low:.3g} to {high:.3g}. "
                    "Check the unit and the gain: answers to them are not to be trusted"
                )
        return doubts


def amplitudes(trials: Trials) -> NDArray[np.float64]:
    """(trials,) the mean over channels of the standard deviation. It is 0 for a flat trial.

    For precomputed features it is their mean magnitude.
    """
    if trials.precomputed:
        return np.asarray(np.abs(trials.X).mean(axis=(1, 2), dtype=np.float64))
    varies = np.ptp(trials.X, axis=2) > 0
    return np.asarray((trials.X.std(axis=2, dtype=np.float64) * varies).mean(axis=1))


def _as_one(X: Any) -> Any:
    """scikit-learn splits Epochs into a list of single ones. Other holders give their array."""
    if isinstance(X, list | tuple) and X and all(map(is_epochs, X)):
        from mne import concatenate_epochs

        X = concatenate_epochs([one.copy().load_data() for one in X], verbose="error")
    if is_epochs(X) and X.times[-1] <= 0:  # all of it precedes the event, so none is a baseline
        return X.copy().load_data().shift_time(0, relative=False)
    return X.get_data() if hasattr(X, "get_data") and not is_epochs(X) else X


def _trigger_warnings(trials: Trials) -> list[str]:
    """An array does not say what its channels are, so one of steps can only be pointed out."""
    if trials.precomputed:
        return []
    steps = (np.diff(trials.X, axis=2) != 0).sum(axis=2).max(axis=0)
    suspects = (steps <= 4) & (np.ptp(trials.X, axis=(0, 2)) > 0) & (trials.X.shape[2] > 16)
    return [
        f"channel {name} holds steps, as a trigger channel does, and may give the labels away. "
        "Leave it out"
        for name in np.array(trials.ch_names)[suspects]
    ]
