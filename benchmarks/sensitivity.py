"""How strategies' scores change with their settings, on validation trials.

    python benchmarks/sensitivity.py dataset=sarmiento2021 'strategies=[twin,ncm]' \\
        strategy.twin.later_lr=0.001,0.01

It takes the settings of ``bench``. A strategy's setting may have several values, with commas
between them, and the strategy then gets a row for each combination. No test trial is read.
"""

import sys
from collections import defaultdict
from itertools import product
from statistics import fmean

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import Spec, resolve_strategies

COLUMNS = {
    "Accuracy": "accuracy",
    "First classes": "old_accuracy",
    "Later classes": "later_accuracy",
    "Forgetting": "forgetting",
}


def variants(fixed: list[str], varied: list[str]) -> dict[str, Spec]:
    """Each strategy with each combination of its varied settings, by the label of its row."""
    found = {}
    for spec in resolve_strategies(compose(fixed)):
        prefix = f"strategy.{spec.name}."
        pairs = [word.split("=", 1) for word in varied if word.startswith(prefix)]
        choices = [[f"{key}={value}" for value in values.split(",")] for key, values in pairs]
        for given in product(*choices):
            label = " ".join([spec.name, *(word.removeprefix(prefix) for word in given)])
            specs = resolve_strategies(compose([*fixed, *given]))
            found[label] = next(one for one in specs if one.name == spec.name)
    return found


def main(overrides: list[str]) -> None:
    """Print a table of the means over subjects and seeds."""
    from cl_eeg.worker.tuning import held_out_metrics
    from cl_eeg.worker.unit import isolated
    from cl_eeg.worker.workspace import Workspace

    varied = [word for word in overrides if word.startswith("strategy.")]
    fixed = [*(word for word in overrides if word not in varied), "split=validation"]
    specs, scores = variants(fixed, varied), defaultdict(list)
    for unit in make_plan(compose(fixed)).units:
        space = Workspace(unit.subject.load(), unit.seed, source_subjects=unit.sources)
        for stream in dict.fromkeys(cell.stream for cell in unit.cells):
            for label, spec in specs.items():
                with isolated(threads=1):
                    scores[label].append(held_out_metrics(space, spec, spec.settings, stream))
    print("| Strategy |", " | ".join(COLUMNS), "|\n" + "| --- " * (1 + len(COLUMNS)) + "|")
    for label, cells in scores.items():
        columns = ([cell.get(metric) for cell in cells] for metric in COLUMNS.values())
        means = ("" if None in column else f"{fmean(column):.2f}" for column in columns)
        print(f"| `{label}` |", " | ".join(means), "|")


if __name__ == "__main__":
    with quiet():
        main(sys.argv[1:])
