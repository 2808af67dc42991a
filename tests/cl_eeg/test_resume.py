"""Which cells a second run repeats, and what a failure leaves behind."""

import errno
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from tests.support import TINY, records, run_records, save_npz

RUN = (*TINY, "strategies=[naive,bof]")
MINE = """
import numpy as np
from cl_eeg import Strategy
from my_helpers import ANSWER

class Mine(Strategy):
    fail_on: int = -1

    def learn(self, experience):
        if self.context.seed == self.fail_on:
            raise KeyError("my bug")

    def predict(self, x):
        return np.full(len(x), ANSWER)
"""


def pending(out, *overrides):
    units = make_plan(compose([*overrides, f"out={out}"])).pending()
    return sorted(cell.spec.name for unit in units for cell in unit.cells)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    run_records(folder, *RUN)
    return folder


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "my_helpers", raising=False)  # that of another test
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_helpers.py").write_text("ANSWER = 0\n")
    (tmp_path / "mine.py").write_text(MINE)
    return f"strategies=[bof,{tmp_path / 'mine.py'}:Mine]"


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("jobs=2", ""),
        ("wandb.project=other", ""),
        ("memory=0.5", ""),
        ("strategies=[bof,lwf]", "lwf"),
        ("budget.lr=0.01", "naive"),
        ("backbone=mlp", "naive"),
        ("strategy.bof.codewords=9", "bof"),
        *(
            (change, "bof naive")
            for change in (
                *("seeds=[0,1]", "split=random", "test_fraction=0.3", "scenario=one_by_one"),
                *("dataset.effect=2", "preprocess.lowpass=30", "align=true", "window=0.5"),
                *("tune.trials=2", "threads=2", "budget=paper"),
            )
        ),
    ],
)
def test_a_setting_reruns_the_cells_that_it_affects(out, change, expected):
    assert pending(out, *RUN, change) == sorted(expected.split() * 2)


def test_changed_data_reruns_its_subject_alone(tmp_path):
    X, y = np.random.default_rng(0).normal(size=(24, 2, 64)), list("abc" * 8)
    data = (*save_npz(tmp_path / "x.npz", X, y, subject=[1] * 12 + [2] * 12), "strategies=[bof]")
    run_records(tmp_path, *data)
    X[20, 0, 0] += 1
    save_npz(tmp_path / "x.npz", X, y, subject=[1] * 12 + [2] * 12)
    assert pending(tmp_path, *data) == ["bof"]
    assert len(run_records(tmp_path, *data)) == 2


@pytest.mark.parametrize("edited", ["mine.py", "my_helpers.py"])
def test_an_edit_to_a_users_strategy_or_what_it_imports_reruns_it_alone(tmp_path, mine, edited):
    run_records(tmp_path, *TINY, mine)
    assert pending(tmp_path, *TINY, mine) == []
    with (tmp_path / edited).open("a") as file:
        file.write("EDIT = 1\n")
    assert pending(tmp_path, *TINY, mine) == ["Mine", "Mine"]


def test_an_edit_to_our_code_reruns_the_strategies_that_use_it(out, monkeypatch):
    read = Path.read_bytes
    for file, expected in (("bof.py", "bof"), ("garcia.py", "naive"), ("gradient.py", "naive")):
        monkeypatch.setattr(Path, "read_bytes", lambda p, f=file: read(p) + b"\n" * (p.name == f))
        assert pending(out, *RUN) == [expected] * 2


def test_a_failing_cell_is_reported_and_the_rest_go_on(tmp_path, mine, capsys):
    arguments = (*TINY, mine, "seeds=[0,1]", "strategy.Mine.fail_on=0", f"out={tmp_path}")
    assert main(["bench", *arguments]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "Mine failed in 2 cell(s): KeyError: 'my bug' (mine.py, line 11)" in line
    assert "Traceback" in Path(line.rpartition("See ")[2]).read_text()
    assert len(records(tmp_path)) == 6
    with pytest.raises(cl_eeg.CellsFailed, match="my bug"):
        cl_eeg.bench(*arguments)


def test_a_truncated_record_and_a_corrupt_cache_are_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path / "cache"))
    cl_eeg.bench(*RUN, out=tmp_path)
    whole = records(tmp_path)
    cached = [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    for path in (min((tmp_path / "records").iterdir()), *cached):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert pending(tmp_path, *RUN) == ["bof"]
    cl_eeg.bench(*RUN, out=tmp_path)
    assert records(tmp_path) == whole


def test_a_full_disk_loses_no_record_and_leaves_no_part_of_one(tmp_path, out, monkeypatch, capsys):
    sync = os.fsync

    def fills_up(descriptor):
        if len(list(tmp_path.glob("records/*.json"))) == 2 and list(tmp_path.glob("records/.*")):
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fills_up)
        assert main(["bench", *RUN, f"out={tmp_path}"]) == 2
    assert capsys.readouterr().err.endswith(".json: No space left on device\n")
    assert len(list((tmp_path / "records").iterdir())) == len(records(tmp_path)) == 2
    assert main(["bench", *RUN, f"out={tmp_path}"]) == 0
    assert records(tmp_path) == records(out)
