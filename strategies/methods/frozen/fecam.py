"""FeCAM (Goswami et al. 2023): a Mahalanobis distance with a covariance for each class."""

from __future__ import annotations

import numpy as np
from sklearn.preprocessing import normalize

from cl_eeg.strategies import Floats, FrozenNetwork, Labels

Moments = tuple[int, Floats, Floats]  # of a class: its count, its mean, and Sigma or F


class FeCAM(FrozenNetwork):
    """Tukey's transform, covariance shrinkage and correlation normalisation.

    Without a backbone a class has far more columns than trials. Its covariance is then kept as a
    factor F of low rank, with Sigma = F'F. The distances are the same.
    """

    settings_file = "fecam"
    returning_classes = True
    power: float  # Tukey's lambda
    gamma1: float
    gamma2: float

    def setup_state(self) -> None:
        self.moments: list[Moments] = []

    def tukey(self, z: Floats) -> Floats:
        """z^lambda. The sign is kept, as our embeddings are not rectified."""
        transformed: Floats = np.sign(z) * np.abs(z) ** self.power
        return transformed

    def correlation(self, sigma: Floats) -> Floats:
        """Sigma + gamma1 V1 I + gamma2 V2 (1 - I), scaled to a unit diagonal.

        V1 and V2 are the means on and off the diagonal. A single trial gives the identity.
        """
        eye = np.eye(len(sigma))
        v1, v2 = sigma[eye == 1].mean(), sigma[eye == 0].mean()
        shrunk = sigma + self.gamma1 * v1 * eye + self.gamma2 * v2 * (1 - eye) if v1 else eye
        deviations = np.sqrt(np.diag(shrunk))
        normalised: Floats = shrunk / np.outer(deviations, deviations)
        return normalised

    def update(self, z: Floats, y: Labels) -> None:
        pool = self.pooled if self.has_backbone else self.pooled_factor
        for label in np.unique(y).tolist():
            earlier = self.moments[label] if label < len(self.moments) else None
            self.moments[label : label + 1] = [pool(self.tukey(z[y == label]), earlier)]

    def pooled(self, z: Floats, earlier: Moments | None) -> Moments:
        """The count, mean and covariance of one class's embeddings, with its earlier ones."""
        n, mu = len(z), z.mean(axis=0, keepdims=True)
        sigma = np.cov(z, rowvar=False, bias=True) if n > 1 else 0 * z.T @ z
        if earlier is None:
            return n, mu, sigma
        m, mu_0, sigma_0 = earlier
        share, shift = n / (m + n), mu - mu_0
        sigma = share * sigma + (1 - share) * (sigma_0 + share * shift.T @ shift)
        return m + n, mu_0 + share * shift, sigma

    def pooled_factor(self, z: Floats, earlier: Moments | None) -> Moments:
        """The same, with F in place of the covariance."""
        n, mu = len(z), z.mean(axis=0, keepdims=True)
        m, mu_0, F_0 = earlier or (0, mu, mu[:0])
        rows = [z - mu, np.sqrt(m) * F_0, *([np.sqrt(m * n / (m + n)) * (mu - mu_0)] if m else [])]
        F = np.linalg.qr(np.vstack(rows) / np.sqrt(m + n), mode="r")
        return m + n, mu_0 + n / (m + n) * (mu - mu_0), np.asarray(F, np.float32)

    def mahalanobis(self, gap: Floats, sigma: Floats) -> Floats:
        """(examples,) squared lengths of the rows of ``gap``, under ``correlation(sigma)``."""
        P = np.linalg.pinv(self.correlation(sigma), hermitian=True)
        lengths: Floats = (gap @ P * gap).sum(axis=1)
        return lengths

    def mahalanobis_by_factor(self, gap: Floats, F: Floats) -> Floats:
        """The same from F, by Woodbury's identity for a I + U' S U, where U is F over ones."""
        F, width = F.astype(np.float64), F.shape[1]
        variances, lengths = (F**2).sum(axis=0), (gap**2).sum(axis=1)
        if v1 := variances.mean():
            v2 = ((F.sum(axis=1) ** 2).sum() - variances.sum()) / max(1, width * (width - 1))
            a = self.gamma1 * v1 - self.gamma2 * v2 or 1e-9 * v1
            U, S = np.vstack([F, np.ones(width)]), np.r_[np.ones(len(F)), self.gamma2 * v2][:, None]
            gap = gap * np.sqrt(variances + self.gamma1 * v1)
            inner = np.linalg.solve(a * np.eye(len(U)) + S * U @ U.T, S * U @ gap.T)
            lengths = ((gap**2).sum(axis=1) - (gap @ U.T * inner.T).sum(axis=1)) / a
        return np.asarray(lengths)

    def discriminate(self, z: Floats) -> Floats:
        unit = normalize(self.tukey(z))
        distance = self.mahalanobis if self.has_backbone else self.mahalanobis_by_factor
        distances = [distance(unit - normalize(mu), spread) for _, mu, spread in self.moments]
        return -np.stack(distances, axis=1)
