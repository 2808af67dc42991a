"""A subject's sessions in recorded order, and the split of each."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.scenario import Scenario
from cl_eeg.scenarios.experiences.splits import Rows, Split, Splitter, divide, hold_out, split_rows
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import TrialIndex

_EVEN_AND_SKEWED = [0.0, 0.8]
_SUITED = (
    "Try dataset=nexus, somach or ssvep_exo, simulated data with dataset.n_sessions=2, or your "
    "own files with a session for each trial"
)


@dataclass(frozen=True, kw_only=True)
class OverSessions(Scenario):
    """A scenario whose steps are a subject's sessions."""

    by: Literal["day", "session"] = setting(
        "day", "day joins the sessions whose names start with one date; session does not"
    )
    sessions: list[str] | None = setting(None, "the days or sessions to keep; null means all")
    skew: list[float] | None = setting(
        None,
        "the share of their unlabelled trials that two thirds of the classes lose; a comparison "
        "for each value. null means [0,0.8]: even use, and skewed",
        least=0,
        most=1,
    )

    def _check(self) -> None:
        holds = self.skew is None or self.design.unlabelled
        self._need("skew", holds, "left out where all trials have labels")

    @property
    def skews(self) -> list[float]:
        """The values of ``skew`` to run."""
        return list(dict.fromkeys(map(float, self.skew or _EVEN_AND_SKEWED)))

    def recorded(self, stream: Stream) -> dict[str, Any]:
        values = {key: value for key, value in super().recorded(stream).items() if key != "skew"}
        return values | {"skew": stream.unlabelled.skew} if stream.unlabelled else values

    def split_sessions(self, index: TrialIndex, splitter: Splitter) -> dict[str, list[Split]]:
        """The splits of each session that the scenario keeps, in recorded order."""
        found = _find_sessions(index, self)
        return {name: _split_session(index, name, rows, splitter) for name, rows in found.items()}


def _find_sessions(index: TrialIndex, scenario: OverSessions) -> dict[str, Rows]:
    """The trials of each session that the scenario keeps, both in recorded order."""
    who, needs = f"subject {index.subject}", f"scenario={scenario.name} needs"
    if len(set(index.session)) < 2:
        raise DataError(f"{needs} two sessions or more, and {who} has one. {_SUITED}")
    if index.order is None:
        raise DataError(f"{needs} the order of recording, which the data of {who} does not give")
    names = index.session
    if scenario.by == "day":
        names = np.array([re.sub(r"^(\d{4}-\d\d-\d\d)_.*", r"\1", name) for name in names])
    rows = np.argsort(index.order, kind="stable")
    found = {str(name): rows[names[rows] == name] for name in dict.fromkeys(names[rows])}
    wanted = [str(name) for name in scenario.sessions or found]
    has = f"with scenario.by={scenario.by}, {who} has: {', '.join(found)}"
    if unknown := [name for name in wanted if name not in found]:
        raise DataError(f"scenario.sessions names {unknown[0]!r}, but {has}")
    kept = {name: trials for name, trials in found.items() if name in wanted}
    if len(kept) < 2:
        advice = (
            "Name two in scenario.sessions" if found.keys() - kept else "Set scenario.by=session"
        )
        raise DataError(f"{needs} two sessions or more; {has}. {advice}")
    for (one, early), (other, late) in pairwise(kept.items()):
        if index.order[early[-1]] >= index.order[late[0]]:
            raise DataError(
                f"sessions {one} and {other} of {who} overlap in time; "
                "the order must rise from one session to the next"
            )
    return kept


def _split_session(index: TrialIndex, session: str, rows: Rows, splitter: Splitter) -> list[Split]:
    """As ``make_splits``, within one session, in which a class may be rare or absent."""
    if splitter.name in ("kfold", "random"):
        return split_rows(index, rows, splitter)
    if splitter.name == "validation":
        rows = _cut(index, session, rows, splitter.test_fraction).train
    return [_cut(index, session, rows, splitter.test_fraction)]


def _cut(index: TrialIndex, session: str, rows: Rows, fraction: float) -> Split:
    """Test on all that follows one moment, so that no training trial lies in a test's future.

    It is the latest moment that leaves ``fraction`` of the groups, and a trial of each class. If
    that leaves a class untrained, or costs half of the training trials, each class gives its last.
    """
    by_class = hold_out(index, rows, fraction)
    groups = {group: at for at, group in enumerate(dict.fromkeys(index.group[rows].tolist()))}
    place = np.array([groups[group] for group in index.group[rows].tolist()])
    classes = set(index.y[by_class.test])
    lasts = [place[index.y[rows] == name].max() for name in classes]
    moment = min([len(groups) - max(1, int(fraction * len(groups) + 0.5)), *lasts])
    split = divide(rows, place >= moment)
    if classes <= set(index.y[split.train]) and 2 * len(split.train) >= len(by_class.train):
        return split
    note = (
        f"Session {session} cannot be cut at one moment, so the last trials of each class are "
        "held out. Some precede training trials of other classes."
    )
    return Split(by_class.train, by_class.test, (note,))
