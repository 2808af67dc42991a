"""Planning a run: from settings to the list of cells. It needs no torch."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path

from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.board.protocol import Protocol, borrowed_references
from cl_eeg.notes import Audit
from cl_eeg.planning.background import can_fork, import_libraries, loading
from cl_eeg.planning.cells import Cell, Subject, WorkUnit
from cl_eeg.planning.curve_files import has_curves
from cl_eeg.planning.folds import Target, folds, splitter_of
from cl_eeg.planning.identity import CellMaker, PublishedJoint
from cl_eeg.planning.refusals import check_run, check_signal, without_unsuited_defaults
from cl_eeg.planning.selection import Selection, select_data
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.cohort import require_alike
from cl_eeg.scenarios.experiences.definitions.new_classes import NewSubject
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.reach import SettingNote, unreached
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.schema import RunSettings


@dataclass(frozen=True)
class Plan:
    """Everything that a run is to do. ``notes`` name the settings that miss a strategy."""

    settings: RunSettings
    data: Selection
    out: Path
    units: list[WorkUnit]
    notes: list[SettingNote]
    published_audit: Audit | None = None

    @property
    def protocol(self) -> str | None:
        """The name of the leaderboard's protocol that it keeps to, if any."""
        return self.settings.protocol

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
        curves = has_curves(self.out, cell.name, list(self.settings.curves))
        return curves and not self.settings.force and cell.is_finished(self.out)


def make_plan(settings: RunSettings, protocol: Protocol | None = None) -> Plan:
    """Resolve the strategies, prepare the data, and list the cells.

    Args:
        protocol: one whose joint reference and audit are to be taken, and not computed. The caller
            must check that the cells are the protocol's.
    """
    with loading("the strategies"):  # a user's may import torch
        specs = resolve_strategies(settings)
    specs, left_out = without_unsuited_defaults(settings, specs)
    check_run(settings, specs)
    joint = _joint(settings, protocol) if settings.reference == "joint" else None
    scenario, out = settings.scenario, settings.out.absolute()
    will_train = settings.executor == "local" and not (out / "records").exists()
    import_early = will_train and settings.jobs != 1 and can_fork(settings.threads)
    data = select_data(settings, import_libraries if import_early else None)
    units = []
    for target, seed in product(scenario.targets(data.subjects), dict.fromkeys(settings.seeds)):
        sources = _sources(settings, data, target, seed)
        signal_bytes = 4 * len(target.index) * prod(target.shape) * (1 + len(sources))
        for fold, streams in enumerate(folds(settings, target, seed)):
            maker = CellMaker(settings, data, target, sources, seed, fold, joint)
            cells = [maker.cell(spec, stream) for spec, stream in product(specs, streams)]
            how = settings.device, settings.threads, list[str](settings.curves)
            units.append(WorkUnit(target, sources, cells, seed, out, *how, signal_bytes))
    audit = protocol["audit"] if protocol else None
    return Plan(settings, data, out, units, [*left_out, *unreached(settings, specs)], audit)


def _joint(settings: RunSettings, protocol: Protocol | None) -> Spec | PublishedJoint:
    """The reference of ``reference=joint``. Run-wide settings reach it, and no strategy's do."""
    if protocol and (y_pred := borrowed_references(protocol)):
        return PublishedJoint(protocol["reference_settings"], y_pred)
    try:
        (joint,) = resolve_strategies(
            replace(settings, strategies=["joint"], strategy={}, callbacks=[])
        )
        check_signal(settings, joint)
    except SettingError as error:
        raise SettingError(f"reference=joint needs joint, or set reference=own: {error}") from error
    return joint


def _sources(
    settings: RunSettings, data: Selection, target: Target, seed: int
) -> list[tuple[Subject, Split]]:
    """The subjects to pretrain on, each with a split. The target is never among them."""
    scenario = settings.scenario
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
