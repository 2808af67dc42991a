"""``strategies``: list the strategies, or show the settings that one would run with."""

from __future__ import annotations

import json
import shutil
import textwrap
from collections.abc import Mapping
from itertools import groupby

from cl_eeg.errors import SettingError
from cl_eeg.planning.protocols import settings_for
from cl_eeg.scenarios.options import checked
from cl_eeg.settings.catalogue import About, catalogue
from cl_eeg.settings.compose import parse
from cl_eeg.settings.registry import Spec, resolve_strategies
from cl_eeg.settings.schema import Reach
from cl_eeg.settings.strategy_defaults import built_in_config


def run(arguments: list[str]) -> int:
    """Without arguments, list all. Otherwise take names, and settings that reach strategies."""
    entries = catalogue()
    if not arguments:
        for family, members in groupby(entries.items(), lambda entry: entry[1].family):
            print(f"{family.upper()}\n")
            for name, about in members:
                _show_entry(name, about)
        print("Add a name for its settings: python -m cl_eeg strategies icarl track=encoded-v2")
        return 0
    names = [word for word in arguments if "=" not in word]
    values = parse([word for word in arguments if "=" in word])
    names += checked("strategies", values.pop("strategies", None) or None, list[str] | None) or []
    if not names:
        raise SettingError(f"name a strategy too, as in: strategies icarl {arguments[0]}")
    settings = settings_for(values | {"strategies": names}, Reach.STRATEGIES)
    for spec in resolve_strategies(settings):
        added = {}
        if spec.name in names:  # a user's class is given as FILE.py:Class, and has no entry
            _show_entry(spec.name, entries[spec.name])
            added = built_in_config(spec.name)["added"]
        _show_settings(spec, added, f"track={settings.track} budget={settings.budget.name}")
    return 0


def _show_entry(name: str, about: About) -> None:
    print(_wrapped(f"{name}: ", about.idea, indent=2))
    _show_pairs(
        {
            "family": about.family,
            "reference": f'{about.reference}: "{about.paper}"' if about.paper else about.reference,
            "stores trials": "yes" if about.stores_trials else "no",
            "checked against": about.checked_against,
        }
    )


def _show_settings(spec: Spec, added: Mapping[str, object], where: str) -> None:
    print(f"Settings with {where}. Change one with strategy.{spec.name}.SETTING=VALUE.")
    every = {**spec.settings, **added, **spec.settings}
    used = {key: value for key, value in every.items() if key not in spec.ignores}
    _show_pairs({key: _as_typed(value) for key, value in used.items()})
    if spec.search:
        print("Values that tune.trials draws from:")
        _show_pairs({key: _as_typed(values) for key, values in spec.search.items()})


def _as_typed(value: object) -> str:
    """As on the command line, where None is null and True is true."""
    return value if isinstance(value, str) else json.dumps(value, default=str).replace('"', "")


def _show_pairs(pairs: Mapping[str, str]) -> None:
    width = max(map(len, pairs))
    for key, value in pairs.items():
        print(_wrapped(f"  {key:<{width}}  ", value, indent=width + 4))
    print()


def _wrapped(lead: str, text: str, indent: int) -> str:
    columns = min(100, shutil.get_terminal_size().columns)
    return textwrap.fill(text, columns, initial_indent=lead, subsequent_indent=" " * indent)
