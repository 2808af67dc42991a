"""The summary across datasets, as a table and a forest plot, for the report and the board."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report.documents import html_page
from cl_eeg.leaderboard.report.table import (
    COLOURS,
    Field,
    Table,
    count,
    footnotes,
    from_lines,
    gain_fields,
    number,
    shots_label,
)
from cl_eeg.leaderboard.stats import headroom
from cl_eeg.leaderboard.stats.across import Member, Pool, pools
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import Row

_PLOT_WIDTH, _LINE, _LETTER = 420, 6, 6.6  # pixels
LEGEND = (
    "Only methods that ran with the same settings on every dataset are shown. Gain is accuracy "
    "minus that of the row marked base, averaged over datasets; * marks a significant one "
    "(Holm, 5%), and its 95% interval is not corrected. "
    "It generalises to new subjects of these datasets, not to other datasets. A "
    "dataset of one subject speaks only for new trials, in the class orders that ran. Mean "
    "rank has no test."
)


@dataclass(frozen=True)
class Summary:
    """One pool of datasets, ready to be shown."""

    pool: Pool
    name: str  # for files and anchors
    verdict: str
    table: Table
    forest: str  # an SVG document, in which all text is escaped
    caption: str


def _title(pool: Pool) -> str:
    kind = pool.members[0].kind
    parts = [f"audit {kind.verdict}", f"{kind.track} track", f"{kind.split} split"]
    parts += [f"{kind.budget} budget", "simulated" * kind.simulated, kind.scenario]
    parts += [shots_label(pool.members[0].ranking.rows[0].cells[0])]
    return f"Across datasets: {', '.join(filter(None, parts))}"


def _name(member: Member) -> str:
    about = [count(len(member.ranking.people), "subject"), *member.comparison.caveats]
    return f"{member.comparison.title} ({'; '.join(about)})"


def _table(pool: Pool) -> Table:
    # A method's rows of all datasets as one, which then has every flag of theirs.
    whole = {
        first: Row([cell for row in pool.methods[first] for cell in row.cells], first.variant)
        for first in pool.mean_ranks
    }
    lines = [
        {
            "Mean rank": number(rank),
            "Strategy": Field(whole[row].marked),
            **gain_fields(pool.gains.get(row), row is pool.baseline),
            **{
                f"Accuracy {place}": number(own.accuracy, 3)
                for place, own in enumerate(pool.methods[row], 1)
            },
        }
        for row, rank in pool.mean_ranks.items()
    ]
    names = "; ".join(f"{place}: {_name(own)}" for place, own in enumerate(pool.members, 1))
    cramped = [
        m.comparison.title for m in pool.members if headroom.warning(m.comparison, m.ranking)
    ]
    warning = f"No headroom in {'; '.join(cramped)}." if cramped else ""
    facts = f"Dataset {names}. {pool.members[0].comparison.verdict.headline}"
    return from_lines(_title(pool), lines, LEGEND, facts, footnotes(whole.values()), warning)


def _forest(pool: Pool) -> str:
    """Drawn without matplotlib, whose output varies by version: the board's is checked as text."""
    groups = {row.label: [*own, pool.gains[row].estimate] for row, own in pool.effects.items()}
    ends = [end for own in groups.values() for e in own for end in e.interval or [e.mean]]
    low, high = min([-0.01, *ends]), max([0.01, *ends])
    step = next(step for step in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if high - low <= 8 * step)
    first, last = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    left = round(_LETTER * max(map(len, groups), default=0)) + 24

    def x(value: float) -> float:
        return round(left + _PLOT_WIDTH * (value / step - first) / (last - first), 1)

    def mark(estimate: Estimate) -> dict[str, Any]:
        return {"x": x(estimate.mean), "ends": [x(end) for end in estimate.interval or ()]}

    names = [*map(_name, pool.members), "All, weighted"]
    longest = max(map(len, [_title(pool), *names]))
    return html_page(
        "forest.html",
        title=_title(pool),
        key=names,
        colours=[*(COLOURS[i % len(COLOURS)] for i in range(len(pool.members))), "#000"],
        groups={label: [mark(estimate) for estimate in own] for label, own in groups.items()},
        ticks={f"{tick * step:z.2f}": x(tick * step) for tick in range(first, last + 1)},
        axis=f"Accuracy minus that of {pool.baseline.label}",
        zero=x(0),
        left=left,
        right=left + _PLOT_WIDTH,
        width=max(left + _PLOT_WIDTH + 24, round(_LETTER * longest) + 30),
        line=_LINE,
    )


def summaries(comparisons: Sequence[Comparison]) -> list[Summary]:
    """A summary for each kind of data of which there are two or more datasets."""
    return [
        Summary(
            pool,
            slug("-".join(map(str, ["across", *_file_parts(pool)]))),
            pool.members[0].kind.verdict,
            _table(pool),
            _forest(pool),
            f"Each method's paired gain over {pool.baseline.label}, with its 95% interval.",
        )
        for pool in pools(comparisons)
    ]


def _file_parts(pool: Pool) -> list[str]:
    """The kind's names, and the field's name for each that is true or a number."""
    return [
        value if isinstance(value, str) else name + ("" if value is True else str(value))
        for name, value in pool.members[0].kind._asdict().items()
        if value
    ]
