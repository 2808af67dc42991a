"""``leaderboard define``, ``add``, ``verify`` and ``build``."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from cl_eeg.commands._rebuild import bench_command, departures
from cl_eeg.commands.report import baseline_name, check_baseline
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.board import pages, paths, protocol, submit
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.table import count
from cl_eeg.leaderboard.stats.run_folder import load_results
from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.compose import Settings, compose_values, parse


def _required(settings: Settings, key: str) -> str:
    if settings[key] is None:
        raise SettingError(f"this step needs {key}=...")
    return str(settings[key])


def _folder(settings: Settings, key: str) -> Path:
    return Path(_required(settings, key)).expanduser()


def _define(settings: Settings) -> list[str]:
    name = _required(settings, "protocol")
    benchmarks = dict(enumerate(load_results(_folder(settings, "out")).benchmarks, 1))
    number = 1 if len(benchmarks) == 1 and settings["benchmark"] is None else settings["benchmark"]
    if number not in list(benchmarks):
        listed = "; ".join(f"{n} for {own.title}" for n, own in benchmarks.items())
        raise SettingError(f"set benchmark= to one of those in {settings['out']}: {listed}")
    benchmark = benchmarks[number]
    speech = False if benchmark.simulated else settings["speech"]
    if not isinstance(speech, bool):
        raise SettingError("say whether the data is imagined speech: speech=true or speech=false")
    about = {
        "title": settings["title"] or paths.without_folders(benchmark.title),
        "description": settings["description"] or "",
        "command": settings["command"] or bench_command(benchmark),
        "speech": speech,
    }
    print("Defined", protocol.define(_folder(settings, "path"), name, benchmark, about))
    print(escape.plain(about["command"]))
    return []


def _add(settings: Settings) -> list[str]:
    board, name = _folder(settings, "path"), _required(settings, "protocol")
    results = load_results(_folder(settings, "out"))
    prose = {key: settings[key] or "" for key in ("author", "comment", "command")}
    if (stores := settings["stores_trials"]) is not None:
        if not isinstance(stores, bool):
            raise SettingError(f"stores_trials must be true or false, not {stores}")
        prose["stores_trials"] = stores
    entries = submit.make_entries(board, name, results, prose, departures, settings["strategies"])
    for path in submit.store_entries(entries, settings["replace"]):
        print("Added", path)
    return []


def _verify(settings: Settings) -> list[str]:
    standings, problems = read_board(_folder(settings, "path"), settings["protocol"])
    for standing in standings:
        print(f"{standing.name}: {count(len(standing.entries), 'entry', 'entries')} verified")
    return problems


def _documents(board: Path, patterns: list[Any]) -> list[Path]:
    try:
        return sorted({path for own in patterns for path in (board / "..").resolve().glob(own)})
    except (NotImplementedError, TypeError, ValueError) as error:
        raise SettingError(f"documents must be patterns such as docs/*.md: {error}") from error


def _build(settings: Settings) -> list[str]:
    board = _folder(settings, "path")
    baseline = baseline_name(settings)
    standings, problems = read_board(board, baseline=baseline)
    if problems:
        return problems
    check_baseline(baseline, [standing.benchmark for standing in standings if standing.entries])
    built_in = {name: about.stores_trials for name, about in catalogue().items()}
    documents = _documents(board, settings["documents"] or [])
    stale = pages.stale_pages(board, standings, documents, built_in)
    if settings["check"]:
        problems = [f"{path} is out of date; run `leaderboard build`" for path in stale]
    else:
        for path, text in stale.items():
            if text:
                write_atomically(path, text)
            else:
                path.unlink()
            print("Wrote" if text else "Removed", path)
    if not stale:
        print("The generated pages are up to date.")
    return problems


_STEPS = {"define": _define, "add": _add, "verify": _verify, "build": _build}


def run(arguments: list[str]) -> int:
    if not arguments:
        raise SettingError(f"leaderboard needs a step: {', '.join(_STEPS)}")
    step, *overrides = arguments
    if step not in _STEPS:
        raise not_a_choice("leaderboard step", step, _STEPS)
    # Sentences and commands are taken as typed: Hydra would read their commas as lists.
    parts = {override: override.partition("=") for override in overrides}
    prose = {key: text for key, equals, text in parts.values() if equals and key in paths.PROSE}
    others = [override for override in overrides if parts[override][0] not in prose]
    problems = _STEPS[step](compose_values(parse(others) | prose, "leaderboard"))
    for problem in problems:
        print("error:", escape.plain(problem), file=sys.stderr)
    return 1 if problems else 0
