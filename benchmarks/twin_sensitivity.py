"""How the twin network depends on the start and the optimiser of its later network.

    python benchmarks/twin_sensitivity.py dataset=sarmiento2021

It takes the settings of ``bench``, and scores validation trials. No test trial is read.
"""

import sys
from collections import defaultdict
from statistics import fmean

from cl_eeg.console.quiet import quiet
from cl_eeg.leaderboard.records.metrics import score
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose

LATER_NETWORKS = [
    ("copy", "sgd", 0.0001),
    ("copy", "sgd", 0.001),
    ("copy", "sgd", 0.01),
    ("copy", "adam", 0.0001),
    ("fresh", "sgd", 0.001),
    ("fresh", "adam", 0.0001),
]


def main(overrides: list[str]) -> None:
    from cl_eeg.worker.stream import answers
    from cl_eeg.worker.unit import isolated
    from cl_eeg.worker.workspace import Workspace

    scores = defaultdict(list)
    for unit in make_plan(compose(["strategies=[twin]", "split=validation", *overrides])).units:
        space, (cell,) = Workspace(unit.subject.load(), unit.seed), unit.cells
        for later in LATER_NETWORKS:
            given = dict(zip(("later_start", "later_optimizer", "later_lr"), later, strict=True))
            with isolated(threads=1):
                settings = cell.spec.settings | given
                said = answers(cell.spec.load(), settings, space.course(settings, cell.stream))
            scored = score(cell.stream.experiences, cell.known["y_true"], said, said)
            scores[later].append(scored["metrics"])
    print("| Later network | Accuracy | Old | New |\n| --- | --- | --- | --- |")
    for (start, optimizer, lr), rows in scores.items():
        means = (
            fmean(r[key] for r in rows) for key in ("accuracy", "old_accuracy", "new_accuracy")
        )
        print(f"| {start}, {optimizer} at {lr} |", " | ".join(f"{m:.2f}" for m in means), "|")


if __name__ == "__main__":
    with quiet():
        main(sys.argv[1:])
