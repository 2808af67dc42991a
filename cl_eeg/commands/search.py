"""``search``: give strategies the search that a track's defaults came from."""

from __future__ import annotations

import json
import re
import shlex
from pathlib import Path

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import Settings, compose_values, config_file, options, parse
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.strategy_defaults import built_in_config, shares_network
from cl_eeg.worker.search_order import Point, at_edge, best_of, coordinate_search, growing_search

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
    specs = {cell.spec.name: cell.spec for cell in plans[0].cells}.values()
    path, count = plans[0].out / f"{name}.yaml", track.get("search_tries")
    with quiet():
        from cl_eeg.worker.search import Scorer
        from cl_eeg.worker.unit import isolated

        scorer = Scorer(plans)
        for spec in specs:
            start = spec.settings | spec.before_search

            def score(point: Point, spec: Spec = spec, start: Settings = start) -> float:
                return scorer(spec, start | point)

            first = {key: start[key] for key in spec.search}
            with isolated(plans[0].settings["threads"]):
                if count:
                    tries = growing_search(first, spec.search, score, count)
                else:
                    tries = coordinate_search(first, spec.search, score)
            best, top = best_of(tries)
            result = f"{len(tries)} tries: {tries[0].score:.3f} to {top:.3f}"
            if count and (edges := at_edge(tries, spec.search)):
                result += f"; at the edge: {', '.join(edges)}"
            given = (f"strategy.{spec.name}.{key}={_yaml(value)}" for key, value in best.items())
            print(f"{spec.name}, {result}:", *map(shlex.quote, given), flush=True)
            head = _HEAD.format(track=name, objective=spec.objective.replace("_", " "))
            _keep(path, head, spec.name, f"{_yaml(best)}  # {result}")
    print("Saved as", path)
    return 0


def _on_track(track: str) -> list[str]:
    """The built-in strategies that take the track's network or input, and have a grid."""
    features, names = config_file(f"track/{track}")["features"], []
    for name in options("strategy"):
        config = built_in_config(name, track)
        shared = config["settings"].get("features") == "encoded" == features
        shared |= shares_network(built_in_config(name))
        takes = features in config.get("accepts", [features])
        if shared and takes and config["search"] and "searched_as" not in config:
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
