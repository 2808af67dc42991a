"""The signal itself, and its power spectrum."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[Any]


def raw(X: Array, sfreq: float) -> Array:
    """(trials, channels, samples), unchanged."""
    return X


def mean(X: Array, sfreq: float) -> Array:
    """(trials, rows): the mean over the last axis, such as the windows of precomputed features."""
    return np.asarray(X.mean(axis=-1))


def log_power(power: Array) -> Array:
    """The logarithm of (trials, ...). Its floor follows each trial's level, hence its unit."""
    level = power.mean(axis=tuple(range(1, power.ndim)), keepdims=True)
    logarithm: Array = np.log(power + 1e-10 * level + np.finfo(np.float64).tiny)
    return logarithm


def pwelch(X: Array, sfreq: float) -> tuple[Array, Array]:
    """Frequencies and power spectral density, with the defaults of MATLAB's ``pwelch``.

    Eight Hamming-windowed segments of N / 4.5 samples overlap by half and are not detrended. The
    FFT has at least 256 points, which gives the papers' 129 bins for up to 1156 samples.
    """
    length = max(2, int(X.shape[-1] / 4.5))
    frequencies, density = signal.welch(
        X.astype(np.float64),
        sfreq,
        window=np.hamming(length),
        noverlap=length // 2,
        nfft=max(256, 1 << (length - 1).bit_length()),
        detrend=False,
    )
    return frequencies, density


def log_psd(X: Array, sfreq: float) -> Array:
    """(trials, channels, bins): the twin paper's input (section 3.2), on a log scale."""
    return log_power(pwelch(X, sfreq)[1])
