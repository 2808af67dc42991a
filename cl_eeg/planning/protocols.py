"""``protocol=NAME``: the cells of a leaderboard's protocol, for the user's strategies alone."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from cl_eeg.common import PACKAGE, natural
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
from cl_eeg.leaderboard.records.scored import BENCHMARK_SETTINGS
from cl_eeg.leaderboard.stats.run_folder import store_published
from cl_eeg.planning.plan import Plan, make_plan
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import Setting
from cl_eeg.settings.compose import Settings, compose_values, default_values
from cl_eeg.settings.schema import Reach, RunSettings, leaves_of, reach_of

PUBLISHED = "Published on the leaderboard, and not run here."


def board_of(settings: Settings) -> Path:
    """The user's board, or the published one that comes with the package."""
    return Path(settings["board"] or PACKAGE / "leaderboard").expanduser()


def settings_for(values: Settings) -> Settings:
    """The settings of these overrides, on top of their ``protocol`` if they name one."""
    if values.get("protocol") is None:
        if values.get("board") is not None:
            raise SettingError("board= goes with protocol=NAME")
        return compose_values(values)
    name = str(values["protocol"])
    fixed = _settings_of(read_protocol(board_of({"board": None} | values), name))
    if "strategies" not in values:
        raise SettingError(f"protocol={name} needs what to run, as in 'strategies=[FILE.py:Class]'")
    for group in ("dataset", "scenario", "budget", "track"):
        _require_same(name, group, values.get(group, fixed[group]), fixed[group])
    settings = compose_values(fixed | values)
    where = {key: values[key] for key in values.keys() & {"dataset.path"}}
    wanted = compose_values(fixed | where).values()
    for key, value in settings.values(Reach.PROTOCOL).items():
        _require_same(name, key, value, wanted[key])
    return replace(settings, given=frozenset(values))


def plan_for(values: Settings) -> Plan:
    """Their plan. Data that is not the protocol's is refused here, before anything trains."""
    settings = settings_for(values)
    if settings.protocol is None:
        return make_plan(settings)
    protocol = read_protocol(board_of(settings), settings.protocol)
    plan = make_plan(settings, protocol)
    _require_same_data(protocol, plan)
    return plan


def copy_published(plan: Plan) -> None:
    """Put the protocol's entries into ``out``, where the report finds them."""
    standings, problems = read_board(board_of(plan.settings), plan.protocol)
    if problems:
        raise ResultsError(problems[0])
    (standing,), known = standings, plan.cells[0].known
    shared = {key: known["settings"][key] for key in BENCHMARK_SETTINGS if key in known["settings"]}
    ran = {_method(cell.known) for cell in plan.cells}
    entries = {}
    for path, entry in standing.entries.items():
        records: list[Any] = as_records(entry, standing.protocol, path)
        for record in records:
            record |= {"data_key": known["data_key"], "settings": record["settings"] | shared}
            record["notes"] = [*record["notes"], PUBLISHED]
        if _method(records[0]) not in ran:
            entries[path.stem] = records
    store_published(plan.out, str(plan.protocol), entries)


def _method(record: Any) -> str:
    return json.dumps([record["strategy"], record["settings"]], sort_keys=True)


def _recorded() -> dict[str, Setting]:
    """The settings that a protocol holds only where they are not at their defaults."""
    declared = leaves_of(RunSettings)
    return {key: declared[key] for key in declared if Reach.RECORD in reach_of(key)}


def _settings_of(protocol: Protocol) -> Settings:
    """The overrides that give a protocol's cells."""
    stored, cells = protocol["settings"], protocol["cells"]
    values = {group: stored[group]["name"] for group in ("dataset", "scenario", "split")}
    values |= {"budget": stored["budget"], "track": stored.get("track", "spectral")}
    defaults = default_values(values)
    values |= {key: stored.get(key, declared.default) for key, declared in _recorded().items()}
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
    def plain(value: Any) -> Any:
        return list(map(str, value)) if isinstance(value, list) else value

    if plain(given) != plain(fixed):
        raise SettingError(
            f"{key}={given} would leave protocol {name}, which fixes it at {fixed}. Leave it out, "
            "or run without protocol="
        )


def _require_same_data(protocol: Protocol, plan: Plan) -> None:
    fixed = {cell_key(cell): cell for cell in protocol["cells"]}
    for cell in plan.cells:
        key = cell_key(cell.known)
        try:
            own = fixed_part(cast(Record, cell.known | {"transfer": None}), protocol["classes"])
            what = difference(own, fixed[key])
        except KeyError:
            what = "classes or cells"
        if what:
            raise DataError(
                f"your copy of {protocol['dataset']} is not that of protocol {plan.protocol}: "
                f"{describe(key)} differs in its {what}. Check dataset.path"
            )
