"""Are the labels tied to when the trials were recorded? It needs no signal."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.trials import TrialIndex

PERMUTATIONS = 9999
_AT_ONCE = 32  # shuffles, whose tables then fit in the processor's cache
Integers = NDArray[np.int64]


def examine_order(index: TrialIndex) -> dict[str, Any]:
    """Test the sequence of cues against its permutations. A group of trials is one cue.

    Returns:
        ``p``: the permutation p-value; ``best_p``: what one block per class would score, which is
        the most this many cues can show; ``timed``: whether their order is known;
        ``blocks``: whether every class is one unbroken stretch of two trials or more;
        ``repeats`` and ``expected_repeats``: the share of cues that repeat the class before;
        ``most_gathered``: the class that is spread least evenly.
    """
    names, labels = np.unique(index.y, return_inverse=True)
    time = np.zeros(len(index)) if index.order is None else index.order
    # Ties are broken at random: the order of rows in a file says nothing about time.
    rows = np.lexsort((np.random.default_rng(0).random(len(index)), time))
    _, first = np.unique(np.c_[index.group, labels][rows], axis=0, return_index=True)
    cues = rows[np.sort(first)]
    sequence, counts = labels[cues], np.bincount(labels[cues])
    timed = 2 * len(np.unique(time[cues])) > max(len(cues), 2)
    partitions = [np.unique(index.session[cues], return_inverse=True)[1]]
    if index.order is not None:
        halvings = range(1, max(2, len(cues).bit_length() - 1))
        partitions += [np.arange(len(cues)) * 2**level // len(cues) for level in halvings]
    p, best_p = p_values(np.stack([sequence, np.sort(sequence)]), partitions, timed)
    stretches = 1 + np.count_nonzero(np.diff(sequence))
    pairs = max(len(cues) - 1, 1)
    return {
        "p": p,
        "best_p": best_p,
        "timed": bool(timed),
        "blocks": bool(timed and 1 < stretches == len(counts) and np.bincount(labels).min() > 1),
        "repeats": float((len(cues) - stretches) / pairs),
        "expected_repeats": float(counts @ (counts - 1) / (len(cues) * pairs)),
        "most_gathered": str(names[_unevenness(sequence, partitions).argmax()]),
    }


def _unevenness(sequence: Integers, partitions: list[Integers]) -> NDArray[Any]:
    """(classes,): each class's chi-square per degree of freedom, summed over the partitions."""
    members = np.eye(sequence.max() + 1)[sequence]
    total = np.zeros(members.shape[1])
    for part in partitions:
        seen = np.zeros((part.max() + 1, len(total)))
        np.add.at(seen, part, members)
        expected = np.outer(seen.sum(axis=1), members.mean(axis=0))
        total += ((seen - expected) ** 2 / expected).sum(axis=0) / max(part.max(), 1)
    return total


def p_values(sequences: Integers, partitions: list[Integers], timed: bool) -> list[float]:
    """The max-T permutation p-value of each of (sequences, cues), which hold the same labels.

    It is one-sided: classes spread more evenly than by chance (rounds, cycles) score near 1.
    """
    rng, clustering = np.random.default_rng(0), _clustering(sequences[0], partitions, timed)
    scores = [clustering(sequences)]
    for done in range(0, PERMUTATIONS, _AT_ONCE):
        size = min(_AT_ONCE, PERMUTATIONS - done)
        scores.append(clustering(rng.permuted(np.tile(sequences[0], (size, 1)), axis=1)))
    table = np.concatenate(scores)
    largest = ((table - table.mean(axis=0)) / np.maximum(table.std(axis=0), 1e-3)).max(axis=1)
    observed, null = largest[: len(sequences)], largest[len(sequences) :]
    return [float((1 + (null >= z - 1e-6).sum()) / (1 + len(null))) for z in observed]


def _clustering(
    labels: Integers, partitions: list[Integers], timed: bool
) -> Callable[[Integers], NDArray[Any]]:
    """A function from (sequences, cues), each a shuffle of ``labels``, to (sequences, statistics).

    They are Pearson's chi-square of class by part, up to a constant, for each partition of the
    cues; then, if those are timed, the count of immediate repeats. The function takes up to
    ``_AT_ONCE`` sequences.
    """
    counts = np.bincount(labels)
    weights = [len(part) / np.outer(np.bincount(part), counts).ravel() for part in partitions]
    offsets = [
        part * len(counts) + np.arange(_AT_ONCE)[:, None] * len(weight)
        for part, weight in zip(partitions, weights, strict=True)
    ]

    def statistics(sequences: Integers) -> NDArray[Any]:
        columns = []
        for weight, offset in zip(weights, offsets, strict=True):
            cells = sequences + offset[: len(sequences)]
            # Each cue adds its cell's count once, which sums the squares of the cells that occur.
            seen = np.bincount(cells.ravel()).take(cells)
            columns.append((seen * weight.take(sequences + offset[0])).sum(axis=1))
        if timed:
            columns.append((sequences[:, 1:] == sequences[:, :-1]).sum(axis=1))
        return np.column_stack(columns)

    return statistics
