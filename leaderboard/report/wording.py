"""The sentences around a ranking: what ran, what its columns mean, and what it found."""

from __future__ import annotations

from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.stats.contest import typical_detectable
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.significance import ALPHA

REFERENCES = {"joint": "joint", "own": "the same method trained on all trials at once"}
ADAPTS = {"none": "no", "unlabelled": "without labels", "labels": "with labels"}
_MOST_NAMED = 3


def count(number: int, noun: str, plural: str = "") -> str:
    """``1 subject``, ``2 subjects``."""
    return f"{number} {noun if number == 1 else plural or noun + 's'}"


def series(words: list[str]) -> str:
    """``a``, ``a and b``, ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def as_ours(name: str) -> str:
    """The name of a user's row in what goes into their paper: a figure, or a LaTeX table."""
    return name if "ours" in name.lower() else f"{name} (ours)"


def shots_label(cell: ScoredRecord) -> str:
    """``2 shots``, ``refresher 0``, or nothing."""
    if cell.design["count"] == "refresher":
        return f"refresher {cell.shots}"
    return "" if cell.shots is None else count(cell.shots, "shot")


def use_label(comparison: Comparison) -> str:
    """``even use`` or ``skewed use``, where trials come without labels; else nothing."""
    if not comparison.cells[0].design["unlabelled"]:
        return ""
    return "skewed use" if comparison.skew else "even use"


def title(comparison: Comparison, ranking: Ranking) -> str:
    """What was run, with the shot count if there is one."""
    parts = [comparison.title, use_label(comparison), shots_label(ranking.rows[0].cells[0])]
    return ", ".join(filter(None, parts))


def meaning(metric: str, ranking: Ranking) -> str:
    """What a metric is, in this ranking's scenario."""
    entry, design = METRICS[metric], ranking.design
    reference = REFERENCES[ranking.rows[0].cells[0].reference]
    text = entry.meanings.get(design["scoring"], entry.meaning)
    return text.replace("{part}", design["part"]).replace("{reference}", reference)


def column_meanings(ranking: Ranking) -> dict[str, str]:
    """A phrase for each heading that a table of this ranking may have."""
    return {
        "Adapts": "to the unlabelled trials. The rows that do not are those to beat, and the one "
        "that is given the labels is the bound",
        "With orders": f"the 95% interval over both test trials and {ranking.design['seeds']}",
        "Gain": "accuracy minus that of the row marked base, with * if significant",
        "Gain CI": "simultaneous 95% intervals, which exclude zero just where there is a *",
        "n": "subjects",
    } | {metric.heading: meaning(name, ranking) for name, metric in METRICS.items()}


def facts(comparison: Comparison, ranking: Ranking) -> str:
    """The data, its size, the main settings, chance, and the reference for intransigence."""
    cells, row = [cell for row in ranking.rows for cell in row.cells], ranking.rows[0]
    levels = sorted({cell.scores["chance"] for cell in cells})
    chance = f"{levels[0]:.3f}" + (f" to {levels[-1]:.3f} by subject" if levels[1:] else "")
    seeds, settings = {cell.seed for cell in cells}, comparison.settings
    sentences = [
        *(caveat[0].upper() + caveat[1:] for caveat in comparison.caveats),
        f"{count(len(ranking.people), 'subject')}, {count(len(seeds), 'seed')}, "
        f"{settings.get('split.name')} split, {settings.get('budget')} budget, "
        f"{comparison.track} track",
        f"Chance is {chance}",
    ]
    if row.by_subject("intransigence"):
        sentences.append(f"The reference for intransigence is {REFERENCES[cells[0].reference]}")
    if (seconds := row.mean("calibration_seconds")) is not None:
        sentences.append(f"Calibration takes {seconds:.0f} s of signal")
    if row.mean("update_seconds") is not None:
        sentences.append(f"A trial lasts {1000 * (cells[0].trial_seconds or 0):.0f} ms")
    return ". ".join(sentences) + "."


