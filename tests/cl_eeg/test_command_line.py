"""A protocol's cells beside its entries, sweeps, files of settings, and the search."""

import json
import shlex

import pandas as pd
import pytest
import yaml

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.common import PACKAGE
from cl_eeg.leaderboard.board.paths import protocol_names
from cl_eeg.planning.protocols import plan_for, settings_for
from cl_eeg.planning.sweep import combinations, split_sweep
from tests.support import ROOT, TINY, records, save_npz

MINE = """
import numpy as np
from cl_eeg import Strategy

class Mine(Strategy):
    def learn(self, experience): ...
    def predict(self, x):
        return np.zeros(len(x), int)
"""
BOARD = ("protocol=simulated-2", "board=board", "strategies=[mine.py:Mine]")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    import shutil

    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    shutil.copytree(ROOT / "tests/release/1198e67/board", tmp_path / "board")


def test_a_method_stands_beside_the_entries_and_the_last_line_submits_it(capsys, tmp_path):
    assert main(["bench", *BOARD]) == 0
    printed = capsys.readouterr().out
    assert {record["strategy"] for record in records("results").values()} == {"Mine"}
    summary = pd.read_csv("results/summary.csv").set_index("strategy")
    released = pd.read_csv(ROOT / "tests/release/1198e67/out/summary.csv")
    for row in released[released.scenario == "one_by_one"].itertuples():
        assert summary.accuracy[row.strategy] == row.accuracy
    assert "(yours)" in printed and "naive (yours)" not in printed
    (pairs,) = tmp_path.glob("results/tables/*-pairs.csv")
    assert len(pd.read_csv(pairs)) == 6
    assert main(shlex.split(printed.splitlines()[-1])[3:]) == 0
    assert len(list(tmp_path.glob("board/results/simulated-2/entries/*"))) == 4


@pytest.mark.parametrize(
    "setting",
    ["seeds=[1]", "subjects=[1]", "track=encoded", "scenario=groups", "dataset.effect=2",
     "preprocess.lowpass=30", "split=random", "test_fraction=0.5", "budget=paper"],
)  # fmt: skip
def test_a_setting_that_leaves_the_protocol_is_refused_by_name(setting, capsys):
    assert main(["bench", *BOARD, setting]) == 2
    assert f"error: {setting.partition('=')[0]}=" in capsys.readouterr().err


def test_other_data_is_refused_before_training(capsys, tmp_path):
    import numpy as np

    X, y = np.random.default_rng(0).normal(size=(30, 2, 64)), list("abc" * 10)
    assert main(["bench", *save_npz("x.npz", X, y), "strategies=[riemann]", "out=first"]) == 0
    for step in (["define", "speech=false"], ["add"]):
        assert main(["leaderboard", *step, "out=first", "path=board", "protocol=own"]) == 0
    run = ["bench", *BOARD, "protocol=own", "dataset.path=x.npz"]
    assert (
        len(
            plan_for(
                {"protocol": "own", "board": "board", "dataset.path": "x.npz", "strategies": "bof"}
            ).cells
        )
        == 1
    )
    save_npz("x.npz", X + X**2, y)
    assert main(run) == 2
    assert "differs in its data" in capsys.readouterr().err
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("name", protocol_names(PACKAGE / "leaderboard"))
def test_each_published_protocol_gives_exactly_its_cells(name, real_data):
    values = {"protocol": name, "strategies": ["encoder_mean"]}
    path = real_data / settings_for(values).dataset.name
    stored = json.loads((ROOT / "leaderboard/results" / name / "protocol.json").read_bytes())
    assert len(plan_for(values | {"dataset.path": path}).cells) == len(stored["cells"])


def test_a_sweep_runs_each_cell_once_and_is_plotted(capsys, tmp_path):
    assert (
        main(["bench", "-m", *TINY, "subjects=[1]", "memory=3,9", "strategies=naive,replay"]) == 0
    )
    assert "Ran 3 cell(s)" in capsys.readouterr().out
    kept = [r["settings"]["strategy"].get("memory") for r in records("results").values()]
    assert sorted(kept, key=str) == [3, 9, None]
    assert ">memory<" in (tmp_path / "results/figures/sweep-memory.svg").read_text()
    assert "Accuracy at each value of memory" in (tmp_path / "results/report.html").read_text()


def test_python_sweeps_the_same_cells_and_names_the_value_of_each_row(capsys):
    given = (*TINY, "subjects=[1]", "strategies=bof")
    table = cl_eeg.bench(*given, sweep={"strategy.bof.codewords": (3, 9)})
    assert sorted(table["strategy.bof.codewords"]) == [3, 9]
    assert "use track=encoded-v2" in capsys.readouterr().out
    pd.testing.assert_frame_equal(cl_eeg.bench("-m", *given, "strategy.bof.codewords=3,9"), table)
    assert "Ran 0 cell(s) and reused 2" in capsys.readouterr().out
    for bad in ({"jobs": [1, 2]}, {"memory": 3}, {"memory": []}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            cl_eeg.bench(sweep=bad)


def test_what_a_comma_sweeps():
    given = [
        "seeds=0,1",
        "track=raw,encoded",
        "preprocess.channels=[x,y],[z]",
        "b=[1,2]",
        "folds=range(2,4)",
        "c='x,y'",
    ]
    expected = {
        "track": ["raw", "encoded"],
        "preprocess.channels": [["x", "y"], ["z"]],
        "folds": [2, 3],
    }
    single, swept = split_sweep(given)
    assert single == ["seeds=0,1", "b=[1,2]", "c='x,y'"]
    assert combinations(swept) == combinations(expected)


def test_printed_settings_are_a_file_that_gives_them_again(capsys, tmp_path):
    given = [
        "track=encoded",
        "scenario=groups",
        "dataset.n_classes=8",
        "strategy.lwf.lr=1e-5",
        "out=نتائج",
    ]
    assert main(["bench", *given, "--cfg", "job"]) == 0
    (tmp_path / "mine.yaml").write_text(printed := capsys.readouterr().out)
    assert main(["bench", "--config-name", "mine", "--cfg=job"]) == 0
    assert capsys.readouterr().out == printed
    assert main(["bench", "-cn", "mine.yaml", "track=raw", "-c", "job"]) == 0
    settings = yaml.safe_load(capsys.readouterr().out)
    assert (settings["backbone"], settings["dataset"]["n_classes"]) == ("compact", 8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a: [", "cannot read"), ("- 1", "key: value"), ("track: x", "unknown track")],
)
def test_a_bad_file_of_settings_is_named(text, cause, capsys, tmp_path):
    (tmp_path / "bad.yaml").write_text(text)
    assert main(["bench", "--config-name", "bad.yaml"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "bad.yaml" in line and cause in line


def test_the_search_reads_no_test_trial_and_stores_its_best(capsys, tmp_path):
    import numpy as np

    X = (
        np.random.default_rng(0).normal(size=(30, 3, 128))
        * np.tile([1, 1.1, 1.2], 10)[:, None, None]
    )
    printed = []
    for name in ("a", "b"):
        data = save_npz(f"{name}.npz", X, list("abc" * 10), order=np.arange(30))
        assert (
            main(["search", *data, "track=encoded", "strategies=[naive]", "budget.max_steps=4"])
            == 0
        )
        printed.append(capsys.readouterr().out)
        X[24:] = X[24:][::-1] ** 3
    assert printed[0] == printed[1]
    best = yaml.safe_load((tmp_path / "results/encoded.yaml").read_text())["naive"]["lr"]
    assert isinstance(best, float) and f"strategy.naive.lr={best}" in printed[0]
    assert main(["search", "split=random"]) == 2
