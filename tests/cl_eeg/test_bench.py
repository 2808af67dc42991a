"""A benchmark from settings to the files in ``out``."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from torch.optim.optimizer import register_optimizer_step_post_hook

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.errors import SettingError
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.reuse import ResultCache
from tests.support import TINY, environment, records, run_records, save_npz

pytestmark = pytest.mark.slow

STREAM = (*TINY, "dataset.n_classes=4", "scenario=one_by_one", "strategies=[naive,joint,icarl]")
COLUMNS = "dataset scenario strategy subjects accuracy accuracy_low accuracy_high old_accuracy \
new_accuracy forgetting intransigence chance stored_bytes train_seconds verdict"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    return out, cl_eeg.bench(*STREAM, out=out)


def test_the_api_returns_the_summary_that_it_stores(finished):
    out, frame = finished
    stored = pd.read_csv(out / "summary.csv")
    assert list(stored.columns[:15]) == COLUMNS.split()
    assert sorted(frame.strategy) == ["icarl", "joint", "naive"]
    np.testing.assert_allclose(frame.accuracy, stored.accuracy, atol=1e-4)
    assert set(stored.subjects) == {2}
    assert json.loads((out / "audit.json").read_text())["verdict"] == stored.verdict[0]
    assert "simulated" in (out / "report.html").read_text()


def test_records_predict_exactly_the_classes_seen_and_share_their_splits(finished):
    found = list(records(finished[0]).values())
    assert len(found) == 6
    for record in found:
        assert not set(record["train_ids"]) & set(record["test_ids"])
        assert [len(row) for row in record["accuracy_matrix"]] == [1, 2, 3]
        seen = set()
        for classes, predictions in zip(record["experiences"], record["y_pred"], strict=True):
            seen |= set(classes)
            for true, said in zip(record["y_true"], predictions, strict=True):
                assert said in seen if true in seen else said is None
    plans = {
        str([r[k] for k in ("subject", "experiences", "train_ids", "test_ids")]) for r in found
    }
    assert len(plans) == 2


def test_joint_is_its_own_reference_and_naives(finished):
    by_strategy = {r["strategy"]: r for r in records(finished[0]).values() if r["subject"] == "1"}
    assert by_strategy["joint"]["metrics"]["intransigence"] == 0
    assert by_strategy["joint"]["y_pred"] == by_strategy["naive"]["reference_pred"]


def test_lightning_logs_the_records_metrics_after_each_experience(finished):
    for name, record in records(finished[0]).items():
        log = pd.read_csv(finished[0] / "logs" / name.replace(".json", ".csv"))
        assert log.step.tolist() == [0, 1, 2]
        assert log.accuracy[0] == pytest.approx(record["accuracy_matrix"][0][0])
        for metric in ("accuracy", "forgetting", "intransigence"):
            assert log[metric][2] == pytest.approx(record["metrics"][metric], abs=1e-6)


def test_a_cached_run_and_a_report_import_no_torch_and_print_no_chatter(finished):
    out = f"out={finished[0]}"
    code = (
        f"import sys; from cl_eeg.cli import main; main({['bench', *STREAM, out]});"
        f"main({['report', out]}); sys.exit('torch' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment(), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "Ran 0 cell(s) and reused 6" in done.stdout


SWEEP = (
    *TINY,
    "subjects=[1]",
    "scenario=few_shot",
    "scenario.shots=[1,3]",
    "strategies=[naive,joint,lwf,ewc,derpp,icarl,ncm,knn,slda,twin,twin_anchored,siamese,bof]",
)


def test_the_same_seed_gives_the_same_records_whether_or_not_work_is_shared(tmp_path, monkeypatch):
    steps = []
    with register_optimizer_step_post_hook(lambda *arguments: steps.append(1)):
        shared = run_records(tmp_path / "shared", *SWEEP)
        steps_shared = len(steps)
        monkeypatch.setattr(ResultCache, "once", lambda self, key, compute: compute())
        assert run_records(tmp_path / "alone", *SWEEP) == shared
    assert len(steps) - steps_shared > 1.8 * steps_shared


def test_another_seed_gives_other_predictions(tmp_path):
    one, two = run_records(
        tmp_path, *TINY, "subjects=[1]", "seeds=[0,1]", "strategies=[ncm]"
    ).values()
    assert one["y_pred"] != two["y_pred"]


def test_volts_and_microvolts_give_the_same_predictions(tmp_path):
    X = (
        np.random.default_rng(0).normal(size=(30, 3, 128))
        * np.tile([1, 1.2, 1.4], 10)[:, None, None]
    )
    predictions = []
    for unit in (1, 1e-6):
        data = save_npz(tmp_path / f"{unit}.npz", X * unit, list("abc" * 10))
        found = run_records(tmp_path / str(unit), *data, "budget.max_steps=5")
        predictions.append({r["strategy"]: r["y_pred"] for r in found.values()})
    assert predictions[0] == predictions[1]


def test_tuning_gives_each_strategy_the_same_tries_on_training_trials_alone(tmp_path):
    found = run_records(tmp_path, *TINY, "subjects=[1]", "tune.trials=3", "strategies=[lwf,bof]")
    for record in found.values():
        tuning = record["tuning"]
        assert (tuning["method"], len(tuning["tried"])) == ("validation", 3)
        assert tuning["chosen"] == max(tuning["tried"], key=lambda t: t["accuracy"])["settings"]
        assert len(tuning["validation_ids"]) == 6
        assert set(tuning["validation_ids"]) < set(record["train_ids"])


def test_the_chosen_settings_are_the_ones_that_run(tmp_path):
    cell = (*TINY, "subjects=[1]", "strategies=[bof]")
    (tuned,) = run_records(tmp_path / "tuned", *cell, "tune.trials=9").values()
    given = [f"strategy.bof.{key}={value}" for key, value in tuned["tuning"]["chosen"].items()]
    (direct,) = run_records(tmp_path / "direct", *cell, *given).values()
    assert (tuned["y_pred"], tuned["stored_bytes"]) == (direct["y_pred"], direct["stored_bytes"])


def test_a_record_says_which_settings_are_not_the_defaults(tmp_path):
    found = run_records(
        tmp_path, *TINY, "subjects=[1]", "strategies=[bof,lwf]", "strategy.lwf.lr=1"
    )
    assert [record["tuning"] for record in found.values()] == [
        {"method": "defaults", "given": []},
        {"method": "given", "given": ["lr", "max_steps"]},
    ]


def test_a_dry_run_lists_the_cells_and_writes_nothing(tmp_path, capsys):
    assert main(["bench", *STREAM, "dry_run=true", f"out={tmp_path / 'out'}"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("to run   simulated-") == 6
    assert "6 of 6 cells to run: about" in printed
    assert not (tmp_path / "out").exists()


def test_on_real_recordings_joint_is_above_chance_and_naive_forgets(real_data, tmp_path):
    frame = cl_eeg.bench(
        dataset={"name": "sarmiento2021", "path": real_data / "sarmiento2021"},
        subjects=range(1, 7),
        strategies=["naive", "joint"],
        out=tmp_path,
    ).set_index("strategy")
    assert frame.accuracy_low["joint"] > frame.chance["joint"]
    assert frame.old_accuracy["naive"] < 0.1 < frame.forgetting["naive"]
    assert set(frame.verdict) == {"confounded"}


def test_a_gpu_is_picked_where_there_is_one(monkeypatch):
    from cl_eeg.worker.unit import pick_device

    monkeypatch.setattr("torch.cuda.is_available", lambda: True)
    assert (pick_device("auto"), pick_device("cpu")) == ("cuda", "cpu")
    monkeypatch.setattr("torch.cuda.is_available", lambda: False)
    assert pick_device("auto") == "cpu"
    with pytest.raises(ValueError, match="device=cuda is not available"):
        pick_device("cuda")


def test_a_users_strategy_never_gets_anothers_pretraining(tmp_path):
    class Backwards(cl_eeg.GradientStrategy):
        def cross_entropy(self, x, y):
            return -super().cross_entropy(x, y)

    run = (*TINY, "subjects=[1]", "scenario=new_subject", "scenario.shots=[2]")
    (alone,) = run_records(tmp_path / "alone", *run, strategies=[Backwards]).values()
    mine, naive = run_records(tmp_path / "both", *run, strategies=["naive", Backwards]).values()
    assert mine["transfer"] == alone["transfer"] != naive["transfer"]


def test_precomputed_features_refuse_a_chosen_strategy_and_leave_out_a_default_one(tmp_path):
    X = np.random.default_rng(0).normal(size=(30, 8))
    np.savez(tmp_path / "f.npz", X=X, y=list("abc" * 10))
    data = ("dataset=files", f"dataset.path={tmp_path / 'f.npz'}", "dataset.precomputed=true")
    for asked in ("strategies=[naive,riemann]", "align=true"):
        with pytest.raises(SettingError, match="needs a signal"):
            cl_eeg.bench(*data, asked, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
    plan = make_plan(compose(data))
    assert set(plan.settings.strategies) - {cell.spec.name for cell in plan.cells} == {"siamese"}
    assert len(plan.notes) == 1
