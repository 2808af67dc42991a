"""Reading a leaderboard. Nothing is ranked that has not been verified."""

from __future__ import annotations

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import cast
from urllib.parse import quote

from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.entry import Entry, read_entry
from cl_eeg.leaderboard.board.protocol import Protocol, read_protocol
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.records.verdict import Audit
from cl_eeg.leaderboard.report.table import Field, Table, from_lines, tabulate
from cl_eeg.leaderboard.stats.ranking import Comparison, rank

_WAYS = {"given": "set by the author", "validation": "tuned on validation trials"}


@dataclass
class Standing:
    """A protocol with its verified entries."""

    name: str
    protocol: Protocol
    entries: dict[Path, Entry]
    cells: list[ScoredRecord]
    baseline: str | None = None

    @cached_property
    def benchmark(self) -> Comparison:
        audits = {"protocol": cast(Audit, self.protocol["audit"])}
        (benchmark,) = rank(self.cells, audits, self.baseline)
        if not (self.protocol["speech"] or self.protocol["simulated"] or benchmark.caveats):
            benchmark.notes.insert(0, "This data is not speech.")
        return benchmark

    @cached_property
    def tables(self) -> dict[int | None, Table]:
        return {own.shots: tabulate(self.benchmark, own) for own in self.benchmark.rankings}

    @property
    def kind(self) -> str:
        if self.protocol["simulated"]:
            return "simulated"
        speech = ["speech"] if self.protocol["speech"] else []
        return "; ".join([*speech, *self.benchmark.caveats])

    def _command_for(self, strategies: list[str]) -> str:
        chosen = shlex.quote(f"strategies=[{','.join(sorted(set(strategies)))}]")
        return self.protocol["command"] + (f" {chosen}" if strategies else "")

    @property
    def command(self) -> str:
        """Rebuilds the entries of built-in strategies at their defaults."""
        plain = (own for own in self.entries.values() if own["overrides"] == own["command"] == "")
        return self._command_for([entry["strategy"] for entry in plain])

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
        lines = []
        for row in sorted(self.benchmark.rankings[0].rows, key=lambda row: row.label):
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
            line["File"] = Field(file, link=quote(f"results/{self.name}/entries/{file}"))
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
            if (twin := methods.setdefault((cells[0].strategy, cells[0].method), path)) != path:
                problems.append(f"{path}: the same method and settings as {twin.name}")
                continue
            standing.entries[path] = entry
            standing.cells += cells
        standings.append(standing)
    return standings, problems
