"""Our baselines beside Avalanche's, on the same data, first weights and settings.

Prints the manual's table. Run it as `python benchmarks/parity.py [key=value ...]`;
settings are those of `bench`, and replace the ones below.
"""

from __future__ import annotations

import argparse
from collections import defaultdict

import numpy as np
from scipy import stats
from sklearn.metrics import balanced_accuracy_score

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose_values, parse

# Stated in full, so that a change of the defaults does not move the table.
RUN = (
    *("dataset=sarmiento2021", "scenario=one_by_one", "split=chronological", "seeds=[0,1,2,3,4]"),
    *("subjects=[1,2]", "features=psd", "backbone=conv", "memory=0.25", "budget=quick"),
    *("budget.epochs=10", "budget.batch_size=16", "budget.lr=0.001"),
)
# For each method: our settings, and the arguments that mean the same to Avalanche.
METHODS: dict[str, tuple[dict[str, float], dict[str, float]]] = {
    "naive": ({}, {}),
    "lwf": ({"lambda_o": 1.0, "temperature": 2.0}, {"alpha": 1.0, "temperature": 2.0}),
    "ewc": ({"strength": 10000.0, "fisher_batch": 16}, {"ewc_lambda": 5000.0}),
    "replay": ({}, {}),
    "derpp": ({"alpha": 0.1, "beta": 0.5}, {"alpha": 0.1, "beta": 0.5}),
    "icarl": ({}, {}),
    "slda": ({"shrinkage": 0.1}, {"shrinkage_param": 0.1}),
}
LEVEL = 0.05
LR = 0.001  # for both sides, whatever a strategy's own default


def overrides(methods: list[str]) -> list[str]:
    """The settings that enter both sides of these methods."""
    names = [name for method in methods for name in (method, f"avalanche_{method}")]
    given = [f"strategies=[{','.join(names)}]"]
    for method in methods:
        ours, stock = METHODS[method]
        given += [f"strategy.{name}.lr={LR}" for name in (method, f"avalanche_{method}")]
        given += [f"strategy.{method}.{key}={value}" for key, value in ours.items()]
        given += [f"strategy.avalanche_{method}.arguments.{k}={v}" for k, v in stock.items()]
    return given


def accuracies(settings: list[str]) -> dict[str, list[float]]:
    """Each strategy's final accuracy, by subject and seed. No references are trained."""
    from cl_eeg.worker.stream import answers
    from cl_eeg.worker.unit import isolated
    from cl_eeg.worker.workspace import Workspace

    scores = defaultdict(list)
    for unit in make_plan(compose_values(parse(settings))).units:
        space = Workspace(unit.subject.load(), unit.seed)
        for cell in unit.cells:
            with isolated(threads=1):
                course = space.course(cell.spec.settings, cell.stream)
                *_, y_pred = answers(cell.spec.load(), cell.spec.settings, course)
            scores[cell.spec.name].append(balanced_accuracy_score(cell.known["y_true"], y_pred))
    return scores


def row(method: str, ours: list[float], stock: list[float]) -> str:
    """The means, and a paired t-test of their difference."""
    gaps = np.round(np.subtract(ours, stock), 12)
    if gaps.std():
        test = stats.ttest_1samp(gaps, 0)
        (low, high), p = test.confidence_interval(1 - LEVEL), test.pvalue
    else:
        low, high, p = gaps[0], gaps[0], float(gaps[0] == 0)
    verdict = "equal" if not gaps.any() else "within noise" if p >= LEVEL else "differs"
    return (
        f"| `{method}` | {np.mean(ours):.3f} | {np.mean(stock):.3f} | {gaps.mean():+.3f} "
        f"| {low:+.3f} to {high:+.3f} | {p:.3f} | {verdict} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="key=value")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    options = parser.parse_args()
    settings = [*RUN, *overrides(options.methods), *options.settings]
    print("Settings:", *settings)
    try:
        with quiet():
            scores = accuracies(settings)
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")
    print(f"Final accuracy over {len(scores[options.methods[0]])} pairs of subject and seed.\n")
    print("| method | ours | Avalanche | difference | 95% interval | p | verdict |")
    print("|---|---|---|---|---|---|---|")
    for method in options.methods:
        print(row(method, scores[method], scores[f"avalanche_{method}"]))


if __name__ == "__main__":
    main()
