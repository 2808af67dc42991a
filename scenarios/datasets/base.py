"""The contract that every dataset meets."""

from __future__ import annotations

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from cl_eeg.notes import Modality, Note
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import Options, listed, setting
from cl_eeg.scenarios.trials import Trials

BLOCKED = Note(
    "Each class was recorded in one block, so class is confounded with time.", "confound"
)
SPEECH, VISUAL = Modality("EEG", "speech"), Modality("EEG", "visual")
BUILT = "only files built to the published layout"


@dataclass(frozen=True, kw_only=True)
class Card:
    """What the ``datasets`` command and the docs' tables say about a set.

    Attributes:
        summary: what the classes are, in a few words.
        trial: the size of one trial, at the default settings.
        tried_on: which files have been through the reader.
        remarks: what a user must know of the files, and of how they are read.
    """

    summary: str
    modality: Modality = field(default_factory=Modality)
    trial: str = ""
    classes: str = ""
    subjects: str = ""
    cue_order: str = ""
    licence: str = ""
    citation: str = ""
    tried_on: str = ""
    remarks: str = ""

    @property
    def headline(self) -> str:
        """The summary, after any warning that the data is not speech in EEG."""
        return ": ".join(filter(None, (self.modality.caveat, self.summary)))


def match(wanted: Iterable[object], choices: Sequence[str], what: str) -> list[str]:
    """The choices that ``wanted`` names. The command line turns 01 into 1, so they match."""
    found = []
    for item in (unicodedata.normalize("NFC", str(item)) for item in wanted):
        same = [c for c in choices if unicodedata.normalize("NFC", c) == item] or [
            c for c in choices if c.isdecimal() and item.isdecimal() and int(c) == int(item)
        ]
        if len(same) != 1:
            raise DataError(f"{what} {item!r}; choose from {listed(choices)}")
        found += same
    return list(dict.fromkeys(found))


@dataclass(frozen=True, kw_only=True)
class Dataset(Options, ABC):
    """Where trials come from. Its fields are its settings; it holds no signal."""

    section: ClassVar[str] = "dataset"
    name: ClassVar[str]
    card: ClassVar[Card]
    simulated: ClassVar[bool] = False
    #: Whether its trials are features, not a signal. A set that has this as a setting annotates it.
    precomputed = False

    path: str | None = setting(None, "where the files lie")
    classes: Sequence[str] | None = setting(None, "the classes to keep; null keeps all")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.path is not None:  # absolute, because workers may start in another folder
            object.__setattr__(self, "path", str(Path(self.path).expanduser().absolute()))

    @property
    def label(self) -> str:
        """The name that tables show."""
        return self.name

    @property
    def modality(self) -> Modality:
        """What was recorded, and what the classes are."""
        return self.card.modality

    @property
    def identity(self) -> dict[str, Any]:
        """The settings that affect the trials, as JSON values."""
        settings = {"name": self.name, **self.as_json()}
        del settings["path"]
        if self.classes is not None:
            settings["classes"] = sorted(set(self.classes))
        return settings

    @abstractmethod
    def subjects(self) -> list[str]:
        """The subjects that a run uses by default, in natural order."""

    def select(self, wanted: Sequence[Any] | None) -> list[str]:
        """The subjects that ``wanted`` names, or all of them for None."""
        if wanted is None:
            return self.subjects()
        if isinstance(wanted, str | int):
            wanted = [wanted]
        if len(wanted) == 0:
            raise DataError(f"subjects is empty; choose from {listed(self.subjects())}")
        return match(wanted, self.subjects(), f"{self.label} has no subject")

    @abstractmethod
    def sources(self, subject: str) -> list[Path]:
        """Every file that this subject's trials depend on, downloaded first if need be."""

    def read(self, subject: str | int) -> Trials:
        """One subject's trials, before preprocessing."""
        trials = self._read(self.select([subject])[0])
        if note := self.modality.note:
            trials = replace(trials, notes=tuple(dict.fromkeys((note, *trials.notes))))
        if self.classes is None:
            return trials
        return trials.take(np.isin(trials.y, self._wanted(trials.classes, trials.subject)))

    def _wanted(self, present: Iterable[str], subject: str) -> list[str]:
        """The classes among those present that ``dataset.classes`` keeps."""
        names = sorted(set(present))
        what = f"dataset.classes: subject {subject} of {self.label} has no class"
        return names if self.classes is None else match(self.classes, names, what)

    @abstractmethod
    def _read(self, subject: str) -> Trials:
        """All classes of a subject who is known to exist."""
