"""A verified board, with all that its pages say about it beside the scores."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, cast

from cl_eeg.common import digest
from cl_eeg.leaderboard.board.entry import Entry
from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.pages.questions import Outline, read_outline
from cl_eeg.leaderboard.stats.row import Row

_VERDICTS = ("passed", "unknown", "confounded")


@dataclass(frozen=True)
class Method:
    """What a method's page says of it. All but ``family`` is empty for a submitted one."""

    family: str = "submitted"
    idea: str = ""
    reference: str = ""
    paper: str = ""
    checked_against: str = ""
    stores_trials: bool | None = None  # at its defaults
    files: Mapping[str, str] = field(default_factory=dict)  # its code and defaults, by path


class Quoted(NamedTuple):
    """A paper's accuracy after a word was added, our name for its data, and where it stands."""

    accuracy: float
    dataset: str
    source: str


def clean_first(standings: Iterable[Standing]) -> list[Standing]:
    """Those with entries: real before simulated, by the audit's verdict, and then by track."""
    return sorted(
        (standing for standing in standings if standing.entries),
        key=lambda standing: (
            standing.comparison.simulated,
            _VERDICTS.index(standing.comparison.verdict.name),
            standing.comparison.track,
        ),
    )


@dataclass
class Board:
    """The input of every page.

    Attributes:
        standings: the protocols that have entries, in the order in which they are listed.
        built_in: the built-in strategies, by name.
        quoted: the main figure of a method's paper, by strategy.
        manual: the address of the manual's site from the front page, if there is one.
    """

    path: Path
    standings: list[Standing]
    built_in: Mapping[str, Method]
    quoted: Mapping[str, Quoted] = field(default_factory=dict)
    manual: str = ""

    @cached_property
    def outline(self) -> Outline:
        return read_outline(self.path, self.standings)

    @cached_property
    def current(self) -> list[Standing]:
        """The protocols on the tracks of the main table."""
        tracks = {standing.comparison.track for standing in self.outline.columns}
        return [standing for standing in self.standings if standing.comparison.track in tracks]

    @property
    def earlier(self) -> list[Standing]:
        names = {standing.name for standing in self.current}
        return [standing for standing in self.standings if standing.name not in names]

    @cached_property
    def _entries(self) -> dict[Path, Entry]:
        return {path: entry for one in self.standings for path, entry in one.entries.items()}

    def entry(self, row: Row) -> Entry:
        return self._entries[row.cells[0].path]

    def method(self, strategy: str) -> Method:
        return self.built_in.get(strategy, Method())

    def name(self, row: Row) -> str:
        """What a row is called in every protocol: its strategy, and any settings of its own."""
        overrides = self.entry(row)["overrides"]
        if overrides is None:
            return row.label
        return f"{row.strategy} ({overrides})" if overrides else row.strategy

    def stores_trials(self, row: Row) -> bool | None:
        """What the entry's author declared, or what we know of a built-in one's defaults."""
        entry = self.entry(row)
        known = self.method(row.strategy).stores_trials
        usual = known if known or entry["overrides"] == "" else None
        return cast(bool | None, entry.get("stores_trials", usual))


def protocol_page(standing: Standing) -> str:
    """The address of a protocol's page, from the front page."""
    return f"protocols/{standing.name}.html"


def method_page(strategy: str) -> str:
    """The same for a method. A name that is no safe file name everywhere gets a digest."""
    if re.fullmatch(r"[a-z0-9_]{1,60}", strategy):
        return f"methods/{strategy}.html"
    return f"methods/{re.sub(r'[^a-z0-9_]', '', strategy.lower())[:40]}-{digest(strategy, 6)}.html"
