"""The leaderboard's tables, between markers in other Markdown files."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.pages.tables import TIES, overview
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.documents import markdown_ranking, markdown_remarks
from cl_eeg.leaderboard.report.table import Table, footnotes, tabulate
from cl_eeg.leaderboard.stats.ranking import Ranking

_FRAGMENTS = re.compile(
    r"^(?P<fence>`{3,}|~{3,}).*?^(?P=fence)"  # markers in a code block are examples
    r"|^(?P<open><!-- leaderboard: (?P<name>\S+)(?: shots=(?P<shots>\w+))?"
    r"(?: top=(?P<top>[1-9]\d{0,5})| strategies=(?P<names>\S+))? -->)"
    r"(?:(?:(?!<!-- leaderboard:).)*?(?P<close><!-- /leaderboard -->))?",
    re.DOTALL | re.MULTILINE,
)
_BRIEF = ("Rank", "Strategy", "Accuracy", "95% CI", "Forget.", "Intrans.", "Stored")
_UNRANKED = ("Strategy", "Accuracy", "95% CI", "Old", "New", "Forget.", "Intrans.")


def _brief(standing: Standing, table: Table, remark: str = "") -> str:
    """A short table under its verdict and its facts."""
    comparison = standing.comparison
    title = table.title.replace(f", {comparison.track} track", "")  # the facts name it
    lead = escape.markdown(f"{title}: {table.facts} {remark}".strip())
    verdict = escape.markdown(comparison.verdict.headline)
    return f"**{verdict}** {lead}\n\n{markdown_remarks(table)}\n"


def _top(standing: Standing, ranking: Ranking, count: int) -> str:
    """The best rows, in few columns."""
    table = standing.tables[ranking.shots]
    columns = {name: fields[:count] for name, fields in table.columns.items() if name in _BRIEF}
    brief = replace(table, columns=columns, remarks=footnotes(ranking.rows[:count]))
    return _brief(standing, brief, f"The best {len(brief.lines)} of {len(ranking.rows)} entries.")


def _named(standing: Standing, ranking: Ranking, names: list[str]) -> str:
    """These strategies at their defaults, in columns that no other entry can change."""
    defaults = [row for row in ranking.rows if not standing.entry(row)["overrides"]]
    rows = [replace(row, variant="") for row in defaults if row.strategy in names]
    if absent := set(names) - {row.strategy for row in rows}:
        raise LookupError(f"{', '.join(sorted(absent))} has no entry at its defaults")
    table = tabulate(standing.comparison, replace(ranking, rows=rows))
    columns = {name: fields for name, fields in table.columns.items() if name in _UNRANKED}
    return _brief(standing, replace(table, columns=columns, remarks=footnotes(rows)))


def _protocol(standing: Standing, marker: re.Match[str]) -> str:
    """The table of one protocol that a marker asks for."""
    rankings = {str(one.shots).replace("None", "all"): one for one in standing.comparison.rankings}
    if (ranking := rankings.get(marker["shots"] or list(rankings)[-1])) is None:
        raise LookupError(f"shots must be one of {', '.join(rankings)}")
    if marker["top"]:
        return _top(standing, ranking, int(marker["top"]))
    if marker["names"]:
        return _named(standing, ranking, marker["names"].split(","))
    return markdown_ranking(standing.comparison, standing.tables[ranking.shots])


def _fragment(path: Path, match: re.Match[str], standings: list[Standing]) -> str:
    if match["fence"]:
        return match[0]
    if not match["close"]:
        raise ResultsError(f"{path}: {match['open']} has no <!-- /leaderboard --> after it")
    named = {standing.name: standing for standing in standings}
    if match["name"] == "*":
        text = f"{markdown_remarks(overview(standings))}\n\n{TIES}\n"
        text = text if standings else "There are no entries.\n"
    elif standing := named.get(match["name"]):
        try:
            text = _protocol(standing, match)
        except LookupError as error:
            raise ResultsError(f"{path}: {match['open']}: {error}") from error
    else:
        raise ResultsError(f"{path}: {match['open']}: choose from *, {', '.join(named)}")
    return f"{match['open']}\n\n{text}\n{match['close']}"


def filled(path: Path, text: str, standings: list[Standing]) -> str:
    """The text of the file at ``path``, with each marked table as it is now."""
    return _FRAGMENTS.sub(lambda match: _fragment(path, match, standings), text)
