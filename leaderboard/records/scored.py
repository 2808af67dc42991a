"""A record reduced to what tables and figures need, so that many thousands fit in memory."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.leaderboard.records.answers import Answers
from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.records.record import DEFAULT_TRACK, Design, Record
from cl_eeg.notes import Flag, Modality

COMPARISON_SETTINGS = ("dataset", "preprocess", "scenario", "split", "budget")
_UNSAID = {"track": DEFAULT_TRACK, "reference": "own", "online": None}


def comparison_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What all strategies of a comparison share. Later settings are left out at their defaults."""
    return {
        name: value
        for name, value in settings.items()
        if name not in ("strategy", "tune") and (name, value) not in _UNSAID.items()
    }


@dataclass(frozen=True, slots=True, eq=False)
class ScoredRecord:
    """Cells are ranked together only within a ``comparison``, and averaged within a ``method``."""

    path: Path
    comparison: str  # JSON of the settings that all strategies of a comparison share
    method: str  # JSON of the strategy's own settings and code digest
    dataset: str
    scenario: str
    design: Design
    strategy: str
    subject: str
    seed: int
    scores: dict[str, float]  # each of `METRICS` that is defined
    classes: tuple[str, ...]  # in the order of learning
    trials: np.ndarray  # (3, ranked test trials): id, and true class and answer as in `classes`
    matrix: np.ndarray  # the accuracy matrix, (steps, steps), with NaN where it is not defined
    fold: int = 0
    shots: int | None = None
    track: str = DEFAULT_TRACK
    reference: str = "own"
    reference_accuracy: tuple[float, ...] = ()
    steps: tuple[float, ...] = ()  # accuracy over the classes seen, after each experience
    seen: tuple[int, ...] = ()  # how many classes those are
    features: str = ""
    backbone: str = ""
    pretrained: bool = False
    built_in: bool = True
    protocol: str = ""  # for a cell of a published entry, the name of its protocol
    adaptation: str = ""  # as in the record; empty where all trials have labels
    modality: Modality = field(default_factory=Modality)
    simulated: bool = False
    notes: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    given: tuple[str, ...] = ()  # the strategy's settings that the user gave
    asked: tuple[tuple[str, str], ...] = ()  # the record's `asked`, with each value as JSON
    analyses: tuple[str, ...] = ()  # names only; the values stay in the file
    data_key: str = ""
    fingerprint: str = ""
    members: tuple[tuple[str, str], ...] = ()  # (subject, fingerprint) of those who share a learner
    parts: tuple[str, ...] = ()  # the session or subject of each of `trials`, if there are several
    trial_seconds: float | None = None
    online_hits: tuple[bool, ...] = ()  # whether each trial was known before it was learned

    @property
    def fingerprints(self) -> dict[str, str]:
        """The digest of the trials of each person behind it."""
        return dict(self.members) or {self.subject: self.fingerprint}

    @property
    def matrix_entries(self) -> dict[tuple[int, int], float]:
        """The defined values of ``matrix``, by step and column."""
        rows = enumerate(self.matrix.tolist())
        return {(k, j): a for k, row in rows for j, a in enumerate(row) if not math.isnan(a)}

    def answers(self) -> Iterator[tuple[tuple[str, str], int, str]]:
        """Each trial's (part, true class), id and answer. Accuracy weights parts, then classes."""
        parts = self.parts or ("",) * self.trials.shape[1]
        for part, (trial, true, said) in zip(parts, self.trials.T.tolist(), strict=True):
            yield (part, self.classes[true]), trial, self.classes[said]


def _canonical(settings: Any) -> str:
    return sys.intern(json.dumps(settings, sort_keys=True))


def _scores(answers: Answers) -> dict[str, float]:
    values = {name: m.compute(answers) for name, m in METRICS.items() if m.applies(answers)}
    scores = {name: float(value) for name, value in values.items() if value is not None}
    if not math.isfinite(sum(scores.values())):
        raise ValueError("a score is not finite")
    return scores


def _online_hits(record: Record) -> tuple[bool, ...]:
    pairs = zip(record["timeline"]["y_train"], record["online"]["y_pred"], strict=True)
    return tuple(true == said for true, said in pairs if said is not None)


