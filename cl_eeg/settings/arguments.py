"""Hydra's flags on the command line: a sweep, a file of settings, and printing the settings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf

from cl_eeg.errors import SettingError
from cl_eeg.settings.compose import GROUPS, default_values, dotted
from cl_eeg.settings.schema import Overrides, RunSettings
from cl_eeg.settings.typed_text import Unread, by_hydra

_WITH_VALUE = {
    **dict.fromkeys(("--config-name", "-cn"), "name"),
    **dict.fromkeys(("--config-path", "-cp", "--config-dir", "-cd"), "folder"),
    **dict.fromkeys(("--cfg", "-c"), "show"),
}


@dataclass
class Arguments:
    """A command line, taken apart. ``from_file`` lies under the ``overrides``."""

    overrides: list[str] = field(default_factory=list)
    from_file: Overrides = field(default_factory=dict)
    multirun: bool = False
    show: bool = False


def read_arguments(words: Sequence[str]) -> Arguments:
    """Take the flags out, and read the file that they name."""
    found, given, rest = Arguments(), {}, iter(words)
    for word in rest:
        flag, equals, value = word.partition("=")
        if word in ("-m", "--multirun"):
            found.multirun = True
        elif flag in _WITH_VALUE:
            given[_WITH_VALUE[flag]] = value if equals else next(rest, "")
            if not given[_WITH_VALUE[flag]]:
                raise SettingError(f"{flag} needs a value")
        else:
            found.overrides.append(word)
    if given.get("show", "job") != "job":
        raise SettingError(f"--cfg takes job, not {given['show']!r}")
    if "name" in given:
        path = Path(given.get("folder", "")).expanduser() / Path(given["name"]).expanduser()
        found.from_file = _read(
            path if path.is_file() or path.suffix else path.with_suffix(".yaml")
        )
    elif "folder" in given:
        raise SettingError("--config-path goes with --config-name FILE")
    found.show = "show" in given
    return found


def as_yaml(settings: RunSettings) -> str:
    """The settings as a file that ``--config-name`` reads."""
    nested: dict[str, Any] = {}
    for key, value in settings.values().items():
        section, _, leaf = key.rpartition(".")
        (nested.setdefault(section, {}) if section else nested)[leaf] = _plain(value)
    return yaml.safe_dump(nested, allow_unicode=True, sort_keys=False)


def _plain(value: Any) -> Any:
    """A value in the types that YAML has."""
    if isinstance(value, Unread):
        return by_hydra(value)
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    return str(value) if isinstance(value, Path) else value


def _read(path: Path) -> Overrides:
    """A file's settings, less those at their defaults: these must not override a later track."""
    try:
        with path.open("rb") as file:
            content = OmegaConf.to_container(OmegaConf.load(file))
    except Exception as error:  # OmegaConf passes on the errors of the parser and of the system
        raise SettingError(f"cannot read settings from {path}: {error}") from error
    if not isinstance(content, dict):
        raise SettingError(f"{path} must hold settings as `key: value` lines")
    choices = [one for one in content.pop("defaults", None) or [] if isinstance(one, Mapping)]
    values = dotted({str(k): v for part in (*choices, content) for k, v in part.items()})
    groups = {key: values[key] for key in (*GROUPS, "track") if key in values}
    try:
        defaults = {key: _plain(value) for key, value in default_values(groups).items()}
        del defaults["jobs"]  # the command line has another default
    except SettingError as error:
        raise SettingError(f"{path}: {error}") from error
    return groups | {k: v for k, v in values.items() if k not in defaults or v != defaults[k]}
