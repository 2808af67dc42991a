"""``search``: give strategies the search that a track's defaults came from."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from cl_eeg.console.progress import progress_bar
from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.planning.plan import Plan, make_plan
from cl_eeg.planning.protocols import plan_for, settings_for
from cl_eeg.settings.compose import compose_values, parse
from cl_eeg.settings.config_files import config_file, options
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.schema import Overrides, Reach
from cl_eeg.settings.strategy_defaults import built_in_config, shares_network
from cl_eeg.worker.search_order import Point, Try, at_edge, best_of, planned_tries, search

#: No default has seen these, so their leaderboards show how defaults carry over to new data.
HELD_OUT = ("myodisco", "torres2016")
_WHERE = ("board", "dataset", "protocol", "track")  # they say what data and track are meant
_HEAD = """\
# Written by `python -m cl_eeg search track={track}`. After each strategy: its number of tries, and
# the score of the first and of the best ({objective}, on validation trials).
"""


def run(arguments: list[str]) -> int:
    """Print each strategy's best settings, and keep them in ``out/TRACK.yaml``."""
    plans = _plans(parse(arguments))
    settings = plans[0].settings
    specs = list({cell.spec.name: cell.spec for cell in plans[0].cells}.values())
    count = config_file(f"track/{settings.track}").get("search_tries")
    planned = {spec.name: planned_tries(_start(spec), spec.search, count) for spec in specs}
    if settings.dry_run:
        for plan in plans:
            print(f"{plan.settings.dataset.name}: {len(plan.cells) // len(specs)} stream(s)")
        for spec in specs:
            print(f"{spec.name}, {planned[spec.name]} tries from:", _yaml(spec.search))
        return 0
    path = settings.out / f"{settings.track}.yaml"
    with quiet(), progress_bar("Searching", sum(planned.values())) as bar:
        from cl_eeg.worker.search import Scorer
        from cl_eeg.worker.unit import isolated

        scorer = Scorer(plans)
        for spec in specs:

            def score(point: Point, spec: Spec = spec) -> float:
                value = scorer(spec, spec.settings | spec.before_search | point)
                bar.advance()
                return value

            with isolated(settings.threads):
                tries = search(_start(spec), spec.search, score, count)
            bar.advance(planned[spec.name] - len(tries))
            _report(path, spec, tries, at_edge(tries, spec.search) if count else [])
    print("Saved as", path)
    return 0


def _plans(values: Overrides) -> list[Plan]:
    """The streams to search on: a protocol's, the user's, or else those that the track names."""
    sections = {key: key.partition(".")[0] for key in values}
    where = {key: values[key] for key in values if sections[key] in _WHERE}
    asked = settings_for(where | {"strategies": ["naive"]}, Reach.SEARCH)
    if asked.dataset.name in HELD_OUT:
        raise SettingError(
            f"search cannot take dataset={asked.dataset.name}: it is kept out of all searches, "
            "so that no default has seen it. To tune within each cell, use bench with tune.trials"
        )
    values = {"strategies": _on_track(asked.track)} | values
    if asked.protocol or {"dataset", "scenario"} & {*sections.values()}:
        return [plan_for(values, Reach.SEARCH)]
    first, *others = config_file(f"track/{asked.track}")["search_on"]
    plans = [plan_for(first | values, Reach.SEARCH)]  # which checks the user's settings, once
    values["split"] = "validation"
    return plans + [make_plan(compose_values(setup | values)) for setup in others]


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


def _start(spec: Spec) -> Point:
    """The first try: the values that the grid's settings have without any search."""
    return {key: (spec.settings | spec.before_search)[key] for key in spec.search}


def _report(path: Path, spec: Spec, tries: Sequence[Try], edges: list[str]) -> None:
    """Print a strategy's result. Replace its line in the file, and keep the other lines."""
    best, top = best_of(tries)
    result = f"{len(tries)} tries: {tries[0].score:.3f} to {top:.3f}"
    result += f"; at the edge: {', '.join(edges)}" if edges else ""
    given = (f"strategy.{spec.name}.{key}={_yaml(value)}" for key, value in best.items())
    print(f"{spec.name}, {result}:", *map(shlex.quote, given), flush=True)
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    entries = dict(line.split(": ", 1) for line in lines if re.match(r"\w+: ", line))
    entries[spec.name] = f"{_yaml(best)}  # {result}"
    head = _HEAD.format(track=path.stem, objective=spec.objective.replace("_", " "))
    write_atomically(path, head + "".join(f"{k}: {entries[k]}\n" for k in sorted(entries)))


def _yaml(value: object) -> str:
    """JSON, with numbers that every YAML reader takes for numbers."""
    return re.sub(r"(?<![\w.])(\d+)(e[-+]\d+)", r"\1.0\2", json.dumps(value))
