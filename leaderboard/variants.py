"""Short labels that say how settings that would look alike differ."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

_ABSENT = object()


def flatten(settings: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings under dotted names."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = value
    return flat


def _assignment(name: str, value: Any) -> str:
    if name == "code":
        value = str(value)[:8]
    if not isinstance(value, str):
        value = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return f"{name.removeprefix('strategy.').removesuffix('.name')}={value}"


def tell_apart(documents: Collection[str]) -> dict[str, str]:
    """A distinct label for each distinct JSON document of settings; empty for a lone one."""
    flat = {document: flatten(json.loads(document)) for document in sorted(set(documents))}
    differing = [
        name
        for name in sorted({name for settings in flat.values() for name in settings})
        if len({repr(settings.get(name, _ABSENT)) for settings in flat.values()}) > 1
    ]
    labels: dict[str, str] = {}
    for number, (document, settings) in enumerate(flat.items(), 1):
        label = ", ".join(_assignment(n, settings[n]) for n in differing if n in settings)
        labels[document] = f"{label} #{number}".strip() if label in labels.values() else label
    return labels
