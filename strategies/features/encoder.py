"""The encoder of the ``encoded`` tracks: a linear map of ``riemann``'s features, fitted once.

It plays the part of a pretrained backbone. It learns from the first classes only what should hold
for later ones too: the shape of the noise, and which families of features carry a signal.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft

from cl_eeg.strategies.features.discriminants import (
    NOISE_BIN_HZ,
    ShrinkageDiscriminant,
    WaveformDiscriminant,
)
from cl_eeg.strategies.features.riemann import Array, Family, bins, families

SHRINKAGE = 1.0  # of a family's within-class covariance, in units of its mean eigenvalue
SPATIAL_FILTERS = 3


class _Whitened(NamedTuple):
    """A covariance or spectrum family, whitened by its within-class covariance."""

    matrix: Array

    def __call__(self, x: Array) -> Array:
        return x @ self.matrix


class _Filtered(NamedTuple):
    """A waveform family, whitened across channels in each bin and spatially filtered."""

    filters: Array  # (bins, filters, channels)
    widths: Array  # how many frequencies each bin holds

    def __call__(self, x: Array) -> Array:
        by_frequency = x.reshape(len(x), self.filters.shape[2], -1).T
        return (self.filters.repeat(self.widths, axis=0) @ by_frequency).T.reshape(len(x), -1)


class Encoder:
    """Centres each family, whitens it, and weights it by the root of its signal-to-noise ratio.

    A fixed rotation comes last. It changes no distance, but spreads the weights over all columns:
    Adam scales each column's step alike, and would otherwise undo them.

    Args:
        x: (examples, features) of ``riemann_features``, with their classes ``y``.
        precomputed: ``x`` holds a user's features instead, which form one family.
    """

    def __init__(
        self,
        x: Array,
        y: Array,
        trial_shape: tuple[int, int],
        sfreq: float,
        precomputed: bool = False,
    ) -> None:
        labels = np.unique(y, return_inverse=True)[1]
        whole = Family("precomputed", (0, 0), range(0), np.empty(0), slice(0, x.shape[1]))
        layout = [whole] if precomputed else families(trial_shape, sfreq)
        self.centre = x.mean(axis=0, dtype=np.float64).astype(np.float32)
        self.ends = np.array([family.columns.stop for family in layout])
        fit = _fit_standardised if precomputed else _fit
        self.maps = [fit(family, x[:, family.columns], labels) for family in layout]
        self.gain = 1.0
        self.gain = 1 / (float(np.sqrt(np.mean(self(x) ** 2))) or 1)

    def __call__(self, x: Array) -> Array:
        """(examples, code). The training examples' codes have a mean square of 1."""
        parts = np.split((x - self.centre).astype(np.float64), self.ends[:-1], axis=1)
        code = np.hstack([apply(part) for apply, part in zip(self.maps, parts, strict=True)])
        signs = np.random.default_rng(0).choice([-self.gain, self.gain], code.shape[1])
        return fft.dct(code * signs, norm="ortho").astype(np.float32)


def _fit_standardised(family: Family, x: Array, y: Array) -> _Whitened | _Filtered:
    """A user's features may each have a unit of their own, which shrinkage must not see."""
    spread = x.std(axis=0, dtype=np.float64)
    spread[np.ptp(x, axis=0) == 0] = np.inf  # a constant feature says nothing
    fitted = _fit(family, x / spread, y)
    assert isinstance(fitted, _Whitened)
    return _Whitened((fitted.matrix / spread[:, None]).astype(np.float32))


def _fit(family: Family, x: Array, y: Array) -> _Whitened | _Filtered:
    model = (WaveformDiscriminant if family.kind == "waveform" else ShrinkageDiscriminant)(family)
    model.add(x, y)
    if not model.informative:  # such as flat channels
        return _Whitened(np.zeros((x.shape[1], 1), np.float32))
    means = model.means - model.centre
    if isinstance(model, ShrinkageDiscriminant):
        axes, h, s, _, variance = model.metric(means, SHRINKAGE)
        return _Whitened((axes * np.sqrt(h * s / variance)).astype(np.float32))
    assert isinstance(model, WaveformDiscriminant)
    whitener, _, filters, excess = model.spatial_filters(means)
    best = slice(-SPATIAL_FILTERS, None)  # their power rises
    weighted = filters[:, best] * np.sqrt(model.signal(excess[best]))
    member = bins(family.hertz, NOISE_BIN_HZ)
    combined = weighted.T @ whitener[member.argmax(axis=1)]
    return _Filtered(combined.astype(np.float32), member.sum(axis=1).astype(np.int64))
