"""Checking the values of one section of settings, with errors that name the setting."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar, Self

from cl_eeg.scenarios.errors import DataError


def listed(names: Iterable[object], most: int = 60) -> str:
    """Names for a one-line message."""
    words = [str(name) for name in names]
    more = f", and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


@dataclass(frozen=True, kw_only=True)
class Options:
    """A section of settings. Subclasses add fields and check them in ``__post_init__``."""

    section: ClassVar[str]

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Build from a plain mapping; keys that are left out keep their defaults."""
        known = [field.name for field in fields(cls)]
        for key in settings:
            if key not in known:
                raise DataError(f"unknown setting {cls.section}.{key}; choose from {listed(known)}")
        return cls(**settings)

    def as_json(self) -> dict[str, Any]:
        """The settings as JSON values, with 2.0 and 2 spelt alike."""

        def number(text: str) -> float:
            return int(float(text)) if float(text).is_integer() else float(text)

        return json.loads(json.dumps(asdict(self), default=str), parse_float=number)

    def _need(self, key: str, holds: bool, what: str) -> None:
        if not holds:
            raise DataError(f"{self.section}.{key} must be {what}, not {getattr(self, key)!r}")

    def _number(self, key: str, low: float, high: float = math.inf, *, whole: bool = False) -> None:
        value = getattr(self, key)
        holds = _is_number(value) and low <= value <= high and (isinstance(value, int) or not whole)
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        self._need(key, holds, f"a {'whole ' * whole}number {span}")

    def _optional_positive(self, *keys: str) -> None:
        for key in keys:
            value = getattr(self, key)
            self._need(key, value is None or (_is_number(value) and value > 0), "above 0, or null")

    def _flags(self, *keys: str) -> None:
        for key in keys:
            self._need(key, isinstance(getattr(self, key), bool), "true or false")

    def _choice(self, key: str, choices: Collection[Any]) -> None:
        self._need(key, getattr(self, key) in list(choices), f"one of {listed(choices)}")

    def _some_of(self, key: str, choices: Collection[str]) -> None:
        value = getattr(self, key)
        holds = isinstance(value, list | tuple) and value and all(v in list(choices) for v in value)
        self._need(key, bool(holds), f"a list drawn from {listed(choices)}")

    def _optional_list(self, key: str) -> None:
        value = getattr(self, key)
        holds = value is None or (isinstance(value, list | tuple) and len(value) > 0)
        self._need(key, holds, "a list such as [a,b], or null")
