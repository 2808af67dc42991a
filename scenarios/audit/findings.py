"""All that the audit measures on one subject, cached by the trials and the audit's code."""

from __future__ import annotations

import json
from contextlib import suppress
from functools import cache
from typing import Any

from cl_eeg.atomic import replacing
from cl_eeg.common import digest, source_digest
from cl_eeg.scenarios.audit.markers import examine_markers
from cl_eeg.scenarios.audit.order import examine_order
from cl_eeg.scenarios.audit.overlap import examine_overlap
from cl_eeg.scenarios.audit.sessions import examine_sessions
from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.scenarios.trials import Trials

CACHE_VERSION = 1


def examine(trials: Trials) -> dict[str, Any]:
    """One subject's findings, as JSON values."""
    from cl_eeg.scenarios.audit.decoding import examine_decoding  # a cache hit spares SciPy

    design = {
        "order": examine_order(trials),
        "overlap": examine_overlap(trials),
        "session": examine_sessions(trials),
        "marker": examine_markers(trials),
    }
    return design | examine_decoding(trials)


def cached_findings(prepared: Prepared) -> dict[str, Any]:
    """:func:`examine`, unless the cache holds an intact result."""
    # The subject's name seeds the random splits, and the fingerprint leaves it out.
    key = digest([_code_digest(), prepared.fingerprint, prepared.index.subject])[:32]
    path = cache_folder() / f"audit-v{CACHE_VERSION}" / f"{key}.json"
    with suppress(OSError, ValueError, KeyError, TypeError):
        entry = json.loads(path.read_bytes())
        if entry["digest"] == digest([key, entry["findings"]]):
            return dict(entry["findings"])
    findings = examine(prepared.load())
    with suppress(OSError), replacing(path) as scratch:
        scratch.write_text(json.dumps({"digest": digest([key, findings]), "findings": findings}))
    return findings


@cache
def _code_digest() -> str:
    return source_digest("scenarios/audit", "scenarios/experiences", "scenarios/trials.py")
