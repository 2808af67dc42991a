"""Work units as Slurm job arrays, by submitit. Nodes must share the data, cache and ``out``.

Jobs that are cut short are submitted again from here. submitit's own requeueing acts in a signal
handler, whose exception the cell under way would take for its own failure.
"""

from __future__ import annotations

import io
import os
import re
import shutil
import signal
import time
from collections.abc import Generator
from contextlib import closing, redirect_stderr, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError, require_extra
from cl_eeg.executors import OnProgress, fail_unfinished, program_output, unfinished, work_and_store
from cl_eeg.planning.cells import Outcome, WorkUnit
from cl_eeg.settings.schema import RunSettings

_PAUSE = 1.0  # seconds between looks at the files
_LONGEST_PAUSE = 30.0  # between questions to Slurm, which come less and less often
_TRIES = 3  # jobs in a row that finish no cell. In the last, each cell has a job of its own
_CURES = {"TIMEOUT": "raise slurm.timeout_min", "OUT_OF_MEMORY": "raise slurm.mem_gb"}
_FINAL = ("CANCELLED", "DEADLINE")  # somebody meant the job to end
_ENDED = (*_CURES, *_FINAL, "COMPLETED", "FAILED", "PREEMPTED", "NODE_FAIL", "BOOT_FAIL", "ENDED")


def execute(units: list[WorkUnit], settings: RunSettings, on_progress: OnProgress) -> list[Outcome]:
    """Submit one job for each work unit, wait for them, and return the failed cells.

    One array is in the queue at a time, so that ``jobs`` holds over all of them.
    """
    require_extra("submitit", "slurm", "executor=slurm")
    import submitit

    parameters = _parameters(settings)
    cluster = parameters.pop("cluster", "slurm")
    if cluster == "slurm" and not shutil.which("sbatch"):
        raise SettingError(
            "executor=slurm found no sbatch; run it on a login node, or rehearse on this machine "
            "with slurm.cluster=local"
        )
    size = _array_limit() if cluster == "slurm" else len(units)
    failures: list[Outcome] = []
    waiting = dict.fromkeys(units, 0)  # with the count of its jobs in a row that finished no cell
    while array := list(waiting)[:size]:
        jobs = _submit(submitit, units[0].out / "slurm", cluster, parameters, array)
        with closing(_watch(jobs, cluster, on_progress)) as endings:
            for job, state in endings:
                unit, tries = jobs[job], waiting.pop(jobs[job])
                if state == "RETURNED":
                    try:
                        failures += job.result()
                    except submitit.core.utils.UncompletedJobError:
                        failures += fail_unfinished(
                            unit, f"job {job.job_id} failed; see {job.paths.stderr}"
                        )
                elif again := _resume(unit, tries, state):
                    waiting |= again
                else:
                    cure = _CURES.get(state, f"see {job.paths.stderr}")
                    failures += fail_unfinished(
                        unit, f"job {job.job_id} was cut short ({state}); {cure}"
                    )
    return failures


def _parameters(settings: RunSettings) -> dict[str, Any]:
    """What each job asks for: the ``slurm.*`` settings, on top of our defaults.

    Slurm refuses two ways of asking for memory or GPUs, so a default gives way to any of them.
    """
    named = {word for key in flatten(settings.slurm) for word in re.split("[-_.]", key)}
    defaults = {"name": "cl_eeg", "timeout_min": 240, "cpus_per_task": settings.threads}
    if "mem" not in named:
        defaults["mem_gb"] = 8
    if settings.device == "cuda" and not named & {"gres", "gpus"}:
        defaults["gpus_per_node"] = 1
    if settings.jobs not in (1, "auto"):
        defaults["slurm_array_parallelism"] = settings.jobs
    return defaults | settings.slurm


def _array_limit() -> int:
    """The most jobs that an array may hold here. At 1, submitit uses no array."""
    config = program_output("scontrol", "show", "config") or ""
    limits = re.findall(r"\b(?:MaxArraySize|max_array_tasks) *= *(\d+)", config)
    return max(1, min(map(int, limits), default=1001))


def _submit(
    submitit: Any, folder: Path, cluster: str, parameters: dict[str, Any], units: list[WorkUnit]
) -> dict[Any, WorkUnit]:
    try:
        executor = submitit.AutoExecutor(folder, cluster=cluster)
        executor.update_parameters(**parameters)
        with redirect_stderr(io.StringIO()):  # it prints sbatch's refusal, and raises it too
            return dict(zip(executor.map_array(_job, units), units, strict=True))
    except (NameError, ValueError, AssertionError, RuntimeError) as error:
        raise SettingError(f"slurm: the jobs were not submitted: {error}") from error


def _job(unit: WorkUnit) -> list[Outcome]:
    """What a node runs. If Slurm requeues it, it starts with the same work unit."""
    if "SUBMITIT_EXECUTOR" in os.environ:  # slurm.cluster=debug runs in the user's own process
        signal.signal(signal.SIGUSR2, signal.SIG_IGN)  # submitit's warning of the time limit
        signal.signal(signal.SIGTERM, signal.SIG_DFL)  # submitit would ignore it
    unit = unfinished(unit)
    return work_and_store(unit) if unit.cells else []


def _resume(unit: WorkUnit, tries: int, state: str) -> dict[WorkUnit, int]:
    """What to submit after a job was cut short. Pre-emption is never held against a work unit."""
    left = unfinished(unit)
    tries = 0 if len(left.cells) < len(unit.cells) else tries + (state != "PREEMPTED")
    if not left.cells or state in _FINAL or tries == _TRIES:
        return {}
    if tries == _TRIES - 1:
        return {replace(left, cells=[cell]): tries for cell in left.cells}
    return {left: tries}


def _queue(known: dict[str, str]) -> dict[str, str]:
    """Each job's state. One that Slurm listed before, and has since forgotten, has ended.

    submitit would ask ``sacct``, which needs accounting to be on. It also takes a suspended job
    for ended, and waits for ever on a pre-empted one.
    """
    listed = program_output(
        "squeue", "--me", "--all", "--array", "--states=all", "-h", "--format=%i %T"
    )
    if listed is None:
        return known
    return dict.fromkeys(known, "ENDED") | dict(re.findall(r"^(\S+) (\S+)$", listed, re.M))


def _watch(
    jobs: dict[Any, WorkUnit], cluster: str, on_progress: OnProgress
) -> Generator[tuple[Any, str], None, None]:
    """Each job as it ends, with Slurm's state, or RETURNED if submitit has its result."""
    running, started, next_look = dict(jobs), time.monotonic(), 0.0
    states: dict[str, str] = {}
    try:
        while running:
            if cluster == "slurm" and (age := time.monotonic() - started) >= next_look:
                states, next_look = _queue(states), age + min(age / 4, _LONGEST_PAUSE)
            for job, unit in list(running.items()):
                returned = job.paths.result_pickle.exists() if cluster == "slurm" else job.done()
                on_progress(unit)
                if returned or states.get(job.job_id) in _ENDED:
                    del running[job]
                    yield job, "RETURNED" if returned else states[job.job_id]
            time.sleep(_PAUSE if running else 0)
    finally:
        for job in running:
            with suppress(OSError):
                job.cancel(check=False)
