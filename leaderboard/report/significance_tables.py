"""A ranking's tests, as tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from cl_eeg.leaderboard.report.table import (
    Field,
    Table,
    footnotes,
    from_lines,
    gain_fields,
    name_field,
    number,
    p_value,
)
from cl_eeg.leaderboard.report.wording import reach
from cl_eeg.leaderboard.stats import chance, significance
from cl_eeg.leaderboard.stats.ranking import Ranking
from cl_eeg.leaderboard.stats.row import Row


def _against_baseline(ranking: Ranking) -> Table:
    lines = [
        {
            "Strategy": name_field(row),
            **gain_fields(gain),
            "p": p_value(gain.estimate.p),
            "p (Holm)": p_value(gain.p_holm),
            "Detectable": number(gain.detectable),
        }
        for row, gain in ranking.gains.items()
    ]
    legend = (
        f"Two-sided paired tests, which generalise to {reach(ranking)}. Holm's correction is over "
        "this table alone, and the 95% intervals are simultaneous. Detectable is the true gain "
        "that the corrected test would find four times in five."
    )
    title = f"Against {ranking.baseline.marked}"
    return from_lines(title, lines, legend, remarks=footnotes(ranking.rows))


def _subjects_above_chance(row: Row) -> Field:
    above = sum(p < significance.ALPHA for p, _ in chance.subject_tests(row).values())
    return Field(f"{above} of {len(row.subjects)}", above)


def _against_chance(ranking: Ranking) -> Table:
    lines = [
        {
            "Strategy": name_field(row),
            "Accuracy": number(row.accuracy, 3),
            "Chance": number(row.chance, 3),
            "p": p_value(row.p_chance),
            "p (Holm)": p_value(ranking.p_chance[row]),
            "p within subjects (Holm)": p_value(ranking.p_within[row]),
            "Subjects above": _subjects_above_chance(row),
        }
        for row in ranking.rows
    ]
    legend = (
        "p is a one-sided t-test over subjects, which generalises to new subjects like these; for "
        "a single subject it is a binomial test over trials. p within subjects combines each "
        "subject's binomial test by Stouffer's method, and generalises to new trials of these "
        "subjects only. Subjects above counts those whose own uncorrected test is significant."
    )
    return from_lines("Against chance", lines, legend, remarks=footnotes(ranking.rows))


def pair_values(ranking: Ranking) -> list[dict[str, Any]]:
    """The paired tests, unrounded. Bonferroni's correction is the one that Lee et al. use."""
    paired = Row.trial_differences if len(ranking.subjects) == 1 else Row.subject_differences
    return [
        {
            "first": first.label,
            "second": second.label,
            "n": len(gaps := paired(first, second)),
            "difference": float(gaps.mean()),
            "effect_size": significance.effect_size(gaps),
            "p": gain.estimate.p,
            "p_holm": gain.p_holm,
            "p_bonferroni": min(gain.estimate.p * gain.family, 1),
        }
        for (first, second), gain in ranking.pairs.items()
    ]


def _pairs(ranking: Ranking, values: list[dict[str, Any]]) -> Table:
    names = {row.label: name_field(row) for row in ranking.rows}
    lines = [
        {
            "First": names[pair["first"]],
            "Second": names[pair["second"]],
            "n": number(pair["n"], 0),
            "Difference": number(pair["difference"], 3),
            "Effect size": number(pair["effect_size"]),
            "p": p_value(pair["p"]),
            "p (Holm)": p_value(pair["p_holm"]),
            "p (Bonferroni)": p_value(pair["p_bonferroni"]),
        }
        for pair in values
    ]
    unit = "test trials" if len(ranking.subjects) == 1 else "subjects"
    legend = (
        f"Two-sided paired t-tests of accuracy over the n {unit} that both rows have. "
        "The effect size is Cohen's dz, the mean difference divided by its standard deviation."
    )
    if any(len(gain.estimate.samples) > 1 for gain in ranking.pairs.values()):
        legend += f" Each p also counts the spread between {ranking.design['seeds']}."
    return from_lines("Between strategies", lines, legend, remarks=footnotes(ranking.rows))


def _anova(ranking: Ranking) -> Table:
    rows, lines = ranking.rows, []
    common = sorted(s for s in ranking.subjects if all(s in row.subjects for row in rows))
    scores = {"accuracy": "All classes"}
    if any(row.by_subject("forgetting") for row in rows):
        scores["new_accuracy"] = "New classes"
    for score, name in scores.items() if len(rows) > 1 and len(common) > 1 else ():
        values = np.array([[row.by_subject(score)[s] for s in common] for row in rows])
        for design, test in zip(
            ("one-way", "repeated measures"), significance.anova(values), strict=True
        ):
            if test:
                lines.append(
                    {
                        "Accuracy on": Field(name),
                        "Design": Field(design),
                        "df": Field("{}, {}".format(*test.freedom)),
                        "F": number(test.f),
                        "p": p_value(test.p),
                        "Eta squared": number(test.eta_squared),
                    }
                )
    legend = (
        f"Do the strategies differ at all, on the {len(common)} subjects that all share? The "
        "papers use the one-way design, which ignores that the subjects are the same. The "
        "repeated-measures design assumes sphericity, and its eta squared is partial."
    )
    return from_lines("ANOVA", lines, legend)


def significance_tables(ranking: Ranking) -> list[Table]:
    """The tests that this ranking has enough rows and subjects for."""
    tables = (
        _against_baseline(ranking),
        _against_chance(ranking),
        _pairs(ranking, pair_values(ranking)),
        _anova(ranking),
    )
    return [table for table in tables if table.columns]
