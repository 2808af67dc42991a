"""``Decoder``: any strategy as a scikit-learn classifier that can learn more classes later."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import checked, listed
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import dotted
from cl_eeg.strategies.core.contract import can_adapt, has_hook, is_built_in
from cl_eeg.strategies.core.errors import StrategyError

with quiet():
    from cl_eeg.decoding import saved
    from cl_eeg.decoding.confidence import with_answer_on_top
    from cl_eeg.decoding.fitted import Fitted
    from cl_eeg.decoding.montage import Montage, amplitudes
    from cl_eeg.decoding.recipe import make_recipe
    from cl_eeg.worker.unit import isolated

_NONE_HELD_OUT = (
    "no trial has been held out yet. That takes calibration_folds and two trials of a class, or "
    "further labelled trials of known classes"
)


def _has_scores(decoder: Decoder) -> bool:
    """scikit-learn's scorers take ``decision_function`` wherever it exists."""
    if hasattr(decoder, "_fitted") and not decoder._fitted.scored:
        raise AttributeError(f"{decoder.strategy} gives answers, but no scores")
    return True


class Decoder(ClassifierMixin, BaseEstimator):
    """A strategy over trials, on the CPU.

    Wherever a method takes ``X``, that is an array of (trials, channels, samples) or MNE
    ``Epochs``. Those are read as ``bench`` reads them: the good signal channels, from time 0 on.
    Later Epochs are matched by their channels' names.

    Args:
        strategy: a name, ``FILE.py:Class`` or a class, as in ``bench``.
        sfreq: the trials' sampling rate in Hz. None with the setting ``dataset.precomputed``,
            where ``X`` is (trials, features) or (trials, features, windows).
        track: gives the features, the network and the strategy's defaults.
        n_classes: the most classes that it will know at once. It sizes the network's output and
            the memory. None leaves room for 16 beyond those of ``fit``.
        seed: of all its random numbers.
        settings: further settings of ``bench``, such as ``{"memory": 100}``, or the strategy's by
            their bare names. ``set_params(settings__memory=50)`` sets one.
        calibration_folds: new classes are also learned so many times with some trials held out,
            which calibrates ``predict_proba`` and ``reject``. 0 saves that time.

    Attributes:
        classes_: the labels learned so far, sorted.
        ch_names_: the channels in use, if ``fit`` was given Epochs; otherwise None.

    Examples:
        >>> X = np.random.default_rng(0).normal(size=(18, 2, 64))  # simulated
        >>> X[:6, 0] *= 5
        >>> X[6:12, 1] *= 5
        >>> decoder = Decoder("sketch_lda", sfreq=64).fit(X[:12], ["yes"] * 6 + ["no"] * 6)
        >>> decoder.partial_fit(X[12:], ["stop"] * 6).predict(X[[0, 17]]).tolist()
        ['yes', 'stop']
    """

    _fitted: Fitted
    _montage: Montage
    _labels: NDArray[Any]  # in the order of `_fitted.numbers`

    def __init__(
        self,
        strategy: str | type,
        sfreq: float | None,
        *,
        track: str = "encoded",
        n_classes: int | None = None,
        seed: int = 0,
        settings: Mapping[str, Any] | None = None,
        calibration_folds: int = 4,
    ) -> None:
        self.strategy = strategy
        self.sfreq = sfreq
        self.track = track
        self.n_classes = n_classes
        self.seed = seed
        self.settings = settings
        self.calibration_folds = calibration_folds

    def fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Forget everything, and learn the first classes. The arguments are ``partial_fit``'s."""
        if hasattr(self, "classes_"):
            del self.classes_, self.ch_names_, self._fitted, self._montage, self._labels
        return self.partial_fit(X, y, classes)

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Learn one more experience. Its classes need not have been announced.

        Args:
            X: the trials.
            y: (trials,) labels: all text, or all numbers.
            classes: an order in which to number new classes, by default the sorted one. It matters
                only for repeating a run of ``bench``.
        """
        if known := self._labels.tolist() if hasattr(self, "_labels") else []:
            montage, trials = self._montage, self._montage.read(X)
        else:
            precomputed = dotted(self.settings or {}).get("dataset.precomputed") is True
            sfreq = 1.0 if precomputed else np.asarray(self.sfreq).item()
            montage, trials = Montage.of(X, checked("sfreq", sfreq, float, above=0), precomputed)
        labels = _checked_labels(y, len(trials), known)
        present = np.unique(labels).tolist()
        order = dict.fromkeys(
            [*(() if classes is None else np.asarray(classes).tolist()), *present]
        )
        new = [label for label in order if label in present and label not in known]
        if known:
            fitted = self._fitted
        else:
            arguments = self.get_params(deep=False)
            fitted = Fitted(make_recipe(trials, len(new), montage.epochs_channels, **arguments))
        if len(new) > len(free := fitted.free_numbers):
            raise DataError(
                f"{fitted.recipe.n_classes - len(free) + len(new)} classes are more than "
                f"n_classes={fitted.recipe.n_classes}; fit a decoder with a larger n_classes"
            )
        if len(new) < len(present) and not fitted.learner.strategy.returning_classes:
            raise StrategyError(
                f"{self.strategy} takes only new classes: it lacks returning_classes = True"
            )
        number = dict(zip(known + new, fitted.numbers + free, strict=False))
        with _running(fitted):
            fitted.learn(trials, np.array([number[label] for label in labels.tolist()]))
        self._keep(fitted, montage, np.array(sorted(number, key=number.__getitem__)))
        return self

    def adapt(self, X: ArrayLike) -> Self:
        """Follow a drift, from trials of known classes whose labels are not given.

        Args:
            X: a batch from one session, with several trials of most classes. Flat ones are skipped.

        Raises:
            ValueError: if the strategy cannot adapt without labels.
        """
        trials = self._read(X)
        if not can_adapt(type(self._fitted.learner.strategy)):
            raise StrategyError(
                f"{self.strategy} cannot adapt without labels. Choose one that can, such as "
                "cautious_lda, or give partial_fit labelled trials"
            )
        if (live := amplitudes(trials) > 0).any():
            with _running(self._fitted):
                self._fitted.adapt(trials.take(live))
        return self

    def forget(self, label: Any) -> Self:
        """Never answer this class again, and erase its stored trials and its own statistics.

        What it taught a network's weights, the encoder or a pooled covariance stays.
        """
        check_is_fitted(self)
        known, kind = self._labels.tolist(), type(self._fitted.learner.strategy)
        if label not in known:
            raise DataError(
                f"{label!r} is not a known class. Choose from: {listed(map(repr, known))}"
            )
        if len(known) < 3:
            raise DataError("a decoder needs two classes or more; teach it another first")
        if not has_hook(kind, "forget"):
            if not self._fitted.scored:
                raise StrategyError(f"{self.strategy} cannot forget: it lacks scores and forget")
            if not is_built_in(kind):
                warnings.warn(
                    f"{self.strategy} has no forget(label), so only what it keeps as built-in "
                    "strategies do is erased",
                    stacklevel=2,
                )
        with _running(self._fitted):
            self._fitted.forget(self._fitted.numbers[place := known.index(label)])
        self._keep(self._fitted, self._montage, np.array(known[:place] + known[place + 1 :]))
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """(trials,) the label of each, among those learned so far."""
        trials = self._read(X)
        with _running(self._fitted):
            labels: NDArray[Any] = self._labels[self._fitted.answer(trials)]
        return labels

    @available_if(_has_scores)
    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """(trials, classes) the strategy's scores, in the order of ``classes_``.

        The highest is ``predict``'s answer. For two classes it is (trials,), as in scikit-learn:
        the second's score less the first's. A strategy without scores lacks this method.
        """
        scores = self._scores(self._read(X))
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict_proba(self, X: ArrayLike) -> NDArray[np.float64]:
        """(trials, classes) probabilities in the order of ``classes_``, if the class is known.

        The largest is ``predict``'s answer. Without scores, or until some trials have been held
        out, it warns, and gives 1 for the answer and 0 for the others.
        """
        check_is_fitted(self)
        calibration = self._fitted.calibration
        if not (self._fitted.scored and calibration and len(calibration.labels)):
            cause = _NONE_HELD_OUT if self._fitted.scored else f"{self.strategy} gives no scores"
            warnings.warn(
                f"predict_proba is 1 for the answer, and no probability: {cause}", stacklevel=2
            )
            return np.equal.outer(self.predict(X), self.classes_).astype(np.float64)
        scores = self._scores(self._read(X))
        found = with_answer_on_top(calibration.probabilities(scores), scores.argmax(axis=1))
        return np.asarray(found / found.sum(axis=1, keepdims=True))

    def score_samples(self, X: ArrayLike) -> NDArray[np.float64]:
        """(trials,) how much each looks like any known class: the higher, the more.

        Whatever the strategy, it is -d_1^2 / d_2, for the squared distances to the two nearest
        class means on the encoder. A flat trial gets the lowest number of single precision.
        """
        trials, fitted = self._read(X), self._fitted
        if fitted.vocabulary is None or not fitted.has_vocabulary:
            raise StrategyError(
                "this decoder lacks its classes' mean codes: it was saved by cl_eeg 0.1, or its "
                "trials are too short for the encoder. Fit it again"
            )
        with _running(fitted):
            distances = fitted.vocabulary.distances(fitted.codes(trials))
        return np.where(amplitudes(trials) > 0, -distances, np.finfo(np.float32).min)

    def reject(self, X: ArrayLike, false_alarms: float = 0.05) -> NDArray[np.bool_]:
        """(trials,) true for those that look like no known class, and are best left unanswered.

        Args:
            X: the trials.
            false_alarms: the share of known classes' trials that may be rejected. It holds for
                trials like those of the latest ``partial_fit`` or ``adapt``; drift raises it.
        """
        if not (isinstance(false_alarms, int | float | np.floating) and 0 < false_alarms < 1):
            raise SettingError(f"false_alarms must be between 0 and 1, not {false_alarms!r}")
        scores, vocabulary = self.score_samples(X), self._fitted.vocabulary
        if vocabulary is None or not (count := len(vocabulary.held_out)):
            raise DataError(f"reject has no threshold: {_NONE_HELD_OUT}")
        if false_alarms < 1 / (count + 1):
            warnings.warn(
                f"{count} held-out trials cannot promise fewer false alarms than 1 in {count + 1}",
                stacklevel=2,
            )
        return -scores > vocabulary.limit(false_alarms)

    def save(self, path: str | Path) -> None:
        """Write it to one file, without pickling. A strategy that cannot be saved so says why."""
        check_is_fitted(self)
        held = saved.Saved(self._fitted, self._montage, self.get_params(deep=False), self._labels)
        saved.save(Path(path).expanduser(), held)

    @classmethod
    def load(cls, path: str | Path, own_code: bool = False) -> Self:
        """Read a saved decoder, of this or an earlier version.

        Args:
            path: the file that ``save`` wrote.
            own_code: allows it to import the strategy or parts of a user's that it names.
        """
        with quiet(), isolated(1):
            fitted, montage, parameters, labels = saved.load(Path(path).expanduser(), own_code)
        decoder = cls(**parameters)
        decoder._keep(fitted, montage, labels)
        return decoder

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The arguments. With ``deep``, each of ``settings`` is there too, as ``settings__KEY``."""
        inner = dotted(self.settings) if deep and isinstance(self.settings, Mapping) else {}
        return super().get_params(deep=False) | {f"settings__{k}": v for k, v in inner.items()}

    def set_params(self, **params: Any) -> Self:
        """Set arguments, or one of ``settings`` as ``settings__KEY``. In KEY, ``__`` is a dot."""
        inner = {key: params.pop(key) for key in list(params) if key.startswith("settings__")}
        super().set_params(**params)
        if inner:
            changed = {k.removeprefix("settings__").replace("__", "."): v for k, v in inner.items()}
            self.settings = dotted(self.settings or {}) | changed
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _keep(self, fitted: Fitted, montage: Montage, labels: NDArray[Any]) -> None:
        self._fitted, self._montage, self._labels = fitted, montage, labels
        self.classes_, self.ch_names_ = np.sort(labels), montage.channels

    def _read(self, X: Any) -> Trials:
        check_is_fitted(self)
        return self._montage.read(X)

    def _scores(self, trials: Trials) -> NDArray[np.float64]:
        with _running(self._fitted):
            return np.asarray(self._fitted.scores(trials)[:, np.argsort(self._labels)])


@contextmanager
def _running(fitted: Fitted) -> Iterator[None]:
    with quiet(), isolated(fitted.recipe.threads):
        fitted.recipe.load()
        yield


def _checked_labels(y: ArrayLike, count: int, known: list[Any]) -> NDArray[Any]:
    """``y`` as an array. NumPy alone would turn a NaN among words into the word "nan"."""
    given = np.asarray(y, dtype=object)
    if given.shape != (count,):
        raise DataError(f"y must hold one label for each of {count} trials, not {given.shape}")
    if (missing := np.flatnonzero(pd.isna(given))).size:
        raise DataError(
            f"y is NaN or missing for {len(missing)} of {count} trials (rows "
            f"{listed(map(str, missing))}). Leave those out, or give them to adapt"
        )
    labels = np.array(given.tolist())
    first, other = known[0] if known else labels[0].item(), labels[0].item()
    if isinstance(first, str) != isinstance(other, str):
        raise DataError(f"y mixes text and numbers: {other!r} follows {first!r}")
    return labels
