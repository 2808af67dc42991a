"""The board's tables that span protocols."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean, geometric_mean

from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.pages.board import Board, method_page, protocol_page
from cl_eeg.leaderboard.report.table import (
    Field,
    Table,
    footnotes,
    from_lines,
    number,
    size,
)
from cl_eeg.leaderboard.report.wording import shots_label
from cl_eeg.leaderboard.stats.ranking import Ranking
from cl_eeg.leaderboard.stats.row import Row

STORES = "Stores trials"
TIES = "Tied entries are not significantly below any other."
YES_NO = {True: "yes", False: "no", None: "not stated"}
#: The methods of the imagined-speech papers, and the two classics that they are held against.
PAPERS = ("twin", "ncm", "siamese", "bof", "lwf", "lwf_mc", "icarl")
_FOR_SCALE = ("encoder_mean", "naive", "joint")
_OF_A_ROW = ("Rank", "Accuracy", "95% CI", "Gain", "Old", "New", "Forget.", "Intrans.", "Stored")


@dataclass(frozen=True)
class Score:
    """A cell of the main table.

    Attributes:
        gain: its accuracy minus the baseline's.
        leads: whether the row cannot be told from the dataset's best.
        beats_baseline: whether it is significantly above the baseline. Neither holds in a dataset
            of one person.
    """

    row: Row
    gain: float
    leads: bool
    beats_baseline: bool


@dataclass
class Line:
    """A method's line in the main table. ``scores`` is by protocol name."""

    name: str
    page: str
    family: str
    stores_trials: str
    scores: dict[str, Score] = field(default_factory=dict)
    mean_gain: float | None = None  # over the baselines; only if it ran on most of the datasets

    @property
    def stored(self) -> Field:
        """The geometric mean of its stored bytes."""
        rows = (score.row for score in self.scores.values())
        mean = geometric_mean(max(row.mean("stored_bytes") or 0, 1) for row in rows)
        return Field(size(mean), mean)


def main_table(board: Board) -> list[Line]:
    """A line for each method, with its accuracy in each column, by falling mean gain."""
    lines: dict[str, Line] = {}
    for standing in board.outline.columns:
        ranking = standing.comparison.rankings[-1]
        tested = len(ranking.subjects) > 1
        leaders = ranking.leaders() if tested else []
        for row in ranking.rows:
            name, stores = board.name(row), YES_NO[board.stores_trials(row)]
            family = board.method(row.strategy).family
            line = lines.setdefault(name, Line(name, method_page(row.strategy), family, stores))
            gain = ranking.gains.get(row) if tested else None
            beats = bool(gain and gain.is_above)
            line.scores[standing.name] = Score(
                row, row.accuracy - ranking.baseline.accuracy, row in leaders, beats
            )
    for line in lines.values():
        if 2 * len(line.scores) > len(board.outline.columns):
            line.mean_gain = fmean(score.gain for score in line.scores.values())
    return sorted(
        lines.values(),
        key=lambda line: (line.mean_gain is None, -round(line.mean_gain or 0, 9), line.name),
    )


def of_the_papers(lines: Iterable[Line]) -> list[Line]:
    """The lines of the papers' methods, and of the baseline and the bounds for scale."""
    named = {line.name: line for line in lines}
    return [named[name] for name in (*PAPERS, *_FOR_SCALE) if name in named]


def beside_quoted(board: Board, lines: Iterable[Line]) -> Table:
    """Each paper's own figure, beside our entry on the same recordings where there is one."""
    found = []
    for line in lines:
        if quoted := board.quoted.get(line.name):
            rows = (score.row for score in line.scores.values())
            same = next((row for row in rows if row.cells[0].dataset == quoted.dataset), None)
            found.append(
                {
                    "Method": Field(line.name, link=line.page),
                    "Recordings": Field(quoted.dataset),
                    "Quoted": number(quoted.accuracy),
                    "On this board": number(same.accuracy if same else None),
                    "Source": Field(quoted.source),
                }
            )
    return from_lines("Beside the papers' figures", found, "")


