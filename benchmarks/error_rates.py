"""How often the statistics err on simulated answers: a table of the manual.

    python benchmarks/error_rates.py [RUNS]

No model is trained. Each answer is right with a set probability. For each method that varies with
the person and with the class order, and trials differ in difficulty. The answers go through the
code that ranks real records, in the designs that the leaderboard has.

A finding is false if its claim is. With several people it speaks of new people, among whom the
methods are equal. With one it speaks of that person, who may really suit one method better.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from cl_eeg.leaderboard.records.record import Design
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.stats.across import pools
from cl_eeg.leaderboard.stats.contest import Contest
from cl_eeg.leaderboard.stats.ranking import Ranking, rank
from cl_eeg.leaderboard.stats.significance import ALPHA


class Size(NamedTuple):
    people: int
    classes: int
    trials: int  # test trials of each class


BOARD = {
    "myodisco": Size(14, 10, 4),
    "torres2016": Size(26, 5, 6),
    "sarmiento2021": Size(15, 5, 5),
    "thielen2021": Size(5, 20, 1),
    "openvep": Size(1, 32, 2),
    "nexus": Size(1, 30, 4),
    "somach": Size(1, 6, 20),
}
ORDERS = 3
METHODS = ("replay", "a", "b", "c")
SKILL, BY_PERSON, BY_ORDER = 0.55, 0.06, 0.08  # the mean accuracy, and its two standard deviations
DESIGN = Design(
    scoring="classes", part="", count="shots", seeds="class orders", family="", unlabelled=False
)
Findings = dict[str, bool]  # whether each kind of claim was false in one run


def _cell(true: np.ndarray, said: np.ndarray, **fields: Any) -> ScoredRecord:
    classes = tuple(map(str, range(true.max() + 1)))
    accuracy = float(np.mean(np.bincount(true, true == said) / np.bincount(true)))
    return ScoredRecord(
        path=Path(),
        comparison="{}",
        method="{}",
        scenario="",
        design=DESIGN,
        scores={"accuracy": accuracy, "chance": 1 / len(classes)},
        classes=classes,
        trials=np.array([np.arange(len(true)), true, said]),
        matrix=np.array([[accuracy]]),
        **fields,
    )


def simulate(
    rng: Generator, dataset: str, *, by_person: float = BY_PERSON, gain: float = 0
) -> tuple[list[ScoredRecord], dict[str, float], dict[str, float]]:
    """A dataset's cells; and each method's true accuracy, over all orders and in those that ran."""
    people, classes, trials = BOARD[dataset]
    true, cells = np.repeat(np.arange(classes), trials), []
    over_orders, in_these = {}, {}
    for person, method in product(range(people), METHODS):
        mean = SKILL + gain * (method != "replay")
        skill = mean + rng.normal(0, by_person)
        skills = skill + rng.normal(0, BY_ORDER, ORDERS)
        over_orders[method] = skill if people == 1 else mean
        in_these[method] = skills.mean() if people == 1 else mean
        hard = rng.random(len(true))  # most trials stay as hard under another order
        for seed in range(ORDERS):
            draws = np.where(rng.random(len(true)) < 0.7, hard, rng.random(len(true)))
            said = np.where(draws < skills[seed], true, (true + 1) % classes)
            names = {"dataset": dataset, "subject": str(person), "strategy": method}
            cells.append(_cell(true, said, seed=seed, **names))
    return cells, over_orders, in_these


def _ranking(cells: list[ScoredRecord]) -> Ranking:
    return rank(cells, {})[0].rankings[0]


def _false_findings(contest: Contest, truth: Mapping[str, float]) -> Findings:
    def false(first: Any, second: Any, gain: Any) -> bool:
        gap = truth[first.strategy] - truth[second.strategy]
        return bool(gain.significant and gap * gain.estimate.mean <= 0)

    base, gains, leaders = contest.baseline, contest.gains.items(), contest.leaders()
    spans = [(g.interval or (-1, 1), truth[r.strategy] - truth[base.strategy]) for r, g in gains]
    best = [row for row in contest.rows if truth[row.strategy] == max(truth.values())]
    return {
        "A star": any(false(row, base, gain) for row, gain in gains),
        "A gain's interval": any(not low <= gap <= high for (low, high), gap in spans),
        "A rank": any(false(*pair, gain) for pair, gain in contest.pairs.items()),
        "The leaders": any(row not in leaders for row in best),
    }


def _guessing(rng: Generator, dataset: str) -> Findings:
    """Every order repeats the same guesses, which favour one class: the worst case."""
    people, classes, trials = BOARD[dataset]
    true, cells = np.repeat(np.arange(classes), trials), []
    for person in map(str, range(people)):
        said = np.where(rng.random(len(true)) < 0.3, 0, rng.integers(classes, size=len(true)))
        names = {"dataset": dataset, "subject": person, "strategy": "a"}
        cells += [_cell(true, said, seed=seed, **names) for seed in range(ORDERS)]
    ranking = _ranking(cells)
    return {
        "Above chance": min(ranking.p_chance.values()) < ALPHA,
        "The same, within subjects": min(ranking.p_within.values()) < ALPHA,
    }


def one_dataset(rng: Generator, dataset: str, by_person: float = BY_PERSON) -> Findings:
    """One run of a dataset's ranking."""
    cells, truth, in_these = simulate(rng, dataset, by_person=by_person)
    ranking = _ranking(cells)
    row = next(row for row in ranking.rows if row.strategy == "a")
    low, high = row.interval_over_orders or row.interval
    return _false_findings(ranking, truth) | {
        "In the orders that ran": any(
            gain.significant
            and (in_these[r.strategy] - in_these["replay"]) * gain.estimate.mean <= 0
            for r, gain in ranking.gains_in_these_orders.items()
        ),
        "Accuracy's interval": not low <= truth["a"] <= high,
        **_guessing(rng, dataset),
    }


