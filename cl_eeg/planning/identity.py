"""What planning knows of a cell: its name, its part of the record, and the key that covers both."""

from __future__ import annotations

import re
from dataclasses import asdict, dataclass
from typing import NamedTuple, cast

from cl_eeg.common import digest, flatten
from cl_eeg.leaderboard.board.protocol import Key, cell_key
from cl_eeg.leaderboard.records.record import Design, Planned, RecordedSettings, Timeline
from cl_eeg.planning.cells import Answers, Cell, Reference, Subject
from cl_eeg.planning.folds import Target
from cl_eeg.planning.selection import Selection
from cl_eeg.scenarios.experiences.cohort import Cohort
from cl_eeg.scenarios.experiences.splits import Split
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.schema import Reach, RunSettings, StrategySettings, reach_of

_IDENTITY = ("dataset", "subject", "scenario", "strategy", "seed", "fold", "shots", "settings")
_DECIDE_THE_TRIALS = (
    "data_fingerprint",
    "seed",
    "experiences",
    "train_ids",
    "test_ids",
    "timeline",
)


class PublishedJoint(NamedTuple):
    """The ``joint`` of a protocol: its settings, and its predictions on each of the cells."""

    settings: StrategySettings
    y_pred: dict[Key, list[Answers]]


@dataclass(frozen=True)
class CellMaker:
    """Makes the cells of one subject, seed and fold.

    Attributes:
        joint: under ``reference=joint``, the strategy that all others are measured against.
    """

    settings: RunSettings
    data: Selection
    target: Target
    sources: list[tuple[Subject, Split]]
    seed: int
    fold: int
    joint: Spec | PublishedJoint | None

    def cell(self, spec: Spec, stream: Stream) -> Cell:
        """One strategy on one stream."""
        settings, index, dataset = self.settings, self.target.index, self.data.dataset
        known = Planned(
            dataset=dataset.label,
            subject=index.subject,
            scenario=settings.scenario.name,
            design=cast(Design, asdict(stream.design)),
            track=settings.track,
            reference=settings.reference,
            strategy=spec.name,
            built_in=str(spec.target).startswith("cl_eeg.") and not spec.code_files,
            seed=self.seed,
            fold=self.fold,
            shots=stream.shots,
            experiences=stream.experiences,
            train_ids=index.ids[stream.train].tolist(),
            test_ids=index.ids[stream.test].tolist(),
            y_true=index.y[stream.test].tolist(),
            pretrained=bool(spec.weights),
            modality=dataset.modality.signal,
            paradigm=dataset.modality.paradigm,
            simulated=dataset.simulated,
            notes=[*index.notes, *stream.notes],
            settings=self._recorded_settings(spec, stream),
            data_key=self.data.key,
            data_fingerprint=self.target.fingerprint,
            code=spec.code,
            key="",
        )
        if timeline := self._timeline(stream):
            known["timeline"] = timeline
        sources = [source.fingerprint for source, _ in self.sources]
        unrecorded = [sources, settings.values(Reach.CACHE_KEY)]
        reference = None
        if isinstance(joint := self.joint, Spec):
            known["reference_settings"] = joint.settings
            trials = [*map(known.get, _DECIDE_THE_TRIALS), known["settings"]["split"]]
            reference = Reference(
                digest([trials, unrecorded, joint.settings, joint.code], 32), joint
            )
        elif joint:  # a cell that the protocol lacks is refused once the plan is made
            known["reference_settings"] = joint.settings
            y_pred = joint.y_pred.get(cell_key(known), [])
            reference = Reference(digest(y_pred, 32), y_pred)
        search = spec.search if settings.tune.trials else None
        known["key"] = digest([known, search, unrecorded, reference and reference.key], 32)
        known["asked"] = _asked(settings)
        return Cell(_name(known, stream), spec, stream, known, reference)

    @property
    def _members(self) -> dict[str, str]:
        """Where several subjects share a learner, the digest of each one's trials."""
        cohort = self.target.members if isinstance(self.target, Cohort) else []
        return {member.index.subject: member.fingerprint for member in cohort}

    def _recorded_settings(self, spec: Spec, stream: Stream) -> RecordedSettings:
        """A record's ``settings``. What a release lacked is left out while at its default."""
        settings, members = self.settings, self._members
        by_split = "folds" if settings.split == "kfold" else "test_fraction"
        recorded = {
            "dataset": self.data.dataset.identity,
            "preprocess": asdict(settings.preprocess),
            "scenario": settings.scenario.recorded(stream)
            | ({"subjects": list(members)} if members else {}),
            "split": {"name": settings.split, by_split: getattr(settings, by_split)},
            "budget": settings.budget.name,
            "strategy": spec.settings,
            "tune": asdict(settings.tune),
            **settings.recorded(),
            **({"online": stream.online._asdict()} if stream.online else {}),
        }
        return cast(RecordedSettings, recorded)

    def _timeline(self, stream: Stream) -> Timeline | None:
        if stream.timeline is None:
            return None
        target, index = self.target, self.target.index
        timeline = Timeline(
            trial_seconds=target.shape[1] / target.sfreq,
            updates=[[len(rows) for rows in pieces] for pieces in stream.timeline.updates],
            parts=stream.parts,
            test_parts=stream.test_parts,
            y_train=index.y[stream.train].tolist() if stream.online else [],
            fingerprints=self._members,
        )
        if stream.unlabelled:
            timeline["unlabelled"] = [index.ids[rows].tolist() for rows in stream.unlabelled.rows]
        return timeline


def _asked(settings: RunSettings) -> dict[str, object]:
    """The single values that the user gave and that bear on results, for ``load_results``."""
    return {
        key: value
        for key, value in flatten(settings.values()).items()
        if key in settings.given and Reach.WHOLE_RUN not in reach_of(key) and key != "dataset.path"
        if isinstance(value, str | int | float)
    }


def _name(known: Planned, stream: Stream) -> str:
    """The cell's file name. It outlasts a change of data or code, which replaces the record."""
    words = [known["dataset"], known["subject"], known["scenario"], known["strategy"]]
    words += [f"seed{known['seed']}", f"fold{known['fold']}"]
    if stream.shots is not None:
        words.append(f"{stream.design.count}{stream.shots}")
    if stream.unlabelled:
        words.append(f"skew{stream.unlabelled.skew:g}")
    readable = "-".join(re.sub(r"[^A-Za-z0-9_]+", "_", word)[:32] for word in words)
    return f"{readable}-{digest({field: known.get(field) for field in _IDENTITY}, 10)}"