def _flags(record: Record) -> tuple[Flag, ...]:
    if not isinstance(flags := record.get("flags") or [], list):
        raise ValueError("its flags are not a list")
    kinds = record.get("flag_kinds", {})
    return tuple(Flag(sys.intern(str(text)), *kinds.get(text, ())) for text in flags)


def _square(matrix: list[list[float]]) -> np.ndarray:
    return np.array([row + [math.nan] * (len(matrix) - len(row)) for row in matrix])


@cache
def _one_copy_of(design: str) -> Design:
    checked: Design = json.loads(design)
    if missing := sorted(Design.__required_keys__ - checked.keys()):
        raise ValueError(f"its design lacks {', '.join(missing)}")
    return checked


def reduce_record(record: Record, path: Path, protocol: str = "") -> ScoredRecord:
    """Score a record from its predictions. A malformed one raises one of ``errors.MALFORMED``."""
    settings = record["settings"]
    shared = comparison_settings(settings)
    method = {k: v for k, v in settings.items() if k not in shared and k not in _UNSAID}
    track = shared.get("track", DEFAULT_TRACK)
    if record.get("track", track) != track:
        raise ValueError("its track is not that of its settings")
    if len(record["y_pred"]) != len(record["experiences"]):
        raise ValueError("it needs predictions for each experience")
    answers = Answers(record, record["y_pred"], record["reference_pred"])
    timeline = record.get("timeline")
    if not timeline and answers.tested_classes != answers.new_classes:
        raise ValueError("a class has no test trial")
    classes = tuple(sys.intern(name) for names in answers.new_classes for name in names)
    index: dict[str | None, int] = {name: number for number, name in enumerate(classes)}
    ranked, ids, y_true = answers.ranked_answers(), record["test_ids"], record["y_true"]
    trials = [(ids[at], index[y_true[at]], index[said]) for at, said in ranked.items()]
    names = list(map(sys.intern, timeline["parts"])) if timeline else []
    return ScoredRecord(
        path=path,
        comparison=_canonical(shared),
        method=_canonical({**method, "code": record["code"]}),
        dataset=sys.intern(record["dataset"]),
        scenario=sys.intern(record["scenario"]),
        design=_one_copy_of(json.dumps(record["design"])),
        strategy=sys.intern(record["strategy"]),
        subject=sys.intern(str(record["subject"])),
        seed=int(record["seed"]),
        scores=_scores(answers),
        classes=classes,
        trials=np.array(trials, dtype=np.int32).T,
        matrix=_square(answers.matrix),
        fold=int(record["fold"]),
        shots=None if record["shots"] is None else int(record["shots"]),
        track=sys.intern(track),
        reference=sys.intern(record["reference"]),
        reference_accuracy=tuple(answers.reference),
        steps=tuple(answers.step_accuracies),
        seen=tuple(answers.seen),
        features=sys.intern(record["features"]),
        backbone=sys.intern(record["backbone"] or ""),
        pretrained=bool(record.get("pretrained")),
        built_in=bool(record.get("built_in", True)),
        protocol=protocol,
        adaptation=sys.intern(record.get("adaptation", "")),
        modality=Modality(record["modality"], record["paradigm"]),  # type: ignore[arg-type]
        simulated=bool(record["simulated"]),
        notes=tuple(map(sys.intern, record["notes"])),
        flags=_flags(record),
        given=tuple(map(sys.intern, record["tuning"].get("given", ()))),
        asked=tuple((key, _canonical(value)) for key, value in record.get("asked", {}).items()),
        analyses=tuple(map(sys.intern, record["analyses"])),
        data_key=sys.intern(record["data_key"]),
        fingerprint=sys.intern(record["data_fingerprint"]),
        members=tuple(timeline["fingerprints"].items()) if timeline else (),
        parts=tuple(names[answers.parts[at]] for at in ranked) if answers.by_part else (),
        trial_seconds=float(timeline["trial_seconds"]) if timeline else None,
        online_hits=_online_hits(record) if "online" in record else (),
    )