def old_and_new(board: Board, standing: Standing) -> Table:
    """How the papers' methods trade the old classes against the new, in one protocol."""
    ranking = standing.comparison.rankings[-1]
    table = standing.tables[ranking.shots]
    places = {board.name(row): place for place, row in enumerate(ranking.rows)}
    kept = [places[name] for name in (*PAPERS, *_FOR_SCALE) if name in places]
    columns = {
        heading: [fields[place] for place in kept]
        for heading, fields in table.columns.items()
        if heading in ("Strategy", *_OF_A_ROW[1:])
    }
    return replace(table, columns=columns, remarks=footnotes(ranking.rows[n] for n in kept))


def overview(standings: Sequence[Standing], linked: bool = False) -> Table:
    """A line for each protocol."""
    lines, remarks = [], []
    for standing in standings:
        ranking = standing.comparison.rankings[-1]
        best = ranking.rows[0]
        level = sum(ranking.ranks[row][0] == 1 for row in ranking.rows[1:])
        shots = f" at {label}" if (label := shots_label(best.cells[0])) else ""
        remarks += [f"{note} ({standing.name})" for note in footnotes([best])]
        lines.append(
            {
                "Protocol": Field(standing.name, link=protocol_page(standing) * linked),
                "Audit": Field(standing.comparison.verdict.name),
                "Data": Field(standing.kind),
                "Track": Field(standing.comparison.track),
                "Scenario": Field(ranking.scenario),
                "Budget": Field(str(standing.protocol["settings"]["budget"])),
                "Subjects": number(len(ranking.people), 0),
                "Seeds": number(len({cell.seed for cell in best.cells}), 0),
                "Highest": Field(best.marked + shots + (f" (+{level} tied)" if level else "")),
                "Accuracy": number(best.accuracy, 3),
                "Chance": number(best.chance, 3),
            }
        )
    return from_lines("Protocols", lines, "", remarks=remarks)


def ranking_table(board: Board, standing: Standing, ranking: Ranking) -> Table:
    """A protocol's ranking, with links to the methods' pages and whether each stores trials."""
    table = standing.tables[ranking.shots]
    named = zip(table.columns["Strategy"], ranking.rows, strict=True)
    linked = [replace(name, link="../" + method_page(row.strategy)) for name, row in named]
    stores = [Field(YES_NO[board.stores_trials(row)]) for row in ranking.rows]
    return replace(table, columns=table.columns | {"Strategy": linked, STORES: stores})


def method_table(strategy: str, standings: Sequence[Standing], title: str) -> Table:
    """Every row of one strategy in these protocols."""
    lines, rows = [], []
    for standing in standings:
        for ranking in standing.comparison.rankings:
            columns = standing.tables[ranking.shots].columns
            for place, row in enumerate(ranking.rows):
                if row.strategy != strategy:
                    continue
                detail = ", ".join(filter(None, [shots_label(row.cells[0]), row.variant]))
                scores = {h: columns[h][place] if h in columns else Field("") for h in _OF_A_ROW}
                rank = scores["Rank"]
                lines.append(
                    {
                        "Protocol": Field(standing.name, link="../" + protocol_page(standing)),
                        "With": Field(" ".join([detail, row.marked.removeprefix(row.label)])),
                        "Audit": Field(standing.comparison.verdict.name),
                        "Data": Field(standing.kind),
                        **scores,
                        "Rank": replace(rank, text=f"{rank.text} of {len(ranking.rows)}"),
                    }
                )
                rows.append(row)
    return from_lines(title, lines, "", remarks=list(dict.fromkeys(footnotes(rows))))


def method_list(board: Board, strategies: Iterable[str]) -> Table:
    """A line for each of these strategies, with a link to its page."""
    lines = [
        {
            "Method": Field(name, link=method_page(name)),
            "Family": Field(method.family),
            "Source": Field(method.reference),
            "Idea": Field(method.idea),
        }
        for name in strategies
        for method in [board.method(name)]
    ]
    return from_lines("Methods", lines, "")
