"""Filter-bank log-covariances, as a table for the networks."""

from __future__ import annotations

import numpy as np

from cl_eeg.strategies.features.riemann import families, riemann_features
from cl_eeg.strategies.features.spectral import Array


def log_covariance(X: Array, sfreq: float) -> Array:
    """(trials, bands, channel pairs): the covariance families of ``riemann``, a row a band."""
    features = riemann_features(X, sfreq)
    bands: dict[tuple[float, float], list[Array]] = {}
    for family in families(X.shape[1:], sfreq):
        if family.kind == "covariance":
            bands.setdefault(family.band, []).append(features[:, family.columns])
    return np.stack([np.hstack(parts) for parts in bands.values()], axis=1)
