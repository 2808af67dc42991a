"""The error for bad settings, and its common messages. Every folder may import it."""

import difflib
from collections.abc import Iterable
from importlib.util import find_spec


class SettingError(ValueError):
    """A setting that does not exist, or a value that it cannot take."""


def nearest(given: object, choices: Iterable[object], cutoff: float = 0.6) -> str | None:
    """The choice that ``given`` most likely misspells, whatever its case and punctuation."""

    def plain(name: object) -> str:
        return "".join(filter(str.isalnum, str(name).casefold().replace("+", "p")))

    by_spelling = {plain(choice): str(choice) for choice in choices}
    close = difflib.get_close_matches(plain(given), by_spelling, n=1, cutoff=cutoff)
    return by_spelling[close[0]] if close else None


def not_a_choice(
    what: str, given: object, choices: Iterable[str], meant: str | None = None
) -> SettingError:
    """The error for an unknown name, with the one ``meant`` (else the nearest) and all choices."""
    valid = sorted(choices)
    hint = f" Did you mean {meant}?" if (meant := meant or nearest(given, valid)) else ""
    return SettingError(f"unknown {what} {str(given)!r}.{hint} Choose from: {', '.join(valid)}")


def require_extra(module: str, extra: str, purpose: str) -> None:
    """Refuse ``purpose``, with the command that installs it, if an optional library is missing."""
    if find_spec(module) is None:
        raise SettingError(f"{purpose} needs {module}: {install_advice(extra)}")


def install_advice(extra: str) -> str:
    """How to get one of the package's extras."""
    return f'in the checkout, use python3 run.py --extra={extra} ..., or pip install ".[{extra}]"'
