"""Lightning's habits: monitored values, validation, callbacks, checkpoints, loggers and ranks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import pytorch_lightning
import torch
from lightning.pytorch import Callback
from lightning.pytorch.callbacks import EarlyStopping, LearningRateMonitor, ModelCheckpoint
from lightning.pytorch.loggers import Logger, TensorBoardLogger, WandbLogger
from lightning.pytorch.utilities import rank_zero_only
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
from torch.nn import functional as F

import cl_eeg
from cl_eeg.leaderboard.records.metrics import score_cell
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose_values, parse
from cl_eeg.strategies.core.contract import Experience
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED
from cl_eeg.strategies.training.validation import held_out
from tests.support import TINY, blobs, build, records, run_records, weights

RUN = (*TINY, "subjects=[1]", "strategies=[replay]", "features=logcov", "backbone=small")
LONG = (*RUN, "budget.max_steps=null", "budget.epochs=4")
STOPPING = "lightning.pytorch.callbacks.EarlyStopping"
PARTS = """
import time
from pathlib import Path
import numpy as np
from torch.optim.lr_scheduler import ReduceLROnPlateau
from cl_eeg import Strategy

def plateau(optimizer, epochs):
    return ReduceLROnPlateau(optimizer, factor=0.5, patience=0, threshold=1)

class Waits(Strategy):
    def learn(self, experience):
        deadline = time.time() + 60
        while experience.classes[0] and not Path("heard").exists():
            assert time.time() < deadline, "no logger has heard of the first experience"
            time.sleep(0.02)

    def predict(self, x):
        return np.zeros(len(x), int)
