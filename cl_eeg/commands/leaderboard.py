"""``leaderboard define``, ``add``, ``verify`` and ``build``."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from cl_eeg.commands._board import describe_board
from cl_eeg.commands._rebuild import bench_command, departures
from cl_eeg.commands.report import check_baseline
from cl_eeg.console.progress import progress_bar
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.board import paths, protocol, submit
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.pages.build import FRONT, stale_files
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.wording import count
from cl_eeg.leaderboard.stats.run_folder import read_run
from cl_eeg.scenarios.options import Options, setting
from cl_eeg.settings.compose import read_settings


@dataclass(frozen=True, kw_only=True)
class BoardSettings(Options):
    """The settings of all four steps. Each one's help starts with the steps that use it."""

    path: Path = setting(Path("leaderboard"), "every step: the leaderboard's folder")
    out: Path = setting(Path("results"), "define, add: a finished run")
    protocol: str | None = setting(None, "define, add, verify: its name")
    speech: bool | None = setting(None, "define: is the data imagined speech?")
    title: str | None = setting(None, "define: shown on the pages")
    description: str | None = setting(None, "define: shown on the pages")
    benchmark: int | None = setting(None, "define: which comparison, by number, if out has several")
    command: str | None = setting(None, "define, add: the bench command, in place of a derived one")
    strategies: list[str] | None = setting(None, "add: which of the run's; null means all")
    author: str | None = setting(None, "add: shown beside the entries")
    comment: str | None = setting(None, "add: for example, how the settings were chosen")
    stores_trials: bool | None = setting(None, "add: does your strategy keep single trials?")
    replace: bool = setting(False, "add: overwrite an entry of the same strategy and settings")
    baseline: str | None = setting(None, "build: the strategy that all entries are compared with")
    check: bool = setting(False, "build: write nothing, and fail if a generated file is stale")
    documents: list[str] | None = setting(
        ["README.md", "docs/*.md"], "build: where to fill marked tables, from the parent of path"
    )

    @property
    def protocol_name(self) -> str:
        if self.protocol is None:
            raise SettingError("this step needs protocol=...")
        return self.protocol


SETTINGS = BoardSettings


def _define(settings: BoardSettings) -> list[str]:
    name = settings.protocol_name
    comparisons = dict(enumerate(read_run(settings.out).comparisons, 1))
    number = 1 if len(comparisons) == 1 and settings.benchmark is None else settings.benchmark
    if number not in comparisons:
        listed = "; ".join(f"{n} for {one.title}" for n, one in comparisons.items())
        raise SettingError(f"set benchmark= to one of those in {settings.out}: {listed}")
    comparison = comparisons[number]
    speech = False if comparison.simulated else settings.speech
    if speech is None:
        raise SettingError("say whether the data is imagined speech: speech=true or speech=false")
    command = settings.command or bench_command(comparison)
    about = {
        "title": settings.title or paths.without_folders(comparison.title),
        "description": settings.description or "",
        "command": command,
        "speech": speech,
    }
    print("Defined", protocol.define(settings.path, name, comparison, about))
    print(escape.plain(command))
    return []


def _add(settings: BoardSettings) -> list[str]:
    name, results = settings.protocol_name, read_run(settings.out)
    prose = {key: getattr(settings, key) or "" for key in ("author", "comment", "command")}
    if settings.stores_trials is not None:
        prose["stores_trials"] = settings.stores_trials
    entries = submit.make_entries(
        settings.path, name, results, prose, departures, settings.strategies
    )
    for path in submit.store_entries(entries, settings.replace):
        print("Added", path)
    return []


def _verify(settings: BoardSettings) -> list[str]:
    with progress_bar("Verifying"):
        standings, problems = read_board(settings.path, settings.protocol)
    for standing in standings:
        print(f"{standing.name}: {count(len(standing.entries), 'entry', 'entries')} verified")
    return problems


def _documents(settings: BoardSettings) -> list[Path]:
    beside = (settings.path / "..").resolve()
    try:
        return sorted({path for glob in settings.documents or [] for path in beside.glob(glob)})
    except (NotImplementedError, ValueError) as error:
        raise SettingError(f"documents must be patterns such as docs/*.md: {error}") from error


def _build(settings: BoardSettings) -> list[str]:
    with progress_bar("Verifying"):
        standings, problems = read_board(settings.path, baseline=settings.baseline)
    if problems:
        return problems
    board = describe_board(settings.path, standings)
    check_baseline(settings.baseline, [standing.comparison for standing in board.standings])
    # A repository need not keep the pages, so a check passes over those that were never built.
    with_pages = not settings.check or (board.path / FRONT).exists()
    with progress_bar("Building the pages"):
        stale = stale_files(board, _documents(settings), with_pages)
    if not stale:
        print("The generated files are up to date.")
    if settings.check:
        return [f"{path} is out of date; run `leaderboard build`" for path in stale]
    for path, text in stale.items():
        if text:
            write_atomically(path, text)
        else:
            path.unlink()
        if path.parent.parent != board.path:  # the pages of protocols and methods are many
            print("Wrote" if text else "Removed", path)
    return []


# Each step returns a line for every problem that it found, and uses these settings beside path.
_STEPS = {
    "define": (_define, "out protocol speech title description benchmark command"),
    "add": (_add, "out protocol command strategies author comment stores_trials replace"),
    "verify": (_verify, "protocol"),
    "build": (_build, "baseline check documents"),
}


def run(arguments: list[str]) -> int:
    if not arguments:
        raise SettingError(f"leaderboard needs a step: {', '.join(_STEPS)}")
    name, *overrides = arguments
    if name not in _STEPS:
        raise not_a_choice("leaderboard step", name, _STEPS)
    step, used = _STEPS[name]
    given = {override: override.partition("=") for override in overrides}
    # Sentences and commands are taken as typed, with their quotes, and may be empty.
    prose: dict[str, Any] = {
        key: text or None for key, sign, text in given.values() if sign and key in paths.PROSE
    }
    others = [one for one in overrides if given[one][0] not in prose]
    others = ["documents=null" if one == "documents=[]" else one for one in others]
    settings = replace(read_settings(others, BoardSettings), **prose)
    keys = {key.lstrip("+") for key, _, _ in given.values()}
    if unused := sorted(keys - {"path", *used.split()}):
        print(f"warning: leaderboard {name} has no use for {', '.join(unused)}", file=sys.stderr)
    problems = step(settings)
    for problem in problems:
        print("error:", escape.plain(problem), file=sys.stderr)
    return 1 if problems else 0
