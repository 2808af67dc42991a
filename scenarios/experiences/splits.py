"""Dividing one subject's trials into training and test sets. A group never straddles a split."""

from __future__ import annotations

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.trials import TrialIndex

SPLITS = ("chronological", "kfold", "random", "validation")
UNKNOWN_ORDER = "Trial order is unknown, so the split is grouped and stratified, not chronological."

Rows = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Split:
    """Positions of trials. ``train`` is in the order in which a few-shot learner gets them."""

    train: Rows
    test: Rows
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Splitter:
    """A run's settings for splitting, with one of its seeds."""

    name: str
    test_fraction: float
    folds: int
    seed: int

    def __call__(self, index: TrialIndex) -> list[Split]:
        """The splits of all of a subject's trials."""
        return make_splits(index, **vars(self))


def subject_rng(index: TrialIndex, seed: int, purpose: str) -> np.random.Generator:
    """Random numbers that depend on nothing but the seed, the subject and their purpose."""
    return np.random.default_rng([seed, zlib.crc32(f"{index.subject}/{purpose}".encode())])


def make_splits(
    index: TrialIndex, name: str, *, test_fraction: float = 0.2, folds: int = 5, seed: int = 0
) -> list[Split]:
    """The splits of one subject: ``folds`` of them for ``kfold``, otherwise one.

    ``validation`` drops the chronological test set and splits the rest in the same way, so that
    a method can be developed without ever reading a test trial.
    """
    if name not in SPLITS:
        raise DataError(f"unknown split {name!r}. Choose from: {', '.join(SPLITS)}")
    in_time = name in ("chronological", "validation")
    splits = split_rows(index, np.arange(len(index)), Splitter(name, test_fraction, folds, seed))
    for split in splits:
        _require_every_class(index, split, {"kfold": folds, "validation": 3}.get(name, 2), name)
    notes = (UNKNOWN_ORDER,) if in_time and index.order is None else ()
    return [Split(split.train, split.test, notes) for split in splits]


def split_rows(index: TrialIndex, rows: Rows, splitter: Splitter) -> list[Split]:
    """The splits of some of the trials, without the check that every class is on both sides."""
    name, test_fraction = splitter.name, splitter.test_fraction
    if name in ("chronological", "validation") and index.order is not None:
        rows = rows[np.argsort(index.order[rows], kind="stable")]
    else:
        shuffled = subject_rng(index, splitter.seed, "split").permutation(index.group.max() + 1)
        rows = rows[np.argsort(shuffled[index.group[rows]], kind="stable")]
    if name == "kfold":
        return _folds(index, rows, splitter.folds)
    if name == "validation":
        rows = hold_out(index, rows, test_fraction).train
    return [hold_out(index, rows, test_fraction)]


def hold_out(index: TrialIndex, rows: Rows, fraction: float) -> Split:
    """Set aside the last ``fraction`` of each class's groups among ``rows``, never its only one."""
    held: list[int] = []
    for name in index.classes:
        groups = groups_of(index, rows, name)
        count = min(max(1, int(fraction * len(groups) + 0.5)), len(groups) - 1)
        held += groups[len(groups) - count :]
    return divide(rows, np.isin(index.group[rows], held))


def groups_of(index: TrialIndex, rows: Rows, name: str) -> list[int]:
    """The groups of one class, in the order in which ``rows`` meets them."""
    return list(dict.fromkeys(index.group[rows[index.y[rows] == name]].tolist()))


def _folds(index: TrialIndex, rows: Rows, folds: int) -> list[Split]:
    fold_of: dict[int, int] = {}
    for name in index.classes:
        for group in groups_of(index, rows, name):
            fold_of.setdefault(group, len(fold_of) % folds)
    assigned = np.array([fold_of[group] for group in index.group[rows].tolist()])
    return [divide(rows, assigned == fold) for fold in range(folds)]


def divide(rows: Rows, is_test: NDArray[np.bool_]) -> Split:
    """``rows`` on the two sides of a mask."""
    return Split(train=rows[~is_test], test=np.sort(rows[is_test]))


def _require_every_class(index: TrialIndex, split: Split, needed: int, split_name: str) -> None:
    for name in index.classes:
        if name in index.y[split.train] and name in index.y[split.test]:
            continue
        of_class = index.y == name
        groups = len(np.unique(index.group[of_class]))
        cause = (
            f"split={split_name} needs {needed} trials in different groups"
            if groups < needed
            else "its groups hold other classes too, which puts all of them on one side"
        )
        raise DataError(
            f"class {name!r} of subject {index.subject} is too small to split: it has "
            f"{of_class.sum()} trial(s) in {groups} group(s), and {cause}. "
            "Leave it out with dataset.classes"
        )
