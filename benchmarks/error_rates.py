"""How often the statistics err on simulated answers: a table of the manual's results.

    python benchmarks/error_rates.py [RUNS]

No model is trained. Each answer is right with a set probability, which varies with the subject,
the trial and the class order, and the answers go through the code that ranks real records.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from cl_eeg.leaderboard.records.record import Design
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.stats.across import pools
from cl_eeg.leaderboard.stats.baseline import Gain
from cl_eeg.leaderboard.stats.ranking import Ranking, rank
from cl_eeg.leaderboard.stats.significance import ALPHA

EVEN, UNEVEN = (20,) * 5, (2, 10, 20, 20, 40)  # test trials of each class
SKILL = 0.55
DESIGN = Design(
    scoring="classes", part="", count="shots", seeds="class orders", family="", unlabelled=False
)
METHODS = ("replay", "a", "b", "c")


def _cell(true: np.ndarray, said: np.ndarray, **fields: Any) -> ScoredRecord:
    classes = tuple(map(str, range(true.max() + 1)))
    accuracy = float(np.mean(np.bincount(true, true == said) / np.bincount(true)))
    return ScoredRecord(
        **dict.fromkeys(("comparison", "method"), "{}"),
        path=Path(),
        scenario="",
        design=DESIGN,
        matrix=np.array([[accuracy]]),
        **fields,
        scores={"accuracy": accuracy, "chance": 1 / len(classes)},
        classes=classes,
        trials=np.array([np.arange(len(true)), true, said]),
    )


def _skilled(
    rng: Generator,
    subjects: int,
    seeds: int,
    methods: Sequence[str] = METHODS,
    *,
    gain: float = 0,
    by_order: float = 0.08,
    dataset: str = "one",
) -> list[ScoredRecord]:
    """Methods that are equal on average, but for ``gain``. Each suits some subjects and orders."""
    true, cells = np.repeat(np.arange(len(EVEN)), EVEN), []
    for subject, method in product(range(subjects), methods):
        skill = SKILL + gain * (method != "replay") + (subjects > 1) * rng.normal(0, 0.06)
        hard = rng.random(len(true))  # most trials stay as hard under another seed
        for seed in range(seeds):
            draws = np.where(rng.random(len(true)) < 0.7, hard, rng.random(len(true)))
            right = draws < skill + rng.normal(0, by_order)
            said = np.where(right, true, (true + 1) % len(EVEN))
            names = {"dataset": dataset, "subject": str(subject), "strategy": method}
            cells.append(_cell(true, said, seed=seed, **names))
    return cells


def _ranking(cells: list[ScoredRecord]) -> Ranking:
    return rank(cells, {})[0].rankings[0]


def guessing(
    rng: Generator, subjects: int, seeds: int, sizes: Sequence[int] = EVEN, favoured: float = 0.2
) -> bool:
    """Every seed repeats the same guesses: the worst case for a test that counted seeds."""
    true, cells = np.repeat(np.arange(len(sizes)), sizes), []
    shares = [favoured, *[(1 - favoured) / (len(sizes) - 1)] * (len(sizes) - 1)]
    for subject in map(str, range(subjects)):
        said = rng.choice(len(sizes), len(true), p=shares)
        names = {"dataset": "one", "subject": subject, "strategy": "a"}
        cells += [_cell(true, said, seed=seed, **names) for seed in range(seeds)]
    return min(_ranking(cells).p_within.values()) < ALPHA


def any_gain(rng: Generator, subjects: int, seeds: int) -> bool:
    return any(gain.significant for gain in _ranking(_skilled(rng, subjects, seeds)).gains.values())


def any_gain_in_these_orders(rng: Generator) -> bool:
    gains = _ranking(_skilled(rng, 1, 2, by_order=0)).gains_in_these_orders
    return any(gain.significant for gain in gains.values())


def interval_misses(rng: Generator, seeds: int, kind: str = "interval_over_orders") -> bool:
    low, high = getattr(_ranking(_skilled(rng, 1, seeds, ["a"], by_order=0.15)).rows[0], kind)
    return not low <= SKILL <= high


def any_pooled_gain(rng: Generator) -> bool:
    cells = [
        cell
        for subjects in (1, 4, 8)
        for cell in _skilled(rng, subjects, 1, by_order=0, dataset=str(subjects))
    ]
    (pool,) = pools(rank(cells, {}))
    return any(gain.significant for gain in pool.gains.values())


def misses_the_detectable(rng: Generator) -> bool:
    """One run states the detectable gain, and a new run has that gain."""

    def run(gain: float) -> Gain:
        (found,) = _ranking(_skilled(rng, 15, 1, METHODS[:2], gain=gain)).gains.values()
        return found

    return not run(run(0).detectable or 0).significant


# What is counted, and one run of it. Each should happen in at most 5% of runs.
ERRORS: dict[str, Callable[[Generator], bool]] = {
    "Above chance within subjects: 4 subjects, 3 seeds": partial(guessing, subjects=4, seeds=3),
    "The same: 15 subjects, guesses favour a class of 2 trials": partial(
        guessing, subjects=15, seeds=1, sizes=UNEVEN, favoured=0.5
    ),
    "Any of 3 gains: 4 subjects, 3 seeds": partial(any_gain, subjects=4, seeds=3),
    "Any of 3 gains: 15 subjects": partial(any_gain, subjects=15, seeds=1),
    "Any of 3 gains: 1 subject, 2 class orders": partial(any_gain, subjects=1, seeds=2),
    "Any of 3 gains: 1 subject, 5 class orders": partial(any_gain, subjects=1, seeds=5),
    "Any of 3 gains in the 2 orders that ran": any_gain_in_these_orders,
    "`With orders` misses the true accuracy: 2 orders": partial(interval_misses, seeds=2),
    "The same: 5 orders": partial(interval_misses, seeds=5),
    "Any of 3 gains across datasets of 1, 4 and 8 subjects": any_pooled_gain,
}
OTHERS: dict[str, Callable[[Generator], bool]] = {
    "For contrast, the interval over trials alone misses it: 2 orders": partial(
        interval_misses, seeds=2, kind="interval"
    ),
    "The detectable gain is missed (20% expected): 15 subjects": misses_the_detectable,
}


def rate(event: Callable[[Generator], bool], runs: int) -> float:
    """The share of seeded runs in which the event happens."""
    rng = np.random.default_rng(0)
    return sum(bool(event(rng)) for _ in range(runs)) / runs


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 2000
    print("| Event | Share of runs |\n| --- | ---: |")
    for name, event in (ERRORS | OTHERS).items():
        print(f"| {name} | {rate(event, runs):.1%} |", flush=True)
