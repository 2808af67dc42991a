"""Checks on single values of settings."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from cl_eeg.errors import SettingError, not_a_choice


def one_of(key: str, value: Any, choices: Iterable[str]) -> None:
    """Require one of these names."""
    if not isinstance(value, str) or value not in choices:
        raise not_a_choice(key, value, choices)


def whole(key: str, value: Any, least: int = 1) -> None:
    """Require a whole number."""
    if type(value) is not int or not least <= value < 2**32:
        raise SettingError(f"{key} must be a whole number from {least} up, not {value!r}")


def positive(key: str, value: Any, below: float = math.inf) -> None:
    """Require a number above 0."""
    if type(value) not in (int, float) or not 0 < value < below:
        limit = "" if below == math.inf else f" and below {below:g}"
        raise SettingError(f"{key} must be a number above 0{limit}, not {value!r}")
