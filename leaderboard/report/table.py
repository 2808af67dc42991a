"""Tables of formatted fields, which the terminal and every document share; and a ranking's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.report import wording
from cl_eeg.leaderboard.stats import headroom
from cl_eeg.leaderboard.stats.contest import Gain
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import MARK, Row, group
from cl_eeg.leaderboard.stats.significance import ALPHA

COLOURS = (
    *("#0072b2", "#d55e00", "#008a64", "#b5548d", "#b87d00"),
    *("#2f97cf", "#222222", "#7447a8", "#8c564b"),
)


@dataclass(frozen=True)
class Field:
    """A table cell: what it shows, the number it sorts by, and any address of ours it links to."""

    text: str
    value: float | None = None
    link: str = ""
    mine: bool = False  # it names a row of the user's
    bold: bool = False

    @property
    def shown(self) -> str:
        """Its text, with the mark of a user's row."""
        return self.text + " (yours)" * self.mine


@dataclass(frozen=True)
class Table:
    """Columns of fields by heading, and the sentences that explain them."""

    title: str
    columns: dict[str, list[Field]]
    legend: str
    facts: str
    remarks: Sequence[str] = ()  # findings and footnotes, to stand right below the grid
    warning: str = ""

    @property
    def lines(self) -> list[tuple[Field, ...]]:
        return list(zip(*self.columns.values(), strict=True))

    def is_numeric(self, heading: str) -> bool:
        return any(field.value is not None for field in self.columns[heading])


def from_lines(
    title: str,
    lines: list[dict[str, Field]],
    legend: str,
    facts: str = "",
    remarks: Sequence[str] = (),
    warning: str = "",
) -> Table:
    """A table of lines that share their headings."""
    columns = {heading: [line[heading] for line in lines] for heading in next(iter(lines), ())}
    return Table(title, columns, legend, facts, remarks, warning)


def number(value: float | None, digits: int = 2) -> Field:
    """A rounded number, never a negative zero."""
    return Field("n/a") if value is None else Field(f"{value:z.{digits}f}", value)


def size(value: float) -> str:
    """A count of bytes in decimal units."""
    for unit in ("B", "kB", "MB"):
        if value < 999.5:
            return f"{value:.{int(unit != 'B' and value < 9.95)}f} {unit}"
        value /= 1000
    return f"{value:.1f} GB"


def p_value(value: float) -> Field:
    return Field("<0.001" if value < 0.001 else f"{value:.3f}", value)


def _span(interval: tuple[float, float] | None) -> Field:
    return Field("{:.2f}-{:.2f}".format(*interval), interval[0]) if interval else Field("n/a")


def _signed(end: float) -> str:
    """An interval's end, with a third digit where two would hide its side of zero."""
    return f"{end:+.{3 if abs(end) < 0.005 else 2}f}"


def gain_fields(gain: Gain | None, is_baseline: bool = False) -> dict[str, Field]:
    """A gain, starred if it is significant, and its interval."""
    if gain is None:
        return {"Gain": Field("base", 0) if is_baseline else Field("n/a"), "Gain CI": Field("")}
    mean, interval = gain.estimate.mean, gain.interval
    span = Field(" to ".join(map(_signed, interval)), interval[0]) if interval else Field("n/a")
    return {"Gain": Field(f"{mean:+z.2f}{'*' * gain.significant}", mean), "Gain CI": span}


def footnote(name: str, flags: Iterable[str]) -> str:
    """What the mark on a flagged row stands for."""
    return f"{MARK} {name}: {'; '.join(flag.rstrip('.') for flag in flags)}."


def footnotes(rows: Iterable[Row]) -> list[str]:
    """One for each set of flags, with the rows that have it."""
    flagged = group((row for row in rows if row.flags), lambda row: tuple(row.flags))
    return [footnote(", ".join(r.name for r in rows), flags) for flags, rows in flagged.items()]


def backbone(row: Row) -> str:
    return (row.backbone or "none") + " (pretrained)" * row.pretrained


def name_field(row: Row) -> Field:
    return Field(row.marked, mine=row.mine)


def metric_field(name: str, value: float | None) -> Field:
    """A metric's value, in its unit."""
    unit = METRICS[name].unit
    if value is None or unit in ("score", "chance", "count"):
        return number(value, 0 if unit == "count" else 2)
    if unit == "bytes":
        return Field(size(value), value)
    return Field(f"{1000 * value:.0f} ms" if value < 1 else f"{value:.1f} s", value)


def usual_metrics(ranking: Ranking) -> list[str]:
    """The metrics beside accuracy that a table shows unasked: those that say something here."""
    defined = {name for name in METRICS if any(row.by_subject(name) for row in ranking.rows)}
    usual = {name for name in defined if METRICS[name].shown}
    if "forgetting" not in defined:
        usual -= {"old_accuracy", "new_accuracy"}
    if "unadapted_accuracy" in defined:
        usual -= {"new_accuracy", "forward_transfer"}
    if "source_accuracy" in defined:
        usual |= {"epochs"} & defined
    return [name for name in METRICS if name in usual]


def _fields(ranking: Ranking, row: Row, metrics: Sequence[str]) -> dict[str, Field]:
    best, worst = ranking.ranks[row]
    accuracy = "{:.3f}" if ranking.p_chance[row] < ALPHA else "({:.3f})"
    return {
        "Rank": Field(str(best) if best == worst else f"{best}-{worst}", best + worst),
        "Strategy": name_field(row),
        "Adapts": Field(wording.ADAPTS.get(row.adaptation, "")),
        "Accuracy": Field(accuracy.format(row.accuracy), row.accuracy),
        "95% CI": _span(row.interval),
        "With orders": _span(row.interval_over_orders),
        **gain_fields(ranking.gains.get(row), row is ranking.baseline),
        "n": number(len(row.subjects), 0),
        **{METRICS[name].heading: metric_field(name, row.mean(name)) for name in metrics},
        "Features": Field(row.features),
        "Backbone": Field(backbone(row)),
    }


def tabulate(
    comparison: Comparison, ranking: Ranking, columns: Sequence[str] | None = None
) -> Table:
    """The ranked table. ``columns`` names the metrics beside accuracy, if not the usual ones."""
    metrics = [name for name in columns or usual_metrics(ranking) if name != "accuracy"]
    lines = [_fields(ranking, row, metrics) for row in ranking.rows]
    shown = {
        "Adapts": any(row.adaptation for row in ranking.rows),
        "n": any(len(row.subjects) < len(ranking.subjects) for row in ranking.rows),
        "With orders": any(
            row.interval_over_orders and not row.over_subject_orders for row in ranking.rows
        ),
        **dict.fromkeys(("Gain", "Gain CI"), bool(ranking.gains)),
    }
    lines = [{name: line[name] for name in line if shown.get(name, True)} for line in lines]
    return from_lines(
        wording.title(comparison, ranking),
        lines,
        wording.legend(ranking, list(lines[0])),
        wording.facts(comparison, ranking),
        [*footnotes(ranking.rows), *wording.findings(ranking)],
        headroom.warning(comparison, ranking),
    )
