"""Checks on a scenario's settings, made before any data is read."""

from __future__ import annotations

from cl_eeg.scenarios.experiences.definitions import scenario_class
from cl_eeg.settings.compose import Settings


def check_scenario(scenario: Settings) -> None:
    """Raise a :class:`SettingError` for the first value that cannot work."""
    values = dict(scenario)
    scenario_class(values.pop("name")).from_settings(values)
