"""A mean difference with its sources of error, which give its interval, test and resolution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cl_eeg.leaderboard.stats.significance import ALPHA, t_test

POWER = 0.8


@dataclass(frozen=True, eq=False)
class Estimate:
    """Each sample holds one value for each unit of one kind: subjects, trials or class orders.

    The samples' t margins add in squares (Banerjee's rule). That errs on the wide side, where
    Satterthwaite's pooled degrees of freedom reject too often with two or three class orders.
    """

    mean: float
    samples: Sequence[np.ndarray]

    @cached_property
    def _errors(self) -> tuple[np.ndarray, np.ndarray] | None:
        """Standard errors and their degrees of freedom. None if there is no spread to go by."""
        sizes = np.array([len(sample) for sample in self.samples])
        if sizes.min() < 2:
            return None
        errors = np.array([sample.std(ddof=1) for sample in self.samples]) / np.sqrt(sizes)
        return (errors, sizes - 1) if errors.max() > 1e-12 else None

    def margin(self, alpha: float = ALPHA) -> float:
        """Half the width of the two-sided interval; 0 without any spread."""
        if self._errors is None:
            return 0.0
        errors, freedom = self._errors
        return math.hypot(*(special.stdtrit(freedom, alpha / 2) * errors))

    def interval_at(self, alpha: float) -> tuple[float, float] | None:
        """The 1 - alpha interval of a difference of accuracies, which lies between -1 and 1."""
        half = self.margin(alpha)
        return (max(self.mean - half, -1.0), min(self.mean + half, 1.0)) if half else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval, with no correction."""
        return self.interval_at(ALPHA)

    @cached_property
    def p(self) -> float:
        """Two-sided, against zero: the level at which the interval just reaches zero."""
        if len(self.samples) == 1 or self._errors is None:
            return max(t_test(sample) for sample in self.samples)

        # Regula falsi (Illinois) on the level's logarithm; scipy.optimize is slow to import.
        def excess(log_level: float) -> float:
            return math.asinh(self.margin(math.exp(log_level)) / scale) - target

        scale = float(self._errors[0].max())
        target = math.asinh(abs(self.mean) / scale)
        old, new = -40.0, 0.0
        at_old, at_new = excess(old), -target
        if at_old <= 0:
            return math.exp(old)
        for _ in range(100):
            if abs(at_new) < 1e-10:
                break
            between = new - at_new * (new - old) / (at_new - at_old)
            at_between = excess(between)
            old, at_old = (new, at_new) if at_between * at_new < 0 else (old, at_old / 2)
            new, at_new = between, at_between
        return math.exp(new)

    def detectable(self, alpha: float) -> float | None:
        """The true difference that a test at this level finds four times in five."""
        if self._errors is None:
            return None
        errors, freedom = self._errors
        critical = -special.stdtrit(freedom, alpha / 2)
        return math.hypot(*(special.nctdtrinc(freedom, 1 - POWER, critical) * errors))


def weighted_mean(estimates: Sequence[Estimate], weights: Sequence[float]) -> Estimate:
    """The weighted mean of independent estimates."""
    shares = list(zip(np.array(weights) / sum(weights), estimates, strict=True))
    return Estimate(
        float(sum(share * part.mean for share, part in shares)),
        [share * sample for share, part in shares for sample in part.samples],
    )
