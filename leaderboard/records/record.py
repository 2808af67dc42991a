"""The record: what one cell leaves behind, as ``records/<name>.json``.

Annotations here are not postponed, as that would make every ``NotRequired`` key a required one.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NotRequired, TypedDict, cast

from cl_eeg.leaderboard.files import read_versioned, write_atomically
from cl_eeg.leaderboard.records.metrics import Scores, score_cell
from cl_eeg.leaderboard.records.upgrade import FORMAT_VERSION, upgraded
from cl_eeg.notes import Flag

DEFAULT_TRACK = "spectral"  # of whatever names no track


class Design(TypedDict):
    """How a scenario is scored and labelled. Nothing after the record knows a scenario by name."""

    scoring: Literal["classes", "last_part", "parts", "later_parts"]  # see answers.py
    part: Literal["", "session", "subject"]  # subjects as parts share one learner
    count: Literal["shots", "refresher"]  # what a record's `shots` counts
    seeds: str  # what differs between seeds, in the plural, such as "class orders"
    family: str  # only scenarios of one family are pooled; "" is new classes in one recording
    unlabelled: bool  # whether some trials come without their labels


class RecordedSettings(TypedDict):
    """Every setting that affects a result, apart from the subject, seed, fold and shot count."""

    dataset: dict[str, Any]  # holds `path` only for dataset=files
    preprocess: dict[str, Any]
    scenario: dict[str, Any]  # without the list of shot counts
    split: dict[str, Any]  # name, test_fraction, folds
    budget: str
    track: NotRequired[str]  # only where it is not the default
    reference: NotRequired[str]  # only where it is "joint"
    online: NotRequired[dict[str, int]]  # under budget=online: update, opening
    strategy: dict[str, Any]  # resolved, before tuning
    tune: dict[str, Any]


class Tuning(TypedDict, total=False):
    """How a strategy's settings were chosen."""

    method: str  # defaults, given or validation
    given: list[str]  # the settings that the user gave
    not_tuned: str  # why, where tuning was asked for
    chosen: dict[str, object]
    tried: list[dict[str, object]]  # each try's `settings`, and its score
    validation_ids: list[int]


class Transfer(TypedDict):
    """The source subjects' test trials, predicted before and after learning the target."""

    subjects: list[str]
    y_true: list[str]
    before: list[str]
    after: list[str]


class Timeline(TypedDict):
    """When a stream's trials come, where classes come back. Planning decides all of it."""

    trial_seconds: float
    updates: list[list[int]]  # per step, how many of `train_ids`, in order, each update takes
    parts: list[str]  # per step, its session or subject; empty in a stream of new classes
    test_parts: list[int]  # for each test trial, its place in `parts`
    y_train: list[str]  # under budget=online, the class of each training trial
    fingerprints: dict[str, str]  # where subjects are the parts, the digest of each one's trials
    unlabelled: NotRequired[list[list[int]]]  # per step, the trials that came without labels


class Online(TypedDict):
    """What happened along the stream, under ``budget=online``."""

    y_pred: list[str | None]  # each training trial before it was learned; None in the opening
    update_seconds: float  # the mean over updates
    predict_seconds: float  # for one trial, with its features


class Planned(TypedDict):
    """The part of a record that is known before anything trains."""

    dataset: str
    subject: str
    scenario: str
    design: Design
    track: NotRequired[str]
    reference: Literal["joint", "own"]  # whose fit on all trials intransigence is measured against
    reference_settings: NotRequired[dict[str, Any]]  # of the `joint` that served
    strategy: str
    built_in: NotRequired[bool]  # false for a user's class
    seed: int
    fold: int
    shots: int | None  # training trials of each new class; None means all. Or the refresher
    experiences: list[list[str]]  # the classes of each step's labelled trials
    train_ids: list[int]
    test_ids: list[int]
    y_true: list[str]
    timeline: NotRequired[Timeline]
    pretrained: NotRequired[bool]  # the backbone came with weights from other data
    modality: str  # the signal, such as "EEG"
    paradigm: str  # what the classes are, such as "speech"; see `notes.Modality`
    simulated: bool
    notes: list[str]  # caveats, as sentences
    settings: RecordedSettings
    asked: NotRequired[dict[str, Any]]  # the settings that the user gave, by dotted key; in no key
    data_key: str  # digest of the dataset and preprocessing settings; names the audit
    data_fingerprint: str  # digest of this subject's prepared trials
    code: str  # digest of the strategy's source code
    key: str  # digest of all that decides this record; a rerun skips the cell if it matches


class Record(Planned, Scores):
    """One dataset x subject x scenario x fold x seed x shot count x strategy.

    Its ``Scores`` are for those who open the file. Our own readers compute them afresh.
    """

    format_version: int
    y_pred: list[list[str | None]]  # per step; None where the trial's class is not yet seen
    reference_pred: list[list[str | None]]  # the reference's, in the same shape
    transfer: Transfer | None
    online: NotRequired[Online]
    adaptation: NotRequired[Literal["none", "unlabelled", "labels"]]  # to the unlabelled trials
    epochs: list[int | None]  # per step, the epochs that training ran for
    stored_bytes: int
    train_seconds: float
    features: str
    backbone: str | None
    analyses: dict[str, Any]  # optional extras of a strategy, such as its class distances
    flags: NotRequired[list[str]]  # short sentences by which a strategy marks its row
    flag_kinds: NotRequired[dict[str, tuple[str, float]]]  # kind and amount of each `notes.Flag`
    trials_used: NotRequired[list[int | None]]  # per step, where a strategy sets trials aside
    tuning: Tuning
    versions: dict[str, str]


def complete_record(fields: Mapping[str, Any]) -> Record:
    """A record, from all its fields but the version, the ``Scores`` and ``flag_kinds``."""
    record = {**fields, "format_version": FORMAT_VERSION}
    flags = [flag for flag in record.get("flags", ()) if isinstance(flag, Flag)]
    if flags:
        record["flag_kinds"] = {str(flag): [flag.kind, flag.amount] for flag in flags}
    return cast(Record, record | score_cell(record, record["y_pred"], record["reference_pred"]))


def write_record(path: Path, record: Record) -> None:
    """Store a record atomically."""
    write_atomically(path, json.dumps(record, ensure_ascii=False, allow_nan=False) + "\n")


def read_record(path: Path) -> Record:
    """Read a record of any version as one of the current, or raise ``ResultsError``."""
    return cast(Record, read_versioned(path, "record", FORMAT_VERSION, Record, upgraded))
