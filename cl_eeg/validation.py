"""Checks on the settings of a benchmark, made before any data is read."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from cl_eeg.scenarios.splits import SPLITS
from cl_eeg.scenarios.streams import SHAPES
from cl_eeg.settings import SettingError, Settings, not_a_choice
from cl_eeg.strategies.backbones import BACKBONES
from cl_eeg.strategies.features import FEATURES


def one_of(key: str, value: Any, choices: Iterable[str]) -> None:
    """Require one of these names."""
    if not isinstance(value, str) or value not in choices:
        raise not_a_choice(key, value, choices)


def whole(key: str, value: Any, least: int = 1) -> None:
    """Require a whole number."""
    if type(value) is not int or not least <= value < 2**32:
        raise SettingError(f"{key} must be a whole number from {least} up, not {value!r}")


def positive(key: str, value: Any, below: float = math.inf) -> None:
    """Require a number above 0."""
    if type(value) not in (int, float) or not 0 < value < below:
        limit = "" if below == math.inf else f" and below {below:g}"
        raise SettingError(f"{key} must be a number above 0{limit}, not {value!r}")


def check_bench(settings: Settings) -> None:
    """Raise a :class:`SettingError` for the first value that cannot work."""
    one_of("split", settings["split"], SPLITS)
    one_of("features", settings["features"], FEATURES)
    one_of("backbone", settings["backbone"], BACKBONES)
    one_of("executor", settings["executor"], ("local", "ray", "slurm"))
    one_of("device", settings["device"], ("auto", "cpu", "cuda", "mps"))
    one_of("wandb.mode", settings["wandb"]["mode"], ("disabled", "offline", "online"))
    for key in ("strategies", "seeds", "out"):
        if not settings[key]:
            raise SettingError(f"{key} is empty")
    for seed in settings["seeds"]:
        whole("each of seeds", seed, 0)
    for key in ("jobs", "threads"):
        whole(key, settings[key])
    whole("folds", settings["folds"], 2)
    whole("tune.trials", settings["tune"]["trials"], 0)
    positive("test_fraction", settings["test_fraction"], below=1)
    positive("memory", settings["memory"])
    if settings["window"] is not None:
        positive("window", settings["window"])
    _check_budget(settings["budget"])
    _check_scenario(settings["scenario"])


def _check_budget(budget: Settings) -> None:
    whole("budget.epochs", budget["epochs"])
    whole("budget.batch_size", budget["batch_size"])
    positive("budget.lr", budget["lr"])
    if budget["max_steps"] is not None:
        whole("budget.max_steps", budget["max_steps"])


def _check_scenario(scenario: Settings) -> None:
    if scenario["name"] == "few_shot" and not scenario["shots"]:
        raise SettingError("scenario.shots is empty")
    for shots in scenario.get("shots") or []:
        whole("each of scenario.shots", shots)
    if scenario.get("group_size") is not None:
        whole("scenario.group_size", scenario["group_size"], 2)
    if "then" in scenario:
        one_of("scenario.then", scenario["then"], SHAPES)
