"""Class means and a low-rank sketch of the noise, on the encoder's code. This method is our own."""

from __future__ import annotations

from typing import Any

import numpy as np

from cl_eeg.strategies import EncoderMean, Experience, Floats


class SketchLDA(EncoderMean):
    """argmin_c (x - mu_c)' H (x - mu_c) - tr(Sigma) / n_c. It stores no trials, and trains nothing.

    The encoder whitens each family alone, and on the first classes only. The noise that is left
    lies mostly along a few directions v_i, with variances lambda_i. An incremental SVD of the
    deviations from the class means keeps the ``rank`` largest, and H discounts them:

        H = I - sum_i v_i v_i' lambda_i / (lambda_i + shrinkage * mean eigenvalue)

    A mean of n_c trials is too far from every trial by tr(Sigma) / n_c. Taking that off keeps a
    class of few trials from losing to those of many.
    """

    settings_file = "sketch_lda"
    returning_classes = True
    rank: int
    shrinkage: float

    def setup_state(self) -> None:
        super().setup_state()
        self.sketch = np.zeros((0, *self.context.shape), np.float32)  # rows s_i v_i
        self.scatter = 0.0  # the trace of the whole within-class scatter

    def learn(self, experience: Experience) -> None:
        rows = [self.sketch]
        for c in experience.classes:
            x = experience.x[experience.y == c]
            rows.append(x - x.mean(axis=0))
            if c < len(self.counts) and (n := self.counts[c]):  # its mean moves, which adds scatter
                shift = x.mean(axis=0) - self.sums[c] / n
                rows.append(np.sqrt(n * len(x) / (n + len(x))) * shift[None])
        super().learn(experience)
        self.scatter += sum(float((part**2).sum()) for part in rows[1:])
        _, s, V = np.linalg.svd(np.vstack(rows), full_matrices=False)
        self.sketch = (s[:, None] * V)[: self.rank].astype(np.float32)

    def _freedom(self) -> Any:
        """The degrees of freedom within classes."""
        return max(1, self.counts.sum() - np.count_nonzero(self.counts))

    def _discount(self) -> Floats:
        """D, with orthogonal rows, such that H = I - D'D."""
        ridge = self.shrinkage * self.scatter / min(self._freedom(), self.sketch.shape[1]) + 1e-12
        power = (self.sketch**2).sum(axis=1, keepdims=True)
        discount: Floats = self.sketch / np.sqrt(power + ridge)
        return discount

    def _distances(self, x: Floats, mu: Floats) -> Floats:
        discount, n = self._discount(), np.maximum(self.counts, 1)
        H_mu = mu - mu @ discount.T @ discount
        distance = (mu * H_mu).sum(axis=1) - 2 * x @ H_mu.T - self.scatter / self._freedom() / n
        return np.where(self.counts > 0, distance, np.inf)
