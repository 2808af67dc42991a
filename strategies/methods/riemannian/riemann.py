"""Streaming discriminant analysis of log-covariances, spectra and whitened waveforms."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from cl_eeg.strategies import (
    Experience,
    Floats,
    Labels,
    ShrinkageDiscriminant,
    Strategy,
    StrategyError,
    WaveformDiscriminant,
    families,
)

MODELS = {
    "covariance": ShrinkageDiscriminant,
    "spectrum": ShrinkageDiscriminant,
    "waveform": WaveformDiscriminant,
}


class Riemann(Strategy):
    """One linear classifier: the sum of every feature family's log-likelihood ratios.

    It is solved anew after each experience from counts, class means and within-class scatter.
    Those are the same however the examples were divided or ordered, so it equals its joint fit.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class CovariancesOnly(Riemann):
        ...     kinds = ["covariance"]
        >>> check_strategy(CovariancesOnly, "track=encoded-v2")
    """

    settings_file = "riemann"
    features = "riemann"
    returning_classes = True
    shrinkage: float  # of a family's scatter, in units of its mean eigenvalue
    kinds: list[str]  # of features to use

    def setup_state(self) -> None:
        if self.features != "riemann":
            raise StrategyError(f"riemann: features must be riemann, not {self.features!r}")
        if not (isinstance(self.shrinkage, int | float) and 1e-6 <= self.shrinkage <= 1e6):
            raise StrategyError(
                f"riemann: shrinkage must be a number from 1e-6 to 1e6, not {self.shrinkage!r}"
            )
        known = isinstance(self.kinds, list | tuple) and set(map(str, self.kinds)) <= set(MODELS)
        if not (known and self.kinds):
            raise StrategyError(
                f"riemann: kinds must list some of {', '.join(MODELS)}, not {self.kinds!r}"
            )
        layout = families(self.context.trial_shape, self.context.sfreq)
        self.models = [MODELS[one.kind](one) for one in layout if one.kind in self.kinds]
        self.weights = np.zeros((0, layout[-1].columns.stop))
        self.biases = np.zeros(0)
        self.separation: dict[str, float] = {}

    def learn(self, experience: Experience) -> None:
        seen = np.union1d(np.flatnonzero(np.isfinite(self.biases)), experience.y)
        self.weights = np.zeros((seen[-1] + 1, self.weights.shape[1]))
        self.biases = np.full(seen[-1] + 1, -np.inf)
        self.biases[seen] = 0
        self.separation = defaultdict(float)
        for model in self.models:
            kind, (low, high), *_, columns = model.family
            model.add(experience.x[:, columns], experience.y)
            self.weights[:, columns], biases, separation = model.solve(self.shrinkage)
            self.biases += biases
            self.separation[f"{kind} {low}-{high} Hz"] += separation

    def scores(self, x: Floats) -> Floats:
        """(examples, classes): log-likelihoods, up to a constant for each example."""
        return x @ self.weights.T + self.biases

    def predict(self, x: Floats) -> Labels:
        return self.scores(x).argmax(axis=1)

    def analyses(self) -> dict[str, Any]:
        """Each band's share of the estimated separation between classes."""
        total = sum(self.separation.values()) or 1
        return {"family_weights": {name: part / total for name, part in self.separation.items()}}
