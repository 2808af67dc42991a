"""Short labels that say how settings that would look alike differ."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from cl_eeg.common import flatten

_ABSENT = object()


def _assignment(name: str, value: Any) -> str:
    if name == "code":
        value = str(value)[:8]
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return f"{name.removeprefix('strategy.').removesuffix('.name')}={value}"


def _code_was_edited(variants: Collection[dict[str, Any]]) -> bool:
    """The digest covers the code of the features and backbone, so it differs wherever they do."""
    built = {
        (one.get("strategy.features"), one.get("strategy.backbone"), one.get("code"))
        for one in variants
    }
    return len(built) > len({parts[:2] for parts in built})


def tell_apart(documents: Collection[str]) -> dict[str, str]:
    """A distinct label for each distinct JSON document of settings; empty for a lone one."""
    flat = {document: flatten(json.loads(document)) for document in sorted(set(documents))}
    differing = [
        name
        for name in sorted({name for settings in flat.values() for name in settings})
        if len({repr(settings.get(name, _ABSENT)) for settings in flat.values()}) > 1
    ]
    if "code" in differing and not _code_was_edited(flat.values()):
        differing.remove("code")
    labels: dict[str, str] = {}
    for number, (document, settings) in enumerate(flat.items(), 1):
        label = ", ".join(_assignment(n, settings[n]) for n in differing if n in settings)
        labels[document] = f"{label} #{number}".strip() if label in labels.values() else label
    return labels
