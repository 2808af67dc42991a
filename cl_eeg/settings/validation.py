"""Checks that need the features, backbones and strategies, made before any data is read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from cl_eeg.errors import SettingError
from cl_eeg.settings.schema import RunSettings, StrategySettings
from cl_eeg.settings.values import one_of, positive, whole
from cl_eeg.strategies.backbones import BACKBONES, backbone, braindecode_models
from cl_eeg.strategies.core.parts import is_own
from cl_eeg.strategies.features import FEATURES, feature


def check_run(settings: RunSettings) -> None:
    """Refuse features or a backbone that do not exist."""
    _features("features", settings.features)
    _backbone("backbone", settings.backbone)


def check_bench(settings: RunSettings) -> None:
    """Nothing: composing has checked the settings."""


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


def check_pairing(name: str, settings: StrategySettings, config: Mapping[str, Any]) -> None:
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
