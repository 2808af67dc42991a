"""The scenarios. Any subclass of ``Scenario`` with a ``name`` in this folder is found."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from cl_eeg.scenarios.experiences.scenario import Scenario


@cache
def scenario_classes() -> dict[str, type[Scenario]]:
    """Every scenario, by name."""
    modules = [import_module(f"{__name__}.{module.name}") for module in iter_modules(__path__)]
    return {
        found.name: found
        for module in modules
        for found in vars(module).values()
        if isinstance(found, type) and issubclass(found, Scenario) and "name" in vars(found)
    }


def scenario_class(name: str) -> type[Scenario]:
    """The scenario of this name.

    >>> scenario_class("groups")(group_size=3).sizes(7)
    [4, 3]
    """
    return scenario_classes()[name]
