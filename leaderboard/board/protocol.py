"""A protocol: the data, subjects, splits, seeds, track and budget that its entries all share.

Annotations here are not postponed, as that would make every ``NotRequired`` key a required one.
"""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

from cl_eeg.common import digest
from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.letters import Alphabet, StoredTrials
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import read_versioned
from cl_eeg.leaderboard.records.record import Design, Planned, read_record
from cl_eeg.leaderboard.records.scored import ScoredRecord, comparison_settings
from cl_eeg.leaderboard.records.upgrade import FORMAT_VERSION, upgraded
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.notes import Audit

Key = tuple[str, int, int, int | None]
KEY = ("subject", "seed", "fold", "shots")
FIXED = {
    "data_fingerprint": "data",
    "experiences": "class order",
    "train_ids": "training split",
    "test_ids": "test split",
    "y_true": "true labels",
    "sources": "source subjects",
    "timeline": "sessions or updates",
}
# The fields of a record that a protocol holds once, for all its cells.
DESCRIPTION = (
    *("simulated", "dataset", "modality", "paradigm"),
    *("scenario", "design", "reference", "reference_settings"),
)


class Protocol(TypedDict):
    """``results/<name>/protocol.json``."""

    title: str
    description: str
    command: str  # the bench command that gives its cells
    speech: bool
    simulated: bool
    dataset: str
    modality: str
    paradigm: str
    scenario: str
    design: Design
    reference: str
    reference_settings: NotRequired[dict[str, Any]]
    settings: dict[str, Any]
    audit: Audit
    classes: list[str]  # labels and predictions are stored as one letter for each of these
    cells: list[dict[str, Any]]  # KEY and FIXED; with a `joint` reference, its `reference_pred`
    checksum: str


def cell_key(cell: Mapping[str, Any]) -> Key:
    """What tells a cell from the others of its protocol."""
    return cell["subject"], cell["seed"], cell["fold"], cell["shots"]


def describe(key: Key) -> str:
    parts = zip(KEY, key, strict=True)
    return ", ".join(f"{name} {value}" for name, value in parts if value is not None)


def shared_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a protocol fixes. Where the data lies is not one of them."""
    shared = comparison_settings(settings)
    shared["dataset"] = {key: value for key, value in shared["dataset"].items() if key != "path"}
    return dict(paths.without_folders(shared))


def fixed_part(record: Planned, classes: list[str]) -> dict[str, Any]:
    """What a protocol stores of a record, and holds every entry's record to."""
    transfer, encode = cast(Mapping[str, Any], record).get("transfer"), Alphabet(classes).encode
    fixed: dict[str, Any] = {
        **dict(zip(KEY, cell_key(record), strict=True)),
        "data_fingerprint": record["data_fingerprint"],
        "experiences": record["experiences"],
        "train_ids": sorted(record["train_ids"]),
        "test_ids": record["test_ids"],
        "y_true": encode(record["y_true"]),
        "sources": transfer
        and {"subjects": transfer["subjects"], "y_true": encode(transfer["y_true"])},
    }
    if timeline := record.get("timeline"):  # the order of the training trials counts too
        fixed["train_ids"] = record["train_ids"]
        fixed["timeline"] = {**timeline, "y_train": encode(timeline["y_train"])}
    return fixed


def open_cell(
    fixed: Mapping[str, Any], protocol: Protocol, alphabet: Alphabet
) -> tuple[dict[str, Any], StoredTrials]:
    """A protocol's cell as the fields of a record, and the trials whose predictions are stored."""
    fields = {**fixed, "design": protocol["design"], "y_true": alphabet.decode(fixed["y_true"])}
    trials = StoredTrials(fields, alphabet)
    if "reference_pred" in fixed:
        fields["reference_pred"] = trials.decode(fixed["reference_pred"], trials.seen)
    return fields, trials


def borrowed_references(protocol: Protocol) -> dict[Key, list[list[str | None]]]:
    """Each cell's ``reference_pred``, as a record holds it. Empty under ``reference=own``."""
    alphabet = Alphabet(protocol["classes"])
    return {
        cell_key(cell): open_cell(cell, protocol, alphabet)[0]["reference_pred"]
        for cell in protocol["cells"]
        if "reference_pred" in cell
    }


