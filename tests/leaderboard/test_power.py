"""The comparison with a baseline, the tests within subjects, headroom, and their error rates."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower

from cl_eeg.leaderboard.records.scored import reduce_record
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.stats import chance, headroom
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.ranking import rank
from tests.leaderboard.factory import make_record, sweep, write_run
from tests.support import ROOT

SIMULATION = runpy.run_path(ROOT / "benchmarks/error_rates.py")


def ranked(records, baseline=None):
    (comparison,) = rank([reduce_record(record, None) for record in records], {}, baseline)
    return comparison, comparison.rankings[0]


def test_gains_are_paired_t_tests_corrected_over_their_own_family():
    records = sweep({"best": 0.9, "replay": 0.5, "equal": 0.5, "guess": 0}, 8, seeds=(0, 1))
    flat = pd.DataFrame(record | record["metrics"] for record in records)
    scores, gains = flat.pivot_table("accuracy", "subject", "strategy"), ranked(records)[1].gains
    tests = [scipy_stats.ttest_rel(scores[row.label], scores["replay"]) for row in gains]
    adjusted = multipletests([test.pvalue for test in tests], method="holm")[1]
    assert [row.label for row in gains] == ["best", "equal", "guess"]
    for (row, gain), test, p in zip(gains.items(), tests, adjusted, strict=True):
        assert gain.estimate.interval == pytest.approx(test.confidence_interval())
        assert gain.p_holm == pytest.approx(p)
        effect = gain.detectable / (scores[row.label] - scores["replay"]).std()
        assert TTestPower().power(effect, 8, 0.05 / 3) == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize(
    ("names", "asked", "chosen"),
    [
        ("naive replay twin", None, "replay"),
        ("replay encoder_mean", None, "encoder_mean"),
        ("twin bof", None, "bof"),
        ("naive twin", "twin", "twin"),
        ("naive twin", "lwf", "naive"),
    ],
)
def test_the_baseline_does_not_depend_on_scores(names, asked, chosen):
    for skills in ((0, 0.5, 1), (1, 0.5, 0)):
        comparison, ranking = ranked(
            sweep(dict(zip(names.split(), skills, strict=False)), 2), asked
        )
        assert ranking.baseline.label == chosen
        assert ("lwf did not run" in tabulate(comparison, ranking).remarks[0]) == (asked == "lwf")


def test_report_takes_a_baseline_and_refuses_an_unknown_one(cli, tmp_path):
    out = write_run(tmp_path, sweep(first=4, subjects=3))
    status, _, errors = cli("report", f"out={out}", "baseline=twni")
    assert status == 2 and "Did you mean twin?" in errors and not (out / "summary.csv").exists()
    for setting, name in (("null", "naive"), ("twin", "twin")):
        assert f"Gain over {name}:" in cli("report", f"out={out}", f"baseline={setting}")[1]
        frame = pd.read_csv(out / "summary.csv", index_col="strategy")
        gains = (frame["accuracy"] - frame["accuracy"][name]).drop(name)
        np.testing.assert_allclose(frame["gain"].dropna(), gains)
        assert f"Against {name}" in (out / "report.html").read_text()


def test_binomial_tests_are_combined_by_stouffers_method():
    sizes = (5, 10, 20)
    records = [make_record(subject=str(n), trials=n, skill=0.15) for n in sizes]
    hits = [int(np.equal(r["y_true"], r["y_pred"][-1]).sum()) for r in records]
    p = scipy_stats.binom.sf(np.array(hits) - 1, 4 * np.array(sizes), 0.25)
    expected = scipy_stats.combine_pvalues(p, "stouffer", np.sqrt(sizes)).pvalue
    for seeds in (1, 5):
        _, ranking = ranked([record | {"seed": s} for record in records for s in range(seeds)])
        assert chance.within_subjects(ranking.rows[0]) == pytest.approx(expected)


def test_few_subjects_can_be_above_chance_even_if_one_has_no_hit():
    records = [make_record(subject=name, skill=0.9) for name in "123"] + [make_record(subject="4")]
    records[-1]["y_pred"][-1] = records[-1]["y_true"][::-1]
    comparison, ranking = ranked(records)
    table = tabulate(comparison, ranking)
    assert table.columns["Accuracy"][0].text.startswith("(")
    assert table.remarks == ["Above chance in these subjects, though not shown for new ones: twin."]


def test_class_orders_widen_a_single_subjects_intervals():
    records = [make_record("a", skill=skill, seed=n) for n, skill in enumerate((1, 0.5, 0.3))]
    comparison, ranking = ranked(records + sweep({"naive": 0}, 1, seeds=range(4)))
    row = ranking.rows[0]
    assert row.interval_over_orders[0] < row.interval[0] < row.interval[1]
    assert row.interval[1] < row.interval_over_orders[1]
    wide, narrow = ranking.gains[row].estimate, ranking.gains_in_these_orders[row].estimate
    assert wide.mean == pytest.approx(narrow.mean) and wide.margin() > 2 * narrow.margin()
    assert wide.margin(wide.p) == pytest.approx(wide.mean)
    table = tabulate(comparison, ranking)
    assert "With orders" in table.columns and "orders that ran: a +" in table.remarks[1]


@pytest.mark.parametrize("gaps", [[0.1], [0.1, 0.1]])
def test_a_gain_without_spread_claims_nothing(gaps):
    estimate = Estimate(0.1, [np.array(gaps)])
    assert estimate.interval is estimate.detectable(0.05) is None and estimate.p >= 0.5


@pytest.mark.parametrize(
    ("skills", "run", "said"),
    [
        ({"joint": 0, "naive": 0}, {}, ("not shown to be above chance", "track=encoded")),
        ({"joint": 0.3, "riemann": 0.9}, {}, ("far below riemann", "track=encoded")),
        ({"joint": 0}, {"track": "encoded", "scenario": "groups"}, ("scenario.first=",)),
        ({"joint": 0.75, "riemann": 0.9}, {}, ()),
        ({"naive": 0}, {}, ()),
    ],
)
def test_a_ranking_without_headroom_names_what_to_try(skills, run, said):
    warning = headroom.warning(*ranked(sweep(skills, **run)))
    assert bool(warning) == bool(said) and all(words in warning for words in said)


@pytest.mark.parametrize("name", SIMULATION["ERRORS"])
def test_equal_methods_are_told_apart_in_at_most_one_run_of_twenty(name):
    runs = 150
    assert SIMULATION["rate"](SIMULATION["ERRORS"][name], runs) * runs <= scipy_stats.binom.ppf(
        0.99, runs, 0.05
    )


def test_the_simulation_catches_an_interval_that_ignores_class_orders():
    assert (
        SIMULATION["rate"](lambda rng: SIMULATION["interval_misses"](rng, 2, "interval"), 150) > 0.2
    )
