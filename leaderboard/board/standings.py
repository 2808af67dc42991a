"""Reading a leaderboard. Nothing is ranked that has not been verified."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

from cl_eeg.common import PACKAGE
from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.entry import Entry, read_entry
from cl_eeg.leaderboard.board.protocol import Protocol, read_protocol
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.table import Field, Table, from_lines, tabulate
from cl_eeg.leaderboard.stats.ranking import Comparison, rank
from cl_eeg.leaderboard.stats.row import Row

_WAYS = {"given": "set by the author", "validation": "tuned on validation trials"}
_PARADIGMS = {"speech": "silent-speech", "visual": "visual", "gesture": "hand-gesture"}


@dataclass
class Standing:
    """A protocol with its verified entries."""

    name: str
    protocol: Protocol
    entries: dict[Path, Entry]
    cells: list[ScoredRecord]
    baseline: str | None = None

    @cached_property
    def comparison(self) -> Comparison:
        audits = {"protocol": self.protocol["audit"]}
        (comparison,) = rank(self.cells, audits, self.baseline)
        if not (self.protocol["speech"] or self.protocol["simulated"] or comparison.caveats):
            comparison.notes.insert(0, "This data is not speech.")
        return comparison

    @cached_property
    def tables(self) -> dict[int | None, Table]:
        """Each ranking's table, by its shot count."""
        return {one.shots: tabulate(self.comparison, one) for one in self.comparison.rankings}

    def entry(self, row: Row) -> Entry:
        return self.entries[row.cells[0].path]

    @property
    def dataset(self) -> str:
        return self.cells[0].dataset

    def heading(self, among: Sequence[Standing]) -> str:
        """The dataset's name, or the protocol's if another of ``among`` has the same data."""
        shared = any(other.dataset == self.dataset for other in among if other is not self)
        return self.name if shared else self.dataset

    @property
    def is_imagined_speech(self) -> bool:
        return self.protocol["speech"] and not self.comparison.caveats

    @property
    def signal(self) -> str:
        """What was recorded, in a few words that fit a column's heading."""
        modality = self.cells[0].modality
        if self.protocol["simulated"]:
            return "simulated"
        if self.is_imagined_speech:
            return f"imagined-speech {modality.signal}"
        return f"{_PARADIGMS.get(modality.paradigm, 'non-speech')} {modality.signal}"

    @property
    def kind(self) -> str:
        """Whether the data is speech, and what it is not."""
        if self.protocol["simulated"]:
            return "simulated"
        speech = ["speech"] if self.protocol["speech"] else []
        return "; ".join([*speech, *self.comparison.caveats])

    def _command_for(self, strategies: list[str]) -> str:
        chosen = shlex.quote(f"strategies=[{','.join(sorted(set(strategies)))}]")
        return self.protocol["command"] + (f" {chosen}" if strategies else "")

    @property
    def command(self) -> str:
        """Rebuilds the entries of built-in strategies at their defaults."""
        plain = (one for one in self.entries.values() if one["overrides"] == one["command"] == "")
        return self._command_for([entry["strategy"] for entry in plain])

    def command_beside(self, board: Path) -> str:
        """Runs a user's method on this protocol of the board in that folder."""
        published = board.resolve() == (PACKAGE / "leaderboard").resolve()
        where = "" if published else " board=FOLDER"
        return f"python -m cl_eeg bench protocol={self.name}{where} 'strategies=[FILE.py:Class]'"

    def _origin(self, entry: Entry) -> dict[str, str]:
        """How an entry's settings were chosen, and its command if it needs one of its own."""
        overrides, command = entry["overrides"], entry["command"]
        ways = set(map(str, entry["tuning"]))
        if overrides:  # a record calls settings that the whole run shares "defaults"
            ways = {"given" if way == "defaults" else way for way in ways}
            command = command or f"{self._command_for([entry['strategy']])} {overrides}"
        elif overrides is None:
            command = command or "not given; the strategy is not built in"
        chosen = ", ".join(_WAYS.get(way, way) for way in sorted(ways))
        return {"Settings": chosen, "Command": command}

    @property
    def provenance(self) -> Table:
        """A line for each entry: how its settings were chosen, its command, author and file."""
        lines = []
        for row in sorted(self.comparison.rankings[0].rows, key=lambda row: row.label):
            entry = self.entries[path := row.cells[0].path]
            lines.append(
                {
                    "Strategy": row.label,
                    **self._origin(entry),
                    "Author": entry["author"],
                    "Comment": entry["comment"],
                    "File": path.name,
                }
            )
        used = [heading for heading in lines[0] if any(line[heading] for line in lines)]
        fields = [{heading: Field(line[heading]) for heading in used} for line in lines]
        for line in fields:
            file = line["File"].text
            line["File"] = Field(file, link=quote(f"../results/{self.name}/entries/{file}"))
        return from_lines("Entries, with their settings and predictions", fields, "")


def read_board(
    board: Path, only: str | None = None, baseline: str | None = None
) -> tuple[list[Standing], list[str]]:
    """Verify a leaderboard, or one protocol: what passed, and a line for each file that did not."""
    if not (names := paths.protocol_names(board)):
        raise ResultsError(f"{board}: no protocols; check path=, or run `leaderboard define`")
    standings, problems = [], []
    if only is None:
        orphans = {path.parents[1] for path in board.glob("results/*/entries/*.json")}
        problems = [f"{f}: no protocol.json" for f in sorted(orphans) if f.name not in names]
    for name in names if only is None else [only]:
        try:
            standing = Standing(name, read_protocol(board, name), {}, [], baseline)
        except ResultsError as error:
            problems.append(str(error))
            continue
        methods: dict[tuple[str, str], Path] = {}
        for path in sorted((board / "results" / name).glob("entries/*.json")):
            try:
                entry, cells = read_entry(path, standing.protocol)
            except ResultsError as error:
                problems.append(str(error))
                continue
            if (first := methods.setdefault((cells[0].strategy, cells[0].method), path)) != path:
                problems.append(f"{path}: the same method and settings as {first.name}")
                continue
            standing.entries[path] = entry
            standing.cells += cells
        standings.append(standing)
    return standings, problems
