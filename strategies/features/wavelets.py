"""Wavelet features (García-Salinas 2022, chapter 4; Tamm et al. 2020, section 3.2.1)."""

from __future__ import annotations

import math
import warnings

import numpy as np
import pywt

from cl_eeg.strategies.features.spectral import Array, log_power

MORLET = "cmor1.5-1.0"  # its centre frequency is 1, so a scale is a period in samples
FRAMES = 32
# The thesis names these bands (section 4.5), without theta. The edges, in Hz, are ours.
BANDS = {
    "delta": (0, 4),
    "low alpha": (8, 10),
    "high alpha": (10, 13),
    "low beta": (13, 20),
    "high beta": (20, 30),
    "gamma": (30, 46),
}


def cwt_frequencies(sfreq: float) -> Array:
    """24 frequencies from 2 to 45 Hz. Below 128 Hz of sampling they all shrink with the rate."""
    return np.geomspace(2, 45, 24) * min(1, sfreq / 128)


def cwt(X: Array, sfreq: float) -> Array:
    """(trials, channels, 24, frames): log Morlet power, averaged within at most 32 frames."""
    return log_power(_scalogram(X, sfreq)).astype(np.float32)


def band_power(X: Array, sfreq: float) -> Array:
    """(trials, channels, bands, frames): the log of each band's mean Morlet power."""
    power, hertz = _scalogram(X, sfreq), cwt_frequencies(sfreq)
    members = [(low <= hertz) & (hertz < high) for low, high in BANDS.values()]
    bands = [power[:, :, rows].mean(axis=2) for rows in members if rows.any()]
    return log_power(np.stack(bands, axis=2)).astype(np.float32)


def dwt(X: Array, sfreq: float) -> Array:
    """(trials, channels, coefficients): the levels end to end, the slowest first."""
    return np.concatenate(_levels(X, sfreq), axis=-1)


def relative_wavelet_energy(X: Array, sfreq: float) -> Array:
    """(trials, 5 x channels): RWE_j = E_j / sum_j E_j, over A5 and D5 to D2 of each channel.

    D1, 32 to 64 Hz, is left out, as is all above it.
    """
    energy = np.stack([(level**2).sum(axis=-1) for level in _levels(X, sfreq)[:5]], axis=-1)
    total = np.maximum(energy.sum(axis=-1, keepdims=True), np.finfo(np.float64).tiny)
    shares: Array = (energy / total).reshape(len(X), -1)
    return shares


def _scalogram(X: Array, sfreq: float) -> Array:
    samples = X.shape[-1]
    edges = np.linspace(0, samples, min(FRAMES, samples) + 1).astype(int)
    rows = []
    for hertz in cwt_frequencies(sfreq):  # one at a time, which bounds the memory
        (coefficients,), _ = pywt.cwt(X, [sfreq / hertz], MORLET, method="fft")
        power = np.abs(coefficients).astype(np.float64) ** 2
        rows.append(np.add.reduceat(power, edges[:-1], axis=-1) / np.diff(edges))
    return np.stack(rows, axis=2)


def _levels(X: Array, sfreq: float) -> list[Array]:
    """Daubechies-4: five levels at 128 Hz, and one more for each doubling, to keep the bands."""
    count = 5 + max(0, round(math.log2(sfreq / 128)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Level value")  # a short trial wraps around
        return list(pywt.wavedec(X.astype(np.float64), "db4", "periodization", count))
