"""Planning a benchmark: from settings to the list of cells. It needs no torch."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from itertools import product
from math import ceil
from pathlib import Path

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.planning.cells import Cell, Subject, WorkUnit
from cl_eeg.planning.curve_files import has_curves
from cl_eeg.planning.folds import Target, folds, one_pass, scenario_of, splitter_of
from cl_eeg.planning.identity import CellMaker
from cl_eeg.planning.selection import Selection, select_data
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.cohort import require_alike
from cl_eeg.scenarios.experiences.definitions.new_classes import NewSubject
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.reach import unreached
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.returning import needs_new_classes
from cl_eeg.settings.validation import check_bench


@dataclass(frozen=True)
class Plan:
    """Everything that a benchmark is to run. ``notes`` name the settings that miss a strategy."""

    settings: Settings
    data: Selection
    out: Path
    units: list[WorkUnit]
    notes: list[str]

    @property
    def protocol(self) -> str | None:
        """The name of the leaderboard's protocol that it keeps to, if any."""
        return self.settings["protocol"] and str(self.settings["protocol"])

    @property
    def cells(self) -> list[Cell]:
        """All cells, finished or not."""
        return [cell for unit in self.units for cell in unit.cells]

    def pending(self) -> list[WorkUnit]:
        """The unfinished cells. Tasks are divided only if there are too few for the workers."""
        units = []
        for unit in self.units:
            if cells := [cell for cell in unit.cells if not self._is_done(cell)]:
                units.append(replace(unit, cells=cells))
        parts = ceil(self.settings["jobs"] / max(1, len(units)))
        divided = []
        for unit in units:
            size = ceil(len(unit.cells) / parts)
            starts = range(0, len(unit.cells), size)
            divided += [replace(unit, cells=unit.cells[at : at + size]) for at in starts]
        return divided

    def _is_done(self, cell: Cell) -> bool:
        curves = has_curves(self.out, cell.name, self.settings["curves"])
        return curves and not self.settings["force"] and cell.is_finished(self.out)


def make_plan(settings: Settings) -> Plan:
    """Check the settings, prepare the data, and list the cells."""
    check_bench(settings)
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
    joint = _joint(settings) if settings.get("reference") == "joint" else None
    data = select_data(settings)
    out = Path(settings["out"]).expanduser().absolute()
    units = []
    for target, seed in product(scenario.targets(data.subjects), dict.fromkeys(settings["seeds"])):
        sources = _sources(settings, data, target, seed)
        for fold, streams in enumerate(folds(settings, target, seed)):
            maker = CellMaker(settings, data, target, sources, seed, fold, joint)
            cells = [maker.cell(spec, stream) for spec, stream in product(specs, streams)]
            how = settings["device"], settings["threads"], settings["curves"]
            units.append(WorkUnit(target, sources, cells, seed, out, *how))
    return Plan(settings, data, out, units, list(unreached(settings, specs)))


def _joint(settings: Settings) -> Spec:
    """The reference of ``reference=joint``. Run-wide settings reach it, and no strategy's do."""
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
