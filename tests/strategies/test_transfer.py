"""Transfer to a new subject: alignment, windows, early stopping, pretraining and freezing."""

import copy

import numpy as np
import pytest
import torch
from torch.nn import functional as F

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.contract import Experience
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.features.inputs import euclidean_alignment, majority_vote
from cl_eeg.strategies.methods.transfer import early_stopped as stopping
from cl_eeg.strategies.methods.transfer.early_stopped import EarlyStopped, validation_mask
from cl_eeg.strategies.methods.transfer.pretraining import PretrainFinetune
from cl_eeg.worker.stream import run_stream
from cl_eeg.worker.workspace import Workspace
from tests.support import TINY, blobs, build, run_records, weights

NEW_SUBJECT = (*TINY, "dataset.n_subjects=3", "scenario=new_subject", "subjects=2")


@pytest.fixture(autouse=True)
def no_chatter():
    with quiet():
        yield


def prepared(*overrides):
    (unit,) = make_plan(compose([*NEW_SUBJECT, "scenario.shots=[4]", *overrides])).units
    return Workspace(unit.subject.load(), 0, "cpu", unit.sources), unit.cells[0]


def mean_covariance(x):
    return np.einsum("nct,ndt->cd", x, x, dtype=float) / (len(x) * x.shape[2])


def test_each_subjects_aligned_training_covariances_average_to_the_identity():
    space, cell = prepared("strategies=pretrain_finetune")
    settings, stream = cell.spec.settings | {"window": None}, cell.stream
    course = space.course(settings, stream)
    inputs, sources = course.inputs, np.split(course.sources().train.x, 2)
    for x in (inputs.examples(stream.train), *sources):
        np.testing.assert_allclose(mean_covariance(x), np.eye(3), atol=1e-4)
    assert abs(mean_covariance(inputs.examples(stream.test)) - np.eye(3)).max() > 0.01


def test_alignment_drops_the_direction_that_an_average_reference_empties():
    X = np.random.default_rng(0).normal(size=(9, 4, 50))
    X -= X.mean(axis=1, keepdims=True)
    aligned = euclidean_alignment(X) @ X
    np.testing.assert_allclose(mean_covariance(aligned), np.eye(4) - 1 / 4, atol=1e-8)


def test_the_majority_wins_and_the_earliest_window_breaks_a_tie():
    assert majority_vote(np.array([[0, 1, 1, 2], [2, 1, 1, 2], [0, 2, 1, 1]])).tolist() == [1, 2, 1]


def test_pretraining_sees_only_other_subjects_and_no_fit_sees_a_test_window(monkeypatch):
    space, cell = prepared("strategies=pretrain_finetune", "strategy.pretrain_finetune.align=false")
    owners = {}  # a window's first sample tells its subject, trial and side of the split
    subjects = [(s.load(), split.test) for s, split in space.source_subjects]
    for trials, test in (*subjects, (space.trials, cell.stream.test)):
        for row, trial in enumerate(trials.X):
            for start in range(0, 128 - 25, 26):
                owners[trial[:, start].tobytes()] = trials.subject, row, row in test
    fits, converge = [], EarlyStopped.converge

    def spy(self, x, *more):
        signal = x.numpy() * self.scaler.spread + self.scaler.centre
        known = np.array([np.frombuffer(key, np.float32) for key in owners])
        nearest = abs(signal[:, None, :, 0] - known).sum(axis=2).argmin(axis=1)
        fits.append([list(owners.values())[i] for i in nearest])
        converge(self, x, *more)

    monkeypatch.setattr(EarlyStopped, "converge", spy)
    course = space.course(cell.spec.settings, cell.stream)
    list(run_stream(cell.spec.load(), cell.spec.settings, course))
    pretraining, tuning = fits
    assert {subject for subject, _, _ in pretraining} == {"1", "3"}
    assert sorted(tuning) == [("2", row, False) for row in cell.stream.train for _ in range(4)]
    assert not any(is_test for _, _, is_test in pretraining)


def test_validation_takes_whole_groups_of_every_class():
    y, group = np.repeat([0, 1], 40), np.arange(80) // 5
    held = validation_mask(y, group, 0.25, seed=0)
    assert np.bincount(y[held]).tolist() == [10, 10]
    assert not set(group[held]) & set(group[~held])


@pytest.mark.parametrize("group", [[0, 1, 2, 2], [0, 1, 0, 1]], ids=["one shot", "mixed groups"])
def test_validation_never_takes_all_of_a_class(group):
    for seed in range(8):
        y = np.array([0, 0, 1, 1])
        held = validation_mask(y, np.array(group), 0.5, seed)
        assert set(y[~held]) == {0, 1}


def test_training_stops_after_its_patience_on_the_best_epochs_weights(monkeypatch):
    data = blobs([0, 1], count=16, spread=100)  # nothing to learn, so it overfits
    held = validation_mask(data.y, data.group, 0.176, 0)
    losses, trained, outputs = [], set(), stopping.outputs

    def spy(network, x):
        losses.append(
            float(F.cross_entropy(outputs(network, x)[:, :2], torch.tensor(data.y[held])))
        )
        return outputs(network, x)

    monkeypatch.setattr(stopping, "outputs", spy)
    settings = {"epochs": 100, "patience": 3, "lr": 0.01, "validation": 0.176, "monitor": "loss"}
    strategy = build("tamm", **settings)
    loss = strategy.loss
    strategy.loss = lambda x, y: trained.update(x[:, 0, 0].tolist()) or loss(x, y)
    strategy.learn(data)
    assert strategy.epochs_run == len(losses) == np.argmin(losses) + 1 + 3
    x, y = strategy.tensors(data)
    assert trained == set(x[~held, 0, 0].tolist())
    assert float(F.cross_entropy(strategy.scores(x[held]), y[held])) == pytest.approx(min(losses))
    longer = build("tamm", **settings, min_epochs=strategy.epochs_run + 4)
    longer.learn(data)
    assert longer.epochs_run == strategy.epochs_run + 4


