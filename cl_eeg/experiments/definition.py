"""Reading an experiment, and laying the user's overrides over it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.errors import DataError
from cl_eeg.settings.compose import declared_for
from cl_eeg.settings.config_files import file_layers, merged_layers, options
from cl_eeg.settings.schema import Overrides, Reach, reach_of

# What an experiment's settings no longer fit, once the user has replaced a whole group.
_TIED = {
    "dataset": ("dataset", "preprocess", "subjects", "scenario.new_class"),
    "scenario": ("scenario",),
}
_MERGED: dict[str, object] = {"settings": {}, "notes": []}
_UNCHECKED = "Nothing checks that your files are the paper's recordings."

#: A paper's figure: a number, one for each subject or new class, or None where we lack it.
Figure = float | dict[str, float] | None


@dataclass(frozen=True)
class Part:
    """One comparison of an experiment.

    Attributes:
        values: its overrides, the user's included.
        quoted: the paper's figures, by strategy (or ``a - b``) and measure.
        by: what the keys of a figure are: ``subject`` or ``new class``.
    """

    label: str
    values: Overrides
    quoted: dict[str, dict[str, Figure]]
    by: str


@dataclass(frozen=True)
class Experiment:
    """A paper's table. ``changes`` are the user's overrides that depart from its protocol."""

    title: str
    parts: list[Part]
    notes: list[str]
    changes: Overrides


def load_experiment(overrides: Overrides) -> Experiment:
    """The experiment that ``overrides["experiment"]`` names. The other overrides win over it.

    >>> load_experiment({"experiment": "thesis_table_a2"}).parts[0].values["dataset"]
    'torres2016'
    """
    name = str(overrides["experiment"])
    if name not in options("experiment"):
        raise not_a_choice("experiment", name, options("experiment"))
    layers = file_layers("experiment", name)
    config = merged_layers(layers, _MERGED)
    stand_in = merged_layers((layer.get("stand_in", {}) for layer in layers), _MERGED)
    stands_in = _stands_in(stand_in["settings"].get("dataset"), overrides)
    if stands_in or overrides.get("dataset.precomputed"):
        config["settings"] = _without(config["settings"], ("preprocess",))
    if stands_in:
        config = merged_layers([config, stand_in], _MERGED)
    parts = []
    changes: Overrides = {}
    for run in config["runs"]:
        protocol = config["settings"] | run.get("settings", {})
        changes |= {
            key: value
            for key, value in overrides.items()
            if not _is_neutral(key) and (key not in protocol or protocol[key] != value)
        }
        values = _fitting(protocol, overrides) | overrides
        parts.append(Part(run.get("label", ""), values, run["quoted"], run.get("by", "subject")))
    reads_files = parts[0].values["dataset"] == "files"
    if reads_files and not parts[0].values.get("dataset.path"):
        raise SettingError(f"experiment={name} needs recordings of yours; set dataset.path")
    _drop_inapplicable(parts, overrides)
    return Experiment(config["title"], parts, [_UNCHECKED] * reads_files + config["notes"], changes)


def _is_neutral(key: str) -> bool:
    """Whether a setting says where or how the work is done, and leaves the protocol as it is."""
    return key == "dataset.path" or Reach.WHOLE_RUN in reach_of(key)


def _stands_in(dataset: str | None, overrides: Overrides) -> bool:
    """Whether to run on this public dataset: unless the user names other data."""
    if dataset is None or "dataset" in overrides:
        return dataset is not None and overrides["dataset"] == dataset
    if not (path := overrides.get("dataset.path")):
        return True
    with suppress(DataError, OSError):  # the path may be a copy of that dataset
        copy = open_dataset({"name": dataset, "path": path})
        return any(Path(str(copy.path)).iterdir()) and bool(copy.read(copy.subjects()[0]))
    return False


def _without(values: Overrides, sections: tuple[str, ...]) -> Overrides:
    """The values whose key is none of these, nor within one."""
    prefixes = tuple(f"{section}." for section in sections)
    return {key: value for key, value in values.items() if not f"{key}.".startswith(prefixes)}


def _fitting(protocol: Overrides, overrides: Overrides) -> Overrides:
    """An experiment's settings, but for those tied to a group that the user has replaced."""
    for group, tied in _TIED.items():
        if overrides.get(group, protocol[group]) != protocol[group]:
            protocol = _without(protocol, tied)
    return protocol


def _drop_inapplicable(parts: list[Part], overrides: Overrides) -> None:
    """Keep a setting from the parts that lack it. A user's that fits none stays, to be refused."""
    for key in {key for part in parts for key in part.values}:
        lacking = [part for part in parts if not _applies(key, part.values)]
        if len(lacking) < len(parts) or key not in overrides:
            for part in lacking:
                part.values.pop(key, None)


def _applies(key: str, values: Overrides) -> bool:
    section, _, rest = key.partition(".")
    name = rest.partition(".")[0]
    if section == "strategy" and name:
        strategies = values["strategies"]
        return isinstance(strategies, list | tuple | str) and name in strategies
    if section == "scenario" and name and values["scenario"] in options("scenario"):
        return key in declared_for({"scenario": values["scenario"]})
    return True
