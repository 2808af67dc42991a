"""``scenario=new_word_later``."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.over_time import by_fold, part_by_part
from cl_eeg.scenarios.experiences.scenario import WithNewClass
from cl_eeg.scenarios.experiences.sessions import OverSessions
from cl_eeg.scenarios.experiences.splits import Rows, Split, Splitter, groups_of
from cl_eeg.scenarios.experiences.streams import Design, Stream
from cl_eeg.scenarios.experiences.unlabelled import ordinary_use, with_unlabelled
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import TrialIndex


@dataclass(frozen=True, kw_only=True)
class NewWordLater(WithNewClass, OverSessions):
    """The old classes in the first session, then a new one in the last. All are tested there."""

    name = "new_word_later"

    refresher: list[int] = setting(
        [0], "trials of each old class that come with the new one; a ranking for each", least=0
    )
    new_trials: int | None = setting(
        None, "training trials of the new class; null means all that the last session has", least=1
    )
    unlabelled: int = setting(
        0,
        "trials of the old classes from the last session, given without labels",
        least=0,
        added=True,
    )

    @property
    def design(self) -> Design:
        family = self.name + " with unlabelled trials" * bool(self.unlabelled)
        return Design(
            "last_part", "session", "refresher", family=family, unlabelled=bool(self.unlabelled)
        )

    def folds(self, index: TrialIndex, splitter: Splitter) -> Iterator[list[Stream]]:
        first, *_, last = self.split_sessions(index, splitter).items()
        orders = self.class_orders(index, splitter.seed)
        for sessions, order in product(by_fold(dict([first, last])), orders):
            yield list(self._streams(index, sessions, order, splitter.seed))

    def _streams(
        self, index: TrialIndex, sessions: Mapping[str, Split], order: list[str], seed: int
    ) -> Iterator[Stream]:
        """Of the two sessions, a stream for each refresher and skew."""
        _require_classes(index, sessions, order)
        (first, early), (last, late) = sessions.items()
        *old, new = order
        train, test = (rows[index.y[rows] != new] for rows in (early.train, early.test))
        sessions = {first: replace(early, train=train, test=test), last: late}
        offered = {name: groups_of(index, late.train, name) for name in order}
        for key, asked, has in (
            ("refresher", max(self.refresher), max(len(offered[name]) for name in old)),
            ("new_trials", self.new_trials or 0, len(offered[new])),
        ):
            if asked > has:
                raise DataError(
                    f"scenario.{key} asks for {asked} training trials of a class, but session "
                    f"{last} of subject {index.subject} has at most {has}"
                )
        for count in dict.fromkeys(self.refresher):
            given = np.zeros(len(late.train), bool)
            for name, groups in offered.items():
                kept = groups[: self.new_trials if name == new else count]
                given |= (index.y[late.train] == name) & np.isin(index.group[late.train], kept)
            stream = part_by_part(index, sessions, self.design, order, [train, late.train[given]])
            stream = replace(stream, shots=count)
            if any(len(offered[name]) < count for name in old):
                note = f"A class with under {count} trials to spare refreshes with all that it has."
                stream = replace(stream, notes=(*stream.notes, note))
            if self.unlabelled:
                spare = late.train[~given & (index.y[late.train] != new)]
                yield from self._with_use(index, stream, spare, seed)
            else:
                yield stream

    def _with_use(
        self, index: TrialIndex, stream: Stream, spare: Rows, seed: int
    ) -> Iterator[Stream]:
        """For each skew, the stream with ``unlabelled`` of the spare trials before its new word."""
        if self.unlabelled > len(spare):
            raise DataError(
                f"scenario.unlabelled asks for {self.unlabelled} trials, but session "
                f"{stream.parts[-1]} of subject {index.subject} has {len(spare)} training trials "
                f"of the old classes beside a refresher of {stream.shots}"
            )
        for skew in self.skews:
            used = ordinary_use(index, spare, stream.experiences[0], skew, seed)[: self.unlabelled]
            short = f"At this skew, the later session has under {self.unlabelled} trials to give."
            notes = [short] * (len(used) < self.unlabelled)
            yield with_unlabelled(stream, [used[:0], used], skew, notes)


def _require_classes(index: TrialIndex, sessions: Mapping[str, Split], order: list[str]) -> None:
    (first, early), (last, late) = sessions.items()
    *old, new = order
    where = f"of subject {index.subject} has"
    if missing := [name for name in old if name not in index.y[early.train]]:
        raise DataError(
            f"session {first} {where} no training trial of class {missing[0]!r}. "
            "Make it scenario.new_class, or leave it out with dataset.classes"
        )
    if new not in index.y[late.train] or new not in index.y[late.test]:
        raise DataError(
            f"session {last} {where} too few trials of the new class {new!r} to train and to test. "
            "Set scenario.new_class, or leave it out with dataset.classes"
        )
    if set(index.y[late.test]) == {new}:
        raise DataError(
            f"session {last} {where} no test trial of an old class, so the day alone would give "
            "the new class away. Record the old classes in that session too"
        )
