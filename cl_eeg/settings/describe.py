"""The settings as text, for ``--help``, docstrings and the docs."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cl_eeg.scenarios.options import Options, Setting, settings_of
from cl_eeg.settings.compose import GROUPS, declared_for, default_values
from cl_eeg.settings.config_files import options
from cl_eeg.settings.schema import Reach, RunSettings, leaves_of, reach_of, section_class


class Row(NamedTuple):
    """One setting, with its default as it would be typed."""

    key: str
    default: str
    help: str
    choices: tuple[str, ...] = ()

    def meaning(self, quote: str = "") -> str:
        """The help, and then the choices between ``quote`` marks."""
        names = ", ".join(f"{quote}{name}{quote}" for name in self.choices)
        return ". ".join(filter(None, [self.help, names and f"Choices: {names}"]))


def run_rows(user: Reach, values: Mapping[str, Any] | None = None) -> Iterator[Row]:
    """The settings that a command honours, with the defaults that ``values`` would give them."""
    defaults = default_values(values or {})
    for name, declared in settings_of(RunSettings).items():
        if user in reach_of(name) and (name in GROUPS or name == "track"):
            default = defaults.get(f"{name}.name", defaults.get(name))
            yield Row(name, str(default), declared.help, tuple(options(name)))
        elif name in defaults and user in reach_of(name):
            yield _row(name, declared, defaults[name])
        if section_class(declared) or name in GROUPS:
            for key, inner in declared_for(values or {}).items():
                if key.startswith(f"{name}.") and key != f"{name}.name" and user in reach_of(key):
                    yield _row(key, inner, defaults[key])


def class_rows(kind: type[Options], prefix: str = "") -> Iterator[Row]:
    """The settings of one class."""
    return (_row(key, one, one.default) for key, one in leaves_of(kind, prefix).items())


def as_columns(rows: Iterable[Row], width: int = 100) -> str:
    """Rows for a terminal: ``key=default``, and the meaning beside or below it."""
    lines = []
    for row in rows:
        lead = f"  {row.key}={row.default}"
        text = textwrap.wrap(row.meaning(), width - 32) or [""]
        lines += [f"{lead:<32}{text[0]}"] if len(lead) < 31 else [lead, " " * 32 + text[0]]
        lines += [" " * 32 + line for line in text[1:]]
    return "\n".join(line.rstrip() for line in lines if line.strip())


def as_typed(value: Any) -> str:
    """A value as on the command line, where None is null and True is true."""
    if isinstance(value, str | Path):
        return str(value)
    return json.dumps(value, default=str, separators=(",", ":")).replace('"', "")


def _row(key: str, declared: Setting, default: Any) -> Row:
    names = [as_typed(name) for name in (declared.item or declared).names]
    unsaid = len(names) > 1 and not all(name in declared.help for name in names)
    return Row(key, as_typed(default), declared.help, tuple(names) if unsaid else ())
