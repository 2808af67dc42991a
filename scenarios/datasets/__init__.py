"""The datasets. Each module of ``published`` holds one, and its file's name is the dataset's."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from cl_eeg.errors import not_a_choice
from cl_eeg.scenarios.datasets.base import Card, Dataset

__all__ = ["NAMES", "Card", "Dataset", "dataset_class", "open_dataset"]

_PUBLISHED = {file.stem for file in Path(__file__).parent.glob("published/[!_.]*.py")} - {"base"}
NAMES = ("simulated", *sorted(_PUBLISHED), "moabb", "files")
_OTHER_MODULES = {"moabb": "any_moabb", "files": "own_files"}


def dataset_class(name: object) -> type[Dataset]:
    """The class that reads the dataset of this name. Only its own module is imported.

    >>> dataset_class("myodisco").card.classes
    '10'
    """
    if name not in NAMES:
        raise not_a_choice("dataset", name, NAMES)
    place = f"published.{name}" if name in _PUBLISHED else _OTHER_MODULES.get(str(name), name)
    module = import_module(f"{__name__}.{place}")
    for found in vars(module).values():
        if (
            isinstance(found, type)
            and issubclass(found, Dataset)
            and vars(found).get("name") == name
        ):
            return found
    raise TypeError(f"{module.__file__} must define a Dataset with name = {name!r}")


def open_dataset(settings: Mapping[str, Any]) -> Dataset:
    """The dataset that a ``dataset`` section describes. Checks the values and reads nothing.

    >>> open_dataset({"name": "simulated", "n_subjects": 2}).subjects()
    ['1', '2']
    """
    options = dict(settings)
    return dataset_class(options.pop("name", None)).from_settings(options)
