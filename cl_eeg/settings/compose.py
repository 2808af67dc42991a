"""Turning ``key=value`` overrides into a plain dictionary of settings, through Hydra."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from cl_eeg.common import PACKAGE, flatten
from cl_eeg.errors import SettingError, not_a_choice

CONFIGS = PACKAGE / "configs"
GROUPS = ("dataset", "scenario", "budget")
_TEXT_KEYS = (
    *("out", "protocol", "board", "baseline", "new_class", "address", "project", "entity", "title"),
)
_PART_KEYS = ("features", "backbone", "pretrained", "scheduler")  # they may hold a path
_TEXT_LISTS = (
    "classes",
    "class_order",
    "subjects",
    "sources",
    "strategies",
    "callbacks",
    "sessions",
)
_OPEN_SECTIONS = ("strategy.", "slurm.")  # their keys are checked by whoever reads them

Settings = dict[str, Any]


class Composed(dict[str, Any]):
    """Settings that know which dotted keys the user gave."""

    given: frozenset[str] = frozenset()


def options(group: str) -> list[str]:
    """The names in a config group. Files that start with an underscore are building blocks."""
    return sorted(file.stem for file in (CONFIGS / group).glob("[!_]*.yaml"))


def compose(overrides: Sequence[str], config: str = "bench") -> Settings:
    """The settings of ``configs/<config>.yaml`` with command-line overrides applied."""
    return compose_values(parse(overrides), config)


def parse(overrides: Sequence[str]) -> Settings:
    """Overrides as ``{dotted key: value}``. Paths and names stay exactly as they were typed."""
    values = {}
    for override in overrides:
        key, equals, text = override.partition("=")
        if not equals or key.startswith("-"):
            raise SettingError(f"{override!r} is not a setting; write it as key=value")
        key = key.lstrip("+")
        values[key] = _parse_value(key, text)
    return values


def dotted(settings: Mapping[str, Any]) -> Settings:
    """Nested settings as overrides. A section's ``name`` chooses its group's file."""
    values = flatten(settings, empty=True)
    for group in GROUPS:
        if f"{group}.name" in values:
            values[group] = values.pop(f"{group}.name")
    return values


def split_values(text: str) -> list[str]:
    """The values of a sweep: ``a,b``, ``[a,b],[c]`` or ``range(1,4)``."""
    if re.fullmatch(r"(range|choice)\(.*\)", text):
        return [str(value) for value in like("a sweep", _parse_value("sweep", text), [])]
    parts = re.findall(r"""(?:\[[^\]]*\]|\{[^}]*\}|'[^']*'|"[^"]*"|[^,])+""", text)
    return [part.strip() for part in parts]


def compose_values(values: Mapping[str, Any], config: str = "bench") -> Settings:
    """As :func:`compose`, for ``{dotted key: value}``."""
    chosen = {group: str(values[group]) for group in GROUPS if group in values}
    if config != "bench":  # the other commands have no groups
        chosen = {}
    for group, name in chosen.items():
        if name not in options(group):
            raise not_a_choice(group, name, options(group))
    settings = copy.deepcopy(_hydra_compose(config, *map("=".join, chosen.items())))
    if config == "bench":
        settings = on_track(settings, str(values.get("track", settings["track"])))
    for key, value in values.items():
        if key not in chosen:
            _assign(settings, key, value)
    composed = Composed(settings)
    composed.given = frozenset(flatten(values))
    return composed


def on_track(settings: Settings, name: str) -> Settings:
    """Default settings, with the features, backbone and budget of a track."""
    if name not in options("track"):
        raise not_a_choice("track", name, options("track"))
    track = config_file(f"track/{name}")
    budget = settings["budget"] | track.get("budgets", {}).get(settings["budget"]["name"], {})
    return settings | {key: track[key] for key in ("features", "backbone")} | {"budget": budget}


@cache
def config_file(name: str) -> Any:
    """A file of ``configs`` as it is written. Callers must not change it."""
    from omegaconf import OmegaConf

    return OmegaConf.to_container(OmegaConf.load(CONFIGS / f"{name}.yaml"))


