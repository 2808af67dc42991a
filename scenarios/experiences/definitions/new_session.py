"""``scenario=new_session``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cl_eeg.scenarios.experiences.over_time import by_fold, part_by_part
from cl_eeg.scenarios.experiences.sessions import OverSessions
from cl_eeg.scenarios.experiences.splits import Split, Splitter
from cl_eeg.scenarios.experiences.streams import Design, Stream
from cl_eeg.scenarios.experiences.unlabelled import ordinary_use, with_unlabelled
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import TrialIndex


@dataclass(frozen=True, kw_only=True)
class NewSession(OverSessions):
    """All classes, one session after another."""

    name = "new_session"

    labelled: bool = setting(
        True, "false gives the sessions after the first without labels", added=True
    )

    @property
    def design(self) -> Design:
        if self.labelled:
            return Design("parts", "session", seeds="seeds", family=self.name)
        family = f"{self.name} without labels"
        return Design("later_parts", "session", seeds="seeds", family=family, unlabelled=True)

    @property
    def classes_return(self) -> bool:
        return self.labelled

    def folds(self, index: TrialIndex, splitter: Splitter) -> Iterator[list[Stream]]:
        for sessions in by_fold(self.split_sessions(index, splitter)):
            if self.labelled:
                yield [part_by_part(index, sessions, self.design)]
            else:
                yield self._without_labels(index, sessions, splitter.seed)

    def _without_labels(
        self, index: TrialIndex, sessions: Mapping[str, Split], seed: int
    ) -> list[Stream]:
        """One stream for each skew. Only the classes of the first session can be known."""
        first, *later = (split.train for split in sessions.values())
        stream = part_by_part(index, sessions, self.design, taught=[first, *(r[:0] for r in later)])
        known = [rows[np.isin(index.y[rows], stream.classes)] for rows in later]
        notes = []
        if sum(map(len, known)) < sum(map(len, later)):
            notes = ["Classes that the first session does not teach are left out."]
        streams = []
        for skew in self.skews:
            used = [ordinary_use(index, rows, stream.classes, skew, seed) for rows in known]
            streams.append(with_unlabelled(stream, [first[:0], *used], skew, notes))
        return streams
