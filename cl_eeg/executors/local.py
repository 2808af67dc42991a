"""Tasks on this machine: in this process, or in ``jobs`` worker processes."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from itertools import cycle, islice, takewhile
from typing import Any

from cl_eeg.executors import Advanced, ask, died, unfinished, work_and_store
from cl_eeg.planning.cells import Outcome, WorkUnit
from cl_eeg.settings.compose import Settings

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_VISIBLE = "CUDA_VISIBLE_DEVICES"


def execute(units: list[WorkUnit], settings: Settings, advanced: Advanced) -> list[Outcome]:
    """Run the work units, and return the failed cells."""
    if settings["jobs"] == 1:
        try:
            return [failure for unit in units for failure in work_and_store(unit, advanced)]
        finally:
            if running := sys.modules.get("cl_eeg.worker.unit"):
                running.forget_subject()
    failures: list[Outcome] = []
    places = _places(settings["jobs"], settings["device"], settings["threads"])
    # The cells of a worker that died then run alone, so that only one that kills its worker with
    # the whole machine to itself is lost.
    cut_short = _drain(units, places, advanced, failures)
    alone = [replace(unit, cells=[cell]) for unit in cut_short for cell in unfinished(unit).cells]
    for fatal in _drain(alone, places[:1], advanced, failures):
        failures += died(fatal, "its worker process died, perhaps out of memory")
    return list({failure.cell: failure for failure in failures}.values())


def _places(jobs: int, device: str, threads: int) -> list[dict[str, str]]:
    """Each worker's environment. A worker sees one GPU, as Lightning always takes the first."""
    limits = dict.fromkeys(_THREAD_VARIABLES, str(threads))
    gpus = _gpus() if device in ("auto", "cuda") else []
    if len(gpus) < 2:
        return [limits] * jobs
    return [limits | {_VISIBLE: gpu} for gpu in islice(cycle(gpus), jobs)]


def _gpus() -> list[str]:
    """The GPUs that we may use, found without torch, which this process has no need to import."""
    if _VISIBLE in os.environ:  # CUDA reads no further than an entry such as -1
        entries = map(str.strip, os.environ[_VISIBLE].split(","))
        return list(takewhile(lambda entry: entry[:1].isalnum(), entries))
    return (ask("nvidia-smi", "--query-gpu=uuid", "--format=csv,noheader") or "").split()


def _drain(
    units: list[WorkUnit], places: list[dict[str, str]], advanced: Advanced, failures: list[Outcome]
) -> list[WorkUnit]:
    """Run the work units, with a worker in each place. Return those whose worker died."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    def start(place: int) -> Any:  # a pool of one, because a pool has one environment
        parent = (os.getpid(),)
        return ProcessPoolExecutor(
            1, initializer=_follow_parent, initargs=parent, env=places[place]
        )

    waiting, cut_short = list(units), []
    pools: dict[int, Any] = {}
    running: dict[int, tuple[WorkUnit, Future[list[Outcome]]]] = {}
    try:
        while waiting or running:
            for place in range(len(places)):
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
                advanced(unit)
    finally:
        for pool in pools.values():
            pool.shutdown(kill_workers=True)
    return cut_short


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit when it is gone, even if it was killed outright."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
