"""Where a strategy's settings come from: its YAML file or a user's class, and the track."""

from __future__ import annotations

import inspect
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.settings.compose import CONFIGS, Settings, config_file, on_track, options
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.user_code import plugins

_SHARED = ("features", "backbone", "memory", "align", "window", "budget")
_BASE = {"features": "${features}", "align": "${align}", "window": "${window}"}
_PLAIN = (bool, int, float, str, list, tuple, type(None))


def unresolved(config: Settings, run: Settings) -> Settings:
    """A strategy's settings at the run's budget, with ``${memory}`` and the like still in them.

    What the track's search found gives way to a shared setting that the user has given.
    """
    values = _BASE | config["settings"]
    given = [f"${{{key}}}" for key in getattr(run, "given", ())]
    values |= {k: v for k, v in config.get("searched", {}).items() if values.get(k) not in given}
    return values | (config["paper"] if run["budget"]["name"] == "paper" else {})


def settings_in(config: Settings, run: Settings) -> Any:
    """The same, filled in."""
    shared = {f"${{{key}}}": value for key, value in flatten({k: run[k] for k in _SHARED}).items()}

    def filled(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: filled(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [filled(inner) for inner in value]
        return shared.get(value, value) if isinstance(value, str) else value

    return filled(unresolved(config, run))


def default_settings(config: Settings, run: Settings) -> Any:
    """The same, for a run that sets nothing but the track and the budget."""
    plain = config_file("bench") | {"budget": config_file(f"budget/{run['budget']['name']}")}
    return settings_in(config, on_track(plain, run["track"]))


def built_in_config(name: str, track: str = "spectral") -> Settings:
    """A strategy's file, on top of the one that it extends, with what the track lays over them."""
    config = _extended(name)
    if shares_network(config):
        overlay = config_file(f"track/{track}")
        config |= {part: config[part] | overlay.get(part, {}) for part in ("settings", "search")}
    if (CONFIGS / "track" / "searched" / f"{track}.yaml").exists():
        config["searched"] = config_file(f"track/searched/{track}").get(name, {})
    return config


def shares_network(config: Settings) -> bool:
    """Whether the strategy takes the run's backbone."""
    return bool(config["settings"].get("backbone") == "${backbone}")


def _extended(name: str) -> Settings:
    own: Settings = config_file(f"strategy/{name}")
    base = _extended(own["extends"]) if "extends" in own else {}
    merged = {
        part: base.get(part, {}) | own.get(part, {}) for part in ("settings", "paper", "search")
    }
    return base | own | merged


def user_config(cls: type[Strategy], track: str) -> Settings:
    """The class's ``settings_file``, or that of all networks, with its own attributes on top."""
    config: Settings = {"settings": {}, "paper": {}, "search": {}}
    if (name := cls.settings_file) in options("strategy"):
        config = built_in_config(str(name), track)
    elif any(base.__name__ == "GradientStrategy" and is_built_in(base) for base in cls.__mro__):
        config = built_in_config("_network", track)
    own: Settings = {}
    for part in plugins.own_classes(cls):
        if "memory" in inspect.get_annotations(part) and "memory" not in config["settings"]:
            own["memory"] = "${memory}"  # the shared budget, unless the class has a default
        known = {*inspect.get_annotations(part), *_BASE, *config["settings"], *own} - {"first_fit"}
        own |= {k: v for k, v in vars(part).items() if k in known and isinstance(v, _PLAIN)}
    for part_name in ("paper", "searched"):
        config[part_name] = {k: v for k, v in config.get(part_name, {}).items() if k not in own}
    search = config["search"] | getattr(cls, "search", {})
    unchecked = own.keys() - {*config["settings"], *_SHARED}  # only their author knows their range
    return config | {"settings": config["settings"] | own, "search": search, "unchecked": unchecked}