def test_a_watched_accuracy_stops_training_once_it_is_perfect():
    strategy = build("tamm", epochs=100, patience=2, validation=0.25, monitor="accuracy")
    data = blobs([0, 1], count=32, spread=0.1)
    strategy.learn(data)
    assert strategy.epochs_run < 15  # the loss would go on falling
    assert (strategy.predict(data.x) == data.y).all()


def test_one_shot_trains_for_all_epochs():
    strategy = build("target_only", epochs=12, patience=1)
    strategy.learn(blobs([0, 1, 2], count=1))
    assert strategy.epochs_run == 12


def changed_layers(strategy, experience):
    before = copy.deepcopy(strategy.network.state_dict())
    strategy.learn(experience)
    after = strategy.network.state_dict()
    return {key.rpartition(".")[0] for key in before if not torch.equal(before[key], after[key])}


FIRST, LAST = {"backbone.0.temporal", "backbone.0.spatial"}, {"backbone.3", "backbone.8"}


@pytest.mark.parametrize(
    ("name", "layers"),
    [("tl1", FIRST), ("tl2", LAST), ("tl3", FIRST | LAST), ("pretrain_only", set())],
)
def test_each_scheme_changes_just_its_layers(name, layers):
    strategy = build(name, n_classes=3, pretrain_epochs=1)
    strategy.pretrain(blobs([0, 1, 2]))
    assert changed_layers(strategy, blobs([0, 1, 2], count=4)) == layers


def test_fine_tuning_changes_every_layer():
    strategy = build("pretrain_finetune", n_classes=3, pretrain_epochs=1)
    strategy.pretrain(blobs([0, 1, 2]))
    layers = {key.rpartition(".")[0] for key in strategy.network.state_dict()}
    assert changed_layers(strategy, blobs([0, 1, 2], count=4)) == layers


def test_without_sources_the_first_experience_is_the_base_model():
    frozen, still = build("tl2"), build("pretrain_only")
    for strategy in (frozen, still):
        strategy.learn(blobs([0, 1]))
    assert changed_layers(frozen, blobs([2])) == LAST | {"head"}
    assert changed_layers(still, blobs([2, 3, 4])) == set()
    assert set(still.predict(blobs([0, 1, 2, 3, 4], spread=9).x)) <= {0, 1}


def test_other_groups_among_the_sources_give_another_pretraining():
    sources, results = blobs([0, 1]), []
    one = build("pretrain_finetune", n_classes=2, pretrain_epochs=1)
    two = build("pretrain_finetune", n_classes=2, pretrain_epochs=1)
    two.context = one.context
    for strategy, group in ((one, sources.group), (two, sources.group // 2)):
        strategy.pretrain(Experience(sources.x, sources.y, group))
        results.append(weights(strategy))
    assert not torch.equal(*results)


def test_pretraining_runs_once_for_each_family_and_sharing_changes_no_record(tmp_path, monkeypatch):
    calls, pretrain_on = [], PretrainFinetune.pretrain_on
    monkeypatch.setattr(
        PretrainFinetune,
        "pretrain_on",
        lambda self, x, y: calls.append(self.backbone) or pretrain_on(self, x, y),
    )
    settings = *NEW_SUBJECT, "scenario.shots=[1,4]"
    names = "pretrain_only,pretrain_finetune,tl1,tl2,tl3"
    together = run_records(tmp_path / "all", *settings, f"strategies={names}")
    assert calls == ["zablocki", "tamm"]
    for name in ("pretrain_finetune", "tl3"):
        alone = run_records(tmp_path / name, *settings, "scenario.shots=[4]", f"strategies={name}")
        assert alone.items() <= together.items()


def test_new_subject_composes_with_new_words(tmp_path):
    settings = "scenario.shots=[2]", "scenario.then=new_word", "strategies=tl1,target_only"
    alone, moved = run_records(tmp_path, *NEW_SUBJECT, *settings).values()
    assert [len(classes) for classes in moved["experiences"]] == [2, 1]
    assert (alone["transfer"], moved["transfer"]["subjects"]) == (None, ["1", "3"])
    assert len(moved["epochs"]) == 2
    scores = moved["metrics"]
    lost = scores["source_accuracy_before"] - scores["source_accuracy"]
    assert scores["source_forgetting"] == pytest.approx(lost)


def test_pretraining_helps_at_few_shots_on_simulated_subjects_that_share_structure(tmp_path):
    data = "dataset.shared=0.95", "dataset.effect=5", "dataset.n_classes=4", "dataset.duration=1"
    run = "scenario=new_subject", "scenario.shots=[1]", "subjects=1,2", "test_fraction=0.3"
    names = "strategies=target_only,pretrain_finetune,tamm,tl1"
    longer = "strategy.pretrain_finetune.pretrain_epochs=15"
    scores = {}
    for record in run_records(tmp_path, *data, *run, names, longer).values():
        scores.setdefault(record["strategy"], []).append(record["metrics"]["accuracy"])
    mean = {name: np.mean(values) for name, values in scores.items()}
    assert mean["pretrain_finetune"] > mean["target_only"] + 0.1
    assert mean["tl1"] > mean["tamm"] + 0.1


@pytest.mark.parametrize(
    "setting", [{"monitor": "f1"}, {"validation": 1.0}, {"convolutions": "middle"}], ids=str
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(StrategyError, match=next(iter(setting))):
        build("tl1", **setting)
