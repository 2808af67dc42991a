"""Resolving the names in ``strategies`` to classes, settings and code digests, without torch."""

from __future__ import annotations

import inspect
import math
import uuid
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from cl_eeg import plugins
from cl_eeg.settings import CONFIGS, SettingError, Settings, flatten, like, not_a_choice, options
from cl_eeg.source_code import code_digest
from cl_eeg.strategies.backbones import BACKBONES
from cl_eeg.strategies.contract import Strategy
from cl_eeg.strategies.features import FEATURES
from cl_eeg.validation import one_of, positive, whole

_SHARED = ("features", "backbone", "memory", "align", "window", "budget")
_BASE = {"features": "${features}", "align": "${align}", "window": "${window}"}
_PLAIN = (bool, int, float, str, list, tuple, type(None))


@dataclass(frozen=True)
class Spec:
    """A strategy, ready to run.

    Attributes:
        given: the names of the settings that differ from the budget's defaults.
        search: for each setting, the values that tuning may try.
        folder: where the run started, and a user's file is looked for.
    """

    name: str
    target: str | type
    settings: Settings
    given: list[str]
    search: dict[str, list[Any]]
    code: str
    folder: Path

    def load(self) -> type[Strategy]:
        """Import the class."""
        return plugins.load_class(self.target, self.folder)


def resolve_strategies(settings: Settings) -> list[Spec]:
    """The strategies that these settings ask for, each checked."""
    overrides: dict[str, Settings] = {}
    for key, value in flatten(settings["strategy"]):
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
    if isinstance(entry, str) and ":" not in entry:
        if entry not in options("strategy"):
            raise not_a_choice("strategy", entry, [*options("strategy"), "FILE.py:Class"])
        name, config = entry, _config(entry)
        target: str | type = config["target"]
        modules, files = [config["target"].partition(":")[0]], []
    else:
        cls = plugins.load_class(entry, Path.cwd())
        name, config, target = cls.__name__, _user_config(cls), entry
        modules = [base.__module__ for base in cls.__mro__ if base.__module__.startswith("cl_eeg.")]
        files = [plugins.source_of(own) for own in plugins.own_classes(cls)]
    budget = run["budget"]["name"]
    values = _BASE | config["settings"] | (config["paper"] if budget == "paper" else {})
    resolved = _interpolate(values, run)
    defaults = _interpolate(values, _file("bench") | {"budget": _file(f"budget/{budget}")})
    given = overrides.get(name, {})
    for setting, value in given.items():
        _override(resolved, f"strategy.{name}.", setting, value)
        if setting in resolved and setting not in config.get("unchecked", ()):
            _check_range(f"strategy.{name}.{setting}", resolved[setting], defaults[setting])
    modules += _check_pairing(name, resolved, config)
    # A class without a file has no code to compare, so its cells are never taken as finished.
    code = uuid.uuid4().hex[:16] if None in files else code_digest(modules, filter(None, files))
    search = {key: values for key, values in config["search"].items() if key not in given}
    changed = sorted(key for key, value in resolved.items() if value != defaults[key])
    return Spec(name, target, resolved, changed, search, code, Path.cwd())


def _interpolate(values: Settings, run: Settings) -> Any:
    """``values`` with the run's shared settings in the place of ``${memory}`` and the like."""
    tree = OmegaConf.create({**{key: run[key] for key in _SHARED}, "settings": values})
    return OmegaConf.to_container(tree.settings, resolve=True)


@cache
def _file(name: str) -> Any:
    return OmegaConf.to_container(OmegaConf.load(CONFIGS / f"{name}.yaml"))


def _config(name: str) -> Settings:
    """A strategy's file, on top of the one that it extends."""
    own: Settings = _file(f"strategy/{name}")
    base = _config(own["extends"]) if "extends" in own else {}
    merged = {
        part: base.get(part, {}) | own.get(part, {}) for part in ("settings", "paper", "search")
    }
    return base | own | merged


def _user_config(cls: type) -> Settings:
    """The file of the nearest built-in base, with the class's own attributes on top."""
    files = {_config(name)["target"]: name for name in reversed(options("strategy"))}
    files["cl_eeg.strategies.gradient:GradientStrategy"] = "_network"
    targets = (f"{base.__module__}:{base.__name__}" for base in cls.__mro__)
    base = next((target for target in targets if target in files), None)
    config: Settings = {"settings": {}, "paper": {}, "search": {}}
    if base:  # variants share a class, whose plain form is named as its module
        plain = base.partition(":")[0].rpartition(".")[2]
        config = _config(plain if plain in options("strategy") else files[base])
    own: Settings = {}
    for part in plugins.own_classes(cls):
        if "memory" in inspect.get_annotations(part):
            own["memory"] = "${memory}"  # the shared budget, unless the class has a default
        known = {*inspect.get_annotations(part), *_BASE, *config["settings"], *own} - {"first_fit"}
        own |= {k: v for k, v in vars(part).items() if k in known and isinstance(v, _PLAIN)}
    paper = {key: value for key, value in config["paper"].items() if key not in own}
    search = config["search"] | getattr(cls, "search", {})
    unchecked = own.keys() - {*config["settings"], *_SHARED}  # only their author knows their range
    settings = config["settings"] | own
    return config | {"settings": settings, "paper": paper, "search": search, "unchecked": unchecked}


def _override(settings: Settings, prefix: str, name: str, value: Any) -> None:
    key, (head, _, inner) = prefix + name, name.partition(".")
    if inner and isinstance(settings.get(head), dict):  # an open section, such as `arguments`
        settings[head][inner] = value
        return
    if name not in settings:
        raise not_a_choice("setting", key, [prefix + known for known in settings])
    settings[name] = like(key, value, settings[name])


def _check_range(key: str, value: Any, default: Any) -> None:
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


def _check_pairing(name: str, settings: Settings, config: Settings) -> list[str]:
    """Refuse features that the strategy or its backbone cannot take. Return the modules in use."""
    features, backbone = settings["features"], settings.get("backbone")
    one_of(f"features for {name}", features, config.get("accepts", FEATURES))
    functions = [FEATURES[features].function]
    if backbone is not None:
        one_of(f"backbone for {name}", backbone, config.get("backbones", BACKBONES))
        layouts = BACKBONES[backbone].layouts
        if FEATURES[features].layout not in layouts:
            fitting = ", ".join(key for key, kind in FEATURES.items() if kind.layout in layouts)
            raise SettingError(
                f"{name}: backbone={backbone} cannot take features={features}. It takes: {fitting}"
            )
        if (extra := BACKBONES[backbone].extra) and not find_spec(extra):
            raise SettingError(
                f"backbone={backbone} needs {extra}: in the cl_eeg checkout, "
                f'run pip install ".[{extra}]"'
            )
        functions.append(BACKBONES[backbone].builder)
    return [function.partition(":")[0] for function in functions]
