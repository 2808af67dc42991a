"""Planning a benchmark: from settings to the list of cells. It needs no torch."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.board.protocol import Protocol, borrowed_audit, borrowed_references
from cl_eeg.planning.background import can_fork, import_libraries, loading
from cl_eeg.planning.cells import Cell, Subject, WorkUnit
from cl_eeg.planning.curve_files import has_curves
from cl_eeg.planning.folds import Target, folds, one_pass, scenario_of, splitter_of
from cl_eeg.planning.identity import CellMaker, PublishedJoint
from cl_eeg.planning.selection import Selection, select_data
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.cohort import require_alike
from cl_eeg.scenarios.experiences.definitions.new_classes import NewSubject
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.reach import unreached
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.returning import needs_new_classes
from cl_eeg.settings.signal_needs import signal_needed
from cl_eeg.settings.validation import check_bench


@dataclass(frozen=True)
class Plan:
    """Everything that a benchmark is to run. ``notes`` name the settings that miss a strategy."""

    settings: Settings
    data: Selection
    out: Path
    units: list[WorkUnit]
    notes: list[str]
    published_audit: dict[str, Any] | None = None

    @property
    def protocol(self) -> str | None:
        """The name of the leaderboard's protocol that it keeps to, if any."""
        return self.settings["protocol"] and str(self.settings["protocol"])

    @property
    def cells(self) -> list[Cell]:
        """All cells, finished or not."""
        return [cell for unit in self.units for cell in unit.cells]

    def pending(self) -> list[WorkUnit]:
        """The work units, with only their unfinished cells."""
        units = []
        for unit in self.units:
            if cells := [cell for cell in unit.cells if not self._is_done(cell)]:
                units.append(replace(unit, cells=cells))
        return units

    def _is_done(self, cell: Cell) -> bool:
        curves = has_curves(self.out, cell.name, self.settings["curves"])
        return curves and not self.settings["force"] and cell.is_finished(self.out)


def make_plan(settings: Settings, protocol: Protocol | None = None) -> Plan:
    """Check the settings, prepare the data, and list the cells.

    Args:
        protocol: one whose joint reference and audit are to be taken, and not computed. The caller
            must check that the cells are the protocol's.
    """
    check_bench(settings)
    with loading("the strategies"):  # a user's may import torch
        specs = resolve_strategies(settings)
    names, baseline = [spec.name for spec in specs], settings["baseline"]
    if baseline and not settings["protocol"] and str(baseline).partition(" (")[0] not in names:
        raise not_a_choice("baseline", baseline, names)
    scenario = scenario_of(settings)
    if one_pass(settings) or scenario.classes_return:
        setting = f"scenario={scenario.name}" if scenario.classes_return else "budget=online"
        for spec in specs:
            _require_returning(spec, setting)
    if scenario.design.scoring == "later_parts" and settings["tune"]["trials"] > 1:
        raise SettingError(
            "tune.trials would score its tries by labels of the later sessions, which this "
            "scenario withholds. Choose settings on other data, with split=validation"
        )
    joint = _joint(settings, protocol) if settings.get("reference") == "joint" else None
    if open_dataset(settings["dataset"]).precomputed:
        for spec in [*specs, *([joint] if isinstance(joint, Spec) else [])]:
            if reason := signal_needed(spec.settings):
                raise SettingError(f"{spec.name} cannot run on precomputed features: {reason}")
    out = Path(settings["out"]).expanduser().absolute()
    will_train = settings["executor"] == "local" and not (out / "records").exists()
    import_early = will_train and settings["jobs"] != 1 and can_fork(settings["threads"])
    data = select_data(settings, import_libraries if import_early else None)
    units = []
    for target, seed in product(scenario.targets(data.subjects), dict.fromkeys(settings["seeds"])):
        sources = _sources(settings, data, target, seed)
        signal_bytes = 4 * len(target.index) * prod(target.shape) * (1 + len(sources))
        for fold, streams in enumerate(folds(settings, target, seed)):
            maker = CellMaker(settings, data, target, sources, seed, fold, joint)
            cells = [maker.cell(spec, stream) for spec, stream in product(specs, streams)]
            how = settings["device"], settings["threads"], settings["curves"]
            units.append(WorkUnit(target, sources, cells, seed, out, *how, signal_bytes))
    return Plan(
        settings,
        data,
        out,
        units,
        list(unreached(settings, specs)),
        protocol and borrowed_audit(protocol),
    )


def _joint(settings: Settings, protocol: Protocol | None) -> Spec | PublishedJoint:
    """The reference of ``reference=joint``. Run-wide settings reach it, and no strategy's do."""
    if protocol and (y_pred := borrowed_references(protocol)):
        return PublishedJoint(protocol["reference_settings"], y_pred)
    run = copy.copy(settings)
    run.update(strategies=["joint"], strategy={}, callbacks=[])
    try:
        return resolve_strategies(run)[0]
    except SettingError as error:
        raise SettingError(f"reference=joint needs joint, or set reference=own: {error}") from error


def _require_returning(spec: Spec, setting: str) -> None:
    """A class written for new classes alone would run without an error, and score wrongly."""
    if why := needs_new_classes(spec):
        raise SettingError(
            f"{spec.name} cannot enter {setting}, where classes that it has learned come back. "
            + why
        )


def _sources(
    settings: Settings, data: Selection, target: Target, seed: int
) -> list[tuple[Subject, Split]]:
    """The subjects to pretrain on, each with a split. The target is never among them."""
    scenario = scenario_of(settings)
    if not isinstance(scenario, NewSubject) or not isinstance(target, Prepared):
        return []
    name, needs = target.index.subject, f"scenario={scenario.name} needs"
    others = [other for other in data.dataset.select(scenario.sources) if other != name]
    sources: list[tuple[Subject, Split]] = []
    for source in map(data.prepare, others):
        require_alike(target, source, scenario.name)
        if set(source.index.classes) & set(target.index.classes):
            sources.append((source, splitter_of(settings, seed)(source.index)[0]))
    if not sources:
        raise DataError(f"{needs} another subject with subject {name}'s classes")
    return sources
