"""An entry: one method's predictions on every cell of a protocol, and the figures it claims.

Annotations here are not postponed, as that would make every ``NotRequired`` key a required one.
"""

from collections.abc import Mapping
from itertools import accumulate, chain, pairwise
from pathlib import Path
from typing import Any, NotRequired, TypedDict, cast

from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.letters import Alphabet, StoredTrials
from cl_eeg.leaderboard.board.protocol import (
    DESCRIPTION,
    KEY,
    Protocol,
    cell_key,
    describe,
    identity,
    open_cell,
)
from cl_eeg.leaderboard.errors import MALFORMED, ResultsError
from cl_eeg.leaderboard.files import read_versioned
from cl_eeg.leaderboard.records.record import Record
from cl_eeg.leaderboard.records.scored import ScoredRecord, reduce_record
from cl_eeg.leaderboard.records.upgrade import FORMAT_VERSION, upgraded
from cl_eeg.leaderboard.stats.row import Row, group

_DIGITS = 6
_OPTIONAL = ("flags", "flag_kinds", "trials_used", "pretrained", "adaptation")


class Entry(TypedDict):
    """``results/<protocol>/entries/<name>.json``. Its author may add ``stores_trials``."""

    format_version: int
    strategy: str
    author: str
    comment: str
    command: str  # the author's own, if the protocol's with `overrides` does not give this entry
    protocol: str  # see `identity`
    settings: dict[str, Any]  # the strategy's own
    tuning: list[str]  # how they were chosen
    overrides: str | None  # where they depart from the defaults; None if it is not built in
    code: str
    versions: dict[str, str]
    notes: list[str]
    figures: dict[str, dict[str, float]]  # by shot count: the means over subjects
    every_cell: NotRequired[dict[str, Any]]  # the fields that all cells have alike
    cells: list[dict[str, Any]]  # see `pack`
    checksum: str


def pack(record: Record, protocol: Protocol) -> dict[str, Any]:
    """What an entry stores of a record. A ``joint`` reference is the protocol's to store."""
    fields: Mapping[str, Any] = record
    alphabet = Alphabet(protocol["classes"])
    trials = StoredTrials(record, alphabet)
    cell = {name: fields[name] for name in (*KEY, "features", "backbone", "epochs", "stored_bytes")}
    cell["train_seconds"] = round(record["train_seconds"], 3)
    cell["y_pred"] = trials.encode(record["y_pred"], trials.seen)
    if protocol["reference"] == "own":
        cell["reference_pred"] = trials.encode(record["reference_pred"], trials.arriving)
    if transfer := fields["transfer"]:
        cell |= {when: alphabet.encode(transfer[when]) for when in ("before", "after")}
    if online := record.get("online"):
        opening = record["timeline"]["updates"][0][0]
        cell["online"] = {**online, "y_pred": alphabet.encode(online["y_pred"][opening:])}
    for name in _OPTIONAL:
        value = fields.get(name)
        if any(part is not None for part in value) if isinstance(value, list) else value:
            cell[name] = paths.without_folders(value)
    if chosen := record["tuning"].get("chosen"):
        cell["chosen"] = paths.without_folders(chosen)
    return cell


def factor_out(cells: list[dict[str, Any]]) -> dict[str, Any]:
    """An entry's ``every_cell`` and ``cells``, from whole cells."""
    alike = {
        name: value
        for name, value in cells[0].items()
        if name not in ("subject", "seed", "y_pred", "reference_pred")
        and all(name in cell and cell[name] == value for cell in cells)
    }
    rest = [{name: value for name, value in cell.items() if name not in alike} for cell in cells]
    return {"every_cell": alike, "cells": rest}


def whole_cells(entry: Entry) -> list[dict[str, Any]]:
    """The reverse of ``factor_out``."""
    return [entry.get("every_cell", {}) | cell for cell in entry["cells"]]


def _predictions(
    cell: Mapping[str, Any], fixed: Mapping[str, Any], protocol: Protocol, alphabet: Alphabet
) -> dict[str, Any]:
    """The fields of a record that a board stores as letters."""
    fields, trials = open_cell(fixed, protocol, alphabet)
    fields |= {"y_pred": trials.decode(cell["y_pred"], trials.seen), "transfer": None}
    if protocol["reference"] == "own":
        fields["reference_pred"] = trials.decode(cell["reference_pred"], trials.arriving)
    if "online" in protocol["settings"]:
        fields |= _along_the_stream(cell["online"], fixed["timeline"], alphabet)
    if "before" in cell:
        letters = {"y_true": fixed["sources"]["y_true"], **cell}
        names = {name: alphabet.decode(letters[name]) for name in ("y_true", "before", "after")}
        if len(set(map(len, names.values()))) > 1:
            raise ValueError("it needs one prediction for each trial of the source subjects")
        fields["transfer"] = fixed["sources"] | names
    return fields


