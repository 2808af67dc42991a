"""Reading the YAML files in ``configs``."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from operator import add, or_
from typing import Any

from cl_eeg.common import PACKAGE
from cl_eeg.scenarios.datasets import NAMES
from cl_eeg.scenarios.experiences.definitions import scenario_classes

CONFIGS = PACKAGE / "configs"


def options(group: str) -> list[str]:
    """The names in a group. Files that start with an underscore are building blocks."""
    if group == "dataset":
        return sorted(NAMES)
    if group == "scenario":
        return sorted(scenario_classes())
    return sorted(file.stem for file in (CONFIGS / group).glob("[!_]*.yaml"))


@cache
def config_file(name: str) -> Any:
    """A file of ``configs`` as it is written. Callers must not change it."""
    from omegaconf import OmegaConf

    return OmegaConf.to_container(OmegaConf.load(CONFIGS / f"{name}.yaml"))


def extended_file(group: str, name: str, sections: Mapping[str, Any]) -> dict[str, Any]:
    """A group's file, on top of the one or several that it names under ``extends``."""
    return merged_layers(file_layers(group, name), sections)


def file_layers(group: str, name: str) -> list[Any]:
    """The files that a group's file extends, from the lowest up, and then that file."""
    file = config_file(f"{group}/{name}")
    bases = [file["extends"]] if isinstance(file.get("extends"), str) else file.get("extends", [])
    return [*(layer for base in bases for layer in file_layers(group, base)), file]


def merged_layers(layers: Iterable[Any], sections: Mapping[str, Any]) -> dict[str, Any]:
    """Files as one, in which the later ones win.

    Args:
        sections: the keys that are merged, each with its empty value: a dictionary key by key,
            and a list end to end. Any other key replaces the one below it.
    """
    merged = dict(sections)
    for layer in layers:
        joined = {
            key: (add if isinstance(empty, list) else or_)(merged[key], layer.get(key, empty))
            for key, empty in sections.items()
        }
        merged |= layer | joined
    return merged


@cache
def group_files(**names: str) -> Any:
    """What Hydra composes of these groups' files, by group. Callers must not change it."""
    import hydra
    from hydra.core.global_hydra import GlobalHydra
    from omegaconf import OmegaConf

    callers = GlobalHydra.instance().hydra  # the calling program may be a Hydra app itself
    GlobalHydra.instance().clear()
    try:
        with hydra.initialize_config_dir(str(CONFIGS.resolve()), version_base="1.3"):
            composed = hydra.compose("bench", list(map("=".join, names.items())))
            return {group: OmegaConf.to_container(composed[group]) for group in names}
    finally:
        GlobalHydra.instance().hydra = callers
