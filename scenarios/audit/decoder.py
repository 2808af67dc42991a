"""The audit's decoder: kernel ridge regression on log-covariances and on waveforms, or on
precomputed features as they are.

A trial's features depend on that trial alone, so one Gram matrix serves every split. Centring,
scaling, the choice of features and the penalty all come from the training rows.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[Any]
#: From the training and test rows to (training rows and then test rows, training rows) kernels.
Kernels = Callable[[Array, Array], list[Array]]
COVARIANCE_EDGES = (1, 4, 8, 13, 20, 30, 45, 100)  # Hz
WAVEFORM_EDGES = (0, 6, 40)
PENALTIES = (0.01, 0.1, 1.0, 10.0)  # in units of the mean squared length of a feature vector
MOST_TRAINING_ROWS = 800


def feature_kernels(X: Array) -> Kernels:
    """One kernel of (trials, features, windows): of the standardised means over the windows."""
    means = X.mean(axis=2, dtype=float)

    def kernels(train: Array, test: Array) -> list[Array]:
        spread = means[train].std(axis=0)
        varies = np.ptp(means[train], axis=0) > 0
        rows = (means[np.r_[train, test]] - means[train].mean(axis=0))[:, varies] / spread[varies]
        return [_centred(rows @ rows[: len(train)].T)]

    return kernels


def signal_kernels(X: Array, sfreq: float) -> Kernels:
    """Kernels of (trials, channels, samples): of the log-covariances in all bands together, of the
    whitened waveform in each band, and the mean of those."""
    spectrum = fft.dct(X / (np.abs(X).max() or 1), norm="ortho")[..., 1:]
    hertz = np.arange(1, X.shape[-1]) * sfreq / (2 * X.shape[-1])

    def grams(edges: tuple[int, ...], describe: Callable[[Array], Array]) -> list[Array]:
        bands = [slice(*np.searchsorted(hertz, band)) for band in pairwise(edges)]
        found = []
        for band in [band for band in bands if band.stop > band.start] or [slice(None)]:
            rows = np.stack([describe(trial[:, band].astype(float)) for trial in spectrum])
            rows -= rows[0].copy()  # for precision: every fit centres on its own training rows
            found.append((rows @ rows.T).astype(float))
        return found

    families = grams(COVARIANCE_EDGES, _log_covariance), grams(WAVEFORM_EDGES, _whitened)

    def kernels(train: Array, test: Array) -> list[Array]:
        cells = np.ix_(np.r_[train, test], train)
        covariances, waveforms = ([_centred(gram[cells]) for gram in one] for one in families)
        apart = [np.mean(covariances, axis=0), *waveforms]
        return [*apart, np.mean(apart, axis=0)]

    return kernels


def _log_covariance(band: Array) -> Array:
    """log(B B' + ridge) of (channels, coefficients), as a vector with the same Frobenius norm."""
    power, axes = np.linalg.eigh(band @ band.T)
    logarithm = (axes * np.log(power + 1e-3 * power.mean() + 1e-20)) @ axes.T
    above = logarithm[~np.tri(len(power), dtype=bool)]
    return np.concatenate([logarithm.diagonal(), np.sqrt(2) * above], dtype=np.float32)


def _whitened(band: Array) -> Array:
    """(B B' + ridge)^(-1/2) B of (channels, coefficients), as a vector."""
    scatter = band @ band.T
    power, axes = np.linalg.eigh(scatter)
    whitener = (axes / np.sqrt(power + 1e-3 * power.mean() + 1e-20)) @ axes.T
    return (whitener @ band).astype(np.float32).ravel()


def decode(kernels: Kernels, y: Array, train: Array, test: Array) -> Array:
    """The labels of the ``test`` rows. Of ``y``, only the ``train`` rows are read.

    It tries each kernel with each penalty. The least leave-one-out error wins.
    """
    train = train[np.linspace(0, len(train) - 1, min(len(train), MOST_TRAINING_ROWS)).astype(int)]
    names, labels = np.unique(y[train], return_inverse=True)
    targets = np.eye(len(names))[labels] / np.sqrt(np.bincount(labels))
    targets -= targets.mean(axis=0)
    candidates = []
    for kernel in kernels(train, test):
        spread, axes = np.linalg.eigh(kernel[: len(train)])
        projected = axes.T @ targets
        for penalty in PENALTIES:
            weights = axes @ (projected / (spread + penalty)[:, None])
            # Left out, row i errs by weights[i] / inverse[i, i], less the intercept's share.
            diagonal = axes**2 @ (1 / (spread + penalty)) - 1 / (len(train) * penalty)
            error = np.square(weights / np.maximum(diagonal, 1e-12)[:, None]).sum()
            candidates.append((round(error, 6), kernel[len(train) :] @ weights))
    return names[min(candidates, key=lambda candidate: candidate[0])[1].argmax(axis=1)]


def _centred(kernel: Array) -> Array:
    """Centre and scale (training rows and then test rows, training rows) by the training rows."""
    count = kernel.shape[1]
    kernel = kernel - kernel[:count].mean(axis=0)
    kernel -= kernel.mean(axis=1, keepdims=True)
    return kernel / max(np.trace(kernel) / count, 1e-12)
