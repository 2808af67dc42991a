"""From a run to a paper: chosen rows, the table over protocols, the figures, and DataFrames."""

import os
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from scipy import stats as scipy_stats

from cl_eeg.leaderboard.board.tidy import load_results
from cl_eeg.leaderboard.report import paper, parallel
from cl_eeg.leaderboard.report.plots import gallery, matrices, panels
from cl_eeg.leaderboard.report.side_by_side import even_and_skewed
from cl_eeg.leaderboard.report.sweeps import store_sweep
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.report.view import View, featured
from cl_eeg.leaderboard.stats.run_folder import read_run, store_published, with_published
from tests.leaderboard.factory import make_record, sweep, write_run
from tests.support import ROOT

PUBLISHED = {"joint": 1, "replay": 0.5, "naive": 0} | {f"m{n}": 0.6 + n / 25 for n in range(7)}
CHOSEN = ["naive", "replay", "Mine", "m6", "joint"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A user's method, run on two protocols of ten published rows."""
    out = tmp_path_factory.mktemp("paper")
    for name, fields in (("x", {}), ("y", {"modality": "EMG"})):
        run = {"subjects": 5, "first": 2, "dataset": name, **fields}
        write_run(out, sweep({"Mine": 0.3}, **run))
        entries = {method: sweep({method: skill}, **run) for method, skill in PUBLISHED.items()}
        store_published(out, f"on-{name}", entries)
    return out


@pytest.fixture(scope="module")
def comparisons(out):
    return with_published(read_run(out), out).comparisons


def test_tests_are_corrected_for_the_rows_shown(comparisons):
    (whole,), (shown,) = comparisons[0].rankings, View(CHOSEN).apply(comparisons)[0].rankings
    assert [row.label for row in shown.rows] == CHOSEN
    assert {gain.family for gain in shown.gains.values()} == {4}
    assert {gain.family for gain in whole.gains.values()} == {10}
    assert max(worst for _, worst in shown.ranks.values()) == 5


@pytest.mark.parametrize("spread", ["sd", "ci", "none"])
def test_a_cell_of_the_table_is_the_mean_and_spread_over_subjects(comparisons, spread):
    table = paper.paper_table(comparisons, View(CHOSEN, ["forgetting"], spread=spread), None)
    values = [r["metrics"]["forgetting"] for r in sweep({"Mine": 0.3}, 5, first=2)]
    interval = scipy_stats.ttest_1samp(values, 0).confidence_interval()
    expected = {"sd": [np.std(values, ddof=1)], "ci": interval, "none": []}[spread]
    ((_, columns), _) = table.groups
    shown = re.findall(r"-?[\d.]+", columns["Forgetting ↓"][2].text)
    np.testing.assert_allclose(
        np.array(shown, float) / 100, [np.mean(values), *expected], atol=6e-4
    )


def test_the_best_contender_is_bold_and_stars_follow_the_tests(comparisons):
    table = paper.paper_table(comparisons, View(CHOSEN), None)
    column, ranking = table.groups[0][1]["Accuracy ↑"], table.panels[0].ranking
    assert [field.bold for field in column] == [name == "m6" for name in CHOSEN]
    starred = [row in ranking.gains and ranking.gains[row].significant for row in ranking.rows]
    assert [field.text.endswith("*") for field in column] == starred and any(starred)
    plain = paper.paper_table(comparisons, View(CHOSEN, bold=False), None)
    assert not any(field.bold for field in plain.groups[0][1]["Accuracy ↑"])


def test_figures_feature_the_users_row_the_bounds_and_the_leaders(comparisons):
    rows = comparisons[0].rankings[0].rows
    others = [row.label for row in rows if row.label not in ("Mine", "joint", "naive")]
    assert {row.label for row in featured(rows)} == {"Mine", "joint", "naive", *others[:5]}
    figure = next(filter(None, (draw() for draw in gallery.figure_jobs(comparisons[0]))))
    texts = {node.text for node in ElementTree.fromstring(figure.files["svg"]).iter()}
    assert len(texts & set(PUBLISHED)) == 7 and "Mine (ours)" in texts
    sheets = matrices.confusion_sheets(comparisons[0].rankings[0], featured(rows))
    assert list(map(len, sheets)) == [8, 3]


def test_the_figures_show_the_records_means(comparisons):
    records = sweep({"Mine": 0.3}, 5, first=2)
    table = paper.paper_table(comparisons, View(["Mine"]), None)
    last = np.mean([record["accuracy_matrix"][-1] for record in records], axis=0)
    matrix = matrices.mean_matrix(table.rows[0])
    np.testing.assert_allclose(matrix[-1], last)
    assert np.isnan(matrix[0, 1:]).all()
    line = panels.accuracy_panels(table).axes.axes[0].lines[0]
    assert line.get_ydata()[-1] == pytest.approx(100 * np.average(last, weights=[2, 1, 1]))


def test_the_command_writes_a_table_that_compiles(out, cli, monkeypatch):
    monkeypatch.setattr(gallery, "figure_jobs", lambda *_, **__: [])
    choices = ["protocols=[on-y,on-x]", "strategies=[naive,replay,my.py:Mine,m6,joint]"]
    status, shown, _ = cli("report", f"out={out}", *choices, "names.replay=ER & co", "names.on-x=X")
    assert status == 0 and "Mine (yours)" in shown and "m5" not in shown
    assert 'class="mine"' in (out / "report.html").read_text()
    assert len(pd.read_csv(out / "summary.csv")) == 22
    text = (out / "tables/paper.tex").read_text()
    names = [line.split(" & ")[0] for line in text.splitlines() if line.endswith(r"\\")]
    assert names == ["", "Method", "naive", r"ER \& co", "Mine (ours)", "m6", "joint"]
    assert re.findall(r"multicolumn\{2\}\{c\}\{(\w+)\}", text) == ["y", "X"] and "EMG" in text
    assert cli("report", f"out={out}")[0] == 0 and (out / "figures/paper.pdf").exists()
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    (out / "p.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
        r"\input{tables/paper}\includegraphics[width=.9\linewidth]{figures/paper}\end{document}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "p"], cwd=out, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["strategies=[repaly]"], "replay"),
        (["columns=[forgeting]"], "forgetting"),
        (["columns=[online_accuracy]"], "online_accuracy"),
        (["names.repaly=ER"], "replay"),
        (["names.m1=A", "names.m2=A"], "same name"),
        (["protocols=[nowhere]"], "nowhere"),
        (["strategies=[naive,Mine]", "baseline=replay"], "baseline"),
    ],
)
def test_a_choice_that_names_nothing_is_refused(out, cli, settings, cause):
    status, _, errors = cli("report", f"out={out}", *settings)
    assert status == 2 and errors.count("\n") == 1 and cause in errors


