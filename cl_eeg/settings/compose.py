"""From ``key=value`` overrides to checked settings: the files in ``configs``, then the user's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import MISSING
from typing import Any, TypeVar

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.scenarios.datasets import dataset_class
from cl_eeg.scenarios.experiences.definitions import scenario_class
from cl_eeg.scenarios.options import Options, Setting, settings_of
from cl_eeg.settings.config_files import config_file, group_files, options
from cl_eeg.settings.hints import (
    not_an_override,
    strategy_is_a_section,
    unknown_group,
    unknown_setting,
)
from cl_eeg.settings.schema import Overrides, RunSettings, leaves_of, section_class
from cl_eeg.settings.typed_text import Unread, by_hydra, plain_numbers, read_text
from cl_eeg.settings.validation import check_run

#: Sections that are chosen by name, as in ``scenario=groups``.
GROUPS = ("dataset", "scenario", "budget")
Section = TypeVar("Section", bound=Options)


def compose(overrides: Sequence[str]) -> RunSettings:
    """The settings of a run with these command-line overrides.

    Examples:
        >>> settings = compose(["track=encoded", "seeds=range(2)"])
        >>> settings.seeds, settings.backbone, settings.budget.epochs
        ([0, 1], 'small', 15)
    """
    return compose_values(parse(overrides))


def compose_values(values: Mapping[str, Any]) -> RunSettings:
    """As :func:`compose`, for values by dotted key or in nested dictionaries."""
    values = _with_names(values)
    names = _chosen(values)
    given = _known({k: v for k, v in values.items() if k not in GROUPS}, declared_for(values))
    layered = _from_files(names) | given
    if layered.get("dataset.precomputed", getattr(_classes(names)["dataset"], "precomputed", 0)):
        layered.setdefault("preprocess.demean", False)  # no signal step may touch features
    for key in ("scenario.shots", "scenario.sessions"):  # as version 0.1 read an empty list
        if isinstance(layered.get(key), list | tuple) and not layered[key]:
            layered[key] = None
    layered["given"] = frozenset(flatten(values))
    settings = _build(RunSettings, layered, _classes(names))
    check_run(settings)
    return settings


def read_settings(overrides: Sequence[str], kind: type[Section]) -> Section:
    """The settings of a command that has a class of its own, such as ``report``."""
    return _build(kind, _known(_split(overrides), leaves_of(kind)))


def parse(overrides: Sequence[str]) -> Overrides:
    """Overrides by dotted key. A value stays :class:`Unread` until its setting's type is known."""
    return read_values(_split(overrides))


def read_values(values: Mapping[str, Any]) -> Overrides:
    """Read the :class:`Unread` values of the run-wide settings, and of the groups named here."""
    unnamed = tuple(f"{group}." for group in ("dataset", "scenario") if group not in values)
    declared = declared_for(values) | dict.fromkeys(GROUPS, Setting(str))
    read = dict(values)
    for key, text in values.items():
        if isinstance(text, Unread):
            is_typed = key in declared and not key.startswith(unnamed)
            read[key] = read_text(key, text, declared[key]) if is_typed else plain_numbers(text)
    return read


def dotted(settings: Mapping[str, Any]) -> Overrides:
    """Nested settings as overrides. A section's ``name`` chooses its group's file."""
    values = flatten(settings, empty=True)
    for group in GROUPS:
        if f"{group}.name" in values:
            values[group] = values.pop(f"{group}.name")
    return values


def declared_for(values: Mapping[str, Any]) -> dict[str, Setting]:
    """Every setting by dotted key, for the dataset and scenario that ``values`` choose."""
    declared = dict(leaves_of(RunSettings))
    for group, kind in _classes(_chosen(values)).items():
        declared |= leaves_of(kind, f"{group}.")
    return declared


def default_values(values: Mapping[str, Any]) -> Overrides:
    """Every default by dotted key, unchecked, for the groups and track that ``values`` choose."""
    names = _chosen(values)
    fields = {
        key: list(one.default) if isinstance(one.default, tuple) else one.default
        for key, one in declared_for(values).items()
        if one.default is not MISSING
    }
    return {f"{group}.name": names[group] for group in GROUPS} | fields | _from_files(names)


