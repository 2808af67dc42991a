"""What a strategy is given, and what it must do."""

from __future__ import annotations

import copy
import hashlib
import inspect
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.strategies.core.fit_controls import FitControls
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.stored_bytes import bytes_held

Floats = NDArray[np.floating[Any]]
Labels = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Experience:
    """The training examples of one step.

    Attributes:
        x: (examples, ...) features, of the kind that the strategy's ``features`` setting names.
        y: (examples,) classes, numbered from 0 in their order of arrival.
        group: (examples,) examples cut from one trial or cue share a number. A strategy that
            holds examples out for validation keeps them together.
        session: (examples,) in the scenarios over time, the session or subject of each example,
            numbered from 0 in their order of arrival. Elsewhere it is None.

    Examples:
        >>> experience = Experience(np.zeros((3, 8)), y=np.array([2, 2, 3]), group=np.arange(3))
        >>> experience.classes, experience.take(experience.y == 2).x.shape
        ([2, 3], (2, 8))
    """

    x: Floats
    y: Labels
    group: Labels
    session: Labels | None = None

    @property
    def classes(self) -> list[int]:
        """The classes in this experience."""
        return [int(label) for label in np.unique(self.y)]

    @property
    def sessions(self) -> Labels:
        """``session``, or zeros where the scenario tells no sessions apart."""
        return np.zeros_like(self.y) if self.session is None else self.session

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the content."""
        digest = hashlib.sha256(f"{self.x.shape}{self.x.dtype}".encode())
        for array in (self.x, self.y, self.group):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def take(self, rows: NDArray[Any]) -> Experience:
        """The examples at these positions, or under this mask."""
        session = None if self.session is None else self.session[rows]
        return Experience(self.x[rows], self.y[rows], self.group[rows], session)

    @staticmethod
    def join(parts: Sequence[Experience]) -> Experience:
        """Several experiences as one."""
        sessions = [part.session for part in parts if part.session is not None]
        return Experience(
            np.concatenate([part.x for part in parts]),
            np.concatenate([part.y for part in parts]),
            np.concatenate([part.group for part in parts]),
            np.concatenate(sessions) if len(sessions) == len(parts) else None,
        )


@dataclass(frozen=True)
class Context:
    """What a strategy may know before it sees any data.

    Attributes:
        shape: of one example.
        trial_shape: (channels, samples) of the signal that an example was made from.
        sfreq: that signal's sampling rate in Hz.
        n_classes: how many classes the stream will bring in all; it sizes output layers.
        n_examples: how many training examples the split holds in all; it sizes memories.
        class_names: by number, for ``analyses``.
        precomputed: the data is features, not a signal. ``trial_shape`` is then (features,
            windows), and ``sfreq`` means nothing.
        ch_names: the signal's channels, in order.
        shared, controls: the run's cache of results, and how it limits and watches fits.
    """

    shape: tuple[int, ...]
    trial_shape: tuple[int, int]
    sfreq: float
    n_classes: int
    seed: int
    shared: ResultCache
    device: str = "cpu"
    n_examples: int = 0
    class_names: tuple[str, ...] = ()
    precomputed: bool = False
    ch_names: tuple[str, ...] = ()
    controls: FitControls = field(default_factory=FitControls)


class Strategy(ABC):
    """A continual learner: ``learn`` one experience at a time, ``predict`` among the classes seen.

    Settings are annotated class attributes. ``setup_state`` creates whatever starts out empty.

    Three further methods are optional. This class does not define them, so their names stay free.

    - ``adapt(x)`` takes in (examples, ...) of a later session, in random order and without labels.
    - ``scores(x)`` gives (examples, classes seen), of which the highest is ``predict``'s answer. A
      ``Decoder`` makes probabilities of them.
    - ``forget(label)`` erases what is held of one class, for ``Decoder.forget``.

    Attributes:
        settings_file: the file in ``configs/strategy`` that has the defaults. A copy of a built-in
            method keeps it, and so starts from the same values.
        returning_classes: declares that ``learn`` copes with classes that it has met before, as
            it must in the scenarios over time and under ``budget=online``.
        examples_used: where ``learn`` sets some examples aside unread, how many it did use.

    Examples:
        >>> class NewestClass(Strategy):
        ...     def learn(self, experience):
        ...         self.answer = max(experience.classes)
        ...     def predict(self, x):
        ...         return np.full(len(x), self.answer)
        >>> strategy = NewestClass(Context((8,), (2, 64), 64.0, 3, seed=0, shared=ResultCache()))
        >>> strategy.learn(Experience(np.zeros((2, 8)), np.array([0, 1]), np.arange(2)))
        >>> strategy.predict(np.zeros((3, 8))).tolist()
        [1, 1, 1]
    """

    features: str = "psd"
    context: Context
    settings_file: str | None = None
    uses_sources = False
    returning_classes = False
    examples_used: int | None = None
    epochs_run: int | None = None

    def __init__(self, context: Context, **settings: Any) -> None:
        super().__init__()
        self.context, self.given_settings = context, copy.deepcopy(settings)
        for name, value in settings.items():
            setattr(self, name, value)
        self.setup_state()

    def setup_state(self) -> None:  # noqa: B027
        """Create the empty state. Settings and ``self.context`` are in place."""

    @abstractmethod
    def learn(self, experience: Experience) -> None:
        """Learn the classes of one experience. Earlier ones are not offered again."""

    @abstractmethod
    def predict(self, x: Floats) -> Labels:
        """The class of each example, among the classes learned so far. It changes no state."""

    def pretrain(self, sources: Experience) -> None:
        """Learn all classes from other subjects, before the first experience.

        ``scenario=new_subject`` calls this, and then ``predict``, where ``uses_sources`` is true.
        """
        raise NotImplementedError

    def stored_bytes(self) -> int:
        """The size of all data that the strategy holds: arrays, models, lists and the like."""
        return bytes_held(self, skip=self.context)

    @classmethod
    def reference_key(cls, settings: Mapping[str, Any]) -> Hashable:
        """Equal for strategies that predict alike after a first experience. None shares nothing."""
        return None

    def analyses(self) -> dict[str, Any]:
        """Extra findings for the record, as JSON values."""
        return {}

    def row_caveats(self) -> list[str]:
        """Short sentences on why this cell's score is not on equal terms. Tables show them."""
        return []


def has_hook(cls: type, name: str) -> bool:
    """Whether a strategy defines this optional method, with one argument.

    A setting by that name, or a helper that needs other arguments, is no hook.

    >>> class Mine:
    ...     forget = 0.9
    ...     def adapt(self, x): ...
    >>> has_hook(Mine, "adapt"), has_hook(Mine, "forget")
    (True, False)
    """
    method = inspect.getattr_static(cls, name, None)
    if not inspect.isfunction(method):
        return False
    try:
        inspect.signature(method).bind("self", "argument")
    except TypeError:
        return False
    return True


def can_adapt(cls: type) -> bool:
    """Whether a strategy learns from trials without labels."""
    return has_hook(cls, "adapt")


def is_built_in(cls: type) -> bool:
    """Whether this class is ours. Only ours share work, as only theirs is known to be the same."""
    return cls.__module__.startswith("cl_eeg.")
