"""From settings to each learner's streams. All strategies get the same ones."""

from __future__ import annotations

from collections.abc import Iterator

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.experiences.cohort import Cohort
from cl_eeg.scenarios.experiences.over_time import in_one_pass
from cl_eeg.scenarios.experiences.splits import Splitter
from cl_eeg.scenarios.experiences.streams import OnePass, Stream
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.settings.schema import RunSettings

Target = Prepared | Cohort


def splitter_of(settings: RunSettings, seed: int) -> Splitter:
    """How the run splits trials under this seed."""
    return Splitter(settings.split, settings.test_fraction, settings.folds, seed)


def folds(settings: RunSettings, target: Target, seed: int) -> Iterator[list[Stream]]:
    """The streams of each split and class order: one for each shot count, refresher or skew."""
    budget, scenario = settings.budget, settings.scenario
    online = OnePass(budget.update, budget.opening) if budget.update and budget.opening else None
    if online and scenario.design.unlabelled:
        raise SettingError(
            "budget=online gives each trial's label after its answer, so it does not go with "
            "trials that have no labels"
        )
    for streams in scenario.folds(target.index, splitter_of(settings, seed)):
        yield [in_one_pass(target.index, one, online) if online else one for one in streams]