"""


@pytest.fixture(autouse=True)
def in_a_folder_without_reports(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    Path("parts.py").write_text(PARTS)


class Epochs(Callback):
    """Keeps the monitored values after each epoch."""

    def __init__(self):
        self.values = []

    def on_train_epoch_end(self, trainer, module):
        self.values.append({name: float(v) for name, v in trainer.callback_metrics.items()})


class Heard(Logger):
    name, version = "heard", 0

    def __init__(self):
        self.calls = []

    def log_hyperparams(self, *_): ...

    @rank_zero_only
    def log_metrics(self, metrics, step):
        self.calls.append((step, metrics))
        Path("heard").touch()

    def series(self, key):
        return [(step, metrics[key]) for step, metrics in self.calls if key in metrics]


def watched(name, monkeypatch, **settings):
    monkeypatch.setitem(LOADED, "test:epochs", lambda epochs=Epochs(): epochs)  # noqa: B008
    return build(name, callbacks=["test:epochs"], **settings), LOADED["test:epochs"]().values


def the_record(out):
    ((name, record),) = records(out).items()
    return name.removesuffix(".json"), record


def test_validation_holds_out_whole_groups_of_every_class_as_a_joint_fit_does():
    y, group = np.repeat([0, 1, 2], [30, 6, 3]), np.arange(39) // 3
    data = Experience(np.zeros((39, 1)), y, group)
    held = held_out(data, 0.2, seed=0)
    assert np.bincount(y[held], minlength=3).tolist() == [6, 3, 0]
    assert not set(group[held]) & set(group[~held])
    assert np.array_equal(held_out(data.take(y == 1), 0.2, seed=0), held[y == 1])
    mixed = Experience(data.x[:8], np.array([0, 1] * 4), np.arange(8) // 2)
    assert held_out(mixed, 0.9, seed=0).sum() == 6
    with pytest.raises(StrategyError, match="no trial to spare"):
        held_out(data.take(y == 2), 0.2, seed=0)


def test_held_out_trials_reach_no_scaler_weight_or_memory_and_are_what_is_scored(monkeypatch):
    strategy, values = watched("replay", monkeypatch, validation_fraction=0.25)
    plain = build("replay")
    for data in (blobs([0, 1]), blobs([2, 3])):
        held = held_out(data, 0.25, seed=0)
        strategy.learn(data)
        plain.learn(data.take(~held))
    assert torch.equal(weights(strategy.network), weights(plain.network))
    assert torch.equal(strategy.buffer.tensors[0], plain.buffer.tensors[0])
    x, y = plain.tensors(data.take(held))
    assert values[-1]["val_loss"] == pytest.approx(float(F.cross_entropy(plain.scores(x), y)))
    assert values[-1]["val_accuracy"] == (plain.predict(data.x[held]) == data.y[held]).mean()


@pytest.mark.parametrize(
    "name", ["bic", "der_expand", "joint", "ncm", "siamese", "tl1", "twin_anchored"]
)
def test_methods_with_fits_of_their_own_give_the_three_values(name, monkeypatch):
    strategy, values = watched(name, monkeypatch, validation_fraction=0.25, max_steps=1)
    for classes in ([0, 1], [2]):
        strategy.learn(blobs(classes))
    assert values
    for epoch in values:
        assert np.isfinite([epoch[key] for key in ("train_loss", "val_loss", "val_accuracy")]).all()


def test_a_users_validation_step_gets_the_held_out_batches_or_a_warning(monkeypatch):
    strategy, values = watched("naive", monkeypatch, validation_fraction=0.25)

    class Validates(type(strategy)):
        def validation_step(self, batch, index):
            assert not self.network.training
            self.log("held", float(len(batch[1])))

        def loss(self, x, y):
            assert self.network.training
            self.log("train_loss", -1.0)
            return super().loss(x, y)

    Validates(strategy.context, **strategy.given_settings).learn(blobs([0, 1]))
    assert [(epoch["held"], epoch["train_loss"]) for epoch in values] == [(4, -1)] * 2
    assert "val_loss" in values[0]
    without = strategy.given_settings | {"validation_fraction": 0}
    with pytest.warns(UserWarning, match="validation_fraction"):
        Validates(strategy.context, **without).learn(blobs([0, 1]))


def test_monitoring_a_validation_score_without_validation_warns(monkeypatch):
    monkeypatch.setitem(LOADED, "test:best", lambda: ModelCheckpoint(monitor="val_accuracy"))
    with pytest.warns(UserWarning, match="validation_fraction"):
        build("naive", callbacks=["test:best"]).learn(blobs([0, 1]))


def test_an_untrained_head_gives_no_validation_loss():
    naive = build("naive", validation_fraction=0.25)

    class Headless(type(naive)):
        def loss(self, x, y):
            return self.network.backbone(x).square().mean()

    with pytest.raises(StrategyError, match="validation_logits"):
        Headless(naive.context, **naive.given_settings).learn(blobs([0, 1]))


def test_train_loss_is_the_epochs_mean_with_and_without_the_whole_epoch_shortcut(monkeypatch):
    strategy, values = watched("naive", monkeypatch, batch_size=4)
    losses, means = [], []

    class Reads(type(strategy)):
        def loss(self, x, y):
            losses.append(super().loss(x, y))
            return losses[-1]

        def on_train_epoch_end(self):
            means.append(float(self.trainer.callback_metrics["train_loss"]))

    strategy.learn(blobs([0, 1]))
    Reads(strategy.context, **strategy.given_settings | {"callbacks": []}).learn(blobs([0, 1]))
    expected = torch.stack(losses).reshape(2, 4).mean(dim=1).tolist()
    assert means == pytest.approx(expected) == [epoch["train_loss"] for epoch in values]


@pytest.mark.parametrize(
    "callback",
    [
        EarlyStopping("train_loss", min_delta=99, patience=2),
        pytorch_lightning.callbacks.EarlyStopping("val_loss", min_delta=99, patience=2),
        {"_target_": STOPPING, "monitor": "val_loss", "min_delta": 99, "patience": 2},
    ],
)
def test_early_stopping_starts_afresh_in_each_experience(callback):
    run_records("out", *LONG, callbacks=[callback], validation_fraction=0.2)
    assert the_record("out")[1]["epochs"] == [3, 3]


def test_a_callbacks_arguments_enter_the_key():
    def key(callback):
        plan = make_plan(compose_values(parse(RUN) | {"callbacks": [callback]}))
        return plan.cells[0].known["key"]

    makers = [
        lambda n: EarlyStopping("train_loss", patience=n),
        lambda n: ModelCheckpoint(every_n_train_steps=n),
        lambda n: {"_target_": STOPPING, "monitor": "train_loss", "patience": n},
    ]
    for make in makers:
        assert key(make(1)) == key(make(1)) != key(make(2))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"callbacks": [{"_target_": STOPPING, "monitor": "x", "patiense": 1}]}, "patiense"),
        ({"callbacks": [{"_target_": STOPPING[:-1]}]}, "Did you mean EarlyStopping"),
        ({"callbacks": [{"monitor": "val_loss"}]}, "_target_"),
        ({"callbacks": ["EarlyStopping"]}, "_target_"),
        ({"callbacks": [LearningRateMonitor]}, r"LearningRateMonitor\(\.\.\.\)"),
        ({"loggers": [LearningRateMonitor()]}, "not a Lightning Logger"),
    ],
)
def test_a_wrong_callback_or_logger_is_refused_before_training(settings, message):
    with pytest.raises(ValueError, match=message):
        cl_eeg.bench(*RUN, **settings)
    assert not Path("results/records").exists()


def test_the_rate_falls_on_a_plateau_and_is_monitored():
    more = "scheduler=parts.py:plateau", "curves=[csv]", "scenario=all_at_once"
    run_records("out", *LONG, *more, callbacks=[LearningRateMonitor()])
    curve = pd.read_csv(f"out/curves/{the_record('out')[0]}.csv")
    assert curve["lr-Adam"].tolist() == pytest.approx([1e-3, 5e-4, 2.5e-4, 1.25e-4])


def test_checkpoints_lie_under_out_by_cell_and_experience_and_references_leave_none():
    both = [ModelCheckpoint(), pytorch_lightning.callbacks.ModelCheckpoint("elsewhere")]
    for out, callback, root in zip("ab", both, ("a/checkpoints", "elsewhere"), strict=True):
        run_records(out, *RUN, callbacks=[callback])
        found = sorted(path.parent.relative_to(root) for path in Path(root).rglob("*.ckpt"))
        assert found == [Path(the_record(out)[0], f"experience-{step}") for step in (0, 1)]
    assert len(list(Path().rglob("*.ckpt"))) == 4


@pytest.mark.parametrize(
    "scenario", [("scenario=new_word",), ("scenario=new_session", "dataset.n_sessions=2")]
)
def test_a_logger_hears_each_experience_before_the_next_and_a_reused_cell_too(scenario):
    heard, again = Heard(), Heard()
    for logger in (heard, again):
        cl_eeg.bench(*RUN, *scenario, loggers=[logger], validation_fraction=0.2)
    cell, record = the_record("results")
    final = score_cell(record, record["y_pred"], record["reference_pred"])["metrics"]
    for name in ("accuracy", "forgetting", "intransigence"):
        series = heard.series(f"{cell}/{name}")
        assert series == again.series(f"{cell}/{name}")
        assert series[1:] == [(1, pytest.approx(final[name]))]
    kinds = "".join("e" if f"{cell}/val_loss" in values else "S" for _, values in heard.calls)
    assert kinds == "".join("e" * epochs + "S" for epochs in record["epochs"])
    assert len(heard.series(f"{cell}/train_loss")) == sum(record["epochs"])


@pytest.mark.slow
def test_a_logger_hears_workers_while_they_run():
    heard = Heard()
    cl_eeg.bench(*TINY, "strategies=[parts.py:Waits]", jobs=2, loggers=[heard])
    for name in records("results"):
        assert [step for step, _ in heard.series(name[:-5] + "/forgetting")] == [0, 1]


def test_a_failing_logger_costs_no_cell(capsys):
    class Fails(Heard):
        def log_metrics(self, metrics, step):
            raise ConnectionError("gone")

    heard = Heard()
    assert len(cl_eeg.bench(*RUN, loggers=[Fails(), heard])) == 1
    assert capsys.readouterr().err.count("gone") == 1 and heard.calls


@pytest.mark.slow
def test_tensorboard_and_wandb_offline_at_a_clusters_rank(monkeypatch, tmp_path):
    import wandb

    plain = run_records("plain", *RUN, callbacks=[ModelCheckpoint()])
    variables = {"SLURM_PROCID": "1", "SLURM_NTASKS": "4", "SLURM_NTASKS_PER_NODE": "4"}
    variables |= {"RANK": "1", "LOCAL_RANK": "1", "WORLD_SIZE": "4", "WANDB_MODE": "offline"}
    variables |= {"WANDB_ERROR_REPORTING": "false", "WANDB_CONFIG_DIR": str(tmp_path)}
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(rank_zero_only, "rank", 1)  # as Lightning's import would have read it
    Path("hpc_ckpt_1.ckpt").write_text("another job's")
    board = {
        "_target_": f"lightning.pytorch.loggers.{TensorBoardLogger.__name__}",
        "save_dir": "tb",
    }
    try:
        loggers = [WandbLogger(offline=True), board]
        cl_eeg.bench(*RUN, loggers=loggers, callbacks=[ModelCheckpoint()])
        cell, record = the_record("results")
        forgetting = pd.read_csv(f"results/logs/{cell}.csv").forgetting.tolist()
        assert wandb.run.summary[f"{cell}/forgetting"] == pytest.approx(forgetting[-1])
    finally:
        wandb.finish()  # or `wandb.run` outlives the test, and later logins do nothing
        wandb.teardown()
    events = EventAccumulator("tb/lightning_logs/version_0").Reload()
    assert [e.value for e in events.Scalars(f"{cell}/forgetting")] == pytest.approx(forgetting)
    assert [record] == list(plain.values()) and rank_zero_only.rank == 1
    assert len(list(Path("results").rglob("*.ckpt"))) == 2


def test_continual_metrics_give_the_records_figures():
    run_records("out", *RUN, "scenario=one_by_one", "dataset.n_classes=4")
    record = the_record("out")[1]
    number = {name: label for label, name in enumerate(sorted(set(record["y_true"])))}

    def numbered(names):
        return torch.tensor([number.get(name, -1) for name in names])

    metric = cl_eeg.ContinualMetrics([numbered(names) for names in record["experiences"]])
    for said, reference in zip(record["y_pred"], record["reference_pred"], strict=True):
        scores = metric(numbered(said), numbered(record["y_true"]), numbered(reference))
    expected = score_cell(record, record["y_pred"], record["reference_pred"])["metrics"]
    assert len(scores) == 3
    assert all(float(scores[name]) == pytest.approx(expected[name], abs=1e-6) for name in scores)
    with pytest.raises(ValueError, match="once after each"):
        metric.update(numbered(said), numbered(said))
    metric.reset()
    assert not metric.rows
