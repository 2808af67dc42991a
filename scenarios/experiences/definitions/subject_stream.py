"""``scenario=subject_stream``."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cl_eeg.scenarios.experiences.cohort import Cohort, CohortIndex
from cl_eeg.scenarios.experiences.over_time import by_fold, part_by_part
from cl_eeg.scenarios.experiences.scenario import Scenario
from cl_eeg.scenarios.experiences.splits import Split, Splitter, subject_rng
from cl_eeg.scenarios.experiences.streams import Design, Stream
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.scenarios.trials import TrialIndex


@dataclass(frozen=True, kw_only=True)
class SubjectStream(Scenario):
    """All classes, one subject after another. Each seed draws an order of the subjects."""

    name = "subject_stream"

    @property
    def design(self) -> Design:
        return Design("parts", "subject", seeds="orders", family=self.name)

    def targets(self, subjects: list[Prepared]) -> list[Cohort]:
        return [Cohort(subjects)]

    def folds(self, index: TrialIndex, splitter: Splitter) -> Iterator[list[Stream]]:
        assert isinstance(index, CohortIndex)
        members = index.members
        starts = np.cumsum([0, *map(len, members)])
        splits = {
            members[i].subject: [
                Split(split.train + starts[i], split.test + starts[i], split.notes)
                for split in splitter(members[i])
            ]
            for i in subject_rng(index, splitter.seed, "subjects").permutation(len(members))
        }
        for parts in by_fold(splits):
            yield [part_by_part(index, parts, self.design)]
