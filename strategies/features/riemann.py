"""The features of ``riemann``: filter-bank log-covariances, the whitened spectrum and waveform.

All start from a trial's discrete cosine transform Z (channels, frequencies), in which a filter
is a product. pyRiemann has the same matrix functions, but importing it imports torch.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from cl_eeg.strategies.core.errors import StrategyError

Array = NDArray[Any]
BAND_EDGES = (1, 4, 8, 13, 20, 30, 45, 100)  # Hz
SPECTRUM_BAND = (1, 64)
WAVEFORM_BANDS = ((0, 6), (6, 45))
MOST_CHANNELS = 20  # in one family; it bounds every matrix at 210 x 210
RIDGE = 1e-3  # of a covariance's mean eigenvalue
SPECTRUM_BIN_HZ = 1.0
FLATTENING_HZ = 3.0
MAINS_HZ = (50, 60)


class Family(NamedTuple):
    """Features that are modelled together: one kind, of one band, on one set of channels.

    Attributes:
        kind: ``covariance``, ``spectrum`` or ``waveform``.
        hertz: the frequencies of the cosine coefficients in the band.
        columns: its place in the feature vector.
    """

    kind: str
    band: tuple[float, float]
    channels: range
    hertz: Array
    columns: slice


def families(trial_shape: tuple[int, int], sfreq: float) -> list[Family]:
    """The layout of the feature vector for trials of (channels, samples).

    A large montage is dealt out into sets like cards, so that each set spans the head.

    Examples:
        >>> first = families((3, 128), 128.0)[0]
        >>> first.kind, first.band, first.columns
        ('covariance', (1, 4), slice(0, 6, None))
    """
    channels, samples = trial_shape
    hertz = _frequencies(samples, sfreq)
    sets = -(-channels // MOST_CHANNELS)
    kinds = [("covariance", band) for band in pairwise(BAND_EDGES)]
    kinds += [("spectrum", SPECTRUM_BAND)]
    kinds += [("waveform", band) for band in WAVEFORM_BANDS]
    found: list[Family] = []
    for chosen in (range(first, channels, sets) for first in range(sets)):
        for kind, band in kinds:
            inside = hertz[_within(hertz, band)]
            if len(inside):
                size = {
                    "covariance": len(chosen) * (len(chosen) + 1) // 2,
                    "spectrum": len(bins(inside, SPECTRUM_BIN_HZ)),
                    "waveform": len(chosen) * len(inside),
                }[kind]
                start = found[-1].columns.stop if found else 0
                found.append(Family(kind, band, chosen, inside, slice(start, start + size)))
    if not found:
        raise StrategyError(
            f"features=riemann: trials of {samples} sample(s) at {sfreq:g} Hz hold no frequency "
            f"under {BAND_EDGES[-1]} Hz; use longer trials or a longer preprocess.window"
        )
    return found


def riemann_features(X: Array, sfreq: float) -> Array:
    """(trials, features) of (trials, channels, samples). A family of flat channels is all zeros."""
    layout = families(X.shape[1:], sfreq)
    hertz = _frequencies(X.shape[-1], sfreq)
    Z = fft.dct(_without_hum(X, sfreq), norm="ortho")[..., 1:]
    features = np.zeros((len(X), layout[-1].columns.stop), dtype=np.float32)
    describe = {"covariance": _log_covariance, "spectrum": _spectrum, "waveform": _waveform}
    for family in layout:
        live = np.ptp(X[:, family.channels], axis=-1).any(axis=1)
        if live.any():
            chosen = Z[np.ix_(live, family.channels)]
            features[live, family.columns] = describe[family.kind](chosen, hertz, family)
    return features


def matrix_function(S: Array, function: Callable[[Array], Array], ridge: float) -> Array:
    """f(S + ridge * mean eigenvalue * I) of positive semi-definite matrices (..., n, n)."""
    values, vectors = np.linalg.eigh(S)
    values = function(values + ridge * values.mean(axis=-1, keepdims=True) + 1e-200)
    return (vectors * values[..., None, :]) @ vectors.swapaxes(-1, -2)


def bins(hertz: Array, width: float) -> Array:
    """(bins, frequencies): 1 where a frequency rounds to that multiple of ``width``, else 0."""
    number = np.unique(np.floor(hertz / width + 0.5), return_inverse=True)[1]
    return np.eye(number.max() + 1)[:, number]


def _without_hum(X: Array, sfreq: float) -> Array:
    """Less its mean and a least-squares fit of mains hum, which would leak into every band.

    The hum's amplitude and phase may change slowly, as a polynomial in time.
    """
    X = X - X.mean(axis=-1, keepdims=True, dtype=np.float64)
    time = np.arange(X.shape[-1]) / sfreq
    mains = [hertz for hertz in MAINS_HZ if hertz < sfreq / 2]
    if not mains or time[-1] < 0.1:  # too short to tell hum from its neighbours
        return X
    slow = np.vander(np.linspace(-1, 1, len(time)), 4, increasing=True)
    modulation = slow[:, : 1 + int(2 * time[-1])]
    phases = [2 * np.pi * hertz * time[:, None] for hertz in mains]
    hum = np.hstack([modulation * wave(phase) for phase in phases for wave in (np.sin, np.cos)])
    fit = np.linalg.pinv(np.hstack([hum, slow]))[: hum.shape[1]]  # a trend must not pass for hum
    return X - X @ fit.T @ hum.T


def _log_covariance(Z: Array, hertz: Array, family: Family) -> Array:
    """The upper triangle of log(C), C being the covariance after a Butterworth band-pass of order
    4. Off-diagonals are multiplied by sqrt(2), so that distances are log-Euclidean."""
    low, high = family.band
    power_gain = 1 / (1 + ((hertz**2 - low * high) / (hertz * (high - low))) ** 8)
    passed = power_gain > 1e-6
    C = (Z[..., passed] * power_gain[passed]) @ Z[..., passed].swapaxes(1, 2)
    # With fewer coefficients than channels, the small eigenvalues are mostly sampling noise.
    ridge = RIDGE * (1 + 10 * (Z.shape[1] / len(family.hertz)) ** 2)
    rows, columns = np.triu_indices(Z.shape[1])
    return matrix_function(C, np.log, ridge)[:, rows, columns] * np.where(
        rows == columns, 1, 2**0.5
    )


def _spectrum(Z: Array, hertz: Array, family: Family) -> Array:
    """Log power in 1 Hz bins, summed over whitened channels. It finds a narrow rhythm, even from a
    weak source. Amplitudes are first multiplied by frequency, lest slow waves set the whitening."""
    B = Z[..., _within(hertz, family.band)] * family.hertz
    power = (_whiten(B) ** 2).mean(axis=1) @ bins(family.hertz, SPECTRUM_BIN_HZ).T
    return np.log(power + 1e-6)


def _waveform(Z: Array, hertz: Array, family: Family) -> Array:
    """C^(-1/2) B, flattened: B is the band of Z over the trial's own smoothed amplitude spectrum,
    and C is B's covariance. What is left is phase; a loud trial counts no more than a quiet one."""
    B = Z[..., _within(hertz, family.band)]
    envelope = gaussian_filter1d((B**2).mean(axis=1), FLATTENING_HZ / hertz[0], axis=-1)
    return _whiten(B / np.sqrt(envelope + 1e-200)[:, None]).reshape(len(B), -1)


def _whiten(B: Array) -> Array:
    """Each trial of (trials, channels, coefficients), whitened by its own channel covariance."""
    return matrix_function(B @ B.swapaxes(1, 2) / B.shape[-1], lambda v: v**-0.5, RIDGE) @ B


def _frequencies(samples: int, sfreq: float) -> Array:
    """Of the cosine coefficients, without the constant one."""
    return np.arange(1, samples) * sfreq / (2 * samples)


def _within(hertz: Array, band: tuple[float, float]) -> Array:
    return (hertz >= band[0]) & (hertz < band[1])