def like(key: str, value: Any, default: Any) -> Any:
    """``value`` in the type of the setting's default, or an error that says what is expected."""
    if isinstance(value, Path):
        value = str(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    elif isinstance(value, tuple | range):
        value = list(value)
    number = isinstance(value, int | float) and not isinstance(value, bool)
    if default is None or value is None:
        return value
    if isinstance(default, list):
        return value if isinstance(value, list) else [value]
    if isinstance(default, bool):
        fits, expected = isinstance(value, bool), "true or false"
    elif isinstance(default, int | float):
        fits, expected = number, "a number"
        value = float(value) if number and isinstance(default, float) else value
    else:
        fits, expected = isinstance(value, type(default)), f"like {default!r}"
    if not fits:
        sweep = "; to run each value in turn, add --multirun" if isinstance(value, list) else ""
        raise SettingError(f"{key} must be {expected}, not {value!r}{sweep}")
    return value


@cache
def _hydra_compose(config: str, *groups: str) -> Settings:
    import hydra
    from hydra.core.global_hydra import GlobalHydra
    from omegaconf import OmegaConf

    callers = GlobalHydra.instance().hydra  # the calling program may be a Hydra app itself
    GlobalHydra.instance().clear()
    try:
        with hydra.initialize_config_dir(str(CONFIGS.resolve()), version_base="1.3"):
            composed = OmegaConf.to_container(hydra.compose(config, list(groups)), resolve=True)
    finally:
        GlobalHydra.instance().hydra = callers
    assert isinstance(composed, dict)
    return {str(key): value for key, value in composed.items()}


def _parse_value(key: str, text: str) -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    leaf = key.rpartition(".")[2]
    if text == "null":
        return None
    if leaf in _TEXT_KEYS or key in _PART_KEYS or leaf.endswith(("path", "name")):
        if not text:
            raise SettingError(f"{key} is empty")
        return _unquote(text)
    if leaf in _TEXT_LISTS:
        return _text_list(text)
    try:
        override = OverridesParser.create().parse_override(f"value={text}")
    except HydraException:  # Hydra's grammar has no room for most non-ASCII text
        return _text_list(text) if text.startswith("[") else text
    if override.is_discrete_sweep():  # seeds=0,1,2 and seeds=range(3) are lists here
        return list(override.sweep_iterator(lambda item: getattr(item, "text", item)))
    return text if override.is_sweep_override() else override.value()


def _text_list(text: str) -> list[str]:
    inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    items = re.findall(r"""\s*('[^']*'|"[^"]*"|[^,]+)""", inner)
    return [_unquote(item.strip()) for item in items if item.strip()]


def _unquote(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if quoted else text


def _assign(settings: Settings, key: str, value: Any) -> None:
    *sections, leaf = key.split(".")
    node: Any = settings
    if key.startswith(_OPEN_SECTIONS) and sections[0] in settings:
        node[sections[0]][key.partition(".")[2]] = value
        return
    for section in sections:
        node = node.get(section) if isinstance(node, dict) else None
    if not isinstance(node, dict) or leaf not in node:
        known = isinstance(node, dict) and sections
        valid = [".".join([*sections, name]) for name in (node if known else settings)]
        raise not_a_choice("setting", key, valid)
    if leaf == "name" and sections and sections[0] in GROUPS and len(sections) == 1:
        raise SettingError(f"{key} cannot be set; write {sections[0]}={value}")
    if isinstance(node[leaf], dict):
        if key == "strategy" and not isinstance(value, Mapping):
            raise SettingError(f"strategy is a section; did you mean strategies=[{value}]?")
        if not isinstance(value, Mapping):
            inner = ", ".join(f"{key}.{name}" for name in node[leaf])
            raise SettingError(f"{key} is a section; set one of: {inner}")
        for inner_key, inner_value in flatten(value, f"{key}.", empty=True).items():
            _assign(settings, inner_key, inner_value)
    else:
        node[leaf] = like(key, value, node[leaf])
