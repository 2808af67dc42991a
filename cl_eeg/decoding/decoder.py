"""``Decoder``: any strategy as a scikit-learn classifier that can learn more classes later."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.scenarios.errors import DataError
from cl_eeg.settings.compose import compose_values, dotted
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.settings.validation import check_bench
from cl_eeg.settings.values import positive, whole
from cl_eeg.strategies.core.errors import StrategyError

with quiet():
    from cl_eeg.decoding import saved
    from cl_eeg.decoding.fitted import Fitted, Recipe
    from cl_eeg.worker.preflight import require_independence
    from cl_eeg.worker.unit import isolated

_ROOM = 16
_SETTINGS = (
    *("features", "backbone", "pretrained", "freeze", "memory", "align", "window", "threads"),
    *("budget", "strategy", "preprocess", "callbacks", "scheduler"),
)


class Decoder(ClassifierMixin, BaseEstimator):
    """A strategy over trials of shape (trials, channels, samples), on the CPU.

    Args:
        strategy: a name, ``FILE.py:Class`` or a class, as in ``bench``.
        sfreq: the trials' sampling rate in Hz.
        n_classes: the most classes that it will ever learn. It sizes the network's output and the
            memory. None leaves room for 16 beyond those of ``fit``.
        settings: further settings of ``bench``, such as ``{"memory": 100}``.

    Attributes:
        classes_: the labels learned so far, sorted.
    """

    _fitted: Fitted
    _labels: NDArray[Any]  # by class number

    def __init__(
        self,
        strategy: str | type,
        sfreq: float,
        *,
        track: str = "encoded",
        n_classes: int | None = None,
        seed: int = 0,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        self.strategy = strategy
        self.sfreq = sfreq
        self.track = track
        self.n_classes = n_classes
        self.seed = seed
        self.settings = settings

    def fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Forget everything, and learn the first classes. ``classes`` is as in ``partial_fit``."""
        if hasattr(self, "classes_"):
            del self.classes_, self._fitted, self._labels
        return self.partial_fit(X, y, classes)

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Learn one more experience. Its classes need not have been announced.

        Args:
            classes: an order in which to number new classes, by default the sorted one. It matters
                only for repeating a run of ``bench``.
        """
        signal, labels = self._trials(X), np.asarray(y)
        if labels.shape != (len(signal),):
            raise DataError(
                f"y must hold one label for each of {len(signal)} trials, not {labels.shape}"
            )
        known = self._labels.tolist() if hasattr(self, "_labels") else []
        present = np.unique(labels).tolist()
        order = dict.fromkeys(
            [*(() if classes is None else np.asarray(classes).tolist()), *present]
        )
        new = [label for label in order if label in present and label not in known]
        if known and isinstance(present[0], str) != isinstance(known[0], str):
            raise DataError(f"y mixes text and numbers: {present[0]!r} follows {known[0]!r}")
        fitted = self._fitted if known else Fitted(self._recipe(signal, len(new)))
        if len(known) + len(new) > fitted.recipe.n_classes:
            raise DataError(
                f"{len(known) + len(new)} classes are more than "
                f"n_classes={fitted.recipe.n_classes}; fit a decoder with a larger n_classes"
            )
        if len(new) < len(present) and not fitted.learner.strategy.returning_classes:
            raise StrategyError(
                f"{self.strategy} takes only new classes: it lacks returning_classes = True"
            )
        number = {label: place for place, label in enumerate(known + new)}
        with self._running(fitted):
            fitted.learn(signal, np.array([number[label] for label in labels.tolist()]))
        self._keep(fitted, np.array(known + new))
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """The label of each trial, among those learned so far."""
        check_is_fitted(self)
        with self._running(self._fitted):
            labels: NDArray[Any] = self._labels[self._fitted.answer(self._trials(X))]
        return labels

    def predict_proba(self, X: ArrayLike) -> NDArray[np.float64]:
        """1 for the predicted class and 0 for the others: a strategy gives answers, not odds."""
        return np.equal.outer(self.predict(X), self.classes_).astype(np.float64)

    def save(self, path: str | Path) -> None:
        """Write it to one file, without pickling. A strategy that cannot be saved so says why."""
        check_is_fitted(self)
        saved.save(Path(path).expanduser(), self._fitted, self.get_params(deep=False), self._labels)

    @classmethod
    def load(cls, path: str | Path, own_code: bool = False) -> Self:
        """Read a saved decoder. ``own_code`` allows it to import the strategy or parts of a
        user's that it names."""
        with quiet(), isolated(1):
            fitted, parameters, labels = saved.load(Path(path).expanduser(), own_code)
        decoder = cls(**parameters)
        decoder._keep(fitted, labels)
        return decoder

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _keep(self, fitted: Fitted, labels: NDArray[Any]) -> None:
        self._fitted, self._labels = fitted, labels
        self.classes_ = np.sort(labels)

    def _trials(self, X: Any) -> NDArray[np.float32]:
        signal = np.asarray(X.get_data() if hasattr(X, "get_data") else X, np.float32)
        wanted = self._fitted.recipe.shape if hasattr(self, "_fitted") else None
        if signal.ndim != 3 or not signal.size or wanted not in (None, list(signal.shape[1:])):
            channels, samples = wanted or ("channels", "samples")
            raise DataError(
                f"X must have shape (trials, {channels}, {samples}), not {signal.shape}"
            )
        return signal

    def _recipe(self, signal: NDArray[np.float32], first: int) -> Recipe:
        given = dotted(self.settings or {})
        for key in given:
            cuts = key.startswith(("preprocess.window", "preprocess.step", "preprocess.reject"))
            if cuts or key.partition(".")[0] not in _SETTINGS:
                raise SettingError(
                    f"a Decoder, which answers every trial once, has no use for {key}"
                )
        run = compose_values(
            given | {"strategies": [self.strategy], "track": self.track, "seeds": self.seed}
        )
        check_bench(run)
        sfreq, n_classes = (
            np.asarray(self.sfreq).item(),
            np.asarray(self.n_classes or first + _ROOM).item(),
        )
        positive("sfreq", sfreq)
        whole("n_classes", n_classes, 2)
        if first < 2:
            raise DataError("fit needs trials of two classes or more")
        (spec,) = resolve_strategies(run)
        spec.load()
        if spec.brings_parts:
            require_independence(spec.settings["features"], signal[:8], sfreq)
        return Recipe(
            target=spec.target,
            settings=spec.settings,
            parts=spec.parts,
            weights={name: str(path) for name, path in spec.weights.items()},
            preprocess=run["preprocess"],
            sfreq=sfreq,
            n_classes=n_classes,
            seed=run["seeds"][0],
            threads=run["threads"],
            shape=list(signal.shape[1:]),
        )

    @contextmanager
    def _running(self, fitted: Fitted) -> Iterator[None]:
        with quiet(), isolated(fitted.recipe.threads):
            yield
