"""Turning a run's records into entries of a protocol."""

from __future__ import annotations

import json
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any, cast

from cl_eeg.common import digest, flatten
from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.entry import (
    Entry,
    check_figures,
    factor_out,
    figures,
    pack,
    unpack,
    whole_cells,
)
from cl_eeg.leaderboard.board.protocol import (
    Protocol,
    cell_key,
    describe,
    difference,
    fixed_part,
    identity,
    read_protocol,
    shared_settings,
)
from cl_eeg.leaderboard.errors import MALFORMED, ResultsError
from cl_eeg.leaderboard.files import read_versioned, slug
from cl_eeg.leaderboard.records.record import DEFAULT_TRACK, Record, read_record
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.records.upgrade import FORMAT_VERSION
from cl_eeg.leaderboard.stats.row import group
from cl_eeg.leaderboard.stats.run_folder import Results

# From a strategy's name and settings to the overrides that give them; None if it is not built in.
Departures = Callable[[str, dict[str, Any]], str | None]


def _matching(results: Results, protocol: Protocol) -> list[ScoredRecord]:
    """The cells that ran with the protocol's settings, or an error that names the nearest."""
    unsaid = {"track": DEFAULT_TRACK, "reference": "own"}
    wanted, cells, misses = unsaid | flatten(protocol["settings"]), [], []
    for comparison in results.comparisons:
        found = unsaid | flatten(shared_settings(json.loads(comparison.cells[0].comparison)))
        miss = [
            f"{name} is {found.get(name)}, not {wanted.get(name)}"
            for name in sorted(wanted | found, key=lambda name: (not name.endswith("name"), name))
            if _as_text(found.get(name)) != _as_text(wanted.get(name))
        ]
        if miss:
            misses.append(miss)
        else:
            cells += comparison.cells
    if not cells:
        raise ResultsError(
            f"{results.cells[0].path.parent}: no record has the protocol's settings "
            f"({'; '.join(min(misses, key=len)[:3])}). Its command is: {protocol['command']}"
        )
    return cells


def _packed(
    cell: ScoredRecord, record: Record, fixed: dict[str, Any], protocol: Protocol
) -> dict[str, Any]:
    try:
        if what := difference(fixed_part(record, protocol["classes"]), fixed):
            raise ValueError(f"it differs in its {what}")
        packed = pack(record, protocol)
        claimed = dict(record["metrics"])
    except MALFORMED as error:
        raise ResultsError(f"{cell.path}: does not follow the protocol: {error}") from error
    check_figures(cell.path, claimed, cell.scores)
    return packed


def _entry(
    cells: list[ScoredRecord], protocol: Protocol, prose: Mapping[str, Any], departures: Departures
) -> Entry:
    first, folder = cells[0], cells[0].path.parent
    found = {(cell.subject, cell.seed, cell.fold, cell.shots): cell for cell in cells}
    if missing := [key for key in map(cell_key, protocol["cells"]) if key not in found]:
        raise ResultsError(
            f"{folder}: {first.strategy} lacks {len(missing)} of the protocol's "
            f"{len(protocol['cells'])} cells, such as {describe(missing[0])}. "
            "Finish the run, or name the others with strategies=[...]"
        )
    packed, tuning, notes = [], set(), set()
    for fixed in protocol["cells"]:
        cell = found[cell_key(fixed)]
        record = read_record(cell.path)
        packed.append(_packed(cell, record, fixed, protocol))
        tuning.add(str(record["tuning"].get("method", "not stated")))
        notes.update(record["notes"])
    settings = paths.without_folders(json.loads(first.method))
    about = {
        "format_version": FORMAT_VERSION,
        "strategy": first.strategy,
        "protocol": identity(protocol),
        "code": settings.pop("code"),
        "settings": settings,
        "tuning": sorted(tuning),
        "overrides": departures(first.strategy, settings | protocol["settings"]),
        "versions": record["versions"],
        "notes": sorted(notes),
    }
    entry = cast(Entry, {**paths.without_folders(about), **prose, **factor_out(packed)})
    entry["figures"] = figures(unpack(entry, protocol, first.path))
    return entry


def _substance(entry: Entry) -> list[Any]:
    """What an entry says, whichever version stored it. Its figures follow from that."""
    layout = ("format_version", "figures", "every_cell", "cells", "checksum")
    cells = [cell | {"flag_kinds": None} for cell in whole_cells(entry)]
    return [{key: value for key, value in entry.items() if key not in layout}, cells]


def _holds_the_same(path: Path, entry: Entry) -> bool:
    stored = cast(Entry, read_versioned(path, "entry", FORMAT_VERSION, Entry))
    return stored["checksum"] == paths.checksum(stored) and _substance(stored) == _substance(entry)


def make_entries(
    board: Path,
    name: str,
    results: Results,
    prose: Mapping[str, Any],
    departures: Departures,
    strategies: Collection[str] | None,
) -> dict[Path, Entry]:
    """An entry, and its path, for each method that ran the protocol."""
    protocol = read_protocol(board, name)
    cells = _matching(results, protocol)
    if unknown := sorted(set(strategies or ()) - (known := {cell.strategy for cell in cells})):
        raise ResultsError(
            f"strategies: no records of {unknown[0]}; found {', '.join(sorted(known))}"
        )
    cells = [cell for cell in cells if not strategies or cell.strategy in strategies]
    entries: dict[Path, Entry] = {}
    for alike in group(cells, lambda cell: (cell.strategy, cell.method)).values():
        entry = _entry(alike, protocol, prose, departures)
        file = (
            f"{slug(entry['strategy'])}-{digest([entry['strategy'], entry['settings']])[:6]}.json"
        )
        path = paths.protocol_folder(board, name) / "entries" / file
        if path in entries:
            raise ResultsError(
                f"{alike[0].path.parent}: holds two versions of {entry['strategy']}'s code; "
                "run it into an empty folder"
            )
        entries[path] = entry
    return entries


def store_entries(entries: Mapping[Path, Entry], replace: bool) -> list[Path]:
    """Write all entries, or none if one would overwrite a different result unasked."""
    for path, entry in entries.items():
        if path.exists() and not replace and not _holds_the_same(path, entry):
            raise ResultsError(f"{path} exists and differs; set replace=true to overwrite it")
    for path, entry in entries.items():
        if replace or not path.exists():
            paths.store(path, entry)
    return sorted(entries)


def _as_text(value: object) -> object:
    """A setting with whole numbers as text: version 0.1 stored a channel named 1 as a number."""
    if isinstance(value, list):
        return [_as_text(item) for item in value]
    whole = type(value) in (int, float) and isinstance(value, int | float) and value % 1 == 0
    return f"{value:.0f}" if whole else value
