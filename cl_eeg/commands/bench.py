"""``bench``: train the strategies, and print their ranking."""

from __future__ import annotations

import sys

from cl_eeg.estimate import describe_cost
from cl_eeg.leaderboard.terminal import print_ranking
from cl_eeg.pipeline import Run, carry_out
from cl_eeg.plan import Plan, make_plan
from cl_eeg.settings import compose_values, parse


def run(arguments: list[str]) -> int:
    """Exit with 1 if any cell failed."""
    values = parse(arguments)
    plan = make_plan(compose_values(values))
    if plan.settings["dry_run"]:
        _list_cells(plan)
        return 0
    return _show(carry_out(plan))


def _list_cells(plan: Plan) -> None:
    tasks = plan.pending()
    waiting = {cell.name for task in tasks for cell in task.cells}
    for cell in plan.cells:
        print("to run  " if cell.name in waiting else "finished", cell.name)
    print(describe_cost(tasks, len(plan.cells), plan.settings["jobs"]))


def _show(result: Run) -> int:
    if result.results:
        print_ranking(result.results)
        reused = len(result.plan.cells) - result.ran
        print(f"\nRan {result.ran} cell(s) and reused {reused}.")
        print("Report:", result.plan.out / "report.html")
    for line in result.failure_lines():
        print("error:", line, file=sys.stderr)
    return 1 if result.failures else 0