def across(rng: Generator, datasets: Sequence[str]) -> Findings:
    """One run of the summary across these datasets."""
    (pool,) = pools(rank([cell for name in datasets for cell in simulate(rng, name)[0]], {}))
    return _false_findings(pool, dict.fromkeys(METHODS, SKILL))


def misses_the_detectable(rng: Generator) -> Findings:
    """One run states the detectable gain, and a new run has that gain."""
    least = _ranking(simulate(rng, "myodisco")[0]).gains
    gain = next(iter(least.values())).detectable or 0
    gains = _ranking(simulate(rng, "myodisco", gain=gain)[0]).gains
    return {"missed": not next(g for row, g in gains.items() if row.strategy == "a").significant}


DESIGNS: dict[str, Callable[[Generator], Findings]] = {
    **{
        f"`{name}`, {size.people}": partial(one_dataset, dataset=name)
        for name, size in BOARD.items()
    },
    "`nexus`, methods equal in its one person": partial(one_dataset, dataset="nexus", by_person=0),
    "across all seven": partial(across, datasets=list(BOARD)),
    "across `thielen2021`, `openvep`, `nexus`": partial(
        across, datasets=["thielen2021", "openvep", "nexus"]
    ),
    "across `nexus`, `somach`": partial(across, datasets=["nexus", "somach"]),
}


def rates(run: Callable[[Generator], Findings], runs: int) -> dict[str, float]:
    """The share of seeded runs in which each kind of claim is false."""
    rng = np.random.default_rng(0)
    found = [run(rng) for _ in range(runs)]
    return {claim: sum(one[claim] for one in found) / runs for claim in found[0]}


if __name__ == "__main__":
    runs = int(sys.argv[1]) if sys.argv[1:] else 1000
    claims = list(one_dataset(np.random.default_rng(0), "nexus"))
    print(f"| Design, people | {' | '.join(claims)} |\n| --- |{' ---: |' * len(claims)}")
    for design, run in DESIGNS.items():
        found = rates(run, runs)
        shares = (f"{found[claim]:.1%}" if claim in found else "" for claim in claims)
        print(f"| {design} | {' | '.join(shares)} |", flush=True)
    missed = rates(misses_the_detectable, runs)["missed"]
    print(f"\nThe smallest detectable gain is missed in {missed:.0%} of runs; 20% is expected.")
