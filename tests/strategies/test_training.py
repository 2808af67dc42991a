"""What training changes, and what it must leave alone."""

import numpy as np
import pytest
import torch
from torch.optim.optimizer import register_optimizer_step_post_hook

from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.stored_bytes import bytes_held
from cl_eeg.strategies.training.optimizers import Adam
from tests.support import blobs, build, weights

STREAM = ([0, 1], [2, 3], [4])


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        *((name, {}, [8, 8, 4]) for name in ("naive", "lwf", "ewc", "replay", "derpp", "twin")),
        ("joint", {}, [8, 16, 20]),
        ("icarl", {"memory": 8}, [8, 12, 8]),
        ("gdumb", {"memory": 8}, [4, 4, 4]),
        ("siamese", {"iterations": 5, "later_iterations": 3}, [5, 3, 3]),
        *((name, {}, [8, 0, 0]) for name in ("ncm", "knn", "slda", "fecam", "ranpac")),
    ],
)
def test_optimiser_steps_in_every_experience(name, settings, expected):
    strategy, steps = build(name, batch_size=4, **settings), []

    def count(*arguments):
        assert strategy.network.training
        steps[-1] += 1

    with register_optimizer_step_post_hook(count):
        for classes in STREAM:
            before = weights(strategy.network) if steps else None
            steps.append(0)
            strategy.learn(blobs(classes))
            strategy.predict(blobs(classes).x)
            if before is not None:
                assert torch.equal(before, weights(strategy.network)) == (steps[-1] == 0)
    assert steps == expected


@pytest.mark.parametrize("name", ["twin", "twin_anchored"])
def test_twins_earlier_networks_stay_as_they_were(name):
    twin, trained = build(name), []
    for classes in STREAM:
        twin.learn(blobs(classes))
        trained.append(weights(twin.network.backbone))
    assert len(twin.earlier) == 2
    assert all(map(torch.equal, map(weights, twin.earlier), trained))
    assert not torch.equal(trained[1], trained[2])


def test_twins_earlier_centroids_stay_as_they_were():
    twin = build("twin", centroids=3)
    twin.learn(blobs([0, 1]))
    before = twin.K.clone()
    twin.learn(blobs([2]))
    assert twin.K.shape[:2] == (3, 3)
    assert torch.equal(twin.K[:2], before)


def test_siamese_fine_tunes_only_its_dense_layers_on_a_quarter_of_each_class():
    siamese = build("siamese", iterations=3, later_iterations=3)
    siamese.learn(blobs([0, 1]))
    convolutions, dense = map(weights, siamese.network.backbone.children())
    siamese.learn(blobs([2]))
    assert torch.equal(convolutions, weights(siamese.network.backbone.convolutions))
    assert not torch.equal(dense, weights(siamese.network.backbone.dense))
    assert siamese.labels.tolist() == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize("name", ["replay", "derpp", "gdumb", "icarl", "siamese"])
def test_rehearsal_methods_share_one_budget(name):
    strategy = build(name, memory=11, max_steps=1)
    for classes in STREAM:
        strategy.learn(blobs(classes))
        memory = strategy.exemplars if name == "icarl" else strategy.buffer
        assert len(memory) <= 11
    assert memory.tensors[1].bincount().tolist() == [2] * 5


def test_a_memory_too_small_and_a_diverging_fit_are_errors():
    with pytest.raises(StrategyError, match="memory=3 cannot hold one example of each of 5"):
        build("icarl", memory=3)
    with pytest.raises(StrategyError, match="diverged"):
        build("naive", optimizer="sgd", lr=1e20, epochs=5).learn(blobs([0, 1]))


def test_stored_bytes_count_the_network_the_scaler_and_the_memory_and_no_more():
    naive, replay = build("naive"), build("replay", memory=10)
    for strategy in (naive, replay):
        strategy.learn(blobs([0, 1]))
    assert naive.stored_bytes() == 4 * len(weights(naive.network)) + 2 * 8 * 48
    assert replay.stored_bytes() - naive.stored_bytes() == 10 * (4 * 48 + 8)


def test_bytes_are_found_in_containers_and_counted_once():
    array = np.zeros(10)
    assert bytes_held({"a": [array, (array, torch.zeros(3))], "b": 7}) == 80 + 12 + 8


def test_shared_results_are_computed_once_while_there_is_room():
    shared, calls = ResultCache(capacity=100), []
    for key in "abab":
        shared.once(key, lambda key=key: calls.append(key) or np.zeros(10))
    assert calls == ["a", "b", "b"]


@pytest.mark.parametrize("options", [{}, {"weight_decay": 0.1}, {"amsgrad": True}])
def test_our_adam_takes_the_steps_of_torchs_to_the_last_bit(options):
    def trained(kind):
        torch.manual_seed(0)
        always, sometimes = (torch.nn.Parameter(torch.randn(5, 3)) for _ in range(2))
        optimizer = kind([always, sometimes], 0.01, fused=True, **options)
        schedule = torch.optim.lr_scheduler.ExponentialLR(optimizer, 0.9)
        for step in range(6):
            optimizer.zero_grad()
            (always.sin().sum() + (sometimes.square().sum() if step % 2 else 0)).backward()
            optimizer.step()
            schedule.step()
        return [always, sometimes], optimizer.state_dict()["state"]

    torch.testing.assert_close(trained(Adam), trained(torch.optim.Adam), rtol=0, atol=0)