def difference(found: Mapping[str, Any], fixed: Mapping[str, Any]) -> str:
    """The first way in which a record's fixed part departs from the protocol's, if any.

    A strategy that does not pretrain has no source subjects, and is not held to them.
    """
    differing = (
        name for key, name in FIXED.items() if found.get(key) not in (None, fixed.get(key))
    )
    return next(differing, "")


def identity(protocol: Protocol) -> str:
    """The digest by which an entry names the settings and splits it was scored on."""
    return digest([protocol["settings"], protocol["classes"], protocol["cells"]], 16)


def _plainest_first(cell: ScoredRecord) -> tuple[int, bool]:
    """A protocol takes its reference from the records whose settings the user changed least."""
    return len(cell.given), cell.strategy != "joint"


def _cells(comparison: Comparison) -> tuple[list[str], list[dict[str, Any]]]:
    names = {name for cell in comparison.cells for name in cell.classes}
    for cell in comparison.cells:
        if "source_accuracy" in cell.scores and (transfer := read_record(cell.path)["transfer"]):
            names.update(transfer["y_true"])
    classes, cells = sorted(names), dict[Key, dict[str, Any]]()
    for cell in sorted(comparison.cells, key=_plainest_first):
        record = read_record(cell.path)
        part = fixed_part(record, classes)
        known = cells.setdefault(cell_key(part), part)
        if known is part and record["reference"] == "joint":
            trials = StoredTrials(record, Alphabet(classes))
            part["reference_pred"] = trials.encode(record["reference_pred"], trials.seen)
        known["sources"] = known["sources"] or part["sources"]
        if what := difference(part, known):
            where = describe(cell_key(part))
            raise ResultsError(f"{cell.path}: the records of {where} differ in their {what}")
    order = sorted(cells, key=lambda key: (len(key[0]), *key[:3], key[3] is None, key[3]))
    return classes, [cells[key] for key in order]


def define(board: Path, name: str, comparison: Comparison, about: Mapping[str, Any]) -> Path:
    """Make a new protocol of a comparison's cells. ``about`` holds its prose and ``speech``."""
    path = paths.protocol_folder(board, name) / "protocol.json"
    if path.exists():
        raise ResultsError(f"{path} exists, and a protocol never changes; choose another name")
    first: Mapping[str, Any] = read_record(min(comparison.cells, key=_plainest_first).path)
    classes, cells = _cells(comparison)
    judged = comparison.verdict
    audit = {
        "verdict": judged.name,
        "fingerprints": dict(sorted(p for c in comparison.cells for p in c.fingerprints.items())),
        "summary": judged.summary,
        "checks": [
            {"title": check["title"], "status": check["status"], "evidence": check["evidence"]}
            for check in judged.checks
        ],
    }
    content = {
        **about,
        **{name: first[name] for name in DESCRIPTION if name in first},
        "settings": shared_settings(first["settings"]),
        "audit": paths.without_folders(audit),
        "classes": classes,
        "cells": cells,
    }
    if "reference_settings" in first:
        content["reference_settings"] = paths.without_folders(first["reference_settings"])
    paths.store(path, {"format_version": FORMAT_VERSION, **content})
    return path


def read_protocol(board: Path, name: str) -> Protocol:
    """A protocol that exists and is as it was defined."""
    if name not in (known := paths.protocol_names(board)):
        near = "".join(f" Did you mean {n}?" for n in difflib.get_close_matches(name, known, 1))
        raise ResultsError(
            f"{board} has no protocol {name!r}.{near} It has: {', '.join(known) or 'none'}. "
            "`leaderboard define` makes a new one"
        )
    path = paths.protocol_folder(board, name) / "protocol.json"
    edited = []

    def checked(stored: dict[str, Any]) -> dict[str, Any]:
        edited.append(stored.get("checksum") != paths.checksum(stored))
        return upgraded(stored)

    content = read_versioned(path, "protocol", FORMAT_VERSION, Protocol, checked)
    if any(edited):
        raise ResultsError(f"{path}: edited after it was defined; only its prose may change")
    paths.check_prose(path, content)
    return cast(Protocol, content)
