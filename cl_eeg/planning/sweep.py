"""A run's plans: one, or with ``--multirun`` one for each combination of some settings' values."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.report.sweeps import Point, store_sweep
from cl_eeg.planning.cells import WorkUnit
from cl_eeg.planning.plan import Plan
from cl_eeg.planning.protocols import plan_for
from cl_eeg.scenarios.options import Setting
from cl_eeg.settings.compose import declared_for, read_values
from cl_eeg.settings.config_files import config_file
from cl_eeg.settings.schema import Overrides, Reach, reach_of
from cl_eeg.settings.typed_text import Unread, by_hydra, split_values


@dataclass(frozen=True)
class Sweep:
    """A plan for each point. A run that sweeps nothing has one point, which is empty."""

    points: list[Overrides]
    plans: list[Plan]

    @property
    def notes(self) -> list[str]:
        """What the user should know before it runs, each line once."""
        notes = [str(note) for plan in self.plans for note in plan.notes]
        for track in (plan.settings.track for plan in self.plans):
            if newer := config_file(f"track/{track}").get("superseded_by"):
                notes.append(f"track={track} is kept for its published numbers; use track={newer}.")
        return list(dict.fromkeys(notes))

    def store(self) -> None:
        """Write which records belong to which point, for the report."""
        if len(self.points) > 1:
            out = self.plans[0].out
            names = [[cell.path(out).name for cell in plan.cells] for plan in self.plans]
            stored = [{key: _stored(v) for key, v in point.items()} for point in self.points]
            store_sweep(
                out, [Point(values=v, records=r) for v, r in zip(stored, names, strict=True)]
            )

    def merged(self) -> list[Plan]:
        """One plan for each dataset, with each cell once, and those of one split in one unit."""
        merged: dict[str, tuple[Plan, dict[Hashable, WorkUnit]]] = {}
        met: set[str] = set()
        for plan in self.plans:
            _, units = merged.setdefault(plan.data.key, (plan, {}))
            for unit in plan.units:
                known = unit.cells[0].known
                shared = [flatten(known["settings"][part]) for part in ("scenario", "split")]
                key = known["subject"], known["seed"], known["fold"], repr(shared)
                units.setdefault(key, replace(unit, cells=[]))
                units[key].cells.extend(cell for cell in unit.cells if cell.name not in met)
                met.update(cell.name for cell in unit.cells)
        return [replace(plan, units=list(units.values())) for plan, units in merged.values()]


def plan_sweep(values: Overrides, points: list[Overrides]) -> Sweep:
    """Plan ``values`` with each point laid over them."""
    return Sweep(points, [plan_for(values | point) for point in points])


def split_sweep(overrides: Sequence[str]) -> tuple[list[str], dict[str, list[Any]]]:
    """The overrides that hold one value, and the values of those given as ``key=a,b``."""
    pairs = [override.lstrip("+").partition("=")[::2] for override in overrides]
    groups = {key: split_values(text) for key, text in pairs if key in ("dataset", "scenario")}
    declared: dict[str, Setting] = {}
    for point in combinations(groups):
        declared |= declared_for(read_values(point))
    single, swept = [], dict[str, list[Any]]()
    for override, (key, text) in zip(overrides, pairs, strict=True):
        texts = split_values(text)
        if len(texts) < 2 or _holds_commas(key, declared.get(key, Setting()), texts):
            single.append(override)
        else:
            swept[key] = [Unread(one) for one in dict.fromkeys(texts)]
    return single, swept


def combinations(swept: Mapping[str, Iterable[Any]]) -> list[Overrides]:
    """One mapping for each point of the sweep."""
    lists = {}
    for key, values in swept.items():
        if Reach.WHOLE_RUN in reach_of(key):
            raise SettingError(f"{key} holds for a whole run, and cannot be swept")
        is_many = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        lists[key] = list(values) if is_many else []
        if not lists[key]:
            raise SettingError(f"a sweep needs a list of values for {key}, not {values!r}")
    return [read_values(dict(zip(lists, one, strict=True))) for one in product(*lists.values())]


def _holds_commas(key: str, declared: Setting, texts: list[str]) -> bool:
    """Whether ``a,b`` is one value: a list, or the run's folder. ``[a],[b]`` is two lists."""
    if Reach.WHOLE_RUN in reach_of(key):
        return bool(declared.item) or declared.takes(Path)
    is_list = declared.item and not declared.item.names and not declared.takes(str, int, float)
    return bool(is_list) and not declared.names and not texts[0].startswith("[")


def _stored(value: Any) -> Any:
    """A swept value as JSON holds it."""
    if isinstance(value, Unread):
        return by_hydra(value)
    if isinstance(value, list | tuple):
        return [_stored(item) for item in value]
    value = Setting().checked("a swept value", value)
    is_plain = isinstance(value, str | int | float | list | dict | None)
    return value if is_plain else getattr(value, "__name__", str(value))
