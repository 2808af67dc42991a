"""The summary across datasets, as a table and a forest plot, for the report and the board."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report.documents import html_page
from cl_eeg.leaderboard.report.table import (
    COLOURS,
    Table,
    footnote,
    from_lines,
    gain_fields,
    name_field,
    number,
)
from cl_eeg.leaderboard.report.view import featured
from cl_eeg.leaderboard.report.wording import count, series, shots_label, use_label
from cl_eeg.leaderboard.stats import headroom
from cl_eeg.leaderboard.stats.across import Member, Pool, pools
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import MARK, Row

_PLOT_WIDTH, _LINE, _LETTER = 420, 6, 6.6  # pixels
LEGEND = (
    "Only methods that ran with the same settings on every dataset are shown. Gain is accuracy "
    "minus that of the row marked base, averaged over the datasets of several people. * marks a "
    "significant one (Holm, 5%), and the 95% intervals are simultaneous. It holds for new people "
    "of those datasets, not for other datasets. Mean rank has no test."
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
    parts += [use_label(pool.members[0].comparison)]
    parts += [shots_label(pool.members[0].ranking.rows[0].cells[0])]
    return f"Across datasets: {', '.join(filter(None, parts))}"


def _name(member: Member) -> str:
    about = [count(len(member.ranking.people), "subject"), *member.comparison.caveats]
    return f"{member.comparison.title} ({'; '.join(about)})"


def _table(pool: Pool) -> Table:
    flags = {
        method: sorted({flag for row in pool.methods[method] for flag in row.flags})
        for method in pool.rows
    }
    lines = [
        {
            "Mean rank": number(rank),
            "Strategy": replace(name_field(row), text=row.name + f" {MARK}" * bool(flags[row])),
            **(gain_fields(pool.gains.get(row), row is pool.baseline) if pool.gains else {}),
            **{
                f"Accuracy {place}": number(in_dataset.accuracy, 3)
                for place, in_dataset in enumerate(pool.methods[row], 1)
            },
        }
        for row, rank in pool.mean_ranks.items()
    ]
    numbered = list(enumerate(pool.members, 1))
    remarks = [footnote(row.name, found) for row, found in flags.items() if found]
    if described := [str(place) for place, member in numbered if member not in pool.tested]:
        remarks.append(
            f"Dataset {series(described)}: described, but in no test. One person, or one learner, "
            "supports no claim about new people."
        )
    warned = [m.comparison.title for m in pool.members if headroom.warning(m.comparison, m.ranking)]
    warning = f"See the warning on the bounds in {'; '.join(warned)}." if warned else ""
    names = "; ".join(f"{place}: {_name(member)}" for place, member in numbered)
    facts = f"Dataset {names}. {pool.members[0].comparison.verdict.headline}"
    return from_lines(_title(pool), lines, LEGEND, facts, remarks, warning)


def _marks(pool: Pool, row: Row) -> Sequence[tuple[float, tuple[float, ...]]]:
    """A method's gain and interval in each dataset, and then over the tested ones."""
    gaps = [(m, pool.difference_in(m, row, pool.baseline)) for m in pool.members]
    marks = [(gap.mean, (m in pool.tested and gap.interval) or ()) for m, gap in gaps if gap]
    if len(marks) < len(gaps):
        return []
    gain = pool.gains.get(row)
    return marks + ([(gain.estimate.mean, gain.interval or ())] if gain else [])


def _forest(pool: Pool) -> str:
    """Drawn without matplotlib, in which text is far slower."""
    others = (row for row in featured(pool.rows, pool.baseline) if row is not pool.baseline)
    groups = {name_field(row).shown: marks for row in others if (marks := _marks(pool, row))}
    ends = [end for marks in groups.values() for mean, span in marks for end in (mean, *span)]
    low, high = min([-0.01, *ends]), max([0.01, *ends])
    step = next(step for step in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5) if high - low <= 8 * step)
    first, last = math.floor(round(low / step, 6)), math.ceil(round(high / step, 6))
    left = round(_LETTER * max(map(len, groups), default=0)) + 24

    def x(value: float) -> float:
        return round(left + _PLOT_WIDTH * (value / step - first) / (last - first), 1)

    def mark(mean: float, span: tuple[float, ...]) -> dict[str, Any]:
        return {"x": x(mean), "ends": [x(end) for end in span]}

    names = [*map(_name, pool.members), *["Those of several people, weighted"] * bool(pool.gains)]
    longest = max(map(len, [_title(pool), *names]))
    return html_page(
        "forest.html",
        title=_title(pool),
        key=names,
        datasets=len(pool.members),
        colours=[*(COLOURS[i % len(COLOURS)] for i in range(len(pool.members))), "#000"],
        groups={label: [mark(*one) for one in marks] for label, marks in groups.items()},
        ticks={f"{tick * step:z.2f}": x(tick * step) for tick in range(first, last + 1)},
        axis=f"Accuracy minus that of {pool.baseline.name}",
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
            f"Each method's paired gain over {pool.baseline.name}, with its 95% interval. Only the "
            "weighted mean's is corrected, and a dataset of one person has none.",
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
