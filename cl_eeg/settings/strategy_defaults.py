"""Where a strategy's settings come from: its YAML file or a user's class, and the track."""

from __future__ import annotations

import inspect
from typing import Any, NotRequired, TypedDict, cast

from cl_eeg.settings.compose import compose_values
from cl_eeg.settings.config_files import CONFIGS, config_file, extended_file, options
from cl_eeg.settings.schema import Reach, RunSettings, StrategySettings, reach_of
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.user_code import plugins

_SECTIONS = ("settings", "added", "paper", "search")  # those that `extends` merges key by key
_BASE = {"features": "${features}", "align": "${align}", "window": "${window}"}
_BASE_FILES = {"FrozenNetwork": "_frozen", "GradientStrategy": "_network"}
_PLAIN = (bool, int, float, str, list, tuple, type(None))


class StrategyFile(TypedDict):
    """A strategy's YAML file, with the track laid over it. ``docs/architecture.md`` has the keys.

    Attributes:
        searched: the values that the track's search found.
        unchecked: a user's own settings, whose range only their author knows.
    """

    settings: StrategySettings
    added: StrategySettings
    paper: StrategySettings
    search: dict[str, list[object]]
    target: NotRequired[str]
    searched_as: NotRequired[str]
    searched: NotRequired[StrategySettings]
    accepts: NotRequired[list[str]]
    backbones: NotRequired[list[str]]
    refuses: NotRequired[list[str]]
    why: NotRequired[str]
    ignores: NotRequired[list[str]]
    unchecked: NotRequired[set[str]]


def unresolved(config: StrategyFile, run: RunSettings) -> StrategySettings:
    """A strategy's settings at the run's budget, with ``${memory}`` and the like still in them.

    What the track's search found gives way to a shared setting that the user has given.
    """
    values: StrategySettings = _BASE | config["settings"]
    given = [f"${{{key}}}" for key in run.given]
    values |= {k: v for k, v in config.get("searched", {}).items() if values.get(k) not in given}
    return values | (config["paper"] if run.budget.name == "paper" else {})


def settings_in(config: StrategyFile, run: RunSettings) -> StrategySettings:
    """The same, filled in."""
    shared = {f"${{{key}}}": value for key, value in run.values(Reach.STRATEGY_FILES).items()}

    def filled(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: filled(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [filled(inner) for inner in value]
        return shared.get(value, value) if isinstance(value, str) else value

    return {key: filled(value) for key, value in unresolved(config, run).items()}


def default_settings(config: StrategyFile, run: RunSettings) -> StrategySettings:
    """The same, for a run that sets nothing but the track and the budget."""
    return settings_in(config, compose_values({"track": run.track, "budget": run.budget.name}))


def built_in_config(
    name: str, track: str = "spectral", run: RunSettings | None = None
) -> StrategyFile:
    """A strategy's file, on top of the one that it extends, with what the track lays over them.

    Args:
        run: the run's settings, where they are known. Its data and what the user gave count.

    Examples:
        >>> [built_in_config("teen", t)["settings"]["backbone"] for t in ("encoded", "encoded-v2")]
        ['${backbone}', 'identity']
    """
    return _on_track(name, track, _given(run, name), bool(run and run.dataset.precomputed))


def user_config(cls: type[Strategy], track: str, run: RunSettings | None = None) -> StrategyFile:
    """The class's ``settings_file``, or that of its base, with the class's attributes on top."""
    config = StrategyFile(settings={}, added={}, paper={}, search={})
    users_classes = list(plugins.users_classes(cls))
    files = [cls.settings_file] if cls.settings_file in options("strategy") else []
    files += [_BASE_FILES.get(base.__name__, "") for base in cls.__mro__ if is_built_in(base)]
    if name := next(filter(None, files), None):
        given = _given(run, cls.__name__)
        given |= {"backbone"} & {key for part in users_classes for key in vars(part)}
        config = _on_track(name, track, given, bool(run and run.dataset.precomputed))
    in_class: StrategySettings = {}
    for part in users_classes:
        annotated = inspect.get_annotations(part)
        if "memory" in annotated and "memory" not in config["settings"]:
            in_class["memory"] = "${memory}"  # the shared budget, unless the class has a default
        known = {*annotated, *_BASE, *config["settings"], *in_class} - {"first_fit"}
        # A copy of a method's file repeats the defaults in `added`, and means nothing by that.
        copied = list(config["added"].items()) if "settings_file" in vars(part) else []
        plain = [pair for pair in vars(part).items() if isinstance(pair[1], _PLAIN)]
        in_class |= {k: v for k, v in plain if k in known and (k, v) not in copied}
    new_keys = in_class.keys() - config["settings"].keys()
    return config | {
        "settings": config["settings"] | in_class,
        "paper": {k: v for k, v in config["paper"].items() if k not in in_class},
        "searched": {k: v for k, v in config.get("searched", {}).items() if k not in in_class},
        "search": config["search"] | getattr(cls, "search", {}),
        "unchecked": {key for key in new_keys if Reach.STRATEGY_FILES not in reach_of(key)},
    }


def shares_network(config: StrategyFile) -> bool:
    """Whether the strategy takes the run's backbone."""
    return bool(config["settings"].get("backbone") == "${backbone}")


def _on_track(name: str, track: str, given: set[str], precomputed: bool) -> StrategyFile:
    """The layers in order: the file, the track, its entry for this strategy, and its search.

    An entry and its search were made for one backbone and one kind of input. Both are left out
    where the run has another. A setting in ``added`` is newer than the published records, and so
    joins the settings only when it is given.
    """
    config = cast(StrategyFile, extended_file("strategy", name, {key: {} for key in _SECTIONS}))
    track_file = config_file(f"track/{track}")
    config["settings"] |= {
        key: value for key, value in config["added"].items() if key in given - {*config["settings"]}
    }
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
    config |= cast(StrategyFile, entry | {"settings": config["settings"] | settings})
    if (CONFIGS / "track" / "searched" / f"{track}.yaml").exists():
        found = config_file(f"track/searched/{track}")
        config["searched"] = found.get(config.get("searched_as", name), {})
    return config


def _given(run: RunSettings | None, name: str) -> set[str]:
    """The keys that the user gave, with those for this strategy under their short names."""
    return {key.removeprefix(f"strategy.{name}.") for key in (run.given if run else ())}
