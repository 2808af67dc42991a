"""Class means that follow unlabelled trials, if those show the classes. This method is our own."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammaln, softmax

from cl_eeg.strategies import Experience, Floats
from cl_eeg.strategies.methods.riemannian.sketch_lda import SketchLDA

PRIOR_TRIALS = 3.0  # kappa: how many of today's trials a class's earlier mean is worth
SHIFT_PRIOR = 1.5  # the same for "there is no common shift"
DIMENSIONS = 50.0  # the noise's effective number, which sets how soft the labels are
ROUNDS = 10


class CautiousLDA(SketchLDA):
    """``sketch_lda`` with a second mean for each class, today's. The nearer of the two counts.

    ``adapt`` fits a mixture to the unlabelled trials, in which class c has the mean

        m_c = g mu_c + d + e_c

    for its centred earlier mean mu_c, a common gain g and shift d, and a move e_c of its own. How
    often each class is used is fitted too. A class that is not used moves by g and d alone.

    A mixture finds the largest variance, whether or not that lies between classes. Two classes at
    a distance delta give delta^2 / 4. The fit is therefore used only if, for the median class and
    its nearest neighbour, that exceeds ``caution`` times the largest variance that the fit leaves
    unexplained. Otherwise nothing changes. No trial is stored.
    """

    settings_file = "cautious_lda"
    returning_classes = True
    caution: float

    def setup_state(self) -> None:
        super().setup_state()
        self.moves = np.zeros((0, *self.context.shape), np.float32)  # today's means less the taught
        self.clarity: float | None = None  # delta^2 / 4 over that variance, in the latest `adapt`

    def learn(self, experience: Experience) -> None:
        before = self.counts.copy()
        super().learn(experience)
        if len(self.moves):  # labelled trials are today's, so they bring the two means together
            self.moves *= (before / np.maximum(self.counts[: len(before)], 1))[:, None]
            self.moves = np.pad(self.moves, ((0, len(self.counts) - len(before)), (0, 0)))

    def adapt(self, x: Floats) -> None:
        """Move today's means to these examples, if they fall into the known classes clearly."""
        known, taught = self.counts > 0, self._means()
        today = taught + self.moves if len(self.moves) else taught
        centre = today[known].mean(axis=0)
        mu, u = today[known] - centre, x - centre
        white_mu, white_u = self._whitened(mu), self._whitened(u)
        fits = (fit_mixture(white_mu, white_u, even) for even in (False, True))
        fit = max(fits, key=lambda one: one.evidence)
        self.clarity = fit.clarity
        if fit.clarity > self.caution:
            today = today.copy()
            today[known] = centre + class_means(mu, u, fit.labels, fit.gain)[0]
            self.moves = (today - taught).astype(np.float32)

    def analyses(self) -> dict[str, Any]:
        """How clearly the latest unlabelled trials showed the classes, and if they were used."""
        if self.clarity is None:
            return {}
        return {"adaptation": {"clarity": self.clarity, "trusted": self.clarity > self.caution}}

    def _whitened(self, x: Floats) -> Floats:
        """x H^(1/2), between whose rows the plain distance is ``sketch_lda``'s."""
        D = self._discount()
        kept = np.sqrt(np.maximum(1 - (D**2).sum(axis=1), 0))
        white: Floats = x - x @ D.T / (1 + kept) @ D
        return white

    def _distances(self, x: Floats, mu: Floats) -> Floats:
        taught = super()._distances(x, mu)
        if not len(self.moves):
            return taught
        return np.minimum(taught, super()._distances(x, mu + self.moves))


class Mixture(NamedTuple):
    """A fit: soft ``labels`` (examples, classes), the gain g, its log evidence and its clarity."""

    labels: Floats
    gain: float
    evidence: float
    clarity: float


def class_means(mu: Floats, u: Floats, R: Floats, g: float) -> tuple[Floats, Floats]:
    """The posterior means of m (classes, width) and of d, for examples u with soft labels R."""
    n, sums = R.sum(axis=0)[:, None], R.T @ u
    share = PRIOR_TRIALS / (PRIOR_TRIALS + n)
    d = (share * (sums - g * n * mu)).sum(axis=0) / ((share * n).sum() + SHIFT_PRIOR)
    return (PRIOR_TRIALS * (g * mu + d) + sums) / (PRIOR_TRIALS + n), d


def fit_mixture(mu: Floats, u: Floats, even: bool) -> Mixture:
    """Expectation-maximisation, in which no example has a say in the means that label it.

    Args:
        mu: (classes, width), the earlier means, centred and whitened.
        u: (examples, width), the unlabelled examples, likewise.
        even: start as if all classes were used equally, which finds a large shift. Otherwise start
            from no shift, which is safe when a few classes make most of the use.
    """
    power, g = (mu**2).sum(axis=1), 1.0
    gaps = _squared_distances(u, mu + even * u.mean(axis=0))
    log_odds = -DIMENSIONS / 2 * gaps / (gaps.min(axis=1).mean() + 1e-12)
    R = _soft_labels(log_odds, even)
    for turn in range(1, ROUNDS + 1):
        n = R.sum(axis=0)
        share = PRIOR_TRIALS / (PRIOR_TRIALS + n)
        for _ in range(2):  # g and d in turn. One more class, at g = 1, is the prior of g
            along = ((R.T @ (u - class_means(mu, u, R, g)[1])) * mu).sum(axis=1)
            g = max(
                0.0, (share @ along + power.mean()) / (share * n @ power + power.mean() + 1e-12)
            )
        m, d = class_means(mu, u, R, g)
        gaps, weight = _squared_distances(u, m), PRIOR_TRIALS + n
        others = weight - R  # a mean's weight without the example itself
        left_out = gaps * weight**2 / others / (others + 1)
        noise = (R * left_out).sum() / len(u) + 1e-12
        log_odds = np.log1p(n - R) - DIMENSIONS / 2 * (left_out / noise + np.log1p(1 / others))
        if turn < ROUNDS:
            R = (R + _soft_labels(log_odds, even and turn < ROUNDS / 2)) / 2
    misfit = (R * gaps).sum() + PRIOR_TRIALS * ((m - g * mu - d) ** 2).sum() + SHIFT_PRIOR * d @ d
    cost = len(u) * np.log(misfit + 1e-12) + np.log(weight / PRIOR_TRIALS).sum()
    best = R.argmax(axis=1)
    residuals = (u - m[best]) * (weight / others)[np.arange(len(u)), best, None]
    unexplained = np.linalg.norm(residuals, 2) ** 2 / len(u) + 1e-12
    nearest = np.sort(_squared_distances(mu, mu), axis=1)[:, 1]
    clarity = g**2 * np.median(nearest) / 4 / unexplained
    return Mixture(R, g, gammaln(n + 1).sum() - DIMENSIONS / 2 * cost, float(clarity))


def _soft_labels(log_odds: Floats, even: bool) -> Floats:
    """Their softmax. If ``even``, Sinkhorn's scaling then gives each class the same total."""
    R: Floats = softmax(log_odds, axis=1)
    for _ in range(10 if even else 0):
        R = R / (R.sum(axis=0) + 1e-9)
        R /= R.sum(axis=1, keepdims=True)
    return R


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a**2).sum(axis=1)[:, None] - 2 * a @ b.T + (b**2).sum(axis=1), 0)
