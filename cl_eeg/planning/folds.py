"""From settings to each learner's streams. All strategies get the same ones."""

from __future__ import annotations

from collections.abc import Iterator

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.experiences.cohort import Cohort
from cl_eeg.scenarios.experiences.definitions import scenario_class
from cl_eeg.scenarios.experiences.over_time import in_one_pass
from cl_eeg.scenarios.experiences.scenario import Scenario
from cl_eeg.scenarios.experiences.splits import Splitter
from cl_eeg.scenarios.experiences.streams import OnePass, Stream
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.compose import Settings
from cl_eeg.settings.values import whole

Target = Prepared | Cohort


def scenario_of(settings: Settings) -> Scenario:
    """The run's scenario, with its values checked."""
    values = dict(settings["scenario"])
    return scenario_class(values.pop("name")).from_settings(values)


def splitter_of(settings: Settings, seed: int) -> Splitter:
    """How the run splits trials under this seed."""
    return Splitter(settings["split"], settings["test_fraction"], settings["folds"], seed)


def one_pass(settings: Settings) -> OnePass | None:
    """How trials are offered, under ``budget=online``."""
    budget = settings["budget"]
    if budget["name"] != "online":
        return None
    if scenario_of(settings).design.unlabelled:
        raise SettingError(
            "budget=online gives each trial's label after its answer, so it does not go with "
            "trials that have no labels"
        )
    for key in OnePass._fields:
        whole(f"budget.{key}", budget[key])
    return OnePass(budget["update"], budget["opening"])


def folds(settings: Settings, target: Target, seed: int) -> Iterator[list[Stream]]:
    """The streams of each split and class order: one for each shot count, refresher or skew."""
    online = one_pass(settings)
    for streams in scenario_of(settings).folds(target.index, splitter_of(settings, seed)):
        yield [in_one_pass(target.index, one, online) if online else one for one in streams]
