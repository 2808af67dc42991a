"""``protocol=NAME``: the cells of a leaderboard's protocol, for the user's strategies alone."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from cl_eeg.common import PACKAGE, flatten, natural
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.board.entry import as_records
from cl_eeg.leaderboard.board.protocol import (
    Protocol,
    cell_key,
    describe,
    difference,
    fixed_part,
    read_protocol,
)
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.record import Record
from cl_eeg.leaderboard.records.scored import COMPARISON_SETTINGS
from cl_eeg.leaderboard.stats.run_folder import store_published
from cl_eeg.planning.plan import Plan, make_plan
from cl_eeg.planning.selection import Selection, select_data
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import checked
from cl_eeg.settings.compose import GROUPS, compose_values, default_values
from cl_eeg.settings.reach import refuse_unused
from cl_eeg.settings.schema import Overrides, Reach, RunSettings, leaves_of, reach_of


def board_folder(board: Path | str | None) -> Path:
    """The user's board, or the published one that comes with the package."""
    return Path(board or PACKAGE / "leaderboard").expanduser()


def settings_for(values: Overrides, command: Reach = Reach.BENCH) -> RunSettings:
    """A command's settings: these overrides, on top of their ``protocol`` if they name one.

    A setting that the command does not honour is refused, as is one that would leave the protocol.
    ``search`` always gets ``split=validation``.
    """
    split: Overrides = {"split": "validation"} if command is Reach.SEARCH else {}
    if split and values.get("split", "validation") != "validation":
        raise SettingError("search always takes split=validation: it must read no test trial")
    if values.get("protocol") is not None:
        settings = _within_protocol(values, command, split)
    elif values.get("board") is not None:
        raise SettingError("board= goes with protocol=NAME")
    else:
        settings = compose_values(values | split)
    refuse_unused(sorted(settings.given), command)
    return settings


def data_for(settings: RunSettings) -> Selection:
    """The prepared data. Under a ``protocol``, data that is not the protocol's is refused."""
    data = select_data(settings)
    if settings.protocol:
        _require_same_trials(_protocol_of(settings), settings.protocol, data)
    return data


def plan_for(values: Overrides, command: Reach = Reach.BENCH) -> Plan:
    """The plan of these overrides. Cells that are not the protocol's are refused here."""
    settings = settings_for(values, command)
    if settings.protocol is None:
        return make_plan(settings)
    protocol = _protocol_of(settings)
    if command is Reach.SEARCH:  # its cells lie within the protocol's training trials
        plan = make_plan(settings)
        _require_same_trials(protocol, settings.protocol, plan.data)
    else:
        plan = make_plan(settings, protocol)
        _require_same_cells(protocol, plan)
    return plan


def copy_published(plan: Plan) -> None:
    """Put the protocol's entries into ``out``, where the report finds them."""
    standings, problems = read_board(board_folder(plan.settings.board), plan.settings.protocol)
    if problems:
        raise ResultsError(problems[0])
    (standing,), known = standings, plan.cells[0].known
    shared = {key: value for key, value in known["settings"].items() if key in COMPARISON_SETTINGS}
    ran = {_method(cell.known) for cell in plan.cells}
    entries = {}
    for path, entry in standing.entries.items():
        records: list[Any] = as_records(entry, standing.protocol, path)
        for record in records:
            record |= {"data_key": known["data_key"], "settings": record["settings"] | shared}
        if _method(records[0]) not in ran:
            entries[path.stem] = records
    store_published(plan.out, str(plan.settings.protocol), entries)


def _method(record: Any) -> str:
    return json.dumps([record["strategy"], record["settings"]], sort_keys=True)


def _protocol_of(settings: RunSettings) -> Protocol:
    return read_protocol(board_folder(settings.board), str(settings.protocol))


def _within_protocol(values: Overrides, command: Reach, split: Overrides) -> RunSettings:
    """The protocol's settings with ``values`` on top, and with ``split`` in place of its own."""
    name = str(values["protocol"])
    board = checked("board", values.get("board"), Path | None)
    fixed = _overrides_of(read_protocol(board_folder(board), name))
    if command is Reach.BENCH and "strategies" not in values:
        raise SettingError(f"protocol={name} needs what to run, as in 'strategies=[FILE.py:Class]'")
    if split and fixed["split"] not in ("chronological", "validation"):
        raise SettingError(
            f"protocol={name} has split={fixed['split']}, so a search would read its test trials"
        )
    fixed |= split
    for group in (*GROUPS, "track"):
        _require_same(name, group, values.get(group, fixed[group]), fixed[group])
    settings = compose_values(fixed | values)
    where = {key: values[key] for key in values.keys() & {"dataset.path"}}
    wanted = compose_values(fixed | where).values()
    for key, value in settings.values(Reach.PROTOCOL).items():
        _require_same(name, key, value, wanted[key])
    return replace(settings, given=frozenset(flatten(values)))


def _overrides_of(protocol: Protocol) -> Overrides:
    """The overrides that give a protocol's cells."""
    stored, cells = protocol["settings"], protocol["cells"]
    values = {group: stored[group]["name"] for group in ("dataset", "scenario", "split")}
    values |= {"budget": stored["budget"]}
    for key, declared in leaves_of(RunSettings).items():
        if Reach.RECORD in reach_of(key):  # stored only where it is not at its default
            values[key] = stored.get(key, declared.default)
    defaults = default_values(values)
    for section in ("dataset", "preprocess", "scenario"):
        for key, value in stored[section].items():
            if key != "name" and f"{section}.{key}" in defaults:
                values[f"{section}.{key}"] = value
    values |= {key: value for key, value in stored["split"].items() if key != "name"}
    if "scenario.shots" in defaults:
        values["scenario.shots"] = sorted({cell["shots"] for cell in cells} - {None}) or None
    if "scenario.refresher" in defaults:
        values["scenario.refresher"] = sorted({cell["shots"] for cell in cells})
    values |= {f"budget.{key}": value for key, value in stored.get("online", {}).items()}
    subjects = stored["scenario"].get("subjects") or natural(cell["subject"] for cell in cells)
    return values | {"subjects": subjects, "seeds": sorted({cell["seed"] for cell in cells})}


def _require_same(name: str, key: str, given: Any, fixed: Any) -> None:
    if given != fixed:
        raise SettingError(
            f"{key}={given} would leave protocol {name}, which fixes it at {fixed}. Leave it out, "
            "or run without protocol="
        )


def _require_same_trials(protocol: Protocol, name: str, data: Selection) -> None:
    fingerprints: dict[str, str] = {}
    for cell in protocol["cells"]:
        members = cell.get("timeline", {}).get("fingerprints")
        fingerprints |= members or {cell["subject"]: cell["data_fingerprint"]}
    for subject in data.subjects:
        if subject.fingerprint != fingerprints.get(subject.index.subject):
            raise _other_data(protocol, name, f"subject {subject.index.subject}", "data")


def _other_data(protocol: Protocol, name: str, where: str, what: str) -> DataError:
    return DataError(
        f"your copy of {protocol['dataset']} is not that of protocol {name}: {where} differs in "
        f"its {what}. Check dataset.path"
    )


def _require_same_cells(protocol: Protocol, plan: Plan) -> None:
    fixed = {cell_key(cell): cell for cell in protocol["cells"]}
    for cell in plan.cells:
        key = cell_key(cell.known)
        try:
            own = fixed_part(cast(Record, cell.known | {"transfer": None}), protocol["classes"])
            what = difference(own, fixed[key])
        except KeyError:
            what = "classes or cells"
        if what:
            raise _other_data(protocol, str(plan.settings.protocol), describe(key), what)
