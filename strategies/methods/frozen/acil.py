"""ACIL (Zhuang et al. 2022): analytic class-incremental learning."""

from __future__ import annotations

import numpy as np

from cl_eeg.strategies import Floats, FrozenNetwork, Labels

BLOCK = 256  # trials in one update, which solves a system of that size


class ACIL(FrozenNetwork):
    """Ridge regression on randomly expanded embeddings X, by recursive least squares.

    R_k = R - R X' (I + X R X')^-1 X R and W_k = W + R_k X' (Y - X W), from R = I / gamma and
    W = 0. After any experience, W is what ridge regression on all trials so far would give.
    """

    settings_file = "acil"
    returning_classes = True
    expansion: int  # d_fe
    gamma: float

    def expand(self, z: Floats) -> Floats:
        """relu(z W_fe). The weights are drawn again from the seed, not stored."""
        rng, width = np.random.default_rng(self.context.seed), z.shape[1]
        expanded: Floats = np.maximum(z @ rng.uniform(-1, 1, (width, self.expansion)), 0)
        return expanded / np.sqrt(width)

    def update(self, z: Floats, y: Labels) -> None:
        if not self.old:
            self.R = np.eye(self.expansion) / self.gamma
            self.W = np.zeros((self.expansion, self.context.n_classes))
        for start in range(0, len(y), BLOCK):
            X = self.expand(z[start : start + BLOCK])
            Y = np.eye(self.context.n_classes)[y[start : start + BLOCK]]
            XR = X @ self.R
            self.R -= XR.T @ np.linalg.solve(np.eye(len(X)) + XR @ X.T, XR)
            self.W += self.R @ (X.T @ (Y - X @ self.W))

    def discriminate(self, z: Floats) -> Floats:
        return self.expand(z) @ self.W[:, : self.seen]
