"""Reading a board for its pages, with what the catalogue and the papers say of its methods."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from cl_eeg.common import PACKAGE
from cl_eeg.experiments.headlines import headlines
from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.pages.board import Board, Method, Quoted, clean_first
from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.strategy_defaults import built_in_config
from cl_eeg.user_code.code_digest import locate


def describe_board(path: Path, standings: Sequence[Standing], manual: str = "") -> Board:
    """All that the pages of the board in ``path`` need. ``manual`` is as in ``Board``."""
    ran = {entry["strategy"] for standing in standings for entry in standing.entries.values()}
    methods = {
        name: Method(
            family=about.family,
            idea=about.idea,
            reference=about.reference,
            paper=about.paper,
            checked_against=about.checked_against,
            stores_trials=about.stores_trials,
            files=_files(name),
        )
        for name, about in catalogue().items()
        if name in ran
    }
    quoted = {name: Quoted(*figure) for name, figure in headlines().items() if name in ran}
    return Board(path, clean_first(standings), methods, quoted, manual)


def _files(strategy: str) -> dict[str, str]:
    """A built-in strategy's module and YAML file, by their paths in the repository."""
    module = locate(built_in_config(strategy)["target"].partition(":")[0])
    files = filter(None, [module, PACKAGE / "configs" / "strategy" / f"{strategy}.yaml"])
    return {file.relative_to(PACKAGE).as_posix(): file.read_text("utf-8") for file in files}
