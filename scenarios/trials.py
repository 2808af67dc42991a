"""One subject's trials: what every reader returns and every scenario starts from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cl_eeg.notes import Note
from cl_eeg.scenarios.errors import DataError


@dataclass(frozen=True, eq=False, kw_only=True)
class TrialIndex:
    """Who, what and when of each trial, without the signal. Enough to plan a split.

    Attributes:
        y: (trials,) class names.
        ids: (trials,) unique numbers that records use to name trials.
        group: (trials,) trials that share a cue or a source trial share a number.
        order: (trials,) rises with recording time across sessions; None where it is unknown.
        session: (trials,) session names.
        notes: what a reader of the results should see. A plain string becomes a note.
    """

    subject: str
    y: NDArray[np.str_]
    ids: NDArray[np.int64]
    group: NDArray[np.int64]
    order: NDArray[np.float64] | None
    session: NDArray[np.str_]
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(Note.of, self.notes)))

    def noting(self, *notes: str) -> Self:
        """The same trials, with more notes."""
        return replace(self, notes=(*self.notes, *map(Note.of, notes)))

    def __len__(self) -> int:
        return len(self.y)

    @property
    def classes(self) -> list[str]:
        """The class names, sorted."""
        return [str(name) for name in np.unique(self.y)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trials(TrialIndex):
    """One subject's labelled signal, or features of it. Build it with :meth:`from_arrays`.

    Attributes:
        X: (trials, channels, samples), in any one unit; or (trials, features, windows).
        sfreq: samples per second. Precomputed features have no rate, and hold 1 here.
        ch_names: of the channels, or of the features.
        precomputed: whether ``X`` holds features, which no signal step may touch.
        rest: (trials, channels, rest samples), the rest or baseline period next to each trial,
            where the dataset has one. Only the audit reads it.
    """

    X: NDArray[np.float32]
    sfreq: float
    ch_names: tuple[str, ...]
    rest: NDArray[np.float32] | None = None
    precomputed: bool = False

    @classmethod
    def from_arrays(
        cls,
        X: ArrayLike,
        y: ArrayLike,
        sfreq: float | None = None,
        *,
        precomputed: bool = False,
        subject: str = "1",
        ids: ArrayLike | None = None,
        group: ArrayLike | None = None,
        order: ArrayLike | None = None,
        session: ArrayLike | None = None,
        ch_names: ArrayLike | None = None,
        rest: ArrayLike | None = None,
        notes: Iterable[str] = (),
        source: str = "the data",
    ) -> Trials:
        """Check the arrays and fill in defaults. The class explains most arguments.

        Args:
            X: (trials, channels, samples). With ``precomputed``, (trials, features) or
                (trials, features, windows); the first is given one window.
            sfreq: needed for a signal, and not read for features.
            source: names the file in errors.

        >>> Trials.from_arrays(np.ones((2, 5)), ["yes", "no"], precomputed=True).X.shape
        (2, 5, 1)
        """
        signal = _three_axes(np.asarray(X, dtype=np.float32), precomputed, source)
        count, channels, _ = signal.shape
        row, prefix, sfreq = ("feature", "f", 1) if precomputed else ("channel", "ch", sfreq)

        def column(name: str, values: ArrayLike | None, default: Any, size: int = count) -> Any:
            array = np.asarray(default if values is None else values)
            if array.shape != (size,):
                raise DataError(f"{source}: {name} must have shape ({size},), not {array.shape}")
            return array

        numbers = column("ids", ids, np.arange(count)).astype(np.int64)
        numbered = [f"{prefix}{i + 1}" for i in range(channels)]
        names = column("ch_names", ch_names, numbered, channels)
        for trial, values in zip(numbers, signal, strict=True):
            broken = ~np.isfinite(values).all(axis=1)
            if broken.any():
                raise DataError(
                    f"{source}: trial {trial} of subject {subject} has a NaN or infinite value "
                    f"in {row} {names[broken.argmax()]}"
                )
        if sfreq is None or not (np.isfinite(sfreq) and sfreq > 0):
            raise DataError(f"{source}: sfreq must be a positive number, not {sfreq}")
        groups = column("group", group, np.arange(count))
        return cls(
            subject=subject,
            X=signal,
            y=column("y", y, None).astype(str),
            sfreq=float(sfreq),
            ids=numbers,
            group=np.unique(groups, return_inverse=True)[1].astype(np.int64),
            order=None if order is None else column("order", order, None).astype(np.float64),
            session=column("session", session, ["1"] * count).astype(str),
            ch_names=tuple(str(name) for name in names),
            rest=None if rest is None else np.atleast_3d(np.asarray(rest, dtype=np.float32)),
            precomputed=precomputed,
            notes=tuple(map(Note.of, notes)),
        )

    def take(self, rows: NDArray[Any]) -> Trials:
        """The trials at these positions, or under this mask."""
        per_trial = ("X", "y", "ids", "group", "order", "session", "rest")
        held = {name: getattr(self, name) for name in per_trial}
        return replace(self, **{k: v[rows] for k, v in held.items() if v is not None})


def _three_axes(X: NDArray[np.float32], precomputed: bool, source: str) -> NDArray[np.float32]:
    if X.size and (X.ndim == 3 or (precomputed and X.ndim == 2)):
        return np.atleast_3d(X)
    if precomputed:
        shapes = "(trials, features) or (trials, features, windows)"
        raise DataError(f"{source}: a precomputed X must have shape {shapes}, not {X.shape}")
    advice = "; for (trials, features), set dataset.precomputed=true" * (X.ndim == 2)
    raise DataError(
        f"{source}: X must have shape (trials, channels, samples), not {X.shape}{advice}"
    )