def reach(ranking: Ranking) -> str:
    """What the tests between rows generalise to."""
    if len(ranking.subjects) > 1:
        return "new subjects like these"
    who = "these subjects" if len(ranking.people) > 1 else "this subject"
    if all(len(row.seeds) > 1 for row in ranking.rows):
        return f"new trials and {ranking.design['seeds']} of {who}"
    return f"new trials of {who}, in the {ranking.design['seeds']} that ran"


def statistical_unit(ranking: Ranking) -> str:
    """What the intervals and tests are over."""
    if len(ranking.subjects) > 1:
        lone = any(len(row.subjects) == 1 for row in ranking.rows)
        return f"Intervals are over subjects{', or over test trials in a row with one' * lone}."
    seeds = ranking.design["seeds"]
    over = f"and {seeds}"
    if not all(len(row.seeds) > 1 for row in ranking.rows):
        over = f"in the {seeds} that ran (add seeds for more)"
    start = "With one subject, tests are over its"
    if len(ranking.people) > 1:
        start = "The subjects share one learner, so tests are over their"
    return f"{start} test trials {over}, and say nothing about other people."


def legend(ranking: Ranking, headings: list[str]) -> str:
    """How to read a table with these headings."""
    known = column_meanings(ranking)
    terms = " ".join(f"{name}: {known[name]}." for name in headings if name in known)
    return (
        f"{statistical_unit(ranking)} Rank is the range of places that the data allows, so a range "
        f"means ties. Tests are paired t-tests at {ALPHA:.0%}, with Holm's correction for the "
        f"{count(len(ranking.rows), 'row')} shown. "
        "An accuracy in parentheses is not shown to be above chance"
        f"{' in new subjects' * (len(ranking.subjects) > 1)}. {terms}"
    )


def _named(rows: list[Row]) -> str:
    return series([row.name for row in rows]) if len(rows) <= _MOST_NAMED else f"{len(rows)} rows"


def _against_baseline(ranking: Ranking) -> str:
    gains, base, asked = ranking.gains, ranking.baseline, ranking.asked_baseline
    found = [row for row in gains if gains[row].significant]
    better = [row for row in found if gains[row].estimate.mean > 0]
    clauses = [
        f"{_named(rows)} {'are' if rows[1:] else 'is'} significantly {how}"
        for how, rows in (("better", better), ("worse", [r for r in found if r not in better]))
        if rows
    ]
    if tied := [row for row in gains if row not in found]:
        clauses.append(f"{_named(tied)} cannot be told from it")
    absent = f" ({asked} did not run here)" if asked and not base.is_called(asked) else ""
    text = f"Gain over {base.name}{absent}: {'; '.join(clauses)}."
    text += f" That holds for {reach(ranking)}." * bool(found)
    least = typical_detectable(gains)
    if least is None:
        return text
    if least < 1:
        return f"{text} A gain under about {least:.2f} could be missed."
    more = "subjects" if len(ranking.subjects) > 1 else "seeds"
    return f"{text} Any gain could be missed; add {more}."


def findings(ranking: Ranking) -> list[str]:
    """What the tests show, as sentences."""
    sentences = [_against_baseline(ranking)] if ranking.gains else []
    if narrower := [
        f"{row.name} {gain.estimate.mean:+.2f}"
        for row, gain in ranking.gains_in_these_orders.items()
        if gain.significant and not ranking.gains[row].significant
    ]:
        seeds = ranking.design["seeds"]
        sentences.append(f"Significant only in the {seeds} that ran: {', '.join(narrower)}.")
    if len(ranking.subjects) > 1 and (
        only_here := [
            row.name
            for row in ranking.rows
            if ranking.p_within[row] < ALPHA <= ranking.p_chance[row]
        ]
    ):
        names = ", ".join(only_here)
        sentences.append(f"Above chance in these subjects, though not shown for new ones: {names}.")
    return sentences
