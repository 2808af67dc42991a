"""A ranking as formatted cells and sentences, shared by the terminal and every document."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report import wording
from cl_eeg.leaderboard.stats import headroom
from cl_eeg.leaderboard.stats.baseline import Gain, typical_detectable
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import MARK, Row
from cl_eeg.leaderboard.stats.significance import ALPHA

COLOURS = (
    *("#0072b2", "#d55e00", "#008a64", "#b5548d", "#b87d00"),
    *("#2f97cf", "#222222", "#7447a8", "#8c564b"),
)
SCORES = {
    "old_accuracy": "Old",
    "new_accuracy": "New",
    "own_session_accuracy": "Own day",
    "forgetting": "Forget.",
    "intransigence": "Intrans.",
    "forward_transfer": "Forward",
    "online_accuracy": "Online",
    "update_seconds": "Update",
    "predict_seconds": "Predict",
    "source_accuracy": "Source",
    "source_forgetting": "Lost",
    "epochs": "Epochs",
}
MEANINGS = {
    "Gain": "accuracy minus the baseline's, with * if significant (Holm over the gains)",
    "With orders": "the 95% interval over both test trials and class orders",
    "Old": "accuracy after the last step, on the first experience's classes",
    "New": "the same on the last experience's",
    "Forget.": "forgetting",
    "Intrans.": "intransigence",
    "Source": "accuracy on the source subjects after adapting",
    "Lost": "how far that fell",
    "Online": "accuracy on the training trials, each answered before it was learned",
    "Update": "the time of one update",
    "Predict": "that of one answer, with its features",
    "n": "subjects",
    "Epochs": "epochs trained per experience (to convergence, with early stopping)",
}


@dataclass(frozen=True)
class Field:
    """A table cell: what it shows, the number it sorts by, and any address of ours it links to."""

    text: str
    value: float | None = None
    link: str = ""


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


def count(number: int, noun: str, plural: str = "") -> str:
    """``1 subject``, ``2 subjects``."""
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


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


def gain_fields(gain: Gain | None, is_baseline: bool = False) -> dict[str, Field]:
    """A gain, starred if it is significant, and its interval."""
    if gain is None:
        return {"Gain": Field("base", 0) if is_baseline else Field("n/a"), "Gain CI": Field("")}
    mean, interval = gain.estimate.mean, gain.estimate.interval
    span = (
        Field("{:+z.2f} to {:+z.2f}".format(*interval), interval[0]) if interval else Field("n/a")
    )
    return {"Gain": Field(f"{mean:+z.2f}{'*' * gain.significant}", mean), "Gain CI": span}


def footnotes(rows: Iterable[Row]) -> list[str]:
    """What the mark on each flagged row stands for."""
    return [
        f"{MARK} {row.label}: {'; '.join(flag.rstrip('.') for flag in row.flags)}."
        for row in rows
        if row.flags
    ]


def backbone(row: Row) -> str:
    return (row.backbone or "none") + " (pretrained)" * row.pretrained


def reach(ranking: Ranking) -> str:
    """What the comparisons with the baseline generalise to."""
    if len(ranking.subjects) > 1:
        return "new subjects like these"
    who, orders = wording.subject_and_orders(ranking)
    if all(len(gain.estimate.samples) > 1 for gain in ranking.gains.values()):
        return f"new trials and {orders} of {who}"
    return f"new trials of {who}, in the {orders} that ran"


def _resolution(ranking: Ranking) -> str:
    least = typical_detectable(ranking.gains)
    if least is None:
        return ""
    if least < 1:
        return f" The smallest detectable gain is about {least:.2f}."
    return f" Add {'subjects' if len(ranking.subjects) > 1 else 'seeds'}: any gain could be missed."


def _findings(ranking: Ranking) -> list[str]:
    findings, base, asked = [], ranking.baseline, ranking.asked_baseline
    if gains := ranking.gains:
        signs = [gain.estimate.mean > 0 for gain in gains.values() if gain.significant]
        absent = f" ({asked} did not run here)" if asked and not base.is_called(asked) else ""
        findings.append(
            f"Gain over {base.label}{absent}: of {len(gains)}, {sum(signs)} shown better and "
            f"{len(signs) - sum(signs)} worse (*), for {reach(ranking)}.{_resolution(ranking)}"
        )
    if narrower := [
        f"{row.label} {gain.estimate.mean:+.2f}"
        for row, gain in ranking.gains_in_these_orders.items()
        if gain.significant and not gains[row].significant
    ]:
        _, orders = wording.subject_and_orders(ranking)
        findings.append(f"Significant in the {orders} that ran: {', '.join(narrower)}.")
    only_here = [
        row.label for row in ranking.rows if ranking.p_within[row] < ALPHA <= ranking.p_chance[row]
    ]
    if only_here and len(ranking.subjects) > 1:
        names = ", ".join(only_here)
        findings.append(f"Above chance in these subjects, though not shown for new ones: {names}.")
    return findings


def shots_label(cell: ScoredRecord) -> str:
    """``2 shots``, ``refresher 0``, or nothing."""
    if cell.design["count"] == "refresher":
        return f"refresher {cell.shots}"
    return "" if cell.shots is None else count(cell.shots, "shot")


def title(comparison: Comparison, ranking: Ranking) -> str:
    """What was run, with the shot count if there is one."""
    return ", ".join(filter(None, [comparison.title, shots_label(ranking.rows[0].cells[0])]))


def _facts(comparison: Comparison, ranking: Ranking) -> str:
    levels = sorted({cell.scores["chance"] for row in ranking.rows for cell in row.cells})
    chance = f"{levels[0]:.3f}" + (f" to {levels[-1]:.3f} by subject" if levels[1:] else "")
    seeds = {cell.seed for row in ranking.rows for cell in row.cells}
    return (
        f"{count(len(ranking.people), 'subject')}, {count(len(seeds), 'seed')}, "
        f"{comparison.settings.get('split.name')} split, "
        f"{comparison.settings.get('budget')} budget, "
        f"{comparison.track} track. Chance is {chance}.{wording.durations(ranking)}"
    )


def _legend(ranking: Ranking, headings: list[str]) -> str:
    if ranking.scenario == "subject_stream":
        unit = wording.shared_learner(ranking)
    elif len(ranking.subjects) == 1:
        unit = (
            "With one subject, intervals and tests are over its test trials, "
            "and say nothing about other people."
        )
    elif any(len(row.subjects) == 1 for row in ranking.rows):
        unit = "Intervals are over subjects, or over test trials in a row with one subject."
    else:
        unit = "Intervals are over subjects."
    known = MEANINGS | wording.meanings(ranking.scenario)
    meanings = "; ".join(f"{name}: {known[name]}" for name in headings if name in known)
    return (
        f"{unit} Rank is the range of places that the data allows, so a range means ties "
        f"(paired t-tests, Holm, {ALPHA:.0%}). "
        "An accuracy in parentheses is not shown to be above chance"
        + (" in new subjects. " if len(ranking.subjects) > 1 else ". ")
        + (f"{meanings}." if meanings else "")
    ).strip()


def _scores(ranking: Ranking) -> list[str]:
    defined = [name for name in SCORES if any(row.by_subject(name) for row in ranking.rows)]
    hidden = set() if "forgetting" in defined else {"old_accuracy", "new_accuracy"}
    if "source_accuracy" not in defined:
        hidden.add("epochs")
    return [name for name in defined if name not in hidden]


def _score(name: str, value: float | None) -> Field:
    if name.endswith("_seconds") and value is not None:
        return Field(f"{1000 * value:.0f} ms", value)
    return number(value, 0 if name == "epochs" else 2)


def _fields(ranking: Ranking, row: Row, scores: list[str]) -> dict[str, Field]:
    best, worst = ranking.ranks[row]
    accuracy = "{:.3f}" if ranking.p_chance[row] < ALPHA else "({:.3f})"
    stored = row.mean("stored_bytes") or 0
    return {
        "Rank": Field(str(best) if best == worst else f"{best}-{worst}", best + worst),
        "Strategy": Field(row.marked),
        "Accuracy": Field(accuracy.format(row.accuracy), row.accuracy),
        "95% CI": _span(row.interval),
        "With orders": _span(row.interval_over_orders),
        **gain_fields(ranking.gains.get(row), row is ranking.baseline),
        "n": number(len(row.subjects), 0),
        **{SCORES[name]: _score(name, row.mean(name)) for name in scores},
        "Stored": Field(size(stored), stored),
        "Features": Field(row.features),
        "Backbone": Field(backbone(row)),
    }


def tabulate(comparison: Comparison, ranking: Ranking) -> Table:
    """The ranked table. Columns that the scenario does not define are left out."""
    scores = _scores(ranking)
    lines = [_fields(ranking, row, scores) for row in ranking.rows]
    shown = {
        "n": any(len(row.subjects) < len(ranking.subjects) for row in ranking.rows),
        "With orders": any(
            row.interval_over_orders and not row.over_subject_orders for row in ranking.rows
        ),
        **dict.fromkeys(("Gain", "Gain CI"), bool(ranking.gains)),
    }
    lines = [{name: own for name, own in line.items() if shown.get(name, True)} for line in lines]
    legend = _legend(ranking, list(lines[0]))
    return from_lines(
        title(comparison, ranking),
        lines,
        legend,
        _facts(comparison, ranking),
        [*footnotes(ranking.rows), *_findings(ranking)],
        headroom.warning(comparison, ranking),
    )
