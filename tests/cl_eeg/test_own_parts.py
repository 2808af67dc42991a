"""A user's own features, backbone, weights, callbacks and data."""

import os

import mne
import numpy as np
import pandas as pd
import pytest
import torch
from safetensors.torch import save_file
from torch import nn

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.worker.stream import run_stream
from cl_eeg.worker.workspace import Workspace
from tests.support import TINY, records, run_records, save_npz

pytestmark = pytest.mark.slow

RUN = (*TINY, "subjects=[1]", "strategies=[naive]")
PARTS = """
import lightning.pytorch
import numpy as np
import pytorch_lightning
import torch
from torch import nn
from cl_eeg import GradientStrategy

def build(shape, sfreq):
    return nn.Sequential(nn.Flatten(), nn.Linear(int(np.prod(shape)), 7), nn.BatchNorm1d(7))

def power(x, sfreq):
    return np.log(x.var(axis=2))

def no_sfreq(shape): ...
def not_a_module(shape, sfreq): return 3
def not_flat(shape, sfreq): return nn.Identity()
def one_number(x, sfreq): return x.mean(axis=(1, 2))
def centred(x, sfreq): return x - x.mean(axis=0)
def scaled(x, sfreq): return x / x.std()
def numbered(x, sfreq): return x + np.arange(len(x))[:, None, None] * x.std(axis=2, keepdims=True)

def note(text):
    with open("notes.txt", "a") as file:
        print(text, file=file)

class New(lightning.pytorch.Callback):
    def on_train_batch_start(self, trainer, module, *more):
        note(f"new {trainer.optimizers[0].param_groups[0]['lr']:g}")

class Old(pytorch_lightning.Callback):
    def on_train_batch_start(self, trainer, module, *more):
        note("old")

def halving(optimizer, epochs):
    return torch.optim.lr_scheduler.StepLR(optimizer, 1, 0.5)

class Logs(GradientStrategy):
    def loss(self, x, y):
        self.log("epoch_twice", 2.0 * self.current_epoch)
        note(f"step {self.global_step}")
        return self.cross_entropy(x, y)

class Stops(GradientStrategy):
    def configure_callbacks(self):
        return pytorch_lightning.callbacks.EarlyStopping("flat", patience=2)

    def loss(self, x, y):
        self.log("flat", 1.0)
        return self.cross_entropy(x, y)

class Broken(GradientStrategy):
    def loss(self, x, y):
        raise KeyError("my bug")
"""


@pytest.fixture(autouse=True)
def parts(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.py").write_text(PARTS)
    return tmp_path / "parts.py"


def notes():
    with open("notes.txt") as file:  # noqa: PTH123
        return file.read().splitlines()


def is_pending(*overrides):
    return bool(make_plan(compose([*overrides, "out=out"])).pending())


def last_strategy(*overrides):
    (unit,) = make_plan(compose(overrides)).units
    spec, stream = unit.cells[0].spec, unit.cells[0].stream
    kind = spec.load()
    course = Workspace(unit.subject.load(), 0).course(spec.settings, stream)
    return [*run_stream(kind, spec.settings, course)][-1].strategy


@pytest.mark.parametrize(
    "own", ["backbone=parts.py:build", "features=parts.py:power", "callbacks=[parts.py:New]"]
)
def test_an_edit_to_a_part_reruns_its_cells(own, parts):
    run = (*RUN, "backbone=mlp", own)
    run_records("out", *run)
    assert not is_pending(*run)
    parts.write_text(PARTS + "EDIT = 1\n")
    assert is_pending(*run)


def test_own_parts_are_what_trains_in_this_process_and_in_workers():
    run = (*RUN, "backbone=parts.py:build", "features=parts.py:power", "seeds=[0,1]")
    here = run_records("here", *run)
    assert run_records("workers", *run, "jobs=2") == here
    network = last_strategy(*run, "seeds=[0]").network
    assert (network.backbone[1].in_features, network.width) == (3, 7)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ("backbone=parts.py:no_sfreq", "must be callable as no_sfreq(shape, sfreq)"),
        ("backbone=parts.py:not_a_module", "must return a torch.nn.Module, not int"),
        (
            "backbone=parts.py:not_flat",
            "one vector for each example, but for 3 it gave (3, 3, 129)",
        ),
        ("backbone=parts.py:biuld", "Did you mean build"),
        ("backbone=SCCNett", "Did you mean SCCNet"),
        ("features=parts.py:one_number", "not to float32 of shape (8,)"),
        *(
            (f"features=parts.py:{name}", "depends on the other")
            for name in ("centred", "scaled", "numbered")
        ),
        ("scheduler=parts.py:note", "must be callable as note(optimizer, epochs)"),
        ("pretrained=weights.pt", "is a pickle"),
        ("pretrained=parts.py", "not a safetensors file"),
        ("pretrained=none.safetensors", "there is no file"),
        ("freeze=true", "needs pretrained="),
    ],
)
def test_a_wrong_part_gets_one_line_before_anything_trains(own, message, capsys, tmp_path):
    assert main(["bench", *RUN, own]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "results").exists()


def test_a_model_of_braindecode_by_name():
    strategy = last_strategy(*RUN, "features=raw", "backbone=SCCNet")
    assert type(strategy.network.backbone.published_model).__name__ == "SCCNet"


@pytest.fixture
def weights(tmp_path):
    backbone = nn.Sequential(nn.Flatten(), nn.Linear(3 * 129, 7), nn.BatchNorm1d(7))
    save_file(backbone.state_dict() | {"head.weight": torch.ones(2)}, tmp_path / "w.safetensors")
    return backbone.state_dict()


PRETRAINED = (*RUN, "backbone=parts.py:build", "pretrained=w.safetensors")


