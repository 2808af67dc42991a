"""Features: functions of one trial alone, so that nothing is fitted and nothing can leak."""

from __future__ import annotations

from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED, names_users_code


class Feature(NamedTuple):
    """Where a feature's function lies, and what the axes of one example mean.

    Layouts: ``signal`` (channels, samples); ``table`` (rows, values), such as a spectrum for each
    channel; ``series`` (rows, time); ``map`` (channels, frequencies, time); ``vector``;
    ``code``, a vector that the encoder makes of the function's result.

    ``precomputed`` names the feature that stands for it where trials are precomputed features,
    of shape (features, windows). It is None for one that needs a signal.
    """

    function: str
    layout: str
    precomputed: str | None = None


FEATURES = {
    "raw": Feature("cl_eeg.strategies.features.spectral:raw", "signal", "raw"),
    "mean": Feature("cl_eeg.strategies.features.spectral:mean", "vector", "mean"),
    "psd": Feature("cl_eeg.strategies.features.spectral:log_psd", "table"),
    "moments": Feature("cl_eeg.strategies.features.moments:frequency_and_entropy", "series"),
    "logcov": Feature("cl_eeg.strategies.features.covariance:log_covariance", "table"),
    "riemann": Feature("cl_eeg.strategies.features.riemann:riemann_features", "vector"),
    "encoded": Feature("cl_eeg.strategies.features.riemann:riemann_features", "code", "mean"),
    "fft": Feature("cl_eeg.strategies.features.fourier:fft", "table"),
    "stft": Feature("cl_eeg.strategies.features.fourier:stft", "map"),
    "dwt": Feature("cl_eeg.strategies.features.wavelets:dwt", "table"),
    "cwt": Feature("cl_eeg.strategies.features.wavelets:cwt", "map"),
    "band_power": Feature("cl_eeg.strategies.features.wavelets:band_power", "map"),
    "rwe": Feature("cl_eeg.strategies.features.wavelets:relative_wavelet_energy", "vector"),
}


def feature(name: str) -> Feature:
    """One of ours, or a user's ``FILE.py:function``, whose values are each scaled on their own."""
    return Feature(__name__, "table", name) if names_users_code(name) else FEATURES[name]


def extract(name: str, X: NDArray[Any], sfreq: float, precomputed: bool = False) -> NDArray[Any]:
    """The features of (trials, channels, samples), one example for each trial.

    With ``precomputed``, ``X`` is (trials, features, windows).

    >>> extract("mean", np.array([[[1.0, 3.0], [0.0, 8.0]]]), 1.0, precomputed=True)
    array([[2., 4.]])
    """
    if precomputed:
        if (stand_in := feature(name).precomputed) is None:
            raise StrategyError(f"features={name} needs a signal, not precomputed features")
        name = stand_in
    function = (
        partial(_own, name) if names_users_code(name) else resolve_name(FEATURES[name].function)
    )
    pieces = max(1, min(len(X), X.size // 2**22))  # bounds the transforms' working memory
    return np.concatenate([function(piece, sfreq) for piece in np.array_split(X, pieces)])


def _own(name: str, X: NDArray[Any], sfreq: float) -> NDArray[Any]:
    try:
        found = np.asarray(LOADED[name](X.copy(), sfreq))
    except Exception as error:
        raise StrategyError(
            f"features={name} failed on trials of shape {X.shape}: {type(error).__name__}: {error}"
        ) from error
    if found.ndim < 2 or len(found) != len(X) or not found.size or found.dtype.kind not in "fiub":
        raise StrategyError(
            f"features={name} must map trials of shape {X.shape} to real numbers of shape "
            f"({len(X)}, ...), not to {found.dtype} of shape {found.shape}"
        )
    if not np.isfinite(found).all():
        raise StrategyError(f"features={name} gave a NaN or an infinite value")
    return found if found.dtype.kind == "f" else found.astype(np.float32)
