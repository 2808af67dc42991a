"""The error for bad settings."""

import difflib
from collections.abc import Iterable


class SettingError(ValueError):
    """A setting that does not exist, or a value that it cannot take."""


def not_a_choice(what: str, given: object, choices: Iterable[str]) -> SettingError:
    """The error for a misspelt name, with the nearest and all valid choices."""
    valid = sorted(choices)
    near = difflib.get_close_matches(str(given), valid, n=1)
    hint = f" Did you mean {near[0]}?" if near else ""
    return SettingError(f"unknown {what} {str(given)!r}.{hint} Choose from: {', '.join(valid)}")
