"""RanPAC (McDonnell et al. 2023): random projections and decorrelated class prototypes."""

from __future__ import annotations

import numpy as np

from cl_eeg.strategies import Floats, FrozenNetwork, Labels


class RanPAC(FrozenNetwork):
    """h = relu(z W), G = sum h h', C = sum h y', and scores h (G + lambda I)^-1 C.

    The paper picks lambda on a held-out fifth of each task. An experience of one class cannot
    tell a good lambda from a bad one, so here it is ``ridge`` times the mean of G's diagonal.
    """

    settings_file = "ranpac"
    returning_classes = True
    projections: int  # M
    ridge: float

    def project(self, z: Floats) -> Floats:
        """The frozen random layer. Its weights are drawn again from the seed, not stored."""
        rng = np.random.default_rng(self.context.seed)
        return np.maximum(z @ rng.standard_normal((z.shape[1], self.projections)), 0)

    def update(self, z: Floats, y: Labels) -> None:
        if not self.old:
            self.G = np.zeros((self.projections, self.projections))
            self.C = np.zeros((self.projections, self.context.n_classes))
        h = self.project(z)
        self.G += h.T @ h
        self.C += h.T @ np.eye(self.context.n_classes)[y]

    def discriminate(self, z: Floats) -> Floats:
        ridge = self.ridge * (self.G.diagonal().mean() or 1) * np.eye(self.projections)
        return self.project(z) @ np.linalg.solve(self.G + ridge, self.C[:, : self.seen])