def _split(overrides: Sequence[str]) -> Overrides:
    values: Overrides = {}
    for place, override in enumerate(overrides):
        key, equals, text = str(override).partition("=")
        if not equals or key.startswith("-"):
            raise not_an_override(list(map(str, overrides[place:])))
        values[key.lstrip("+")] = Unread(text)
    return values


def _with_names(values: Mapping[str, Any]) -> Overrides:
    """``values`` with a group's dictionary taken apart, so that the group holds a name."""
    nested = {key: values[key] for key in GROUPS if isinstance(values.get(key), Mapping)}
    return {key: value for key, value in values.items() if key not in nested} | {
        key: value for key, value in dotted(nested).items() if key not in GROUPS or value != {}
    }


def _chosen(values: Mapping[str, Any]) -> dict[str, str]:
    """The name of each group, and of the track."""
    defaults = config_file("bench")
    names = {key: value for entry in defaults["defaults"][:-1] for key, value in entry.items()}
    names |= {key: defaults[key] for key in ("dataset", "scenario")}
    for group in names.keys() & values.keys():
        name = values[group]
        names[group] = read_text(group, name, Setting(str)) if isinstance(name, Unread) else name
        if names[group] not in options(group):
            raise unknown_group(group, name)
    return names


def _classes(names: Mapping[str, str]) -> dict[str, type[Options]]:
    return {
        "dataset": dataset_class(names["dataset"]),
        "scenario": scenario_class(names["scenario"]),
    }


def _from_files(names: Mapping[str, str]) -> Overrides:
    """The values of the budget's file, with the track's on top."""
    files = group_files(budget=names["budget"], track=names["track"])
    values, track = flatten(files["budget"], "budget."), files["track"]
    values |= {key: value for key, value in track.items() if key in leaves_of(RunSettings)}
    values |= flatten(track.get("budgets", {}).get(names["budget"], {}), "budget.")
    return values | {"track": names["track"]}


def _known(values: Mapping[str, Any], declared: Mapping[str, Setting]) -> Overrides:
    """``values`` under declared keys, with all text read. Any other key is an error."""
    known: Overrides = {}
    for key, value in values.items():
        section, _, leaf = key.rpartition(".")
        inner = [name for name in declared if name.startswith(f"{key}.")]
        holder = next((name for name in declared if key.startswith(f"{name}.")), "")
        if leaf == "name" and section in GROUPS:
            raise SettingError(f"{key} cannot be set; write {section}={value}")
        if key in declared:
            read = read_text(key, value, declared[key]) if isinstance(value, Unread) else value
            if key == "strategy" and isinstance(read, str | list | type):
                raise strategy_is_a_section(value)
            held = known.get(key)
            if isinstance(held, Mapping) and isinstance(read, Mapping):
                read = {**held, **read}
            known[key] = read
        elif inner:
            nested = by_hydra(value) if isinstance(value, Unread) else value
            if not isinstance(nested, Mapping):
                raise SettingError(f"{key} is a section; set one of: {', '.join(inner)}")
            known |= _known(flatten(nested, f"{key}.", empty=True), declared)
        elif holder and _is_open(declared[holder]):
            # A strategy's own class says how its text is read, once it is loaded.
            is_due = isinstance(value, Unread) and holder != "strategy"
            read = read_text(key, value, declared[holder].entry) if is_due else value
            if not isinstance(held := known.get(holder) or {}, Mapping):
                raise SettingError(f"give either {holder} or {key}")
            known[holder] = {**held, key.removeprefix(f"{holder}."): read}
        else:
            raise unknown_setting(key, declared)
    return known


def _is_open(declared: Setting) -> bool:
    """Whether it takes a dictionary, whose keys are checked by whoever reads them."""
    return declared.takes(dict) or bool(declared.item and declared.item.takes(Any, dict))


def _build(
    kind: type[Section], values: Overrides, classes: Mapping[str, type[Options]] | None = None
) -> Section:
    """An object of ``kind`` and its sections. ``classes`` replaces a section's declared class."""
    fields = {key: value for key, value in values.items() if "." not in key}
    for name, declared in settings_of(kind).items():
        prefix = f"{name}."
        inner = {k.removeprefix(prefix): v for k, v in values.items() if k.startswith(prefix)}
        if section := (classes or {}).get(name) or section_class(declared):
            known = {key: value for key, value in inner.items() if key in settings_of(section)}
            fields[name] = section.from_settings(known)
    return kind(**fields)
