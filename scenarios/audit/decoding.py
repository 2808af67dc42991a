"""What can be decoded from one subject's trials: the class, from rest too, and the time."""

from __future__ import annotations

from typing import Any

import numpy as np

from cl_eeg.scenarios.audit.decoder import Array, Kernels, decode, feature_kernels, signal_kernels
from cl_eeg.scenarios.audit.order import PERMUTATIONS
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.splits import Split, make_splits
from cl_eeg.scenarios.trials import Trials

RANDOM_SPLITS = 3
MOST_TRIALS = 2000
Score = dict[str, float]


def examine_decoding(trials: Trials) -> dict[str, Any]:
    """The scores ``signal``, ``rest``, ``drift`` and ``random``; None where there is none."""
    scores: dict[str, Any] = dict.fromkeys(("signal", "rest", "drift", "random"))
    if len(trials) > MOST_TRIALS:
        trials = trials.take(np.random.default_rng(0).permutation(len(trials))[:MOST_TRIALS])
    trials = _splittable(trials)
    shortest = 1 if trials.precomputed else 2
    if len(trials.classes) < 2 or trials.X.shape[-1] < shortest:
        return scores
    try:
        split = _split(trials, "chronological", 0)
        shuffled = [_split(trials, "random", seed) for seed in range(RANDOM_SPLITS)]
    except DataError:
        return scores

    def kernels_of(X: Array) -> Kernels:
        return feature_kernels(X) if trials.precomputed else signal_kernels(X, trials.sfreq)

    def held_out(kernels: Kernels, split: Split) -> tuple[Array, Array, Array]:
        answers = decode(kernels, trials.y, split.train, split.test)
        return trials.y[split.test], answers, trials.group[split.test]

    kernels = kernels_of(trials.X)
    scores["signal"] = score(*held_out(kernels, split))
    if (
        trials.rest is not None
        and trials.rest.shape[-1] >= shortest
        and np.isfinite(trials.rest).all()
    ):
        scores["rest"] = score(*held_out(kernels_of(trials.rest), split))
    if trials.order is not None:
        scores["drift"] = _early_or_late(kernels, trials, trials.order)
        accuracies = [score(*held_out(kernels, other))["accuracy"] for other in shuffled]
        scores["random"] = float(np.mean(accuracies))
    return scores


def score(truth: Array, answers: Array, group: Array) -> Score:
    """Mean per-class recall, chance, and the p-value of permuting the labels between groups."""
    names, labels = np.unique(truth, return_inverse=True)
    cues, cue = np.unique(np.c_[group, labels], axis=0, return_inverse=True)
    votes = np.zeros((len(cues), len(names)))
    np.add.at(votes, cue.ravel(), answers[:, None] == names)
    assigned = np.tile(cues[:, 1], (PERMUTATIONS + 1, 1))
    assigned[1:] = np.random.default_rng(0).permuted(assigned[1:], axis=1)
    recalls = (votes / np.bincount(labels) / len(names))[np.arange(len(cues)), assigned].sum(axis=1)
    return {
        "accuracy": float(recalls[0]),
        "chance": 1 / len(names),
        "p": float(np.mean(recalls >= recalls[0] - 1e-9)),
    }


def _split(trials: Trials, name: str, seed: int) -> Split:
    return make_splits(trials, name, test_fraction=0.2, folds=5, seed=seed)[0]


def _splittable(trials: Trials) -> Trials:
    """Without the classes that have a single group, and so cannot be both learned and tested."""
    single = [name for name in trials.classes if len(set(trials.group[trials.y == name])) < 2]
    return trials.take(~np.isin(trials.y, single)) if single else trials


def _early_or_late(kernels: Kernels, trials: Trials, order: Array) -> Score | None:
    """Within each class, tell the first half from the second: alternate groups train and test."""
    late = np.zeros(len(trials), dtype=bool)
    tested, answers = [], []
    for name in trials.classes:
        rows = np.flatnonzero(trials.y == name)
        rows = rows[np.argsort(order[rows], kind="stable")]
        _, first, group = np.unique(trials.group[rows], return_index=True, return_inverse=True)
        if len(first) < 4:
            continue
        rank = first.argsort().argsort()[group]
        late[rows] = rank >= len(first) // 2
        tested.append(rows[rank % 2 == 1])
        answers.append(decode(kernels, late, rows[rank % 2 == 0], tested[-1]))
    if not tested:
        return None
    test = np.concatenate(tested)
    return score(late[test], np.concatenate(answers), trials.group[test])
