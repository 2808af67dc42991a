"""``search``: give strategies the search that a track's defaults came from."""

from __future__ import annotations

import json
import re
import shlex
from functools import partial
from pathlib import Path

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import Settings, compose_values, config_file, options, parse
from cl_eeg.settings.strategy_defaults import built_in_config, shares_network

_HEAD = """\
# Written by `python -m cl_eeg search track={track}`. After each strategy: its number of tries, and
# the score of the first and of the best ({objective}, on validation trials).
"""


def run(arguments: list[str]) -> int:
    """Print each strategy's best settings, and keep them in ``out/TRACK.yaml``."""
    values = parse(arguments)
    if values.setdefault("split", "validation") != "validation":
        raise SettingError("search always takes split=validation: it must read no test trial")
    name = compose_values(values)["track"]
    track = config_file(f"track/{name}")
    values.setdefault("strategies", _on_track(name))
    own_data = any(key.partition(".")[0] in ("dataset", "scenario") for key in values)
    setups = [{}] if own_data else track["search_on"]
    plans = [make_plan(compose_values(setup | values)) for setup in setups]
    with quiet():
        from cl_eeg.worker.search import Scorer, coordinate_search
        from cl_eeg.worker.unit import isolated

        scorer, path = Scorer(plans), plans[0].out / f"{name}.yaml"
        for spec in {cell.spec.name: cell.spec for cell in plans[0].cells}.values():
            start = spec.settings | spec.before_search
            with isolated(plans[0].settings["threads"]):
                tries = coordinate_search(start, spec.search, partial(scorer, spec))
            best, top = max(tries, key=lambda one: one[1])
            result = f"{len(tries)} tries: {tries[0][1]:.3f} to {top:.3f}"
            given = (f"strategy.{spec.name}.{key}={_yaml(value)}" for key, value in best.items())
            print(f"{spec.name}, {result}:", *map(shlex.quote, given), flush=True)
            head = _HEAD.format(track=name, objective=spec.objective.replace("_", " "))
            _keep(path, head, spec.name, f"{_yaml(best)}  # {result}")
    print("Saved as", path)
    return 0


def _on_track(track: str) -> list[str]:
    """The built-in strategies that share the track's network or input, and have a grid."""
    features, names = config_file(f"track/{track}")["features"], []
    for name in options("strategy"):
        config = built_in_config(name, track)
        shared = (
            shares_network(config) or config["settings"].get("features") == "encoded" == features
        )
        if shared and config["search"] and features in config.get("accepts", [features]):
            names.append(name)
    return names


def _yaml(value: object) -> str:
    """JSON, with numbers that every YAML reader takes for numbers."""
    return re.sub(r"(?<![\w.])(\d+)(e[-+]\d+)", r"\1.0\2", json.dumps(value))


def _keep(path: Path, head: str, name: str, entry: str) -> None:
    """Replace one strategy's line, and keep those of earlier searches."""
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    entries: Settings = dict(line.split(": ", 1) for line in lines if re.match(r"\w+: ", line))
    entries[name] = entry
    write_atomically(path, head + "".join(f"{k}: {entries[k]}\n" for k in sorted(entries)))
