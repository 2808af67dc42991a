"""Resolving the names in ``strategies`` to classes, settings and code digests, without torch."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.scenarios.options import Setting
from cl_eeg.settings.compose import Settings, config_file, options
from cl_eeg.settings.hints import unknown_strategy_setting
from cl_eeg.settings.strategy_defaults import (
    built_in_config,
    default_settings,
    settings_in,
    shares_network,
    unresolved,
    user_config,
)
from cl_eeg.settings.typed_text import Unread, by_hydra, read_text
from cl_eeg.settings.validation import check_pairing, check_range
from cl_eeg.strategies.backbones import BACKBONES, backbone
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.strategies.core.parts import is_own
from cl_eeg.strategies.features import feature
from cl_eeg.user_code import plugins
from cl_eeg.user_code.code_digest import code_digest, home, locate
from cl_eeg.user_code.own_parts import (
    load_parts,
    named_in,
    pretrained_setting,
    run_wide,
    trace_part,
    weights_file,
)
from cl_eeg.user_code.tracing import UserCode


@dataclass(frozen=True)
class Spec:
    """A strategy, ready to run.

    Attributes:
        given: the names of the settings that differ from the budget's defaults.
        search: for each setting, the values that tuning may try.
        folder: where the run started, and a user's file is looked for.
        objective: the metric that tuning maximises.
        before_search: the values that the track's search started from, where it changed them.
        sources: for each setting that follows one of the run's, that one's key.
        ignores: settings that it inherits, and has no use for.
        parts, weights: what it needs loaded: (setting, target) pairs, and files by their source.
        code_files: the user's files that ``code`` covers.
    """

    name: str
    target: str | type
    settings: Settings
    given: list[str]
    search: dict[str, list[Any]]
    code: str
    folder: Path
    objective: str
    before_search: Settings
    sources: dict[str, str]
    ignores: list[str]
    code_files: frozenset[Path]
    parts: list[tuple[str, str]]
    weights: dict[str, Path]

    @property
    def brings_parts(self) -> bool:
        """Whether it has features, a backbone or weights that our tests have not met."""
        foreign = self.settings.get("backbone") not in (None, *BACKBONES)
        return foreign or is_own(self.settings["features"]) or bool(self.weights)

    def load(self) -> type[Strategy]:
        """Import the class, and the parts that its settings name."""
        load_parts(self.parts, self.weights, self.folder)
        return plugins.load_class(self.target, self.folder)


def resolve_strategies(settings: Settings) -> list[Spec]:
    """The strategies that these settings ask for, each checked."""
    overrides: dict[str, Settings] = {}
    for key, value in flatten(settings.strategy, empty=True).items():
        name, _, setting = key.partition(".")
        overrides.setdefault(name, {})[setting] = value
    specs: dict[str, Spec] = {}
    for entry in dict.fromkeys(settings["strategies"]):
        spec = _resolve(entry, settings, overrides)
        if specs.setdefault(spec.name, spec) is not spec:
            raise SettingError(f"two of strategies are named {spec.name}; rename one class")
    for name in overrides.keys() - specs.keys():
        raise not_a_choice("strategy of this run, in strategy.NAME.SETTING,", name, specs)
    return list(specs.values())


def _resolve(entry: str | type, run: Settings, overrides: dict[str, Settings]) -> Spec:
    theirs: list[UserCode] = []
    if isinstance(entry, str) and ":" not in entry:
        if entry not in options("strategy"):
            raise not_a_choice("strategy", entry, [*options("strategy"), "FILE.py:Class"])
        name, config = entry, built_in_config(entry, run["track"], run)
        target: str | type = config["target"]
        modules = [config["target"].partition(":")[0]]
    elif adapted := _adapted(entry):
        name, wrapped = adapted
        config = built_in_config("avalanche", run["track"])
        config["settings"] = config["settings"] | wrapped
        target, modules = config["target"], [config["target"].partition(":")[0]]
    else:
        plugins.load_class(entry, Path.cwd())  # refuses what is no strategy
        cls, files = plugins.load_traced(entry, Path.cwd(), "strategies")
        name, config, target = cls.__name__, user_config(cls, run["track"], run), entry
        modules = [base.__module__ for base in cls.__mro__ if is_built_in(base)]
        theirs.append(files)
    resolved, defaults = settings_in(config, run), default_settings(config, run)
    given = overrides.get(name, {})
    for setting, value in given.items():
        _override(resolved, f"strategy.{name}.", setting, value)
        if setting in resolved and setting not in config.get("unchecked", ()):
            check_range(f"strategy.{name}.{setting}", resolved[setting], defaults[setting])
    check_pairing(name, resolved, config)
    added = _added(run, config, "backbone" in given)
    resolved |= added
    ours = config["settings"].keys() - config.get("unchecked", set())
    parts = sorted(named_in(resolved, {*ours, "features", *added}))
    theirs += [trace_part(*part) for part in parts]
    modules.append(feature(resolved["features"]).function.partition(":")[0])
    if resolved.get("backbone"):
        modules.append(backbone(resolved["backbone"]).builder.partition(":")[0])
    source = added.get("pretrained", {}).get("source")
    modules += filter(locate, (home(name) for code in theirs for name in code.ours))
    return Spec(
        name=name,
        target=target,
        settings=resolved,
        given=sorted(key for key, value in resolved.items() if value != defaults.get(key)),
        search={key: values for key, values in config["search"].items() if key not in given},
        code=code_digest(modules, "".join(code.digest for code in theirs)),
        folder=Path.cwd(),
        objective=config_file(f"track/{run['track']}")["objective"],
        before_search={
            key: value
            for key, value in settings_in(config | {"searched": {}}, run).items()
            if key in config.get("searched", {}) and key not in given
        },
        sources={key: key for key in added}
        | {
            key: value[2:-1]
            for key, value in unresolved(config, run).items()
            if isinstance(value, str) and value.startswith("${") and key not in given
        },
        parts=parts,
        weights={source: weights_file(source)} if source else {},
        ignores=config.get("ignores", []),
        code_files=frozenset(path for code in theirs for path in code.sources),
    )


def _adapted(entry: str | type) -> tuple[str, Settings] | None:
    """For a user's Avalanche strategy or plugin: its name, and how the adapter is told of it."""
    found = plugins.load(entry, Path.cwd(), "strategies") if isinstance(entry, str) else entry
    bases = [
        f"{b.__module__.partition('.')[0]}.{b.__name__}" for b in getattr(found, "__mro__", ())
    ]
    for base, key in (("avalanche.BaseTemplate", "class_name"), ("avalanche.BasePlugin", "plugin")):
        if base in bases:
            target = entry if isinstance(entry, str) else f"{found.__module__}:{found.__name__}"
            return found.__name__, {key: target}
    return None


