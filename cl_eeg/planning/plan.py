"""Planning a benchmark: from settings to the list of cells. It needs no torch."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import product
from math import ceil
from pathlib import Path

from cl_eeg.common import digest
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.planning.cells import Cell, Subject, WorkUnit
from cl_eeg.planning.cohort import Cohort, require_alike
from cl_eeg.planning.curve_files import has_curves
from cl_eeg.planning.folds import Target, folds, one_pass, subject_splits, targets
from cl_eeg.planning.selection import Selection, select_data
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.over_time import OVER_TIME
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.reach import unreached
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.returning import needs_new_classes
from cl_eeg.settings.validation import check_bench

Sources = list[tuple[Prepared, Split]]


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
    scenario = settings["scenario"]["name"]
    if one_pass(settings) or scenario in OVER_TIME:
        setting = f"scenario={scenario}" if scenario in OVER_TIME else "budget=online"
        for spec in specs:
            _require_returning(spec, setting)
    data = select_data(settings)
    out = Path(settings["out"]).expanduser().absolute()
    units = []
    for target, seed in product(targets(settings, data), dict.fromkeys(settings["seeds"])):
        sources = _sources(settings, data, target, seed)
        for fold, streams in enumerate(folds(settings, target, seed)):
            cells = [
                _cell(settings, data, target, sources, spec, stream, seed, fold)
                for spec, stream in product(specs, streams)
            ]
            handles: list[tuple[Subject, Split]] = list(sources)
            how = settings["device"], settings["threads"], settings["curves"]
            units.append(WorkUnit(target, handles, cells, seed, out, *how))
    return Plan(settings, data, out, units, list(unreached(settings, specs)))


def _require_returning(spec: Spec, setting: str) -> None:
    """A class written for new classes alone would run without an error, and score wrongly."""
    if why := needs_new_classes(spec):
        raise SettingError(
            f"{spec.name} cannot enter {setting}, where classes that it has learned come back. "
            + why
        )


def _sources(settings: Settings, data: Selection, target: Target, seed: int) -> Sources:
    """The subjects to pretrain on, each with a split. The target is never among them."""
    if settings["scenario"]["name"] != "new_subject" or isinstance(target, Cohort):
        return []
    name = target.index.subject
    others = [s for s in data.dataset.select(settings["scenario"]["sources"]) if s != name]
    sources = []
    for source in map(data.prepare, others):
        require_alike(target, source, "new_subject")
        if set(source.index.classes) & set(target.index.classes):
            sources.append((source, subject_splits(settings, source, seed)[0]))
    if not sources:
        raise DataError(f"scenario=new_subject needs another subject with subject {name}'s classes")
    return sources


def _cell(
    settings: Settings,
    data: Selection,
    target: Target,
    sources: Sources,
    spec: Spec,
    stream: Stream,
    seed: int,
    fold: int,
) -> Cell:
    index, scenario = target.index, settings["scenario"]
    by_split = "folds" if settings["split"] == "kfold" else "test_fraction"
    cohort = target.members if isinstance(target, Cohort) else []
    members = {member.index.subject: member.fingerprint for member in cohort}
    identity = {
        "dataset": data.dataset.label,
        "subject": index.subject,
        "scenario": scenario["name"],
        "strategy": spec.name,
        "seed": seed,
        "fold": fold,
        "shots": stream.shots,
        "settings": {
            "dataset": data.dataset.identity,
            "preprocess": settings["preprocess"],
            "scenario": _stored(scenario) | ({"subjects": list(members)} if members else {}),
            "split": {"name": settings["split"], by_split: settings[by_split]},
            "budget": settings["budget"]["name"],
            "strategy": spec.settings,
            "tune": settings["tune"],
            **({} if settings["track"] == "spectral" else {"track": settings["track"]}),
            **({"online": stream.online._asdict()} if stream.online else {}),
        },
    }
    known = identity | {
        "track": settings["track"],
        "pretrained": bool(spec.weights),
        "experiences": stream.experiences,
        "train_ids": index.ids[stream.train].tolist(),
        "test_ids": index.ids[stream.test].tolist(),
        "y_true": index.y[stream.test].tolist(),
        "simulated": data.dataset.simulated,
        "notes": [*index.notes, *stream.notes],
        "data_key": data.key,
        "data_fingerprint": target.fingerprint,
        "code": spec.code,
    }
    if stream.lessons:
        known["timeline"] = {
            "trial_seconds": target.shape[1] / target.sfreq,
            "updates": [[len(rows) for rows in lesson] for lesson in stream.lessons],
            "parts": stream.parts,
            "test_parts": stream.test_parts,
            "y_train": index.y[stream.train].tolist() if stream.online else [],
            "fingerprints": members,
        }
    search = spec.search if settings["tune"]["trials"] else None
    others = [source.fingerprint for source, _ in sources]
    known["key"] = digest([known, search, others, settings["device"], settings["threads"]])[:32]
    words = [identity[part] for part in ("dataset", "subject", "scenario", "strategy")]
    words += [f"seed{seed}", f"fold{fold}"]
    if stream.shots is not None:
        words.append(f"{'refresher' if stream.parts else 'shots'}{stream.shots}")
    name = "-".join(re.sub(r"[^A-Za-z0-9_]+", "_", word)[:32] for word in words)
    return Cell(f"{name}-{digest(identity)[:10]}", spec, stream, known)


def _stored(scenario: Settings) -> Settings:
    """A scenario's settings as records hold them. Released protocols know no ``first``."""
    left_out = ("shots", "refresher", *(() if scenario.get("first") else ("first",)))
    return {key: value for key, value in scenario.items() if key not in left_out}
