"""Work units on a running Ray cluster. Its nodes need cl_eeg, but neither the data nor ``out``."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from cl_eeg.errors import SettingError, require_extra
from cl_eeg.executors import OnProgress, fail_unfinished, work
from cl_eeg.planning.cells import Outcome, Subject, WorkUnit
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.schema import RunSettings


@dataclass(frozen=True)
class _Shipped:
    """A subject whose trials lie in Ray's object store."""

    fingerprint: str
    reference: Any

    def load(self) -> Trials:
        import ray

        trials: Trials = ray.get(self.reference)
        return trials


def _remote_work(unit: WorkUnit) -> Iterator[Outcome]:
    yield from work(unit)


def execute(units: list[WorkUnit], settings: RunSettings, on_progress: OnProgress) -> list[Outcome]:
    """Run the work units, storing each record here as it arrives, and return the failed cells."""
    require_extra("ray", "ray", "executor=ray")
    import ray

    connects = not ray.is_initialized()
    if connects:
        _connect(ray, settings.ray.address)
    try:
        return _run(ray, list(units), settings, on_progress)
    finally:
        if connects:
            ray.shutdown()  # this also ends our tasks on the cluster


def _connect(ray: Any, address: str | None) -> None:
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except (ConnectionError, ValueError) as error:
        raise SettingError(
            f"no Ray cluster answers at ray.address={address}; start one with `ray start --head`"
        ) from error


def _run(
    ray: Any, waiting: list[WorkUnit], settings: RunSettings, on_progress: OnProgress
) -> list[Outcome]:
    resources = ray.cluster_resources()
    gpus = int(settings.device in ("auto", "cuda") and "GPU" in resources)
    if settings.threads > max(node["Resources"].get("CPU", 0) for node in ray.nodes()) > 0:
        raise SettingError(f"threads={settings.threads} is more than any Ray node has CPUs")
    remote = ray.remote(num_cpus=settings.threads, num_gpus=gpus, max_retries=3)(_remote_work)
    sources: dict[str, _Shipped] = {}  # every work unit needs them, so they stay in the store

    def ship(subject: Subject) -> _Shipped:
        return sources.get(subject.fingerprint) or _Shipped(
            subject.fingerprint, ray.put(subject.load())
        )

    failures: list[Outcome] = []
    running: dict[Any, WorkUnit] = {}
    while waiting or running:
        while waiting and len(running) < 2 * max(1, ray.cluster_resources().get("CPU", 1)):
            unit = waiting.pop(0)
            sources.update({source.fingerprint: ship(source) for source, _ in unit.sources})
            shipped: list[tuple[Subject, Any]] = [(ship(s), split) for s, split in unit.sources]
            running[remote.remote(replace(unit, subject=ship(unit.subject), sources=shipped))] = (
                unit
            )
        for stream in ray.wait(list(running), timeout=1)[0]:
            unit = running[stream]
            try:
                outcome = ray.get(next(stream))
            except StopIteration:
                del running[stream]
            except ray.exceptions.RayError as error:
                cause = str(error).strip().splitlines()[-1]
                failures += fail_unfinished(running.pop(stream), f"its Ray task failed: {cause}")
            else:
                outcome.store(unit.out)
                failures += [outcome] if outcome.error else []
                on_progress(unit)
    return list({failure.cell: failure for failure in failures}.values())
