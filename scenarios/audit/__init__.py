"""The confound audit: can a score on these trials be put down to the task?"""

from __future__ import annotations

from collections.abc import Iterable

from cl_eeg.notes import Audit
from cl_eeg.scenarios.audit.findings import cached_findings
from cl_eeg.scenarios.audit.verdict import judge
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.preparation.prepared import Prepared


def audit_subjects(prepared: Iterable[Prepared]) -> Audit:
    """The audit of a dataset as JSON values. One subject's signal is in memory at a time."""
    findings, fingerprints = {}, {}
    for one in prepared:
        findings[one.index.subject] = cached_findings(one)
        fingerprints[one.index.subject] = one.fingerprint
    if not findings:
        raise DataError("there is nothing to audit: subjects is empty")
    return {"fingerprints": fingerprints, **judge(findings)}
