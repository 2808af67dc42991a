"""Where a strategy's settings come from: its YAML file or a user's class, and the track."""

from __future__ import annotations

import inspect
from typing import Any

from cl_eeg.settings.compose import CONFIGS, Settings, compose_values, config_file, options
from cl_eeg.settings.schema import Reach
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.user_code import plugins

_BASE = {"features": "${features}", "align": "${align}", "window": "${window}"}
_BASE_FILES = {"FrozenNetwork": "_frozen", "GradientStrategy": "_network"}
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
    shared = {f"${{{key}}}": value for key, value in run.values(Reach.STRATEGY_FILES).items()}

    def filled(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: filled(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [filled(inner) for inner in value]
        return shared.get(value, value) if isinstance(value, str) else value

    return filled(unresolved(config, run))


def default_settings(config: Settings, run: Settings) -> Any:
    """The same, for a run that sets nothing but the track and the budget."""
    return settings_in(config, compose_values({"track": run.track, "budget": run.budget.name}))


def built_in_config(name: str, track: str = "spectral", run: Settings | None = None) -> Settings:
    """A strategy's file, on top of the one that it extends, with what the track lays over them.

    Args:
        run: the run's settings, where they are known. Its data and what the user gave count.
    """
    return _on_track(name, track, _given(run, name), _is_precomputed(run))


def _on_track(name: str, track: str, given: set[str], precomputed: bool) -> Settings:
    """The layers in order: the file, the track, its entry for this strategy, and its search.

    An entry and its search were made for one backbone and one kind of input. Both are left out
    where the run has another. A setting in ``added`` is newer than the published records, and so
    joins the settings only when it is given.
    """
    config, track_file = _extended(name), config_file(f"track/{track}")
    config["settings"] |= {key: value for key, value in config["added"].items() if key in given}
    if shares_network(config):
        config["search"] |= track_file.get("search", {})
        config["settings"] |= track_file.get("settings", {})
        stand_ins = track_file.get("precomputed", {}) if precomputed else {}
        config["settings"] |= {key: value for key, value in stand_ins.items() if key not in given}
    name = config.get("searched_as", name)
    entry = dict(track_file.get("per_strategy", {}).get(name, {}))
    settings, needs_signal = entry.pop("settings", {}), entry.pop("needs_signal", False)
    if (needs_signal and precomputed) or (
        "backbone" in settings and shares_network(config) and given & {"backbone", "pretrained"}
    ):
        return config
    config |= entry | {"settings": config["settings"] | settings}
    if (CONFIGS / "track" / "searched" / f"{track}.yaml").exists():
        config["searched"] = config_file(f"track/searched/{track}").get(name, {})
    return config


def _given(run: Settings | None, name: str) -> set[str]:
    """The keys that the user gave, with this strategy's own under their short names."""
    return {key.removeprefix(f"strategy.{name}.") for key in getattr(run, "given", ())}


def _is_precomputed(run: Settings | None) -> bool:
    return run is not None and bool(run["dataset"].get("precomputed"))


def shares_network(config: Settings) -> bool:
    """Whether the strategy takes the run's backbone."""
    return bool(config["settings"].get("backbone") == "${backbone}")


def _extended(name: str) -> Settings:
    own: Settings = config_file(f"strategy/{name}")
    base = _extended(own["extends"]) if "extends" in own else {}
    merged = {
        part: base.get(part, {}) | own.get(part, {})
        for part in ("settings", "added", "paper", "search")
    }
    return base | own | merged


def user_config(cls: type[Strategy], track: str, run: Settings | None = None) -> Settings:
    """The class's ``settings_file``, or that of its base, with its own attributes on top."""
    config: Settings = {"settings": {}, "added": {}, "paper": {}, "search": {}}
    files = [cls.settings_file] if cls.settings_file in options("strategy") else []
    files += [_BASE_FILES.get(base.__name__) for base in cls.__mro__ if is_built_in(base)]
    if name := next(filter(None, files), None):
        given = _given(run, cls.__name__)
        given |= {"backbone"} & {key for part in plugins.own_classes(cls) for key in vars(part)}
        config = _on_track(name, track, given, _is_precomputed(run))
    own: Settings = {}
    for part in plugins.own_classes(cls):
        if "memory" in inspect.get_annotations(part) and "memory" not in config["settings"]:
            own["memory"] = "${memory}"  # the shared budget, unless the class has a default
        known = {*inspect.get_annotations(part), *_BASE, *config["settings"], *own} - {"first_fit"}
        # A copy of a method's file repeats the defaults in `added`, and means nothing by that.
        copied = config["added"].items() if "settings_file" in vars(part) else ()
        plain = [pair for pair in vars(part).items() if isinstance(pair[1], _PLAIN)]
        own |= {k: v for k, v in plain if k in known and (k, v) not in list(copied)}
    for part_name in ("paper", "searched"):
        config[part_name] = {k: v for k, v in config.get(part_name, {}).items() if k not in own}
    search = config["search"] | getattr(cls, "search", {})
    unchecked = own.keys() - {
        *config["settings"],
        *_BASE,
        "backbone",
        "memory",
    }  # only their author knows their range
    return config | {"settings": config["settings"] | own, "search": search, "unchecked": unchecked}
