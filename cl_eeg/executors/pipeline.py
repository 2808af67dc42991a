"""Running plans: audit, run what is unfinished, report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from cl_eeg.console.progress import progress_bar
from cl_eeg.console.quiet import quiet
from cl_eeg.executors.schedule import count_workers, hand_out
from cl_eeg.leaderboard.report.build import write_report
from cl_eeg.leaderboard.stats.run_folder import Results, read_run, with_published
from cl_eeg.leaderboard.wandb_export.failures import describe_failure
from cl_eeg.planning.background import can_fork, import_libraries, in_background
from cl_eeg.planning.cells import Cell, Outcome, WorkUnit
from cl_eeg.planning.plan import Plan
from cl_eeg.planning.protocols import copy_published
from cl_eeg.planning.relay import relay_to


class CellsFailed(RuntimeError):
    """Some cells failed. The others ran, and their records and the report are stored.

    Examples:
        >>> import cl_eeg
        >>> small = "subjects=[1]", "dataset.trials_per_class=5", "dataset.duration=1"
        >>> try:
        ...     cl_eeg.bench(*small, strategies=["riemann"], window=9)
        ... except cl_eeg.CellsFailed as error:
        ...     print(error)
        Note: ...
        riemann failed in 1 cell(s): window=9...
    """


@dataclass(frozen=True)
class Run:
    """What came of some plans. ``results`` holds the finished cells, or is None without any."""

    out: Path
    cells: list[Cell]
    results: Results | None
    failures: list[Outcome]
    ran: int

    def failure_lines(self) -> list[str]:
        """One line for each strategy and cause."""
        cells = {cell.name: cell for cell in self.cells}
        grouped: dict[tuple[str, str | None], list[Cell]] = {}
        for failure in self.failures:
            cell = cells[failure.cell]
            grouped.setdefault((cell.spec.name, failure.error), []).append(cell)
        return [
            f"{strategy} failed in {len(failed)} cell(s): {cause}. "
            f"See {self.out / 'logs' / failed[0].name}.error.txt"
            for (strategy, cause), failed in grouped.items()
        ]


def run_plans(*plans: Plan) -> Run:
    """Run the unfinished cells of plans that share ``out``, then report on them, and upload."""
    first = plans[0]
    out, settings = first.out, first.settings
    cells = [cell for plan in plans for cell in plan.cells]
    units = [unit for plan in plans for unit in plan.pending()]
    _try_parts(units)
    on_cluster = settings.executor != "local" and settings.jobs == "auto"  # which then decides
    jobs = 1 if on_cluster else count_workers(units, settings.jobs)
    if first.protocol:
        with progress_bar("Reading the protocol's entries"):
            copy_published(first)
    for unit in units if settings.force or settings.curves else ():
        for cell in unit.cells:
            cell.expire(out)
    with (
        _audited(plans, beside=jobs > 1 and bool(units) and can_fork()),
        relay_to(settings.loggers, out, cells) as relay,
    ):
        units = [replace(unit, relay=relay) for unit in units]
        failures = _execute(first, hand_out(units, jobs), jobs) if units else []
    failed = {failure.cell: str(failure.error) for failure in failures}
    for cell in cells:
        if cell.name in failed:
            describe_failure(out, cell.name, cell.known, failed[cell.name])
    names = [cell.path(out).name for cell in cells if cell.name not in failed]
    results = None
    if names:
        with progress_bar("Writing the report"):
            results = ran = read_run(out, names, settings.baseline)
            if first.protocol:
                results = with_published(ran, out, first.protocol)
            write_report(out, settings.baseline, results=results)
        if (wandb := settings.wandb).mode != "disabled":
            from cl_eeg.leaderboard.wandb_export.upload import upload

            with progress_bar("Logging to W&B"):
                upload(ran, out, wandb.mode, wandb.project, wandb.entity, failed)
    return Run(out, cells, results, failures, sum(len(unit.cells) for unit in units))


@contextmanager
def _audited(plans: Sequence[Plan], beside: bool) -> Iterator[None]:
    """Audit the plans' data before the block, or with ``beside`` in another process during it."""

    def audit() -> None:
        for plan in plans:
            plan.data.audit(plan.out, plan.published_audit)

    def audit_on_one_core() -> None:  # the others import and train
        with threadpool_limits(1):
            audit()

    if beside and not all(plan.published_audit for plan in plans):
        with in_background(audit_on_one_core) as wait:
            yield
            with progress_bar("Auditing"):
                wait()
        audit()
    else:
        audit()
        yield


def _try_parts(units: Sequence[WorkUnit]) -> None:
    """Try each of the user's features, backbones and weights once, before any cell."""
    tried: set[str] = set()
    for unit in units:
        if kinds := {repr(c.spec.settings) for c in unit.cells if c.spec.brings_parts} - tried:
            tried |= kinds
            import_libraries()
            with progress_bar("Trying your features and backbone"), quiet():
                from cl_eeg.worker.preflight import try_parts

                try_parts(unit)


def _execute(plan: Plan, units: list[WorkUnit], jobs: int) -> list[Outcome]:
    """Run the units on the plan's executor, counting records as they appear. Return failures."""
    waiting = {cell.name for unit in units for cell in unit.cells}
    executor = import_module(f"cl_eeg.executors.{plan.settings.executor}")
    with progress_bar("Training", len(waiting)) as bar:

        def on_progress(unit: WorkUnit) -> None:
            for cell in unit.cells:
                if cell.name in waiting and cell.is_finished(plan.out):
                    waiting.remove(cell.name)
                    bar.advance()

        failures: list[Outcome] = executor.execute(
            units, replace(plan.settings, jobs=jobs), on_progress
        )
    return failures
