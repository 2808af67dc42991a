"""Bringing what a release stored up to the current format. Files on disk stay as they are.

Versions 1 and 2 did not say how a scenario is scored, what the signal is, or what kind a flag is.
All that follows from the names and sentences that those releases wrote, which only this file knows.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

FORMAT_VERSION = 3  # of records, protocols and entries

_NEW_CLASSES = {
    "scoring": "classes",
    "part": "",
    "count": "shots",
    "seeds": "class orders",
    "family": "",
    "unlabelled": False,
}
_OTHER_SCENARIOS: dict[str, dict[str, str]] = {
    "new_subject": {},
    "new_word_later": {"scoring": "last_part", "part": "session", "count": "refresher"},
    "new_session": {"scoring": "parts", "part": "session", "seeds": "seeds"},
    "subject_stream": {"scoring": "parts", "part": "subject", "seeds": "orders"},
}
_EMG, _VISUAL = ("nexus", "somach"), ("openvep", "ssvep_exo", "thielen2021")
_QUOTA = re.compile(r"learns a later class from at most (\d+) of its examples")


def _added_in_version_3(old: Mapping[str, Any]) -> dict[str, Any]:
    scenario, dataset = old["scenario"], old["dataset"]
    design = dict(_NEW_CLASSES)
    if scenario in _OTHER_SCENARIOS:
        design |= {"family": scenario, **_OTHER_SCENARIOS[scenario]}
    paradigm = "speech" if dataset in _EMG or old.get("speech") else "unknown"
    added = {
        "design": design,
        "reference": "own",
        "modality": "EMG" if dataset in _EMG else "EEG",
        "paradigm": "visual" if dataset in _VISUAL else paradigm,
    }
    quotas = filter(None, map(_QUOTA.fullmatch, old.get("flags") or ()))
    if kinds := {found[0]: ["quota", int(found[1])] for found in quotas}:
        added["flag_kinds"] = kinds
    return added


def upgraded(stored: Mapping[str, Any]) -> dict[str, Any]:
    """A record or a protocol of any version, as the current one would hold it.

    An entry is upgraded as the records that it unpacks to.
    """
    if stored.get("format_version") == FORMAT_VERSION:
        return dict(stored)
    return {**_added_in_version_3(stored), **stored, "format_version": FORMAT_VERSION}