def _added(run: Settings, config: Settings, own_backbone: bool) -> Settings:
    """The run's callbacks, scheduler and weights, as far as they are for this strategy."""
    pretrained, own = pretrained_setting(run), config["settings"]
    added = run_wide(run) if "optimizer" in own and "class_name" not in own else {}
    if pretrained and shares_network(config) and not own_backbone:
        added["pretrained"] = pretrained
    return {key: value for key, value in added.items() if key not in own}


def _override(settings: Settings, prefix: str, name: str, value: Any) -> None:
    """Set one of a strategy's settings. Its default says which type it takes."""
    key, (head, _, inner) = prefix + name, name.partition(".")
    if head not in settings or (inner and not isinstance(settings[head], dict)):
        raise unknown_strategy_setting(key, settings)
    default = settings[head].get(inner) if inner else settings[head]
    if isinstance(value, Unread):
        is_text = value and isinstance(default, str)
        value = read_text(key, value, Setting(str)) if is_text else by_hydra(value)
    if inner or (
        isinstance(default, dict) and isinstance(value, dict) and value
    ):  # such as `arguments`
        settings[head] |= flatten({inner: value} if inner else value, empty=True)
    elif isinstance(default, list):
        settings[name] = Setting(list[Any] | None, []).checked(key, value)
    elif default is None or value is None:
        plain = Setting(Any).checked(key, str(value) if isinstance(value, Path) else value)
        settings[name] = list(plain) if isinstance(plain, tuple | range) else plain
    else:
        kind = float if type(default) is int else type(default)
        settings[name] = Setting(kind, default).checked(key, value)
