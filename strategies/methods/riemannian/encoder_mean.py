"""The nearest class mean on the encoder's code: the row that a trained method has to beat."""

from __future__ import annotations

import numpy as np

from cl_eeg.strategies import Experience, Floats, Labels, Strategy


class EncoderMean(Strategy):
    """argmin_c |x - mu_c|^2, with mu_c the mean of class c's examples. Nothing is trained.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class RiemannMean(EncoderMean):
        ...     features = "riemann"
        >>> check_strategy(RiemannMean, "track=encoded-v2")
    """

    settings_file = "encoder_mean"
    features = "encoded"
    returning_classes = True

    def setup_state(self) -> None:
        self.sums = np.zeros((0, *self.context.shape), np.float32)
        self.counts = np.zeros(0)

    def learn(self, experience: Experience) -> None:
        more = max(0, max(experience.classes) + 1 - len(self.counts))
        self.sums = np.pad(self.sums, ((0, more), (0, 0)))
        self.counts = np.pad(self.counts, (0, more))
        np.add.at(self.sums, experience.y, experience.x)
        np.add.at(self.counts, experience.y, 1)

    def predict(self, x: Floats) -> Labels:
        nearest: Labels = self._distances(x, self._means()).argmin(axis=1)
        return nearest

    def scores(self, x: Floats) -> Floats:
        """(examples, classes): minus the squared distance, up to a constant for each example."""
        return -self._distances(x, self._means())

    def _means(self) -> Floats:
        mu: Floats = self.sums / np.maximum(self.counts, 1)[:, None]
        return mu

    def _distances(self, x: Floats, mu: Floats) -> Floats:
        return np.where(self.counts > 0, (mu**2).sum(axis=1) - 2 * x @ mu.T, np.inf)