@pytest.mark.parametrize("name", ["naive", "ncm", "ewc", "gdumb"])
def test_frozen_weights_and_their_statistics_stay_as_they_were_loaded(name, weights):
    strategy = last_strategy(*PRETRAINED, "freeze=true", f"strategies=[{name}]")
    torch.testing.assert_close(strategy.network.backbone.state_dict(), weights, rtol=0, atol=0)


def test_pretrained_weights_are_the_start_and_enter_the_key_and_the_table(weights, capsys):
    moved = last_strategy(*PRETRAINED).network.backbone[1].weight - weights["1.weight"]
    assert 0 < moved.abs().max() < 0.01
    assert main(["bench", *PRETRAINED, "out=out"]) == 0
    assert "pretrained" in capsys.readouterr().out
    save_file(weights | {"1.bias": torch.zeros(7)}, "w.safetensors")
    assert is_pending(*PRETRAINED)
    assert main(["bench", *PRETRAINED, "dataset.n_channels=4"]) == 2
    assert "1.weight has shape (7, 387)" in capsys.readouterr().err


def test_a_hubs_name_is_fetched_as_safetensors(weights, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "huggingface_hub.hf_hub_download",
        lambda *name: asked.append(name) or os.path.abspath("w.safetensors"),  # noqa: PTH100
    )
    strategy = last_strategy(*PRETRAINED, "pretrained=someone/model", "freeze=true")
    assert asked == [("someone/model", "model.safetensors"), ("someone/model", "config.json")]
    assert torch.equal(strategy.network.backbone[1].weight, weights["1.weight"])


def test_callbacks_of_both_lightnings_fire_at_every_step_under_a_scheduler():
    both = "callbacks=[parts.py:New,parts.py:Old]"
    last_strategy(*RUN, "scenario=all_at_once", both, "scheduler=parts.py:halving")
    assert notes() == [
        line for lr in (0.001, 0.001, 0.0005, 0.0005) for line in (f"new {lr}", "old")
    ]


def test_a_strategys_own_callback_from_pytorch_lightning_stops_it():
    assert (
        last_strategy(*RUN, "budget.max_steps=null", "strategies=[parts.py:Stops]").epochs_run == 3
    )


def test_a_loss_sees_lightnings_own_counters():
    last_strategy(*RUN, "scenario=all_at_once", "strategies=[parts.py:Logs]")
    assert notes() == [f"step {step}" for step in range(4)]


def test_curves_hold_each_epoch_of_the_stream_and_change_no_record(tmp_path):
    run = (
        *RUN,
        "strategies=[joint,naive,parts.py:Logs]",
        "budget.max_steps=null",
        "budget.epochs=3",
    )
    plain = run_records("out", *run)
    assert not (tmp_path / "out/curves").exists()
    assert run_records("out", *run, "curves=[csv,tensorboard]") == plain
    logs, _, naive = map(pd.read_csv, sorted(tmp_path.glob("out/curves/*.csv")))
    assert naive[["fit", "epoch"]].values.tolist() == [[f, e] for f in (0, 1) for e in (0, 1, 2)]
    assert naive.loss[0] > naive.loss[2] > 0
    assert logs.epoch_twice.tolist() == [0, 2, 4] * 2
    assert len(list(tmp_path.glob("out/curves/tensorboard/*/events*"))) == 3


def test_debug_shows_the_whole_traceback_of_the_users_cell_and_stores_nothing(capsys, tmp_path):
    assert main(["bench", *TINY, "strategies=[naive,parts.py:Broken]", "debug=true"]) == 1
    printed = capsys.readouterr().err
    assert "Traceback" in printed and 'raise KeyError("my bug")' in printed
    assert main(["bench", *TINY, "strategies=[parts.py:Logs]", "debug=true"]) == 0
    assert not (tmp_path / "results").exists()


def test_arrays_and_epochs_give_what_their_file_gives(tmp_path, monkeypatch):
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    X = np.random.default_rng(0).normal(size=(30, 3, 128)) * np.tile([1, 2, 3], 10)[:, None, None]
    y, order = list("abc" * 10), 200 * np.arange(30)
    info = mne.create_info(["C3", "Cz", "C4", "EOG"], 128, ["eeg"] * 3 + ["eog"])
    events = np.column_stack([order, 0 * order, np.tile([1, 2, 3], 10)])
    signal = np.concatenate([X, X[:, :1]], axis=1) * 1e-5
    epochs = mne.EpochsArray(signal, info, events, event_id={"a": 1, "b": 2, "c": 3}, verbose=False)
    arrays = {"X": X * 1e-5, "y": y, "sfreq": 128, "order": order}
    (expected,) = run_records(
        "file", *save_npz("x.npz", X * 1e-5, y, order=order), "strategies=[riemann]"
    ).values()
    for out, data in (("arrays", arrays), ("epochs", epochs), ("named", {"1": epochs})):
        cl_eeg.bench(dataset=data, strategies=["riemann"], out=out)
        (record,) = records(out).values()
        assert (record["y_pred"], record["test_ids"]) == (expected["y_pred"], expected["test_ids"])
    assert cl_eeg.audit(dataset=arrays, out="arrays")["verdict"] == "passed"
    with pytest.raises(ValueError, match="beside X, give sfreq"):
        cl_eeg.audit(dataset={"X": X, "y": y})


def test_a_moabb_dataset_object():
    from moabb.datasets.fake import FakeDataset

    data = FakeDataset(n_subjects=2, n_sessions=1, n_runs=1, n_events=18, duration=70, seed=0)
    table = cl_eeg.bench(dataset=data, strategies=["riemann"])
    assert (table.subjects.item(), table.chance.item()) == (2, pytest.approx(1 / 3))
