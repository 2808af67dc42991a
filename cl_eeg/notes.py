"""What a reader of results must be told about the data: its modality, notes on it, and its audit.

Every folder may import this module, which imports nothing of ours.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Self, TypedDict

Kind = Literal["info", "warning", "simulated", "modality", "confound"]
#: What the classes are. ``speech`` is imagined, inner or silent; ``visual`` is a flicker.
Paradigm = Literal["speech", "visual", "gesture", "other", "unknown"]
_WARNING = "Warning: "


class Note(str):
    """A sentence for the reader, with a ``kind`` for code, which never parses the words.

    It is a string, so it is printed, compared and stored in records as one.

    >>> note = Note.warning("two tasks are pooled.")
    >>> note, note.kind, note.text
    ('Warning: two tasks are pooled.', 'warning', 'two tasks are pooled.')
    """

    kind: Kind

    def __new__(cls, sentence: str, kind: Kind = "info") -> Self:
        note = super().__new__(cls, sentence)
        note.kind = kind
        return note

    @classmethod
    def warning(cls, text: str) -> Note:
        """A note that the data may have been misread. It says so wherever it is printed."""
        return cls(_WARNING + text, "warning")

    @classmethod
    def of(cls, sentence: str) -> Note:
        """The note itself, or a plain string as a note of the kind ``info``."""
        return sentence if isinstance(sentence, Note) else cls(sentence)

    @property
    def text(self) -> str:
        """The sentence, for a place that shows the kind by other means."""
        return self.removeprefix(_WARNING) if self.kind == "warning" else str(self)


SIMULATED = Note("The data are simulated.", "simulated")


@dataclass(frozen=True)
class Modality:
    """What was recorded, and what the subject did.

    Attributes:
        signal: ``EEG``, ``EMG`` and so on.
        paradigm: what the classes are.

    >>> Modality("EMG", "speech").caveat, Modality("EEG", "speech").caveat
    ('EMG, not EEG', '')
    """

    signal: str = "EEG"
    paradigm: Paradigm = "unknown"

    @property
    def not_speech(self) -> bool:
        """Whether the classes are known to be something other than speech."""
        return self.paradigm not in ("speech", "unknown")

    @property
    def caveat(self) -> str:
        """A few words for a table's title on what the data is not. Empty for speech in EEG."""
        if self.signal != "EEG":
            gesture = "hand-gesture " * (self.paradigm == "gesture")
            return f"{gesture}{self.signal}, not EEG{' or speech' * self.not_speech}"
        if self.paradigm == "visual":
            return "VEP, not speech"
        return "not speech" * self.not_speech

    @property
    def note(self) -> Note | None:
        """The caveat as a sentence; None where there is none."""
        if not self.caveat:
            return None
        reason = _REASONS.get((self.signal, self.paradigm), "")
        return Note(f"{self.caveat[0].upper()}{self.caveat[1:]}{reason}.", "modality")


_REASONS = {
    ("EMG", "speech"): ": these signals come from the muscles used in speaking",
    ("EMG", "gesture"): ": these signals come from the muscles of the forearm",
    ("EEG", "visual"): ": these are visual evoked potentials, the responses to flickering targets",
}


class Check(TypedDict):
    """One question of an audit. A run's own audit adds its ``name`` and measured ``values``."""

    title: str
    status: str  # passed, failed, unknown or info
    evidence: str


class Audit(TypedDict):
    """The part of an audit that is shown beside scores, and that a protocol keeps."""

    verdict: str  # passed, confounded or unknown
    fingerprints: dict[str, str]  # the digest of each subject's trials
    summary: str
    checks: list[Check]


class RunAudit(Audit):
    """``audit.json``: the audit of a run's data."""

    format_version: int
    subjects: list[str]
    dataset: str
    data_key: str
    simulated: bool


class Flag(str):
    """A sentence by which a strategy marks its row in a table.

    Of the flags of one ``kind``, a table shows the one with the smallest ``amount``. The kind
    defaults to the sentence itself.

    >>> Flag("keeps 3 trials of a class", "quota", 3).amount
    3
    """

    kind: str
    amount: float

    def __new__(cls, sentence: str, kind: str = "", amount: float = 0.0) -> Self:
        flag = super().__new__(cls, sentence)
        flag.kind, flag.amount = kind or str(sentence), amount
        return flag