def unlabelled(strategy, adaptation, skew):
    """A second session, whose trials came without labels."""
    record = make_record(strategy, first=4, adaptation=adaptation)
    record["settings"]["scenario"]["skew"] = skew
    design = record["design"] | {"scoring": "later_parts", "part": "session", "unlabelled": True}
    timeline = {"parts": ["1", "2"], "test_parts": [0, 1] * 20, "fingerprints": {}}
    y_pred = [record["y_pred"][0], record["y_pred" if skew else "y_true"][0 if skew else slice(99)]]
    return record | {
        "key": f"{strategy}{skew}",
        "design": design,
        "experiences": [*record["experiences"], []],
        "timeline": timeline | {"trial_seconds": 1},
        "y_pred": y_pred,
        "reference_pred": y_pred,
    }


def test_without_labels_no_adaptation_is_the_row_to_beat_in_both_cases(tmp_path):
    kinds = {"encoder_mean": "unlabelled", "joint": "labels", "riemann": "none"}
    records = [unlabelled(*kind, skew) for kind in kinds.items() for skew in (0, 0.8)]
    even, skewed = both = read_run(write_run(tmp_path, records)).comparisons
    assert even.rankings[0].baseline.label == skewed.rankings[0].baseline.label == "riemann"
    assert {row.label for row in even.rankings[0].leaders()} == {"encoder_mean", "riemann"}
    assert {"Adapts", "Unadapted"} <= set(tabulate(even, even.rankings[0]).columns)
    (table,) = even_and_skewed(both)
    for fields, comparison in zip(list(table.columns.values())[1:], both, strict=True):
        assert {f.value for f in fields} == {row.accuracy for row in comparison.rankings[0].rows}


def test_results_load_as_tidy_tables_with_swept_and_given_settings(tmp_path):
    runs = {
        size: sweep({"replay": 0.5}, 2, options={"memory": size, "lr": 1}, asked={"lr": 1})
        for size in (2, 8)
    }
    shared = sweep({"naive": 0}, 2, asked={"memory": 2})
    write_run(tmp_path, runs[2] + runs[8] + shared)
    files = {size: [f"{r['key']}.json" for r in run + shared] for size, run in runs.items()}
    store_sweep(tmp_path, [{"values": {"memory": m}, "records": files[m]} for m in files])
    summary, cells, matrix = load_results(tmp_path)
    assert (len(summary), len(cells), len(matrix)) == (3, 6, 18)
    assert cells.groupby("memory")["accuracy"].mean().to_dict() == pytest.approx(
        {size: np.mean([r["metrics"]["accuracy"] for r in run]) for size, run in runs.items()}
    )
    assert summary.set_index("strategy")["lr"].dropna().to_dict() == {"replay": 1}
    one = matrix.query("memory == 8 and subject == '1' and step == 2")
    assert list(one.sort_values("experience")["accuracy"]) == runs[8][0]["accuracy_matrix"][1]
    with pytest.raises(ValueError, match="Did you mean ssvep-exo-new-word"):
        load_results("ssvep-exo-new-wrod")


def test_a_published_protocol_loads_without_torch():
    script = (
        "import sys; from cl_eeg.leaderboard.board.tidy import load_results;"
        "assert len(load_results('ssvep-exo-new-word').matrix) and 'torch' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="children are forked on Linux only")
def test_jobs_keep_their_order_and_outlive_a_child_that_dies():
    parent = os.getpid()
    jobs = [lambda n=n: n if os.getpid() == parent or n < 2 else os._exit(1) for n in range(5)]
    for children in (0, 2):
        with parallel.started(jobs, children) as finish:
            assert finish() == list(range(5))
    with parallel.started([lambda: 1 / 0], 1) as finish, pytest.raises(ZeroDivisionError):
        finish()
