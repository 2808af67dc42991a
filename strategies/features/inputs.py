"""From trials to a strategy's examples and back: alignment, windows, features, and the vote.

:meth:`InputSteps.fit` is the one place where any of these is fitted, so it alone has to keep test
trials out.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cl_eeg.scenarios.trials import Trials
from cl_eeg.strategies.core.contract import Experience, Floats, Labels
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.scaling import Scaler
from cl_eeg.strategies.core.stored_bytes import bytes_held
from cl_eeg.strategies.features import extract, feature
from cl_eeg.strategies.features.encoder import Encoder


def euclidean_alignment(X: Floats) -> Floats:
    """R^(-1/2), where R is the mean of X X' / samples over these trials (He and Wu 2020).

    After it, their covariances average to the identity. Directions without signal, as an average
    reference leaves, are set to zero.
    """
    R = sum(trial.astype(np.float64) @ trial.T for trial in X) / (len(X) * X.shape[2])
    values, vectors = np.linalg.eigh(R)
    live = values > 1e-10 * values[-1]
    root: Floats = vectors[:, live] / np.sqrt(values[live]) @ vectors[:, live].T
    return root


def majority_vote(votes: Labels) -> Labels:
    """The commonest class in each row of (trials, windows). The earliest window breaks a tie."""
    support = (votes[:, :, None] == votes[:, None, :]).sum(axis=2)
    return votes[np.arange(len(votes)), support.argmax(axis=1)]


@dataclass(frozen=True, eq=False)
class InputSteps:
    """How a trial becomes examples: alignment, windows, features, then the encoder.

    Attributes:
        features, align: the strategy's settings of these names.
        window: seconds. Windows do not overlap, and a remainder is dropped.
        alignment: (channels, channels), once fitted.
        encoder: that of ``features=encoded``, once fitted.
    """

    features: str
    window: float | None = None
    align: bool = False
    alignment: Floats | None = None
    encoder: Encoder | None = None

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> InputSteps:
        """The steps that a strategy's settings ask for, not yet fitted."""
        return cls(settings["features"], settings["window"], settings["align"])

    def fit(
        self,
        trials: Trials,
        training: Labels,
        classes: Sequence[str],
        *,
        shared: ResultCache | None = None,
        extracted: dict[Hashable, Inputs] | None = None,
        sources: Callable[[], Experience] | None = None,
    ) -> Inputs:
        """All ``trials`` as examples, by steps that have seen only the rows in ``training``.

        Args:
            classes: their names, by number.
            shared: keeps fitted results for further calls on the same trials.
            extracted: keeps the features that involve no fitting, likewise.
            sources: gives other subjects' unencoded examples, to fit the encoder on instead.
        """
        once = (shared or ResultCache(capacity=0)).once
        extracted = {} if extracted is None else extracted
        plain = replace(self, alignment=None, encoder=None)
        if self.features == "encoded" and not trials.precomputed:
            plain = replace(plain, features="riemann")  # the same values, so extract them once
        kind = plain.features, self.window

        def aligned() -> Inputs:
            return replace(plain, alignment=euclidean_alignment(trials.X[training])).apply(trials)

        def encoded() -> Inputs:
            seen = sources() if sources else inputs.experience(training, classes)
            shape, sfreq = inputs.trial_shape, trials.sfreq
            return inputs.encoded(Encoder(seen.x, seen.y, shape, sfreq, trials.precomputed))

        if self.align:
            inputs = once(("aligned", kind, training.tobytes()), aligned)
        else:
            inputs = extracted[kind] = extracted.get(kind) or plain.apply(trials)
        if self.features != "encoded":
            return inputs
        return once(("encoded", kind, self.align, training.tobytes(), tuple(classes)), encoded)

    def unencoded(self, trials: Trials, training: Labels) -> Inputs:
        """Like :meth:`fit`, but it stops before the encoder: for a source subject."""
        alignment = euclidean_alignment(trials.X[training]) if self.align else None
        return replace(self, alignment=alignment, encoder=None).apply(trials)

    def apply(self, trials: Trials) -> Inputs:
        """These trials as examples. Nothing is fitted, and no trial affects another."""
        if trials.precomputed and (self.align or self.window):
            raise StrategyError("align and window need a signal, not precomputed features")
        X = trials.X if self.alignment is None else self.alignment.astype(np.float32) @ trials.X
        windows = X[:, None] if trials.precomputed else self._windows(X, trials.sfreq)
        _, count, channels, length = windows.shape
        flat = windows.reshape(-1, channels, length)
        x = extract(self.features, flat, trials.sfreq, trials.precomputed)
        x = x.reshape(len(X), count, *x.shape[1:])
        inputs = Inputs(x, trials.y, trials.group, (channels, length), self)
        return inputs.encoded(self.encoder) if self.encoder else inputs

    def _windows(self, X: Floats, sfreq: float) -> Floats:
        """(trials, windows, channels, samples of a window)"""
        _, channels, samples = X.shape
        length = samples if self.window is None else round(self.window * sfreq)
        if not 2 <= length <= samples:
            raise StrategyError(
                f"window={self.window} is {length} samples; it must be 2 to a trial's {samples}"
            )
        count = samples // length
        return X[:, :, : count * length].reshape(len(X), channels, count, length).swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class Inputs:
    """One subject's trials as examples.

    Attributes:
        x: (trials, windows, ...) features.
        y, group: (trials,) as in ``Trials``.
        trial_shape: (channels, samples) of one window.
        steps: what made them, fitted. ``steps.apply`` treats further trials alike.
    """

    x: Floats
    y: Any
    group: Labels
    trial_shape: tuple[int, int]
    steps: InputSteps

    @property
    def windows(self) -> int:
        """How many examples a trial gives."""
        return int(self.x.shape[1])

    @property
    def fitted_bytes(self) -> int:
        """The size of the alignment and the encoder, which whoever uses them has to store."""
        return bytes_held([self.steps.alignment, self.steps.encoder])

    def encoded(self, encoder: Encoder) -> Inputs:
        """These inputs, with every example passed through a fitted encoder."""
        x = encoder(self.x.reshape(-1, self.x.shape[2])).reshape(*self.x.shape[:2], -1)
        return replace(self, x=x, steps=replace(self.steps, features="encoded", encoder=encoder))

    def scaled(self, training: Labels) -> Floats:
        """All examples, standardised on the rows in ``training``, as a network would get them."""
        scale = Scaler(self.examples(training), feature(self.steps.features).layout)
        return scale(self.examples(np.arange(len(self.x))))

    def examples(self, rows: Labels) -> Floats:
        """The examples of these trials, window after window."""
        return self.x[rows].reshape(-1, *self.x.shape[2:])

    def experience(self, rows: Labels, classes: Sequence[str]) -> Experience:
        """These trials as training data. Classes are numbered by their place in ``classes``."""
        labels = np.array([classes.index(name) for name in self.y[rows]], np.int64)
        windows = self.windows
        return Experience(
            self.examples(rows), labels.repeat(windows), self.group[rows].repeat(windows)
        )
