"""The comparison with a baseline, the tests within subjects, headroom, and their error rates."""

import runpy
from functools import partialmethod

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.power import TTestPower

from cl_eeg.leaderboard.records.scored import reduce_record
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.stats import chance, headroom
from cl_eeg.leaderboard.stats.across import Member
from cl_eeg.leaderboard.stats.contest import correct
from cl_eeg.leaderboard.stats.estimate import Estimate
from cl_eeg.leaderboard.stats.ranking import Ranking, rank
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
        assert gain.interval == pytest.approx(test.confidence_interval(1 - 0.05 / 3))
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
    assert ranking.p_within[ranking.rows[0]] < 0.05 and len(table.remarks) == 1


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
    assert "With orders" in table.columns and ranking.gains_in_these_orders[row].significant
    assert not ranking.gains[row].significant and set(ranking.ranks.values()) == {(1, 2)}


@pytest.mark.parametrize("gaps", [[0.1], [0.1, 0.1]])
def test_a_gain_without_spread_claims_nothing(gaps):
    estimate = Estimate(0.1, [np.array(gaps)])
    assert estimate.interval is estimate.detectable(0.05) is None and estimate.p >= 0.5


@pytest.mark.parametrize(
    ("skills", "run", "said"),
    [
        ({"joint": 0, "naive": 0}, {}, ("not shown to be above chance", "track=encoded")),
        ({"joint": 0.3, "riemann": 0.9}, {}, ("far below riemann", "track=encoded")),
        ({"joint": 0}, {"track": "encoded", "first": 2}, ("scenario.first=",)),
        ({"joint": 0.75, "riemann": 0.9}, {}, ()),
        ({"naive": 0}, {}, ()),
    ],
)
def test_a_ranking_without_headroom_names_what_to_try(skills, run, said):
    warning = headroom.warning(*ranked(sweep(skills, **run)))
    assert bool(warning) == bool(said) and all(words in warning for words in said)


@pytest.mark.parametrize(
    ("skills", "first", "warned"),
    [((0.7, 0.9), 3, True), ((0.9, 0.7), 3, False), ((1, 1), 4, False)],
)
def test_a_ranking_warns_when_joint_is_not_above_naive(skills, first, warned):
    comparison, ranking = ranked(
        sweep(dict(zip(("joint", "naive"), skills, strict=True)), first=first)
    )
    assert headroom.joint_is_not_above_naive(ranking) == warned
    assert bool(tabulate(comparison, ranking).warning) == warned


def test_a_method_that_learns_no_new_class_is_flagged():
    records = sweep({"deaf": 0.9, "forgetful": 0.9, "fine": 0.5}, 3, first=2)
    for record in records:
        for k in (1, 2) if record["strategy"] != "fine" else ():
            always = "up" if record["strategy"] == "deaf" else record["experiences"][k][0]
            record["y_pred"][k] = [said and always for said in record["y_pred"][k]]
    rows = {row.label: row for row in ranked(records)[1].rows}
    assert {name for name, row in rows.items() if row.flags} == {"deaf"}
    assert (rows["deaf"].new_class_recall, rows["forgetful"].new_class_recall) == (0, 1)


def test_an_interval_excludes_zero_just_where_there_is_a_star():
    rng, late = np.random.default_rng(0), 0
    for _ in range(60):
        samples = rng.normal(0.05, 0.06, (6, 2, 12))[:, : rng.integers(1, 3)]
        for gain in correct(dict(enumerate(Estimate(s.mean(), list(s)) for s in samples))).values():
            assert (gain.interval[0] > 0 or gain.interval[1] < 0) == gain.significant
            late += gain.significant and gain.estimate.p * 6 > 0.05
    assert late


def test_leaders_and_pairs_told_apart():
    _, ranking = ranked(sweep({"joint": 1, "a": 0.7, "b": 0.7, "c": 0.3, "naive": 0}, 12))
    rows = {row.label: row for row in ranking.rows}
    assert {row.label for row in ranking.leaders()} == {"a", "b"}
    assert ranking.leaders([rows["c"], rows["a"]]) == [rows["a"]]
    assert ranking.told_apart == 9 / 10


def test_rows_from_other_data_get_no_gain_and_no_shared_rank():
    old, new = sweep({"naive": 0}, 3), sweep({"riemann": 1, "bof": 0.5}, 3)
    for record in new:
        record["data_fingerprint"] += "changed" * (record["subject"] == "1")
    comparisons = rank([reduce_record(record, None) for record in old + new], {})
    rows = [{row.label: len(row.cells) for row in one.rankings[0].rows} for one in comparisons]
    assert sorted(rows, key=len) == [{"naive": 3}, {"riemann": 3, "bof": 3}]
    assert all(one.data_changed for one in comparisons)
    assert len({one.title for one in comparisons}) == 2


@pytest.mark.parametrize(
    "design", [name for name in SIMULATION["DESIGNS"] if "thielen" in name or "nexus" in name]
)
def test_a_claim_is_false_in_at_most_one_run_of_twenty(design):
    runs = 100
    worst = max(SIMULATION["rates"](SIMULATION["DESIGNS"][design], runs).values())
    assert worst * runs <= scipy_stats.binom.ppf(0.999, runs, 0.05)


def test_the_simulation_catches_one_person_in_a_test_about_new_people(monkeypatch):
    monkeypatch.setattr(Member, "speaks_for_new_people", True)
    monkeypatch.setattr(Ranking, "difference", partialmethod(Ranking.difference, orders=False))
    design = SIMULATION["DESIGNS"]["across `nexus`, `somach`"]
    assert SIMULATION["rates"](design, 50)["A star"] > 0.3
