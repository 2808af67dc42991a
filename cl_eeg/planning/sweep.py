"""``--multirun``: every combination of some settings' values, as plans that share their work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.planning.cells import Task
from cl_eeg.planning.plan import Plan
from cl_eeg.settings.compose import Settings, parse, split_values

# These are lists, or concern the whole run, so a comma in them sweeps nothing.
_NEVER = (
    *("seeds", "subjects", "strategies", "callbacks", "curves", "scenario.shots", "out"),
    *("scenario.refresher", "scenario.sessions"),
    *("scenario.class_order", "scenario.sources", "dataset.classes", "dataset.channels"),
)
_WHOLE_RUN = ("jobs", "threads", "device", "executor", "dry_run", "force", "debug", "baseline")


def swept_values(overrides: Sequence[str]) -> dict[str, list[Any]]:
    """The values of each setting that is given as ``key=a,b``."""
    swept = {}
    for override in overrides:
        key, _, text = override.lstrip("+").partition("=")
        if key not in _NEVER and len(texts := split_values(text)) > 1:
            if key in (*_WHOLE_RUN, "protocol", "experiment"):
                raise SettingError(f"{key} holds for a whole run, and cannot be swept")
            swept[key] = [parse([f"{key}={one}"])[key] for one in dict.fromkeys(texts)]
    return swept


def combinations(swept: dict[str, list[Any]]) -> list[Settings]:
    """One mapping for each point of the sweep."""
    return [dict(zip(swept, values, strict=True)) for values in product(*swept.values())]


def merge(plans: Sequence[Plan]) -> list[Plan]:
    """One plan for each dataset. A cell stands once, and those of the same trials in one task."""
    merged: dict[str, tuple[Plan, dict[Any, Task]]] = {}
    met: set[str] = set()
    for plan in plans:
        _, tasks = merged.setdefault(plan.data.key, (plan, {}))
        for task in plan.tasks:
            known = task.cells[0].known
            shared = [flatten(known["settings"][part]) for part in ("scenario", "split")]
            key = known["subject"], known["seed"], known["fold"], repr(shared)
            tasks.setdefault(key, replace(task, cells=[]))
            tasks[key].cells.extend(cell for cell in task.cells if cell.name not in met)
            met.update(cell.name for cell in task.cells)
    return [replace(plan, tasks=list(tasks.values())) for plan, tasks in merged.values()]
