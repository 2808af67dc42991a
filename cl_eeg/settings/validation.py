"""Checks on the settings of a benchmark, made before any data is read."""

from __future__ import annotations

import math
from importlib.util import find_spec
from typing import Any

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.experiences.splits import SPLITS
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.scenario_checks import check_scenario
from cl_eeg.settings.values import one_of, positive, whole
from cl_eeg.strategies.backbones import BACKBONES, backbone, braindecode_models
from cl_eeg.strategies.core.parts import is_own
from cl_eeg.strategies.features import FEATURES, feature


def check_bench(settings: Settings) -> None:
    """Raise a :class:`SettingError` for the first value that cannot work."""
    one_of("split", settings["split"], SPLITS)
    _features("features", settings["features"])
    _backbone("backbone", settings["backbone"])
    for kind in settings["curves"]:
        one_of("curves", kind, ("csv", "tensorboard", "wandb"))
    if "wandb" in settings["curves"] and settings["wandb"]["mode"] == "disabled":
        raise SettingError("curves=wandb needs wandb.mode=offline or wandb.mode=online")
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
    check_scenario(settings["scenario"])


def check_range(key: str, value: Any, default: Any) -> None:
    """Refuse a value that a built-in strategy's setting cannot take."""
    name = key.rpartition(".")[2]
    if value is None:
        if default is not None and name not in ("window", "max_steps", "batches", "patience"):
            raise SettingError(f"{key} must be like {default!r}, not null")
    elif name in ("lr", "later_lr", "memory", "window", "temperature"):
        positive(key, value)
    elif type(default) is int or name in ("max_steps", "batches", "patience"):
        whole(key, value, 0 if default == 0 else 1)
    elif isinstance(value, float) and not 0 <= value < math.inf:
        raise SettingError(f"{key} must be a number from 0 up, not {value!r}")


def check_pairing(name: str, settings: Settings, config: Settings) -> None:
    """Refuse features that the strategy or its backbone cannot take."""
    features, network = settings["features"], settings.get("backbone")
    _features(f"features for {name}", features)
    _takes(name, "features", features, config.get("accepts"), config.get("why"))
    if network is not None:
        _backbone(f"backbone for {name}", network)
        _takes(name, "backbone", network, config.get("backbones"))
        if network in config.get("refuses", ()):
            raise SettingError(f"{name} cannot take backbone={network}: {config['why']}")
        layouts = backbone(network).layouts
        if not is_own(features) and feature(features).layout not in layouts:
            fitting = ", ".join(key for key, kind in FEATURES.items() if kind.layout in layouts)
            raise SettingError(
                f"{name}: backbone={network} cannot take features={features}. It takes: {fitting}"
            )
        if (extra := backbone(network).extra) and not find_spec(extra):
            raise SettingError(
                f"backbone={network} needs {extra}: in the cl_eeg checkout, "
                f'run pip install ".[{extra}]"'
            )


def _takes(
    name: str, key: str, value: str, taken: list[str] | None, why: str | None = None
) -> None:
    if taken is not None and value not in taken:
        reason = f": {why}" if why else ""
        raise SettingError(
            f"{name} cannot take {key}={value}{reason}. The {key} for {name}: {', '.join(taken)}"
        )


def _features(key: str, value: Any) -> None:
    if not is_own(value):
        one_of(key, value, [*FEATURES, "FILE.py:function"])


def _backbone(key: str, value: Any) -> None:
    if not is_own(value) and not (isinstance(value, str) and value in BACKBONES):
        theirs = braindecode_models() or [
            'a model of Braindecode, after pip install ".[braindecode]"'
        ]
        one_of(key, value, [*BACKBONES, *theirs, "FILE.py:build"])


def _check_budget(budget: Settings) -> None:
    whole("budget.epochs", budget["epochs"])
    whole("budget.batch_size", budget["batch_size"])
    positive("budget.lr", budget["lr"])
    if budget["max_steps"] is not None:
        whole("budget.max_steps", budget["max_steps"])
