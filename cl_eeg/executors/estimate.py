"""Estimating how long the unfinished cells will take, from a few steps of each fit."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Literal

from cl_eeg.console.progress import progress_bar
from cl_eeg.console.quiet import quiet
from cl_eeg.executors import work
from cl_eeg.executors.schedule import count_workers
from cl_eeg.planning.background import import_libraries
from cl_eeg.planning.cells import Cell, WorkUnit
from cl_eeg.strategies.core.fit_controls import FitControls

_STEPS = 6


def estimate_seconds(units: list[WorkUnit]) -> float:
    """Seconds on one worker of this machine. Nothing is stored.

    One cell for each strategy and shot count is run with every fit cut to a few steps, and the
    rest is projected. Early stopping can only shorten it.
    """
    if not units:
        return 0.0
    kinds = [_kind(cell) for unit in units for cell in unit.cells]
    seconds: dict[str, float] = {}
    import_libraries()  # imports are paid for once, not by every cell
    with quiet():
        import cl_eeg.worker.unit  # noqa: F401

        for cell in units[0].cells:
            cell.spec.load()
    with progress_bar("Estimating", len(set(kinds))) as bar:
        for unit in units:
            cells = [c for c in unit.cells if _kind(c) not in seconds]
            if not cells:
                continue
            controls = FitControls(step_limit=_STEPS)
            before = time.perf_counter()
            for _, cell in zip(work(replace(unit, cells=cells), controls), cells, strict=True):
                now = time.perf_counter() + controls.projected_seconds
                seconds[_kind(cell)], before = now - before, now
                bar.advance()
    return sum(seconds[kind] for kind in kinds)


def _kind(cell: Cell) -> str:
    """Cells of one kind take about as long as each other."""
    return repr((cell.spec.name, cell.stream.shots, cell.known["settings"]))


def describe_cost(units: list[WorkUnit], total: int, jobs: int | Literal["auto"]) -> str:
    """One sentence on the work that is left of ``total`` cells."""
    left = sum(len(unit.cells) for unit in units)
    if not left:
        return f"All {total} cells are finished."
    workers = min(count_workers(units, jobs), left)
    seconds = estimate_seconds(units) / workers
    size, word = next(
        (s, u)
        for s, u in ((3600, "hours"), (60, "minutes"), (1, "seconds"))
        if seconds >= 2 * s or s == 1
    )
    return (
        f"{left} of {total} cells to run: about {max(1, round(seconds / size))} {word} "
        f"with {workers} worker(s) like this machine."
    )
