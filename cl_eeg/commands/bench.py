"""``bench``: train the strategies, and print their ranking or an experiment's table."""

from __future__ import annotations

import shlex
import sys

from cl_eeg.errors import SettingError
from cl_eeg.executors.debug import debug
from cl_eeg.executors.estimate import describe_cost
from cl_eeg.executors.pipeline import Run, run_plans
from cl_eeg.experiments.comparison import compare
from cl_eeg.experiments.definition import Experiment, load_experiment
from cl_eeg.leaderboard.report.terminal import print_ranking
from cl_eeg.planning.plan import Plan
from cl_eeg.planning.protocols import plan_for, settings_for
from cl_eeg.planning.sweep import combinations, plan_sweep, split_sweep
from cl_eeg.settings.arguments import as_yaml, read_arguments
from cl_eeg.settings.compose import parse

#: Where the command line's defaults differ from those of the Python API.
DEFAULTS = {"jobs": "auto"}


def run(arguments: list[str]) -> int:
    """Exit with 1 if any cell failed."""
    given = read_arguments(arguments)
    single, swept = split_sweep(given.overrides) if given.multirun else (given.overrides, {})
    values, points = DEFAULTS | given.from_file | parse(single), combinations(swept)
    if values.get("experiment") is not None:
        if len(points) > 1 or given.show or values.get("protocol") or values.get("debug"):
            raise SettingError(
                "experiment= goes with none of --multirun, --cfg, protocol and debug"
            )
        return _run_experiment(load_experiment(values))
    if given.show:
        print(*(as_yaml(settings_for(values | point)) for point in points), sep="---\n", end="")
        return 0
    if values.get("debug") is True:
        return debug(lambda: plan_for(values | points[0]))
    sweep = plan_sweep(values, points)
    for note in sweep.notes:
        print("Note:", note, flush=True)
    first = sweep.plans[0]
    if first.settings.dry_run:
        _announce(sweep.merged())
        return 0
    sweep.store()
    result = run_plans(*sweep.merged())
    if result.results:
        print_ranking(result.results)
    status = _conclude([result])
    if first.settings.protocol and not status:
        _show_submission(first)
    return status


def _run_experiment(experiment: Experiment) -> int:
    plans = [plan_for(part.values) for part in experiment.parts]
    for note in dict.fromkeys(note for plan in plans for note in plan.notes):
        if note.key in experiment.changes:
            print("Note:", note)
    _announce(plans)
    if plans[0].settings.dry_run:
        return 0
    runs = [run_plans(plan) for plan in plans]
    print("", *compare(experiment, [one.results for one in runs]), sep="\n")
    return _conclude(runs)


def _announce(plans: list[Plan]) -> None:
    """Print what the plans will cost and, in a dry run, their cells."""
    settings = plans[0].settings
    cells = [cell for plan in plans for cell in plan.cells]
    units = [unit for plan in plans for unit in plan.pending()]
    if settings.dry_run:
        waiting = {cell.name for unit in units for cell in unit.cells}
        for cell in cells:
            print("to run  " if cell.name in waiting else "finished", cell.name)
    print(describe_cost(units, len(cells), settings.jobs), flush=True)


def _conclude(runs: list[Run]) -> int:
    if any(one.results for one in runs):
        ran = sum(one.ran for one in runs)
        reused = sum(len(one.cells) for one in runs) - ran
        print(f"\nRan {ran} cell(s) and reused {reused}.")
        print("Report:", runs[0].out / "report.html")
    failures = [line for one in runs for line in one.failure_lines()]
    for line in failures:
        print("error:", line, file=sys.stderr)
    return 1 if failures else 0


def _show_submission(plan: Plan) -> None:
    board, names = plan.settings.board, dict.fromkeys(cell.spec.name for cell in plan.cells)
    settings = [
        f"out={plan.out}",
        f"protocol={plan.settings.protocol}",
        f"strategies=[{','.join(names)}]",
    ]
    print("To submit it, run this" + (":" if board else " in a clone of cl_eeg:"))
    print(
        "python -m cl_eeg leaderboard add",
        shlex.join([*settings, f"path={board or 'leaderboard'}"]),
    )
