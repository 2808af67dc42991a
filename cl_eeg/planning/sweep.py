"""``--multirun``: every combination of some settings' values, as plans that share their work."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.planning.cells import WorkUnit
from cl_eeg.planning.plan import Plan
from cl_eeg.settings.compose import Settings, parse
from cl_eeg.settings.typed_text import split_values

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
    """One plan for each dataset. A cell stands once, with the others of its work unit."""
    merged: dict[str, tuple[Plan, dict[Any, WorkUnit]]] = {}
    met: set[str] = set()
    for plan in plans:
        _, units = merged.setdefault(plan.data.key, (plan, {}))
        for unit in plan.units:
            known = unit.cells[0].known
            shared = [flatten(known["settings"][part]) for part in ("scenario", "split")]
            key = known["subject"], known["seed"], known["fold"], repr(shared)
            units.setdefault(key, replace(unit, cells=[]))
            units[key].cells.extend(cell for cell in unit.cells if cell.name not in met)
            met.update(cell.name for cell in unit.cells)
    return [replace(plan, units=list(units.values())) for plan, units in merged.values()]
