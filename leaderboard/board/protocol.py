"""A protocol: the data, subjects, splits, seeds, track and budget that its entries all share."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypedDict, cast

from cl_eeg.common import digest
from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import read_versioned
from cl_eeg.leaderboard.records.record import Record, read_record
from cl_eeg.leaderboard.records.scored import benchmark_settings
from cl_eeg.leaderboard.stats.ranking import Comparison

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


class Protocol(TypedDict):
    """``results/<name>/protocol.json``."""

    title: str
    description: str
    command: str  # the bench command that gives its cells
    speech: bool
    simulated: bool
    dataset: str
    scenario: str
    settings: dict[str, Any]
    audit: dict[str, Any]
    classes: list[str]  # labels and predictions are stored as one letter for each of these
    cells: list[dict[str, Any]]  # KEY and FIXED
    checksum: str


def _letter(index: int) -> str:
    return chr(ord("a") + index if index < 26 else 0x100 + index)


def spell(names: list[Any], classes: list[str]) -> str:
    """Class names as a string with one letter for each."""
    letters = {name: _letter(index) for index, name in enumerate(classes)}
    return "".join(letters[name] for name in names)


def unspell(letters: str, classes: list[str]) -> list[str]:
    names = {_letter(index): name for index, name in enumerate(classes)}
    return [names[letter] for letter in letters]


def cell_key(cell: Mapping[str, Any]) -> Key:
    return cell["subject"], cell["seed"], cell["fold"], cell["shots"]


def describe(key: Key) -> str:
    parts = zip(KEY, key, strict=True)
    return ", ".join(f"{name} {value}" for name, value in parts if value is not None)


def shared_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a protocol fixes. Where the data lies is not one of them."""
    shared = benchmark_settings(settings)
    shared["dataset"] = {key: value for key, value in shared["dataset"].items() if key != "path"}
    return dict(paths.without_folders(shared))


def fixed_part(record: Record, classes: list[str]) -> dict[str, Any]:
    """What a protocol stores of a record, and holds every entry's record to."""
    transfer = record["transfer"]
    fixed: dict[str, Any] = {
        **dict(zip(KEY, cell_key(record), strict=True)),
        "data_fingerprint": record["data_fingerprint"],
        "experiences": record["experiences"],
        "train_ids": sorted(record["train_ids"]),
        "test_ids": record["test_ids"],
        "y_true": spell(record["y_true"], classes),
        "sources": transfer
        and {"subjects": transfer["subjects"], "y_true": spell(transfer["y_true"], classes)},
    }
    if when := record.get("timeline"):  # the order of the training trials counts too
        fixed["train_ids"] = record["train_ids"]
        fixed["timeline"] = {**when, "y_train": spell(when["y_train"], classes)}
    return fixed


def file_version(protocol: Mapping[str, Any]) -> int:
    """Of a protocol and its entries: the oldest that can hold them."""
    return paths.FORMAT_VERSION if "timeline" in protocol["cells"][0] else 1


def difference(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> str:
    """The first way in which a fixed part departs from the protocol's, if any.

    A strategy that does not pretrain has no source subjects, and is not held to them.
    """
    differing = (
        name for key, name in FIXED.items() if ours.get(key) not in (None, theirs.get(key))
    )
    return next(differing, "")


def identity(protocol: Protocol) -> str:
    """The digest by which an entry names the settings and splits it was scored on."""
    return digest([protocol["settings"], protocol["classes"], protocol["cells"]], 16)


def _cells(benchmark: Comparison) -> tuple[list[str], list[dict[str, Any]]]:
    names = {name for cell in benchmark.cells for name in cell.classes}
    for cell in benchmark.cells:
        if "source_accuracy" in cell.scores and (transfer := read_record(cell.path)["transfer"]):
            names.update(transfer["y_true"])
    classes, cells = sorted(names), dict[Key, dict[str, Any]]()
    for cell in benchmark.cells:
        part = fixed_part(read_record(cell.path), classes)
        known = cells.setdefault(cell_key(part), part)
        known["sources"] = known["sources"] or part["sources"]
        if what := difference(part, known):
            where = describe(cell_key(part))
            raise ResultsError(f"{cell.path}: the records of {where} differ in their {what}")
    order = sorted(cells, key=lambda key: (len(key[0]), *key[:3], key[3] is None, key[3]))
    return classes, [cells[key] for key in order]


def define(board: Path, name: str, benchmark: Comparison, about: Mapping[str, Any]) -> Path:
    """Make a new protocol of a benchmark's cells. ``about`` holds its prose and ``speech``."""
    path = paths.protocol_folder(board, name) / "protocol.json"
    if path.exists():
        raise ResultsError(f"{path} exists, and a protocol never changes; choose another name")
    first, verdict = benchmark.cells[0], benchmark.verdict
    classes, cells = _cells(benchmark)
    audit = {
        "verdict": verdict.name,
        "fingerprints": {
            subject: own
            for cell in cells
            for subject, own in (
                cell.get("timeline", {}).get("fingerprints")
                or {cell["subject"]: cell["data_fingerprint"]}
            ).items()
        },
        "summary": verdict.summary,
        "checks": [{k: c[k] for k in ("title", "status", "evidence")} for c in verdict.checks],
    }
    content = {
        **about,
        "simulated": benchmark.simulated,
        "dataset": first.dataset,
        "scenario": first.scenario,
        "settings": shared_settings(read_record(first.path)["settings"]),
        "audit": paths.without_folders(audit),
        "classes": classes,
        "cells": cells,
    }
    paths.store(path, {"format_version": file_version(content), **content})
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
    content = read_versioned(path, "protocol", paths.FORMAT_VERSION, Protocol)
    if content["checksum"] != paths.checksum(content):
        raise ResultsError(f"{path}: edited after it was defined; only its prose may change")
    paths.check_prose(path, content)
    return cast(Protocol, content)
