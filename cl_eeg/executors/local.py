"""Work units on this machine: in this process, or in ``jobs`` worker processes."""

from __future__ import annotations

import gc
import multiprocessing
import os
import sys
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice
from typing import Any

from cl_eeg.executors import OnProgress, capacity, fail_unfinished, unfinished, work_and_store
from cl_eeg.executors.schedule import count_workers
from cl_eeg.planning.background import can_fork, follow_parent, import_libraries, loading
from cl_eeg.planning.cells import Outcome, WorkUnit
from cl_eeg.settings.schema import RunSettings

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def execute(units: list[WorkUnit], settings: RunSettings, on_progress: OnProgress) -> list[Outcome]:
    """Run the work units in this order, and return the failed cells."""
    jobs, device, threads = count_workers(units, settings.jobs), settings.device, settings.threads
    if jobs == 1:
        import_libraries()
        try:
            return [failure for unit in units for failure in work_and_store(unit, on_progress)]
        finally:
            if running := sys.modules.get("cl_eeg.worker.unit"):
                running.forget_subject()
    forks = can_fork(threads) and not capacity.gpus(device) and _ready_to_fork(units)
    workers = (
        [{"context": multiprocessing.get_context("fork")}] * jobs
        if forks
        else [{"env": place} for place in _places(jobs, device, threads)]
    )
    failures: list[Outcome] = []
    # The cells of a worker that died then run alone, so that only one that kills its worker with
    # the whole machine to itself is lost.
    cut_short = _run_in_pools(units, workers, on_progress, failures)
    alone = [replace(unit, cells=[cell]) for unit in cut_short for cell in unfinished(unit).cells]
    for fatal in _run_in_pools(alone, workers[:1], on_progress, failures):
        failures += fail_unfinished(fatal, "its worker process died, perhaps out of memory")
    return list({failure.cell: failure for failure in failures}.values())


def _ready_to_fork(units: list[WorkUnit]) -> bool:
    """Import once what all workers need. False if they would use a GPU, which no fork survives."""
    import_libraries()
    with loading("the strategies"):
        from cl_eeg.worker.unit import pick_device

        for spec in {cell.spec.name: cell.spec for unit in units for cell in unit.cells}.values():
            with suppress(Exception):  # its cells will report that
                spec.load()
    return pick_device(units[0].device) == "cpu"


def _start_worker(parent: int) -> None:
    gc.freeze()  # or collecting garbage would copy every page that it shares with its parent
    follow_parent(parent)


def _places(jobs: int, device: str, threads: int) -> list[dict[str, str]]:
    """Each new worker's environment. It sees one GPU, as Lightning always takes the first."""
    limits = dict.fromkeys(_THREAD_VARIABLES, str(threads))
    if len(gpus := capacity.gpus(device)) < 2:
        return [limits] * jobs
    return [limits | {capacity.VISIBLE_GPUS: gpu} for gpu in islice(cycle(gpus), jobs)]


def _run_in_pools(
    units: list[WorkUnit],
    workers: list[dict[str, Any]],
    on_progress: OnProgress,
    failures: list[Outcome],
) -> list[WorkUnit]:
    """Run the units, with a worker for each set of pool options. Return those whose worker died."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    def start(place: int) -> Any:  # a pool of one, because a pool has one environment
        parent = (os.getpid(),)
        return ProcessPoolExecutor(1, initializer=_start_worker, initargs=parent, **workers[place])

    waiting, cut_short = list(units), []
    pools: dict[int, Any] = {}
    running: dict[int, tuple[WorkUnit, Future[list[Outcome]]]] = {}
    try:
        while waiting or running:
            for place in range(len(workers)):
                if waiting and place not in running:
                    pools[place] = pools.get(place) or start(place)
                    try:
                        running[place] = waiting[0], pools[place].submit(work_and_store, waiting[0])
                        del waiting[0]
                    except BrokenProcessPool:  # it died between two work units
                        pools.pop(place).shutdown(kill_workers=True)
            wait([future for _, future in running.values()], 0.5, FIRST_COMPLETED)
            for place, (unit, future) in list(running.items()):
                if future.done():
                    del running[place]
                    try:
                        failures += future.result()
                    except BrokenProcessPool:
                        pools.pop(place).shutdown(kill_workers=True)
                        cut_short.append(unit)
                on_progress(unit)
    finally:
        for pool in pools.values():
            pool.shutdown(kill_workers=True)
    return cut_short
