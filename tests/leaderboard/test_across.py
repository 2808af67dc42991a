"""The summary across datasets, and the marks that rows carry into every table."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from cl_eeg.leaderboard.report.across import summaries
from cl_eeg.leaderboard.report.significance_tables import significance_tables
from cl_eeg.leaderboard.stats.across import pools
from cl_eeg.leaderboard.stats.run_folder import read_run
from tests.leaderboard.factory import AWKWARD, sweep, write_run

FLAG = "used 5 of the 16 trials of a <b>new</b> class"


def test_mean_ranks_and_gains_count_each_dataset_once(tmp_path):
    records = [
        *sweep({"a": 1, "b": 0.5, "naive": 0, "only_here": 0.8}, 9, dataset="x"),
        *sweep({"a": 0, "b": 1, "naive": 0.5}, 9, dataset="x", scenario="few_shot"),
        *sweep({"a": 1, "b": 1, "naive": 0}, 4, dataset="y"),
        *sweep({"a": 0, "stranger": 1}, 4, dataset="z"),
    ]
    (pool,) = pools(read_run(write_run(tmp_path, records)).comparisons)
    assert {row.label: place for row, place in pool.mean_ranks.items()} == {
        "a": 1.25,
        "b": 1.75,
        "naive": 3,
    }
    for row, gain in pool.gains.items():
        paired = zip(pool.methods[row], pool.methods[pool.baseline], strict=True)
        gaps = [own.accuracy - base.accuracy for own, base in paired]
        assert gain.estimate.mean == pytest.approx(np.average(gaps, weights=[3, 2]))
        assert gain.significant


@pytest.mark.parametrize(
    ("verdict", "change"),
    [
        ("confounded", {}),
        ("unknown", {}),
        ("passed", {"simulated": False}),
        ("passed", {"track": "raw"}),
        ("passed", {"budget": "paper"}),
        ("passed", {"options": {"memory": 1}}),
    ],
)
def test_unlike_data_is_never_pooled(tmp_path, verdict, change):
    write_run(tmp_path, sweep(subjects=2, dataset="x") + sweep(subjects=2, dataset="y"))
    write_run(tmp_path, sweep(subjects=2, dataset="z", **change), verdict)
    (pool,) = pools(read_run(tmp_path).comparisons)
    assert [member.dataset[0] for member in pool.members] == ["x", "y"]


def test_a_dataset_of_one_person_is_described_and_not_tested(tmp_path):
    lone = [sweep({"a": 1, "naive": 0}, 1, dataset=name) for name in "xy"]
    (pool,) = pools(read_run(write_run(tmp_path, lone[0] + lone[1])).comparisons)
    assert not pool.gains and pool.told_apart is None and pool.mean_ranks[pool.rows[0]] == 1
    results = read_run(write_run(tmp_path, sweep({"a": 0.5, "naive": 0.5}, 5, dataset="z")))
    (pool,), (many,) = pools(results.comparisons), results.comparisons[-1].rankings
    ((pooled,), (alone,)) = pool.gains.values(), many.gains.values()
    assert pooled.interval == pytest.approx(alone.interval) and len(pool.members) == 3


def test_the_forest_plot_keeps_labels_as_text_and_marks_in_scale(tmp_path):
    skills = dict(zip(AWKWARD, np.linspace(0.9, 0.1, 6), strict=True))
    records = sweep(skills, 3, dataset="<x>", modality="EMG") + sweep(skills, 1)
    comparisons = read_run(write_run(tmp_path, records)).comparisons
    plot = ElementTree.fromstring(summaries(comparisons)[0].forest)
    texts = {node.text: float(node.get("x")) for node in plot.iterfind(".//{*}text")}
    (pool,) = pools(comparisons)
    assert set(AWKWARD) - set(texts) == {pool.baseline.label}
    assert "<x> (simulated), new_word (3 subjects; EMG, not EEG)" in texts
    dots = np.array([float(node.get("cx")) for node in plot.iterfind(".//{*}circle")][2:])
    np.testing.assert_allclose(
        (dots - texts["0.00"]) * 0.5 / (texts["0.50"] - texts["0.00"]),
        [
            pool.difference_in(member, row, pool.baseline).mean
            for row in pool.rows
            if row is not pool.baseline
            for member in pool.members
        ],
        atol=0.002,
    )


def test_flags_and_the_summary_reach_the_report_and_the_board(tmp_path, cli):
    marks = {"flags": [FLAG], "trials_used": [None, 5], "pretrained": True}
    out, board = tmp_path / "run", tmp_path / "board"
    for name in "xy":
        write_run(out, sweep({"naive": 0}, 2, dataset=name, first=4))
        write_run(out, sweep({"siamese": 1}, 2, dataset=name, first=4, **marks))
    shown = cli("report", f"out={out}")[1]
    assert "siamese †" in shown and f"† siamese: {FLAG}." in shown and "mlp (pretrained)" in shown
    line = pd.read_csv(out / "summary.csv").iloc[0]
    assert list(line[["flags", "trials_used", "pretrained"]]) == [FLAG, 5, True]
    for table in significance_tables(read_run(out).comparisons[0].rankings[0])[:3]:
        assert table.lines[0][0].text == "siamese †" and FLAG in table.remarks[0]
    assert r"siamese \dag{} &" in next(out.glob("tables/*.tex")).read_text()

    for number, name in enumerate("xy", 1):
        where = (f"path={board}", f"out={out}", f"protocol={name}")
        assert cli("leaderboard", "define", *where, f"benchmark={number}", "command=c")[0] == 0
        assert cli("leaderboard", "add", *where)[0] == 0
    build = ("leaderboard", "build", f"path={board}")
    assert cli(*build, "baseline=nobody")[0] == 2 and cli(*build)[0] == 0
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "Mean rank" in page and page.count("† siamese: used 5") >= 3
    assert len(list(out.glob("figures/across*.svg"))) == 1
    for text in (page, *(p.read_text(encoding="utf-8") for p in board.glob("protocols/x.*"))):
        assert "† siamese: used 5" in text and "mlp (pretrained)" in text
        assert "<b>new" not in text and "naive †" not in text
