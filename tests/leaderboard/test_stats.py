"""The statistics of a ranking against SciPy and statsmodels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

from cl_eeg.leaderboard.records.scored import reduce_record
from cl_eeg.leaderboard.report.significance_tables import pair_values, significance_tables
from cl_eeg.leaderboard.stats import significance
from cl_eeg.leaderboard.stats.ranking import rank
from tests.leaderboard.factory import make_record, sweep

SKILLS = {"best": 0.9, "middle": 0.45, "its_equal": 0.45, "guess": 0.0}


def ranking_of(records):
    (comparison,) = rank([reduce_record(record, None) for record in records], {})
    return comparison.rankings[0]


@pytest.fixture(scope="module")
def case():
    """A ranking, and the accuracies by subject and strategy as pandas averages them."""
    records = sweep(SKILLS, 8, seeds=(0, 1))
    flat = pd.DataFrame(record | record["metrics"] for record in records)
    return ranking_of(records), flat.pivot_table("accuracy", "subject", "strategy")


def test_intervals_and_the_test_against_chance(case):
    ranking, scores = case
    raw = []
    for row in ranking.rows:
        own = scores[row.label]
        assert row.interval == pytest.approx(scipy_stats.ttest_1samp(own, 0).confidence_interval())
        raw.append(scipy_stats.ttest_1samp(own, 0.25, alternative="greater").pvalue)
    expected = multipletests(raw, method="holm")[1]
    np.testing.assert_allclose(list(ranking.p_chance.values()), expected)


def test_paired_tests_corrections_and_effect_sizes(case):
    ranking, scores = case
    pairs = pd.DataFrame(pair_values(ranking))
    tests = scipy_stats.ttest_rel(scores[pairs["first"]].values, scores[pairs["second"]].values)
    assert len(pairs) == 6
    np.testing.assert_allclose(pairs["p"], tests.pvalue)
    np.testing.assert_allclose(pairs["effect_size"], tests.statistic / np.sqrt(8))
    for method in ("holm", "bonferroni"):
        expected = multipletests(tests.pvalue, method=method)[1]
        np.testing.assert_allclose(pairs[f"p_{method}"], expected)


def test_both_anovas(case):
    ranking, scores = case
    one_way = scipy_stats.f_oneway(*scores.values.T)
    long = scores.reset_index().melt("subject")
    repeated = AnovaRM(long, "value", "subject", ["strategy"]).fit().anova_table.iloc[0]
    shown = significance_tables(ranking)[-1].columns
    assert [field.text for field in shown["df"][:2]] == ["3, 28", "3, 21"]
    np.testing.assert_allclose(
        [[field.value for field in shown[name][:2]] for name in ("F", "p")],
        [[one_way.statistic, repeated["F Value"]], [one_way.pvalue, repeated["Pr > F"]]],
    )


def test_ranks_tie_only_what_the_data_cannot_separate(case):
    ranks = {row.label: places for row, places in case[0].ranks.items()}
    assert ranks == {"best": (1, 1), "middle": (2, 3), "its_equal": (2, 3), "guess": (4, 4)}


def test_a_single_subject_is_judged_on_its_test_trials():
    records = [make_record("a", skill=0.7), make_record("b", skill=0.2)]
    right = [np.equal(record["y_true"], record["y_pred"][-1]).astype(int) for record in records]
    ranking = ranking_of(records)
    hits, row = int(right[0].sum()), ranking.rows[0]
    assert row.interval == pytest.approx(
        scipy_stats.binomtest(hits, 40).proportion_ci(0.95, "wilson")
    )
    np.testing.assert_allclose(
        row.p_chance, scipy_stats.binomtest(hits, 40, 0.25, "greater").pvalue
    )
    np.testing.assert_allclose(pair_values(ranking)[0]["p"], scipy_stats.ttest_rel(*right).pvalue)


def test_more_seeds_on_the_same_trials_do_not_narrow_an_interval():
    record = make_record()
    once, often = ranking_of([record]), ranking_of([record | {"seed": s} for s in range(9)])
    assert often.rows[0].interval == pytest.approx(once.rows[0].interval)


def test_each_subject_is_held_to_its_own_chance_level():
    records = [
        make_record(subject=str(n), classes="abcdef"[:n], first=2, skill=0.2) for n in (3, 4, 5, 6)
    ]
    excess = [r["metrics"]["accuracy"] - 1 / int(r["subject"]) for r in records]
    expected = scipy_stats.ttest_1samp(excess, 0, alternative="greater").pvalue
    assert ranking_of(records).rows[0].p_chance == pytest.approx(expected)


def test_rows_are_paired_on_the_subjects_they_share():
    records = [
        make_record(name, subject, skill)
        for name, subjects, skill in (("a", "12345", 0.8), ("b", "345", 0.3), ("c", "67", 0.1))
        for subject in subjects
    ]
    (pair,) = pair_values(ranking_of(records))
    accuracy = [record["metrics"]["accuracy"] for record in records]
    assert pair["p"] == pytest.approx(scipy_stats.ttest_rel(accuracy[2:5], accuracy[5:8]).pvalue)


@pytest.mark.parametrize("n", [1, 2, 6])
def test_equal_differences_get_the_sign_test(n):
    assert significance.t_test(np.full(n, 0.05)) == pytest.approx(
        scipy_stats.binomtest(n, n).pvalue
    )
    assert (
        significance.t_test(np.zeros(n))
        == significance.t_test(np.full(n, -0.05), greater=True)
        == 1
    )
