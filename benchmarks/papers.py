"""Run the Torres-García experiments as their papers did, and print the table of papers.md.

python benchmarks/papers.py OUT [--only-table] [--jobs N]

It takes about two hours of one core. Finished cells are reused.
"""

import argparse
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import cl_eeg
from cl_eeg.experiments.comparison import interval_of, measure
from cl_eeg.experiments.definition import Part, load_experiment
from cl_eeg.leaderboard.stats.run_folder import read_run

SPLITS = ("random", "chronological")
MEASURES = {"accuracy": "all words", "new_accuracy": "new word", "forgetting": "old words' loss"}


class Run(NamedTuple):
    """One run of an experiment, and its measures by strategy."""

    experiment: str
    label: str
    title: str
    rows: dict[str, tuple[str, ...]]

    def part(self) -> Part:
        parts = load_experiment({"experiment": self.experiment}).parts
        return next(part for part in parts if part.label == self.label)

    def folder(self, out: Path, split: str) -> Path:
        return out / "-".join([self.experiment, *self.label.replace(",", "").split(), split])


BOTH, ALL = ("accuracy", "new_accuracy"), tuple(MEASURES)
RUNS = (
    Run("twin_table3_torres", "default", "", {"twin": ALL, "ncm": ALL, "twin - ncm": BOTH}),
    Run("twin_table3_torres", "literal", "literal", {"twin": ALL}),
    *(
        Run("twin_table2_torres", label, label, {"twin": BOTH})
        for label in ("3 centroids", "3 centroids, literal")
    ),
    Run("thesis_table5_2_torres", "", "", {"knn": BOTH}),
    Run("thesis_table_a1", "", "no word new", {"bof": ("accuracy",)}),
    Run("thesis_table_a2", "", '"up" new', {"bof": ("accuracy", "recall of arriba")}),
    Run("thesis_table_a3", "", '"down" new', {"bof": ("accuracy", "recall of abajo")}),
    *(
        Run(experiment, f"calibration {n}", f'"{word}" adds codewords from {n}', {"bof": BOTH})
        for experiment, word in (("thesis_table_a5", "up"), ("thesis_table_a6", "down"))
        for n in (1, 3, 5, 8, 10)
    ),
)


def train(run: Run, split: str, out: Path, jobs: int) -> None:
    """Write the run's records into its own folder."""
    values = run.part().values | {"split": split, "out": run.folder(out, split), "jobs": jobs}
    del values["experiment"]
    values["strategies"] = [name for name in run.rows if " - " not in name]
    cl_eeg.bench(**values)


def table(out: Path) -> str:
    """Means over subjects in percent, each with its 95% interval. Differences are paired."""
    lines = [
        "| Method | Measure | Quoted | Random split | Chronological | Random adds |",
        "| --- | --- | ---: | ---: | ---: | ---: |",
    ]
    for run in RUNS:
        folders = [run.folder(out, split) for split in SPLITS]
        cells = [read_run(folder).cells if folder.exists() else [] for folder in folders]
        for strategy, names in run.rows.items():
            method = " − ".join(f"`{name}`" for name in strategy.split(" - "))
            for name in names:
                random, in_time = (measure(some, strategy, name) for some in cells)
                gap = {subject: random[subject] - in_time[subject] for subject in in_time}
                figures = [
                    f"{fmean(values.values()):.1f} ({interval_of(values, of, name)})"
                    if values
                    else ""
                    for values, of in ((random, strategy), (in_time, strategy), (gap, "a - b"))
                ]
                quoted = run.part().quoted[strategy].get(name)
                title = ", ".join(filter(None, (method, run.title)))
                said = f"{quoted:.1f}" if isinstance(quoted, float) else ""
                row = (title, MEASURES.get(name, "new word"), said, *figures)
                lines.append(f"| {' | '.join(row)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only-table", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    for one in () if arguments.only_table else RUNS:
        for kind in SPLITS:
            train(one, kind, arguments.out, arguments.jobs)
    print(table(arguments.out))
