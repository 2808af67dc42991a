"""The thesis's Fourier features (García-Salinas 2022, section 4.5), as log power."""

from __future__ import annotations

import numpy as np
from scipy import signal

from cl_eeg.strategies.features.spectral import Array, log_power


def fft(X: Array, sfreq: float) -> Array:
    """(trials, channels, bins) of the whole trial, without the mean's bin."""
    return log_power(np.abs(np.fft.rfft(X.astype(np.float64))[..., 1:]) ** 2)


def stft(X: Array, sfreq: float) -> Array:
    """(trials, channels, bins, frames), from Hann windows of 0.5 s that overlap by half."""
    length = min(max(2, round(sfreq / 2)), X.shape[-1])
    *_, power = signal.spectrogram(
        X.astype(np.float64), sfreq, "hann", length, length // 2, detrend=False
    )
    return log_power(power).astype(np.float32)
