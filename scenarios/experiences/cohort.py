"""Several subjects as one set of trials, which a single learner meets in ``subject_stream``."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cl_eeg.common import digest
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.scenarios.trials import TrialIndex, Trials


def require_alike(one: Prepared, other: Prepared, scenario: str) -> None:
    """One network can serve two subjects only if their trials have one layout."""
    advice = "set dataset.windows" if one.precomputed else "see the preprocess settings"
    for what in ("ch_names", "shape", "sfreq"):
        if getattr(one, what) != getattr(other, what):
            raise DataError(
                f"subjects {one.index.subject} and {other.index.subject} differ in {what} "
                f"({getattr(one, what)} and {getattr(other, what)}); {scenario} needs "
                f"them alike: {advice}"
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class CohortIndex(TrialIndex):
    """The trials of several subjects, and the index of each."""

    members: list[TrialIndex]


@dataclass(frozen=True, eq=False)
class Cohort:
    """A handle like one subject's. Trials are numbered on from one member to the next."""

    members: list[Prepared]

    def __post_init__(self) -> None:
        if len(self.members) < 2:
            raise DataError(
                "scenario=subject_stream needs two subjects or more. Choose more with subjects=, "
                "or try dataset=ssvep_exo, thielen2021 or simulated"
            )
        for member in self.members[1:]:
            require_alike(self.members[0], member, "subject_stream")

    @property
    def fingerprint(self) -> str:
        return digest([[one.index.subject, one.fingerprint] for one in self.members], 16)

    @property
    def shape(self) -> tuple[int, int]:
        return self.members[0].shape

    @property
    def sfreq(self) -> float:
        return self.members[0].sfreq

    @cached_property
    def index(self) -> CohortIndex:
        """Each trial's ``session`` is its subject. ``order`` holds only within a subject."""
        parts = [member.index for member in self.members]
        starts = np.cumsum([0, *(part.group.max() + 1 for part in parts)])
        orders = [part.order for part in parts if part.order is not None]
        return CohortIndex(
            members=parts,
            subject="all",
            y=np.concatenate([part.y for part in parts]),
            ids=np.arange(sum(map(len, parts))),
            group=np.concatenate([p.group + at for p, at in zip(parts, starts, strict=False)]),
            order=np.concatenate(orders) if len(orders) == len(parts) else None,
            session=np.repeat([part.subject for part in parts], list(map(len, parts))),
            notes=tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        )

    def load(self) -> Trials:
        X = np.concatenate([member.load().X for member in self.members])
        index = {key: value for key, value in vars(self.index).items() if key != "members"}
        return replace(self.members[0].load(), X=X, rest=None, **index)
