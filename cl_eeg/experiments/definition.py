"""Reading an experiment, and laying the user's overrides over it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from omegaconf import OmegaConf

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.settings.compose import CONFIGS, Settings, options

# These say where and how the work is done, and leave the protocol as it is.
_NEUTRAL = (
    *("experiment", "out", "dry_run", "force", "jobs", "threads", "device", "executor"),
    *("ray", "slurm", "wandb", "dataset.path"),
)
# What an experiment's settings no longer fit, once the user has replaced a whole group.
_TIED = {
    "dataset": ("dataset", "preprocess", "subjects", "scenario.new_class"),
    "scenario": ("scenario",),
}


@dataclass(frozen=True)
class Part:
    """One benchmark of an experiment.

    Attributes:
        values: its overrides, the user's included.
        quoted: the paper's figures, by strategy (or ``a - b``) and measure. Each is a number, None
            where we lack it, or a mapping from values of ``by`` to numbers.
        by: ``subject`` or ``new class``.
    """

    label: str
    values: Settings
    quoted: dict[str, dict[str, Any]]
    by: str


@dataclass(frozen=True)
class Experiment:
    """A paper's table. ``changes`` are the user's overrides that depart from its protocol."""

    title: str
    parts: list[Part]
    notes: list[str]
    changes: Settings


def load_experiment(overrides: Settings) -> Experiment:
    """The experiment that ``overrides["experiment"]`` names. The other overrides win over it."""
    name = str(overrides["experiment"])
    if name not in options("experiment"):
        raise not_a_choice("experiment", name, options("experiment"))
    config = _config(name)
    parts = []
    changes: Settings = {}
    for run in config["runs"]:
        own = config["settings"] | run.get("settings", {})
        changes |= {
            key: value
            for key, value in overrides.items()
            if not _within(key, _NEUTRAL) and (key not in own or own[key] != value)
        }
        values = _fitting(own, overrides) | overrides
        if values["dataset"] == "files" and not values.get("dataset.path"):
            raise SettingError(f"experiment={name} reads your own files; set dataset.path")
        parts.append(Part(run.get("label", ""), values, run["quoted"], run.get("by", "subject")))
    _drop_inapplicable(parts, overrides)
    return Experiment(config["title"], parts, config["notes"], changes)


def _config(name: str) -> Settings:
    """An experiment's file, on top of those that it extends."""
    own: Any = OmegaConf.to_container(OmegaConf.load(CONFIGS / "experiment" / f"{name}.yaml"))
    merged: Settings = {"settings": {}, "notes": []}
    for layer in (*map(_config, own.get("extends", [])), own):
        settings = merged["settings"] | layer.get("settings", {})
        notes = merged["notes"] + layer.get("notes", [])
        merged |= layer | {"settings": settings, "notes": notes}
    return merged


def _within(key: str, sections: tuple[str, ...]) -> bool:
    return any(key == section or key.startswith(f"{section}.") for section in sections)


def _fitting(own: Settings, overrides: Settings) -> Settings:
    for group, tied in _TIED.items():
        if overrides.get(group, own[group]) != own[group]:
            own = {key: value for key, value in own.items() if not _within(key, tied)}
    return own


def _drop_inapplicable(parts: list[Part], overrides: Settings) -> None:
    """Keep a setting from the parts that lack it. A user's that fits none stays, to be refused."""
    for key in {key for part in parts for key in part.values}:
        lacking = [part for part in parts if not _applies(key, part.values)]
        if len(lacking) < len(parts) or key not in overrides:
            for part in lacking:
                part.values.pop(key, None)


def _applies(key: str, values: Settings) -> bool:
    section, _, rest = key.partition(".")
    name = rest.partition(".")[0]
    if section == "strategy" and name:
        return name in (values["strategies"] or [])
    if section == "scenario" and name and values["scenario"] in options("scenario"):
        return name in OmegaConf.load(CONFIGS / "scenario" / f"{values['scenario']}.yaml")
    return True
