"""Checks that need the features, backbones and strategies, made before any data is read."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cl_eeg.errors import SettingError, install_advice, not_a_choice, require_extra
from cl_eeg.scenarios.options import checked
from cl_eeg.settings.schema import RunSettings, StrategySettings
from cl_eeg.strategies.backbones import BACKBONES, backbone, braindecode_models
from cl_eeg.strategies.core.parts import names_users_code
from cl_eeg.strategies.features import FEATURES, feature

if TYPE_CHECKING:
    from cl_eeg.settings.strategy_defaults import StrategyFile


def check_run(settings: RunSettings) -> None:
    """Refuse features or a backbone that do not exist."""
    _features("features", settings.features)
    _backbone("backbone", settings.backbone)


def check_range(key: str, value: Any, default: Any) -> None:
    """Refuse a value that a built-in strategy's setting cannot take."""
    name = key.rpartition(".")[2]
    is_limit = name in ("max_steps", "batches", "patience")
    if value is None:
        if default is not None and name != "window" and not is_limit:
            raise SettingError(f"{key} must be like {default!r}, not null")
    elif name in ("lr", "later_lr", "memory", "window", "temperature"):
        checked(key, value, float, above=0)
    elif type(default) is int or is_limit:
        checked(key, value, int, least=0 if default == 0 else 1)
    elif isinstance(value, float):
        checked(key, value, float, least=0)


def check_memory(key: str, memory: object) -> None:
    """Refuse ``memory=1.0``, which is a count of one example where all trials were meant."""
    if isinstance(memory, int | float) and 1 <= memory < 2:
        raise SettingError(
            f"{key}={memory} is a count, and one example cannot hold two classes. For all "
            f"training trials give a large count, as {key}=1000000; a share lies below 1"
        )


def check_pairing(name: str, settings: StrategySettings, config: StrategyFile) -> None:
    """Refuse features that the strategy or its backbone cannot take."""
    features = _features(f"features for {name}", settings["features"])
    _takes(name, "features", features, config.get("accepts"), config.get("why"))
    if settings.get("backbone") is not None:
        network = _backbone(f"backbone for {name}", settings["backbone"])
        _takes(name, "backbone", network, config.get("backbones"))
        if network in config.get("refuses", ()):
            raise SettingError(f"{name} cannot take backbone={network}: {config['why']}")
        layouts = backbone(network).layouts
        if not names_users_code(features) and feature(features).layout not in layouts:
            fitting = ", ".join(key for key, kind in FEATURES.items() if kind.layout in layouts)
            raise SettingError(
                f"{name}: backbone={network} cannot take features={features}. It takes: {fitting}"
            )
        if extra := backbone(network).extra:
            require_extra(extra, extra, f"backbone={network}")


def _takes(
    name: str, key: str, value: str, taken: list[str] | None, why: str | None = None
) -> None:
    if taken is not None and value not in taken:
        reason = f": {why}" if why else ""
        raise SettingError(
            f"{name} cannot take {key}={value}{reason}. The {key} for {name}: {', '.join(taken)}"
        )


def _features(key: str, value: object) -> str:
    if not names_users_code(value) and value not in [*FEATURES]:
        raise not_a_choice(key, value, [*FEATURES, "FILE.py:function"])
    return str(value)


def _backbone(key: str, value: object) -> str:
    if not names_users_code(value) and value not in [*BACKBONES]:
        models = braindecode_models() or [f"Braindecode's ({install_advice('braindecode')})"]
        if value not in models:
            raise not_a_choice(key, value, [*BACKBONES, *models, "FILE.py:build"])
    return str(value)
