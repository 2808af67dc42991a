"""Stored audits, and the verdict that they give on a set of cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import read_versioned
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.notes import Audit, Check

FORMAT_VERSION = 1
MEANINGS = {
    "confounded": "the scores may measure the recording, not the classes",
    "unknown": "a confound could not be ruled out",
    "passed": "no confound was found",
}


@dataclass(frozen=True)
class Verdict:
    """Whether scores can be trusted, and why."""

    name: str
    summary: str
    checks: Sequence[Check] = ()

    @property
    def headline(self) -> str:
        return f"Audit: {self.name}; {MEANINGS[self.name]}."


def read_audit(path: Path) -> Audit:
    """Read one audit, or say why it is none."""
    audit = read_versioned(path, "audit", FORMAT_VERSION, Audit)
    checks = audit["checks"]
    if not (
        str(audit["verdict"]) in MEANINGS
        and isinstance(audit["fingerprints"], dict)
        and isinstance(checks, list)
        and all(isinstance(c, dict) and {"title", "status", "evidence"} <= c.keys() for c in checks)
    ):
        raise ResultsError(f"{path}: the audit's verdict, fingerprints or checks are malformed")
    return cast(Audit, audit)


def judge(cells: Sequence[ScoredRecord], audits: Mapping[str, Audit]) -> Verdict:
    """The audit's verdict, except that ``passed`` never extends to data that it did not see."""
    audit = audits.get(cells[0].data_key)
    if audit is None:
        return Verdict("unknown", "No audit of this data was found.")
    name, summary = audit["verdict"], str(audit["summary"])
    seen = audit["fingerprints"]
    used = {pair for cell in cells for pair in cell.fingerprints.items()}
    if unseen := sorted({subject for subject, found in used if seen.get(subject) != found}):
        name = "unknown" if name == "passed" else name
        summary = (
            f"The audit did not see the data of subjects {', '.join(unseen)}. "
            f"On the data it saw: {summary}"
        )
    return Verdict(name, summary, audit["checks"])
