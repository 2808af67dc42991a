"""The scenarios over time and the one-pass budget, from planning to the leaderboard."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.leaderboard.board.paths import checksum
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.contract import Strategy
from cl_eeg.strategies.methods.riemannian.encoder_mean import EncoderMean
from tests.support import TINY, run_records, save_npz

DAYS = (*TINY, "dataset.n_sessions=2", "dataset.effect=4")
SVG = {"svg": b'<svg width="1pt"/>', "pdf": b""}  # drawing is tested; exporting is slow
CASES = {
    "word": ("scenario=new_word_later", "scenario.refresher=[0,2]", "subjects=[1]"),
    "session": ("scenario=new_session", "budget=online", "budget.update=6", "subjects=[1]"),
    "subject": ("scenario=subject_stream", "seeds=[0,1]"),
}


class Appends(Strategy):
    """As a strategy of the first release might be: every class that it meets is a new one."""

    def setup_state(self):
        self.means = []

    def learn(self, experience):
        self.means += [experience.x[experience.y == c].mean(axis=0) for c in experience.classes]

    def predict(self, x):
        return np.array([[((one - m) ** 2).sum() for m in self.means] for one in x]).argmin(axis=1)


class Pretends(Appends):
    returning_classes = True


class Inherits(EncoderMean):
    pass


class Listens(EncoderMean):
    returning_classes = True
    features = "encoded"
    heard = []

    def learn(self, experience):
        Listens.heard.append((experience.group.tolist(), experience.sessions.tolist()))
        super().learn(experience)


def cells(*overrides):
    return make_plan(compose(["strategies=[riemann]", *overrides])).cells


def noise(path, sessions=("a", "b"), each=80, **more):
    """Four classes that mean nothing. The gain of two channels is tripled in each new session."""
    rng = np.random.default_rng(0)
    day = np.repeat(range(len(sessions)), each)
    X = rng.normal(size=(len(day), 4, 64))
    X[:, :2] *= 3.0 ** day[:, None, None]
    y = np.concatenate([rng.permutation(list("wxyz")) for _ in range(len(day) // 4)])
    given = {"order": np.arange(len(y)), "session": np.array(sessions)[day]} | more
    return save_npz(path / "s.npz", X, y, **{k: v for k, v in given.items() if v is not None})


def test_a_gain_that_gives_the_new_word_away_scores_chance(tmp_path):
    asked = (*noise(tmp_path), "scenario=new_word_later", "strategies=[riemann,encoder_mean]")
    for record in run_records(tmp_path, *asked).values():
        scores, parts = record["metrics"], record["timeline"]["test_parts"]
        assert scores["accuracy"] == pytest.approx(0.25, abs=0.02)
        new = record["experiences"][1][0]
        by_day = [said == new for said in record["y_pred"][-1]]
        assert np.mean(np.equal(by_day, parts)) > 0.95  # it has learned the day, and only that


def test_sessions_come_in_recorded_order_and_each_is_tested_after_its_training(tmp_path):
    data = noise(tmp_path, ("z", "m", "a"), each=20)
    (cell,) = cells(*data, "scenario=new_session")
    stream = cell.stream
    assert stream.parts == ["z", "m", "a"]
    assert [pieces[0].tolist() for pieces in stream.timeline.updates] == [
        list(range(start, start + 16)) for start in (0, 20, 40)
    ]
    assert stream.test.tolist() == [start + i for start in (16, 36, 56) for i in range(4)]
    (inner,) = cells(*data, "scenario=new_session", "split=validation")
    assert {*inner.stream.train, *inner.stream.test} == set(stream.train)
    folds = cells(*data, "scenario=new_session", "split=kfold")
    assert sorted(row for fold in folds for row in fold.stream.test) == list(range(60))


def test_sessions_of_one_date_are_one_day_unless_asked(tmp_path):
    data = noise(tmp_path, ("2024-01-01_a", "2024-01-02_b", "2024-01-02_c"), each=20)

    def parts(*more):
        return cells(*data, "scenario=new_word_later", *more)[0].stream.parts

    assert parts() == ["2024-01-01", "2024-01-02"]
    assert parts("scenario.by=session") == ["2024-01-01_a", "2024-01-02_c"]
    chosen = "scenario.sessions=[2024-01-02_c,2024-01-02_b]"
    assert parts("scenario.by=session", chosen) == ["2024-01-02_b", "2024-01-02_c"]


def test_a_refresher_is_the_first_trials_of_each_old_class(tmp_path):
    given = ("scenario.refresher=[0,2]", "scenario.new_trials=3", "scenario.new_class=w")
    none, two = cells(*noise(tmp_path, each=20), "scenario=new_word_later", *given)
    assert none.known["experiences"][1] == ["w"]
    assert "w" not in none.known["experiences"][0]
    assert none.known["timeline"]["updates"] == [[12], [3]]
    assert two.known["timeline"]["updates"] == [[12], [9]]
    assert set(range(20, 28)) < set(two.stream.train)
    assert none.known["test_ids"] == two.known["test_ids"]


@pytest.mark.parametrize(
    ("files", "given", "cause"),
    [
        ({"session": None}, "scenario=new_session", "has one. Try dataset=nexus, somach"),
        ({"order": None}, "scenario=new_session", "order of recording"),
        ({"order": None}, "budget=online", "order of recording"),
        ({"order": np.r_[0:40:2, 1:40:2]}, "scenario=new_session", "overlap in time"),
        ({}, "scenario=new_session scenario.sessions=[c,a]", "names 'c'.* has: a, b"),
        ({}, "scenario=new_word_later scenario.refresher=9", "has at most 4"),
        ({}, "scenario=new_word_later scenario.refresher=-1", "scenario.refresher"),
        ({}, "scenario=subject_stream", "two subjects"),
        ({}, "budget=online budget.update=0", "budget.update"),
    ],
)
def test_what_cannot_run_is_refused_with_its_cause(tmp_path, files, given, cause):
    with pytest.raises(ValueError, match=cause):
        cells(*noise(tmp_path, each=20, **files), *given.split())


def test_one_pass_offers_each_trial_once_in_order_and_fits_nothing_ahead(tmp_path):
    data = noise(tmp_path, each=20)
    asked = (*data, "scenario=new_session", "budget=online", "budget.update=5")
    Listens.heard.clear()
    (record,) = run_records(tmp_path / "a", *asked, strategies=[Listens]).values()
    assert record["timeline"]["updates"] == [[8, 5, 3], [5, 5, 5, 1]]
    groups, sessions = (np.concatenate(column[:7]) for column in zip(*Listens.heard, strict=True))
    assert groups.tolist() == [*range(16), *range(20, 36)]
    assert sessions.tolist() == [0] * 16 + [1] * 16
    assert [said is None for said in record["online"]["y_pred"]] == [True] * 8 + [False] * 24

    arrays = dict(np.load(tmp_path / "s.npz"))
    arrays["X"][13:, 0] *= 50
    np.savez(tmp_path / "s.npz", **arrays)
    (changed,) = run_records(tmp_path / "b", *asked, strategies=[Listens]).values()
    assert changed["online"]["y_pred"][:13] == record["online"]["y_pred"][:13]
    assert changed["online"]["y_pred"] != record["online"]["y_pred"]


@pytest.mark.parametrize("case", CASES)
def test_tuning_reads_only_the_trials_that_are_taught(tmp_path, case):
    asked = (*DAYS, *CASES[case], "strategies=[riemann_drift]", "tune.trials=2", "seeds=[0]")
    for record in run_records(tmp_path, *asked).values():
        assert len(record["tuning"]["tried"]) == 2
        assert set(record["tuning"]["validation_ids"]) < set(record["train_ids"])


@pytest.mark.parametrize("strategy", [Appends, Inherits])
@pytest.mark.parametrize("setting", ["scenario=new_session", "budget=online"])
def test_a_strategy_must_declare_returning_classes_itself(tmp_path, strategy, setting):
    with pytest.raises(ValueError, match=f"cannot enter {setting}.*returning_classes = True"):
        cl_eeg.bench(*DAYS, setting, strategies=[strategy], out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_stock_class_that_takes_only_new_classes_is_refused_before_any_cell(tmp_path):
    with pytest.raises(ValueError, match=r"avalanche_icarl cannot enter.*only new classes"):
        cl_eeg.bench(*DAYS, "scenario=new_session", strategies=["avalanche_icarl"], out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_check_strategy_catches_a_false_declaration():
    cl_eeg.check_strategy(Appends)
    with pytest.raises(ValueError, match="declares returning_classes, but fails"):
        cl_eeg.check_strategy(Pretends)


@pytest.mark.parametrize("case", CASES)
def test_a_run_goes_through_the_leaderboard_and_back(tmp_path, capsys, monkeypatch, case):
    monkeypatch.setattr("cl_eeg.leaderboard.report.plots.canvas.export", lambda *_: SVG)
    out, board = f"out={tmp_path / 'out'}", tmp_path / "board"
    asked = ["bench", *DAYS[:5], *DAYS[6:], *CASES[case], "strategies=[encoder_mean]", out]
    assert main(asked) == 0
    (row, *_) = pd.read_csv(tmp_path / "out/summary.csv").to_dict("records")
    assert (row["verdict"], row["subjects"]) == ("passed", 2 if case == "subject" else 1)
    figure = {"word": "calibration", "session": "along_stream", "subject": "on_arrival"}[case]
    assert list(tmp_path.glob(f"out/figures/*accuracy_{figure}.svg"))
    for step in ("define", "add", "verify"):
        assert main(["leaderboard", step, out, f"path={board}", "protocol=p"]) == 0
    protocol = json.loads((board / "results/p/protocol.json").read_text())
    (path,) = board.glob("results/p/entries/*.json")
    entry = json.loads(path.read_text())
    assert protocol["format_version"] == entry["format_version"] == 3
    claimed = next(iter(entry["figures"].values()))
    assert claimed["forward_transfer"] == pytest.approx(row["forward_transfer"], abs=1e-6)

    capsys.readouterr()
    assert main([*shlex.split(protocol["command"])[3:], "strategies=[encoder_mean]", out]) == 0
    assert "Ran 0 cell(s)" in capsys.readouterr().out
    other = f"out={tmp_path / 'other'}"
    assert main(["bench", "protocol=p", f"board={board}", "strategies=[recentre]", other]) == 0
    assert re.search(r"^\d\S* +encoder_mean ", capsys.readouterr().out, re.M)  # the published row
    assert main(["leaderboard", "add", other, f"path={board}", "protocol=p"]) == 0

    first = entry["cells"][0]
    forged = (entry["every_cell"] | first)["online"] if case == "session" else first
    forged["y_pred"] = json.loads(json.dumps(forged["y_pred"]).replace("a", "b"))
    path.write_text(json.dumps(entry | {"checksum": checksum(entry)}))
    assert main(["leaderboard", "verify", f"path={board}"]) == 1


@pytest.mark.parametrize("case", CASES)
def test_a_stock_avalanche_strategy_trains_on_it(case):
    import torch
    from avalanche.training import Naive
    from avalanche.training.plugins import EvaluationPlugin

    benchmark = cl_eeg.avalanche_benchmarks(*DAYS, *CASES[case])[-1]
    x = benchmark.train_stream[0].dataset[0][0]
    model = torch.nn.Sequential(torch.nn.Flatten(), torch.nn.Linear(x.numel(), 3))
    strategy = Naive(
        model=model,
        optimizer=torch.optim.SGD(model.parameters(), 0.05),
        train_mb_size=8,
        train_epochs=3,
        evaluator=EvaluationPlugin(loggers=[]),
    )
    for experience in benchmark.train_stream:
        strategy.train(experience)
    strategy.eval(benchmark.test_stream)
    assert len(benchmark.test_stream) == len(benchmark.parts) == 2
    assert set(benchmark.train_stream[0].classes_in_this_experience) >= {0, 1}
    last = [(int(model(x[None]).argmax()), int(y)) for x, y, _ in experience.dataset]
    assert np.mean([said == y for said, y in last]) > 0.7
