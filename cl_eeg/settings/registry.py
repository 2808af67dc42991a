"""Resolving the names in ``strategies`` to classes, settings and code digests, without torch."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, cast

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.scenarios.options import Setting
from cl_eeg.settings.config_files import config_file, options
from cl_eeg.settings.hints import unknown_strategy, unknown_strategy_setting
from cl_eeg.settings.schema import Overrides, Reach, RunSettings, StrategySettings
from cl_eeg.settings.strategy_defaults import (
    StrategyFile,
    built_in_config,
    default_settings,
    settings_in,
    shares_network,
    unresolved,
    user_config,
)
from cl_eeg.settings.typed_text import Unread, by_hydra, read_text
from cl_eeg.settings.validation import check_memory, check_pairing, check_range
from cl_eeg.strategies.backbones import BACKBONES, backbone
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.strategies.core.parts import Pretrained, names_users_code
from cl_eeg.strategies.features import feature
from cl_eeg.user_code import lightning_objects, plugins
from cl_eeg.user_code.code_digest import code_digest, home, locate
from cl_eeg.user_code.hooks import check_hooks
from cl_eeg.user_code.own_parts import (
    load_parts,
    named_in,
    pretrained_setting,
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
    settings: StrategySettings
    given: list[str]
    search: dict[str, list[object]]
    code: str
    folder: Path
    objective: str
    before_search: StrategySettings
    sources: dict[str, str]
    ignores: list[str]
    code_files: frozenset[Path]
    parts: list[tuple[str, str]]
    weights: dict[str, Path]

    @property
    def features(self) -> str:
        """The name of its features."""
        return str(self.settings["features"])

    @property
    def pretrained(self) -> Pretrained | None:
        """Its backbone's first weights, if the run gave it any."""
        return cast(Pretrained, self.settings["pretrained"]) if self.weights else None

    @property
    def brings_parts(self) -> bool:
        """Whether it has features, a backbone or weights that our tests have not met."""
        foreign = self.settings.get("backbone") not in (None, *BACKBONES)
        return foreign or names_users_code(self.features) or bool(self.weights)

    def load(self) -> type[Strategy]:
        """Import the class, and the parts that its settings name."""
        load_parts(self.parts, self.weights, self.folder)
        return plugins.load_class(self.target, self.folder)


class _Definition(NamedTuple):
    """What an entry of ``strategies`` stands for, before the user's settings apply.

    Attributes:
        modules: ours that it runs.
        users_class, users_code: the class and its files, if the user wrote it.
    """

    name: str
    target: str | type
    config: StrategyFile
    modules: list[str]
    users_class: type | None = None
    users_code: tuple[UserCode, ...] = ()


def resolve_strategies(settings: RunSettings) -> list[Spec]:
    """The strategies that these settings ask for, in their order, each checked."""
    overrides: dict[str, Overrides] = {}
    for key, value in flatten(settings.strategy, empty=True).items():
        name, _, setting = key.partition(".")
        if not setting and value != {}:
            raise SettingError(f"strategy.{name} names no strategy; write strategy.NAME.{name}")
        overrides.setdefault(name, {}).update({setting: value} if setting else {})
    resolved = {}
    # Ours come first, so that a mistake in them is found before a user's file imports torch.
    for entry in sorted(dict.fromkeys(settings.strategies), key=lambda one: not _is_name(one)):
        definition = _define(entry, settings)
        resolved[entry] = _resolve(definition, settings, overrides.get(definition.name, {}))
    specs: dict[str, Spec] = {}
    for spec in map(resolved.__getitem__, settings.strategies):
        if specs.setdefault(spec.name, spec) is not spec:
            raise SettingError(f"two of strategies are named {spec.name}; rename one class")
    for name in overrides.keys() - specs.keys():
        if name in options("strategy"):
            raise SettingError(f"strategy.{name} has no effect: add {name} to strategies")
        raise not_a_choice("strategy of this run, in strategy.NAME.SETTING,", name, specs)
    return list(specs.values())


def _is_name(entry: str | type) -> bool:
    return isinstance(entry, str) and ":" not in entry


def _define(entry: str | type, run: RunSettings) -> _Definition:
    if _is_name(entry):
        if (name := str(entry)) not in options("strategy"):
            raise unknown_strategy(name)
        config = built_in_config(name, run.track, run)
    elif adapted := _adapted(entry):
        name, wrapped = adapted
        config = built_in_config("avalanche", run.track)
        config["settings"] = config["settings"] | wrapped
    else:
        plugins.load_class(entry, Path.cwd())  # refuses what is no strategy
        cls, code = plugins.load_traced(entry, Path.cwd(), "strategies")
        check_hooks(plugins.users_classes(cls), code.names, code.sources.values())
        modules = [base.__module__ for base in cls.__mro__ if is_built_in(base)]
        config = user_config(cls, run.track, run)
        return _Definition(cls.__name__, entry, config, modules, cls, (code,))
    return _Definition(name, config["target"], config, [config["target"].partition(":")[0]])


