"""Checks on a scenario's settings, made before any data is read."""

from __future__ import annotations

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.experiences.sessions import UNITS
from cl_eeg.scenarios.experiences.streams import SHAPES
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.values import one_of, whole


def check_scenario(scenario: Settings) -> None:
    """Raise a :class:`SettingError` for the first value that cannot work."""
    if scenario["name"] == "few_shot" and not scenario["shots"]:
        raise SettingError("scenario.shots is empty")
    if scenario.get("first") is not None:
        whole("scenario.first", scenario["first"], 2)
    for shots in scenario.get("shots") or []:
        whole("each of scenario.shots", shots)
    if scenario.get("group_size") is not None:
        whole("scenario.group_size", scenario["group_size"], 2)
    if "then" in scenario:
        one_of("scenario.then", scenario["then"], SHAPES)
    if "by" in scenario:
        one_of("scenario.by", scenario["by"], UNITS)
        if not isinstance(scenario["sessions"], list | None):
            raise SettingError("scenario.sessions must be a list of names, such as [1,3]")
    if "refresher" in scenario and not scenario["refresher"]:
        raise SettingError("scenario.refresher is empty; 0 gives no refresher")
    for count in scenario.get("refresher") or []:
        whole("each of scenario.refresher", count, 0)
    if scenario.get("new_trials") is not None:
        whole("scenario.new_trials", scenario["new_trials"])