def _along_the_stream(
    online: Mapping[str, Any], timeline: Mapping[str, Any], alphabet: Alphabet
) -> dict[str, Any]:
    """A record's ``timeline`` and ``online``. An answer may name only a class already taught."""
    y_train, sizes = alphabet.decode(timeline["y_train"]), list(chain(*timeline["updates"]))
    said = [None] * sizes[0] + alphabet.decode(online["y_pred"])
    for start, end in pairwise(accumulate(sizes)):
        if not set(y_train[:start]).issuperset(said[start:end]):
            raise ValueError("it predicts a class that was not yet seen")
    return {"timeline": {**timeline, "y_train": y_train}, "online": {**online, "y_pred": said}}


def as_records(entry: Entry, protocol: Protocol, path: Path) -> list[Record]:
    """An entry as records, without their scores. It must have each of the protocol's cells once."""
    stored = group(whole_cells(entry), cell_key)
    fixed = {cell_key(cell): cell for cell in protocol["cells"]}
    for key in [*fixed, *stored]:
        if key not in stored:
            raise ResultsError(f"{path}: {describe(key)} is missing")
        if key not in fixed or len(stored[key]) > 1:
            raise ResultsError(f"{path}: {describe(key)} is repeated or not in the protocol")
    overrides, alphabet = entry["overrides"], Alphabet(protocol["classes"])
    # Without the strategy's name, so that entries with the same change share one note.
    changed = (overrides or "").replace(f"strategy.{entry['strategy']}.", "")
    common = {
        **{name: value for name, value in protocol.items() if name in DESCRIPTION},
        "format_version": entry["format_version"],
        "strategy": entry["strategy"],
        "built_in": overrides is not None,
        "settings": entry["settings"] | protocol["settings"],
        "code": entry["code"],
        "notes": [*entry["notes"], *([f"Run with {changed}."] if overrides else [])],
        "analyses": {},
        "tuning": {},
        "data_key": "protocol",
    }
    records = []
    for key, part in fixed.items():
        (cell,) = stored[key]
        try:
            record = {**cell, **common, **_predictions(cell, part, protocol, alphabet)}
        except MALFORMED as error:
            cause = f"the predictions for {describe(key)} do not fit the protocol's test split"
            raise ResultsError(f"{path}: {cause} ({error})") from error
        records.append(cast(Record, upgraded(record)))
    return records


def unpack(entry: Entry, protocol: Protocol, path: Path) -> list[ScoredRecord]:
    """An entry's cells, scored afresh. ``path`` is where it lies, or will."""
    records = as_records(entry, protocol, path)
    return [reduce_record(record, path, path.parent.parent.name) for record in records]


def figures(cells: list[ScoredRecord]) -> dict[str, dict[str, float]]:
    """Every metric's mean over subjects, by shot count."""
    return {
        "all" if shots is None else str(shots): {
            name: round(value, _DIGITS)
            for name, value in sorted(Row(alike, "").average(lambda cell: cell.scores).items())
        }
        for shots, alike in group(cells, lambda cell: cell.shots).items()
    }


def check_figures(path: Path, claimed: Mapping[str, Any], actual: Mapping[str, Any]) -> None:
    """Each claimed figure must be the one that the predictions give. Others are not asked for."""
    for name, claim in claimed.items():
        value = actual.get(name)
        if isinstance(claim, int | float) and value is not None:
            agrees = abs(claim - value) <= 2 * 10**-_DIGITS
        else:
            agrees = claim == value
        if not agrees:
            found = "this version has no such figure" if value is None else f"recomputes to {value}"
            raise ResultsError(f"{path}: {name} is given as {claim}, but {found}")


def read_entry(path: Path, protocol: Protocol) -> tuple[Entry, list[ScoredRecord]]:
    """An entry that passes every check, with its cells."""
    entry = cast(Entry, read_versioned(path, "entry", FORMAT_VERSION, Entry))
    paths.check_prose(path, entry)
    if not isinstance(dict(entry).get("stores_trials", False), bool):
        raise ResultsError(f"{path}: stores_trials must be true or false")
    if entry["protocol"] != identity(protocol):
        raise ResultsError(
            f"{path}: it was scored on other settings or splits than this protocol's"
        )
    try:
        cells = unpack(entry, protocol, path)
        actual = figures(cells)
        for shots, claimed in entry["figures"].items():
            check_figures(path, claimed, actual[shots])
    except ResultsError:
        raise
    except MALFORMED as error:
        raise ResultsError(f"{path}: a malformed entry ({error!r})") from error
    if entry["checksum"] != paths.checksum(entry):
        raise ResultsError(f"{path}: edited after it was added; only its prose may change")
    return entry, cells
