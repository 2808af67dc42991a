"""Deep streaming linear discriminant analysis (Hayes and Kanan 2020)."""

from __future__ import annotations

import numpy as np
from sklearn.covariance import oas
from sklearn.preprocessing import normalize

from cl_eeg.strategies import Floats, FrozenNetwork, Labels, StrategyError


class SLDA(FrozenNetwork):
    """Running class means and one shared covariance, updated a trial at a time.

    Without a backbone there are more columns than trials. The same covariance is then kept as
    Sigma = ridge I + F'F, where F has at most one row for each trial.
    """

    settings_file = "slda"
    returning_classes = True
    shrinkage: float  # epsilon
    distance: str = "euclidean"  # `cosine` first scales each embedding to a mean square of 1

    def setup_state(self) -> None:
        if self.distance not in ("cosine", "euclidean"):
            raise StrategyError(f"distance is {self.distance!r}. Choose from: cosine, euclidean")

    def scaled(self, z: Floats) -> Floats:
        """The embeddings that the statistics are of."""
        return normalize(z) * np.sqrt(z.shape[1]) if self.distance == "cosine" else z

    def update(self, z: Floats, y: Labels) -> None:
        z = self.scaled(z)
        if not self.old:
            self.initialise(z, y)
            return
        before, rows = self.c.sum(), []
        for z_t, k in zip(z, y, strict=True):
            t, deviation = self.c.sum(), z_t - self.mu[k]
            if self.has_backbone:
                delta = t * np.outer(deviation, deviation) / (t + 1)
                self.sigma: Floats = (t * self.sigma + delta) / (t + 1)
            else:
                rows.append(np.sqrt(t / (t + 1)) * deviation)
            self.c[k] += 1
            self.mu[k] += deviation / self.c[k]
        if rows:  # the same recursion, unrolled
            self.ridge: float = self.ridge * float(before / self.c.sum())
            self.keep_factor(np.vstack([np.sqrt(before) * self.F, *rows]) / np.sqrt(self.c.sum()))

    def initialise(self, z: Floats, y: Labels) -> None:
        """The base initialisation, by oracle approximating shrinkage (Chen et al. 2010)."""
        self.c = np.bincount(y, minlength=self.context.n_classes)
        self.mu = np.eye(len(self.c))[y].T @ z / np.maximum(self.c, 1)[:, None]
        if self.has_backbone:
            self.sigma = oas(z - self.mu[y], assume_centered=True)[0]
            return
        (n, width), F = z.shape, (z - self.mu[y]) / np.sqrt(len(z))
        variance, square = (F**2).sum() / width, ((F @ F.T) ** 2).sum() / width**2
        spread = (n + 1) * (square - variance**2 / width)
        rho = min((square + variance**2) / spread, 1) if spread > 0 else 1
        self.ridge = float(rho * variance)
        self.keep_factor(np.sqrt(1 - rho) * F)

    def keep_factor(self, F: Floats) -> None:
        """Keep the triangular matrix with the same F'F."""
        self.F: Floats = np.asarray(np.linalg.qr(F, mode="r"), np.float32)

    def discriminate(self, z: Floats) -> Floats:
        """W z + b: w_k = Lambda mu_k, b_k = -mu_k w_k / 2, Lambda = ((1 - e) Sigma + e I)^-1."""
        mu, e = self.mu[: self.seen], self.shrinkage
        if self.has_backbone:
            w = np.linalg.solve((1 - e) * self.sigma + e * np.eye(len(self.sigma)), mu.T)
        else:  # Woodbury's identity
            F, a = self.F.astype(np.float64), (1 - e) * self.ridge + e
            inner = a * np.eye(len(F)) + (1 - e) * F @ F.T
            w = (mu.T - (1 - e) * F.T @ np.linalg.solve(inner, F @ mu.T)) / a
        scores: Floats = self.scaled(z) @ w - (mu.T * w).sum(axis=0) / 2
        return scores
