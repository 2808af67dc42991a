"""Reading the text after ``key=`` on a command line. The setting's type says how."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.options import Setting

_QUOTED = r"""'[^']*'|"[^"]*\""""


class Unread(str):
    """A value as it was typed, while its setting's type is not known yet."""


def read_text(key: str, text: str, declared: Setting) -> Any:
    """Names and paths stay exactly as they were typed. All else follows Hydra's grammar."""
    text = str(text)
    if text == "null":
        return None
    item = declared.item
    if _is_text(declared) and not (item and (text.startswith("[") or "," in text)):
        if not text:
            raise SettingError(f"{key} is empty")
        return by_hydra(text) if declared.takes(dict) and text[0] == "{" else _unquote(text)
    of_text = item and (_is_text(item) or (item.takes(Any) and "{" not in text))
    return _text_list(text) if of_text and not _is_range(text) else by_hydra(text)


def plain_numbers(text: Unread) -> Any:
    """A number or list of numbers, where that loses nothing of the text; else the text."""
    with suppress(ValueError):
        value = json.loads(text)
        items = value if isinstance(value, list) else [value]
        numbers = items and all(type(item) in (int, float) for item in items)
        if numbers and str(value).replace(" ", "") == text:
            return value
    return text


def by_hydra(text: str) -> Any:
    """The value by Hydra's grammar, in which ``0,1,2`` and ``range(3)`` are lists here."""
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    try:
        override = OverridesParser.create().parse_override(f"value={text}")
    except HydraException:  # the grammar has no room for most non-ASCII text
        return _text_list(text) if text.startswith("[") else str(text)
    if override.is_discrete_sweep():
        return list(override.sweep_iterator(lambda item: getattr(item, "text", item)))
    return str(text) if override.is_sweep_override() else override.value()


def split_values(text: str) -> list[str]:
    """The values of a sweep: ``a,b``, ``[a,b],[c]`` or ``range(1,4)``."""
    if _is_range(text) and isinstance(values := by_hydra(text), list):
        return [str(value) for value in values]
    parts = re.findall(rf"(?:\[[^\]]*\]|\{{[^}}]*\}}|{_QUOTED}|[^,])+", text)
    return [part.strip() for part in parts]


def _is_text(declared: Setting) -> bool:
    if declared.names and not declared.takes(int, float, bool):
        return all(isinstance(name, str | None) for name in declared.names)
    return declared.takes(str, Path)


def _is_range(text: str) -> bool:
    return bool(re.fullmatch(r"(range|choice)\(.*\)", text))


def _text_list(text: str) -> list[str]:
    inner = text[1:-1] if text.startswith("[") and text.endswith("]") else text
    items = re.findall(rf"\s*({_QUOTED}|[^,]+)", inner)
    return [_unquote(item.strip()) for item in items if item.strip()]


def _unquote(text: str) -> str:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if quoted else text