def _resolve(definition: _Definition, run: RunSettings, given: Overrides) -> Spec:
    name, config = definition.name, definition.config
    resolved, defaults = settings_in(config, run), default_settings(config, run)
    unchecked, prefix = config.get("unchecked", set()), f"strategy.{name}."
    for setting, value in given.items():
        if setting.partition(".")[0] not in resolved:
            raise unknown_strategy_setting(prefix + setting, resolved, definition.users_class)
        _override(resolved, prefix, setting, value)
        if setting in resolved and setting not in unchecked:
            check_range(prefix + setting, resolved[setting], defaults[setting])
    check_pairing(name, resolved, config)
    sources = {
        key: value[2:-1]
        for key, value in unresolved(config, run).items()
        if isinstance(value, str) and value.startswith("${") and key not in given
    }
    if unresolved(config, run).get("memory") == "${memory}":
        check_memory(sources.get("memory", f"{prefix}memory"), resolved["memory"])
    added = _added(run, config, "backbone" in given)
    resolved |= added
    parts = sorted(named_in(resolved, {*config["settings"].keys() - unchecked, "features", *added}))
    users_code = [*definition.users_code, *(trace_part(*part) for part in parts)]
    source = run.pretrained if "pretrained" in added else None
    return Spec(
        name=name,
        target=definition.target,
        settings=resolved,
        given=sorted(key for key, value in resolved.items() if value != defaults.get(key)),
        search={key: values for key, values in config["search"].items() if key not in given},
        code=_digest(definition.modules, resolved, users_code),
        folder=Path.cwd(),
        objective=config_file(f"track/{run.track}")["objective"],
        before_search={
            key: value
            for key, value in settings_in(config | {"searched": {}}, run).items()
            if key in config.get("searched", {}) and key not in given
        },
        sources={key: key for key in added} | sources,
        parts=parts,
        weights={source: weights_file(source)} if source else {},
        ignores=config.get("ignores", []),
        code_files=frozenset(path for code in users_code for path in code.sources),
    )


def _digest(modules: list[str], settings: StrategySettings, users_code: list[UserCode]) -> str:
    """A digest of all code that a strategy runs: its modules, features, backbone and the user's."""
    modules = [*modules, feature(str(settings["features"])).function.partition(":")[0]]
    if settings.get("backbone"):
        modules.append(backbone(str(settings["backbone"])).builder.partition(":")[0])
    modules += filter(locate, (home(name) for code in users_code for name in code.ours))
    return code_digest(modules, "".join(code.digest for code in users_code))


def _adapted(entry: str | type) -> tuple[str, StrategySettings] | None:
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


def _added(run: RunSettings, config: StrategyFile, backbone_given: bool) -> StrategySettings:
    """The run's callbacks, scheduler and weights, as far as they are for this strategy."""
    if run.pretrained is None and (run.freeze or run.input_scale):
        given = "freeze=true" if run.freeze else "input_scale"
        raise SettingError(f"{given} needs pretrained=FILE or a model hub's name")
    pretrained = run.pretrained is not None and pretrained_setting(
        run.pretrained, run.freeze, run.input_scale
    )
    declared, added = config["settings"], StrategySettings()
    if "optimizer" in declared and "class_name" not in declared:  # Lightning trains it
        if run.scheduler and not names_users_code(run.scheduler):
            raise SettingError(
                f"scheduler takes FILE.py:name or module:name, not {run.scheduler!r}"
            )
        callbacks = [lightning_objects.name_of(one, "callbacks") for one in run.callbacks]
        for_fits = run.values(Reach.FITS) | {"callbacks": callbacks}
        added = {key: value for key, value in for_fits.items() if value}
    if pretrained and shares_network(config) and not backbone_given:
        added["pretrained"] = pretrained
    return {key: value for key, value in added.items() if key not in declared}


def _override(settings: StrategySettings, prefix: str, name: str, value: Any) -> None:
    """Set one of a strategy's settings. Its default says which type it takes."""
    key, (head, _, inner) = prefix + name, name.partition(".")
    default = section = settings[head]
    if inner:
        if not isinstance(section, dict):
            raise SettingError(f"{prefix}{head} has no settings of its own, such as {inner}")
        default = section.get(inner)
    if isinstance(value, Unread):
        is_text = value and isinstance(default, str)
        value = read_text(key, value, Setting(str)) if is_text else by_hydra(value)
    if inner and isinstance(section, dict):  # such as `arguments`
        settings[head] = section | flatten({inner: value}, empty=True)
    elif isinstance(default, dict) and isinstance(value, dict):
        settings[name] = value and default | flatten(value, empty=True)
    elif isinstance(default, list):
        settings[name] = Setting(list[Any] | None, []).checked(key, value)
    elif default is None or value is None:
        plain = Setting(Any).checked(key, str(value) if isinstance(value, Path) else value)
        settings[name] = list(plain) if isinstance(plain, tuple | range) else plain
    else:
        kind = float if type(default) is int else type(default)
        settings[name] = Setting(kind, default).checked(key, value)
