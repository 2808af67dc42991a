"""Linear discriminants for one family of ``riemann``'s features, from running class statistics.

Both kinds score class c by  g_c x'm_c - g_c^2 |m_c|^2 / 2  after whitening by the within-class
covariance. The class mean m_c and x are taken from the grand mean, and g_c = n_c s / (n_c s + 1)
shrinks a mean of n_c trials by the signal-to-noise ratio s of one trial. A family in which the
class means differ no more than their noise has s near 0, and so next to no say.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from cl_eeg.strategies.features.riemann import Array, Family, bins, matrix_function

NOISE_BIN_HZ = 2.0
ENVELOPE_SMOOTHING = 0.1  # of a trial's length


class Discriminant(ABC):
    """Counts (classes,), means (classes, features) and the pooled within-class scatter.

    ``add`` takes the (examples, features) of one ``Family``, and their class numbers.

    Examples:
        >>> model = ShrinkageDiscriminant(Family("spectrum", (1, 4), range(1), None, slice(0, 1)))
        >>> model.add(np.array([[1.0], [3.0]]), np.array([0, 0]))
        >>> model.add(np.array([[5.0], [9.0]]), np.array([0, 1]))
        >>> model.counts.tolist(), model.means.tolist()
        ([3.0, 1.0], [[3.0], [9.0]])
    """

    def __init__(self, family: Family) -> None:
        self.family = family
        self.counts = np.zeros(0)
        self.means = np.zeros((0, family.columns.stop - family.columns.start))
        self.scatter = self.scatter_of(self.means)

    def add(self, x: Array, y: Array) -> None:
        """Merge examples into the statistics (Chan, Golub and LeVeque's pairwise update)."""
        more = max(0, y.max() + 1 - len(self.counts))
        self.counts = np.pad(self.counts, (0, more))
        self.means = np.pad(self.means, ((0, more), (0, 0)))
        live = x.any(axis=1)  # flat trials say nothing
        for c in np.unique(y[live]):
            rows = x[live & (y == c)].astype(np.float64)
            mean, total = rows.mean(axis=0), self.counts[c] + len(rows)
            shift = mean - self.means[c]
            between = np.sqrt(self.counts[c] * len(rows) / total) * shift
            self.scatter += self.scatter_of(np.vstack([rows - mean, between]))
            self.means[c] += shift * len(rows) / total
            self.counts[c] = total

    def solve(self, shrinkage: float) -> tuple[Array, Array, float]:
        """Weights (classes, features), biases (classes,), and the estimated squared Mahalanobis
        distance of a class from the grand mean."""
        n = self.counts
        if not self.informative:
            return np.zeros_like(self.means), np.zeros_like(n), 0.0
        weights, biases, separation = self.discriminate(self.means - self.centre, shrinkage)
        return weights, biases - weights @ self.centre, separation

    @property
    def informative(self) -> bool:
        """Whether there are two classes whose means differ at all."""
        met = self.means[self.counts > 0]
        return len(met) > 1 and bool(np.ptp(met, axis=0).any())

    @property
    def centre(self) -> Array:
        """The grand mean."""
        return self.counts @ self.means / self.counts.sum()

    @property
    def freedom(self) -> tuple[float, float, float]:
        """Degrees of freedom within and between classes, and the effective trials per class."""
        n, classes = self.counts, int(np.count_nonzero(self.counts))
        return n.sum() - classes, classes - 1, (n.sum() - n @ n / n.sum()) / (classes - 1)

    def signal(self, excess: Array) -> Array:
        """s from the excess of an F ratio over 1. Until a class has a second trial to measure
        noise with, a prior decides, under which each family's scores are equally noisy."""
        within, _, per_class = self.freedom
        prior = 1 / np.sqrt(self.means.shape[1])
        return (within * np.maximum(excess, 0) + prior) / (within + 1) / per_class

    @abstractmethod
    def scatter_of(self, residuals: Array) -> Array:
        """What (examples, features) deviations from their class mean add to the scatter."""

    @abstractmethod
    def discriminate(self, means: Array, shrinkage: float) -> tuple[Array, Array, float]:
        """:meth:`solve` for centred means and centred examples."""


class ShrinkageDiscriminant(Discriminant):
    """Shrinkage LDA, H = (S + shrinkage * mean eigenvalue * I)^-1, calibrated for unseen trials.

    H fits the noise of the training trials. With t = tr(SH) and v degrees of freedom, a new
    trial's noise has tr(Sigma H) = t / (1 - t/v) and a variance along Hm of m'HSHm / (1 - t/v)^2,
    as in generalised cross-validation. That stands in for held-out trials, which are not kept.

    Examples:
        >>> model = ShrinkageDiscriminant(Family("spectrum", (1, 4), range(1), None, slice(0, 1)))
        >>> model.add(np.array([[1.0], [2.0], [8.0], [9.0]]), np.array([0, 0, 1, 1]))
        >>> weights, biases, _ = model.solve(shrinkage=0.1)
        >>> (np.array([[3.0], [7.0]]) @ weights.T + biases).argmax(axis=1).tolist()
        [0, 1]
    """

    def scatter_of(self, residuals: Array) -> Array:
        return (residuals.T @ residuals)[np.tri(residuals.shape[1], dtype=bool)]

    def metric(self, means: Array, shrinkage: float) -> tuple[Array, Array, Array, float, float]:
        """H's eigenvectors and eigenvalues h; s; tr(Sigma H); and the variance along Hm."""
        (within, between, _), size = self.freedom, means.shape[1]
        lower = np.zeros((size, size))
        lower[np.tri(size, dtype=bool)] = self.scatter / max(within, 1)
        noise, axes = np.linalg.eigh(lower)
        spread = self.counts @ (means @ axes) ** 2 / between
        if noise.sum() > 1e-12 * spread.sum():
            h = 1 / (noise + shrinkage * noise.mean())
            optimism = 1 - noise @ h / within
            expected = noise @ h / optimism
            variance = max(spread @ (noise * h**2) / optimism**2 / (spread @ h), expected / size)
        else:  # one shot: take all of the spread for noise
            h, expected, variance = np.ones(size), spread.sum(), spread.mean()
        return axes, h, self.signal(spread @ h / expected - 1), expected, variance

    def discriminate(self, means: Array, shrinkage: float) -> tuple[Array, Array, float]:
        axes, h, s, expected, variance = self.metric(means, shrinkage)
        m = means @ axes
        g = self.counts * s / (self.counts * s + 1)
        weights = (g[:, None] * m * h) @ axes.T / variance
        return weights, -(g**2) * (m**2 @ h) / (2 * variance), float(s * expected / variance)


class WaveformDiscriminant(Discriminant):
    """Noise has a channel covariance for each 2 Hz, and is independent between frequencies.

    After whitening, the classes differ along a few spatial filters: the eigenvectors of the
    between-class covariance that rise above the Marchenko-Pastur edge of pure noise. Each filter's
    s follows the between-class power over time, which discounts a baseline or a late response.

    Examples:
        >>> family = Family("waveform", (0, 4), range(2), np.arange(4.0), slice(0, 8))
        >>> y = np.arange(20) % 2
        >>> x = np.random.default_rng(0).normal(size=(20, 8)) + 5 * y[:, None]  # simulated
        >>> (model := WaveformDiscriminant(family)).add(x, y)
        >>> weights, biases, _ = model.solve(shrinkage=0.1)
        >>> bool(((x @ weights.T + biases).argmax(axis=1) == y).all())
        True
    """

    def unfold(self, rows: Array) -> Array:
        """(rows, channels, coefficients)"""
        return rows.reshape(len(rows), len(self.family.channels), len(self.family.hertz))

    def scatter_of(self, residuals: Array) -> Array:
        by_frequency = self.unfold(residuals).T
        products = by_frequency @ by_frequency.swapaxes(1, 2)
        return np.tensordot(bins(self.family.hertz, NOISE_BIN_HZ), products, 1)

    def spatial_filters(self, means: Array) -> tuple[Array, Array, Array, Array]:
        """Each frequency's whitener; the whitened means; the filters; and each filter's excess."""
        (within, between, _), n = self.freedom, self.counts
        member = bins(self.family.hertz, NOISE_BIN_HZ)
        _, channels, coefficients = self.unfold(means).shape
        # The features have unit variance, so the identity is the prior. It counts as many
        # observations as it takes to keep the inverse from overrating the unseen directions.
        observed = within * member.sum(axis=1)[:, None, None]
        prior = 2 * channels
        noise = (self.scatter + prior * np.eye(channels)) / (observed + prior)
        whitener = matrix_function(noise, lambda v: v**-0.5, 0)[member.argmax(axis=0)]
        white = (whitener @ self.unfold(means).T).T
        spread = np.tensordot(n[:, None, None] * white, white, ((0, 2), (0, 2)))
        power, filters = np.linalg.eigh(spread / (between * coefficients))
        return whitener, white, filters, _spike_excess(power, channels / (between * coefficients))

    def discriminate(self, means: Array, shrinkage: float) -> tuple[Array, Array, float]:
        (_, between, _), n = self.freedom, self.counts
        whitener, white, filters, excess = self.spatial_filters(means)
        coefficients = white.shape[-1]
        m = fft.idct(filters.T @ white, norm="ortho")  # (classes, filters, time)
        envelope = np.tensordot(n, m**2, 1) / between
        envelope = gaussian_filter1d(envelope, ENVELOPE_SMOOTHING * coefficients, axis=-1)
        envelope = np.maximum(envelope - 1, 1e-6)
        s = self.signal(excess[:, None] * envelope / envelope.mean(axis=1, keepdims=True))
        g = n[:, None, None] * s / (n[:, None, None] * s + 1)
        weights = (whitener @ (filters @ fft.dct(g * m, norm="ortho")).T).T
        return weights.reshape(means.shape), -((g * m) ** 2).sum(axis=(1, 2)) / 2, float(s.sum())


def _spike_excess(power: Array, ratio: float) -> Array:
    """The signal's power along sample eigenvectors with these eigenvalues, over a noise of 1.

    In the spiked covariance model, with ratio = dimensions / samples, a signal of power p shows
    the eigenvalue (1 + p)(1 + ratio / p), and (p^2 - ratio) / (p + ratio) of it lies along that
    eigenvector. Under the edge (1 + sqrt(ratio))^2 nothing does.
    """
    z = np.maximum(power - 1 - ratio, 2 * np.sqrt(ratio))
    p = (z + np.sqrt(np.maximum(z**2 - 4 * ratio, 0))) / 2
    return (p**2 - ratio) / (p + ratio)
