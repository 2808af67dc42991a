"""Working back from stored settings to the ``bench`` command that gives them."""

from __future__ import annotations

import json
import shlex
from collections.abc import Mapping
from typing import Any

from cl_eeg.common import flatten, natural
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.board.protocol import shared_settings
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.scenarios.datasets import NAMES, dataset_class
from cl_eeg.settings.compose import compose_values, default_values
from cl_eeg.settings.config_files import options
from cl_eeg.settings.schema import Overrides


def _overrides(values: Overrides) -> str:
    def text(value: Any) -> str:
        if isinstance(value, str):
            return value
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"))

    return " ".join(shlex.quote(f"{key}={text(value)}") for key, value in values.items())


def _groups(settings: Mapping[str, Any]) -> Overrides:
    """The choices that set a strategy's defaults. Settings name no track if it is the default."""
    return {name: settings[name] for name in ("budget", "track") if name in settings}


def bench_command(comparison: Comparison) -> str:
    """The command for this comparison's cells: its groups, and whatever is not a default."""
    shared = shared_settings(json.loads(comparison.cells[0].comparison))
    split = shared.pop("split")
    chosen = {name: shared[name]["name"] for name in ("dataset", "scenario")}
    chosen |= {name: shared.pop(name) for name in _groups(shared)}
    try:
        defaults = default_values(chosen)
    except SettingError as error:
        raise SettingError(f"give the run's bench command as command=...: {error}") from error
    shared["budget"] = shared.pop("online", {})
    used = {"reference": "own"} | flatten(shared) | {"split": split.pop("name"), **split}
    if "scenario.shots" in defaults:
        shots = [ranking.shots for ranking in comparison.rankings]
        if None in shots and len(shots) > 1:
            raise SettingError("no one run gives shot counts and all trials; define each apart")
        used["scenario.shots"] = None if shots == [None] else shots
    if "scenario.refresher" in defaults:
        used["scenario.refresher"] = [ranking.shots for ranking in comparison.rankings]
    if chosen["dataset"] == "files":
        chosen["dataset.path"] = "YOUR_FILES"
    chosen |= {key: value for key, value in used.items() if value != defaults.get(key, value)}
    subjects = used.get("scenario.subjects") or natural(cell.subject for cell in comparison.cells)
    chosen["subjects"] = f"[{','.join(subjects)}]" if "".join(subjects).isalnum() else subjects
    chosen["seeds"] = sorted({cell.seed for cell in comparison.cells})
    return f"python -m cl_eeg bench {_overrides(chosen)}"


def _like(dataset: Mapping[str, Any]) -> Overrides:
    """Data on which strategies have the same defaults: those differ on precomputed features."""
    if dataset.get("precomputed"):
        return {"dataset": "files", "dataset.path": ".", "dataset.precomputed": True}
    known = dataset["name"] in NAMES and dataset_class(dataset["name"]).precomputed
    return {"dataset": dataset["name"]} if known else {}


def departures(strategy: str, settings: Mapping[str, Any]) -> str | None:
    """The overrides that turn a built-in strategy's defaults into these settings; else None."""
    if strategy not in options("strategy"):
        return None
    from cl_eeg.settings.registry import resolve_strategies  # only `add` needs it

    run = compose_values(
        {**_groups(settings), **_like(settings["dataset"]), "strategies": [strategy]}
    )
    (spec,) = resolve_strategies(run)
    defaults, used = (
        flatten({"strategy": {strategy: values}, "tune": tune})
        for values, tune in (
            (spec.settings, run.tune.as_json()),
            (settings["strategy"], settings["tune"]),
        )
    )
    changed = {key: value for key, value in used.items() if value != defaults.get(key)}
    return _overrides(changed)
