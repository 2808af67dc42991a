"""Labels and predictions as a board stores them: a string, with one letter for each trial."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from cl_eeg.leaderboard.records.answers import arrivals, by_part


class Alphabet:
    """A letter for each of a protocol's classes.

    >>> Alphabet(["down", "up"]).encode(["up", "up", "down"])
    'bba'
    """

    def __init__(self, classes: Sequence[str]) -> None:
        letters = (chr(ord("a") + i if i < 26 else 0x100 + i) for i in range(len(classes)))
        self._names = dict(zip(letters, classes, strict=True))
        self._letters: dict[str | None, str] = {v: k for k, v in self._names.items()}

    def encode(self, names: Iterable[str | None]) -> str:
        return "".join(map(self._letters.__getitem__, names))

    def decode(self, letters: str) -> list[str]:
        return list(map(self._names.__getitem__, letters))


class StoredTrials:
    """Which of a cell's test trials have their prediction stored, at each step.

    Args:
        cell: its ``design``, ``experiences``, ``y_true`` as names, and any ``timeline``.

    Attributes:
        seen: those of the classes seen by then.
        arriving: those of the step's own classes or part, on which a reference is scored.
    """

    def __init__(self, cell: Mapping[str, Any], alphabet: Alphabet) -> None:
        self._alphabet, self._trials = alphabet, len(cell["y_true"])
        self._new_classes = arrivals(cell["experiences"])
        step = {name: k for k, names in enumerate(self._new_classes) for name in names}
        steps, met = range(len(self._new_classes)), [step[name] for name in cell["y_true"]]
        column = cell["timeline"]["test_parts"] if by_part(cell["design"]["scoring"]) else met
        self.seen = [[i for i, at in enumerate(met) if at <= k] for k in steps]
        self.arriving = [[i for i, at in enumerate(column) if at == k] for k in steps]

    def encode(self, y_pred: Sequence[Sequence[str | None]], places: list[list[int]]) -> list[str]:
        """A string for each step, of the predictions at these places."""
        pairs = zip(y_pred, places, strict=True)
        return [self._alphabet.encode(said[i] for i in trials) for said, trials in pairs]

    def decode(self, stored: Sequence[str], places: list[list[int]]) -> list[list[str | None]]:
        """The reverse, with None at all other places. An answer must name a class already seen."""
        y_pred, seen = [], set[str]()
        for letters, trials, new in zip(stored, places, self._new_classes, strict=True):
            said = dict(zip(trials, self._alphabet.decode(letters), strict=True))
            seen.update(new)
            if not seen.issuperset(said.values()):
                raise ValueError("it predicts a class that was not yet seen")
            y_pred.append(list(map(said.get, range(self._trials))))
        return y_pred
