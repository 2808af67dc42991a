"""The defining equation of each general method that Avalanche lacks, on a worked example."""

import copy
import itertools
import math

import numpy as np
import pytest
import torch
from sklearn.linear_model import Ridge
from torch import nn
from torch.testing import assert_close

from cl_eeg.errors import SettingError
from cl_eeg.strategies.core.contract import Experience
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.methods.expansion.der_expand import SuperFeature
from cl_eeg.strategies.methods.regularisation.dt2w import DT2W
from cl_eeg.strategies.training.prototypes import Prototypes
from cl_eeg.strategies.training.soft_dtw import soft_dtw
from tests.support import blobs, build, weights

T = torch.tensor
E = math.e


def bare(name, head, old, **settings):
    """A strategy whose embedding is its input, under these weights and no bias."""
    strategy = build(name, (2,), len(head), backbone="mlp", **settings)
    strategy.network = network = strategy.new_network()
    network.backbone = nn.Identity()
    network.head.weight.data = T(head)
    if network.head.bias is not None:
        network.head.bias.data.zero_()
    strategy.old, strategy.seen = old, len(head)
    return strategy


def test_er_ace_keeps_new_trials_from_pushing_old_classes_down():
    ace = bare("er_ace", [[9.0, 0], [1, 0], [0, 0]], old=1)
    ace.buffer.add(T([[0.0, 1]]), T([0]))  # its logits are all 0
    x = T([[1.0, 0], [1, 0]])  # logits (9, 1, 0), of which the 9 must not count
    expected = math.log(3) + (math.log(1 + 1 / E) + math.log(1 + E)) / 2
    assert ace.loss(x, T([1, 2])).item() == pytest.approx(expected)


def test_wa_scales_the_new_weights_to_the_mean_norm_of_the_old():
    wa = bare("wa", [[3.0, 4], [0, 1], [6, 8], [0, 2]], old=2)
    wa.network.head.bias.data.fill_(1)
    wa.align_weights(T([True, True, False, False]))  # gamma = 3 / 6
    assert wa.network.head.weight.tolist() == [[3, 4], [0, 1], [3, 4], [0, 1]]
    assert wa.network.head.bias.tolist() == [1, 1, 0.5, 0.5]


@pytest.mark.parametrize("name", ["wa", "bic"])
def test_distillation_weighs_as_much_as_the_old_classes_share(name):
    strategy = bare(name, [[2.0, 0], [0, 0], [0, 0]], old=2, temperature=2.0)
    strategy.fit = lambda batches: None
    x, y = T([[1.0, 0]]), T([2])
    strategy.distil(x, y, T([True, True, False]))
    p = E / (E + 1)  # softmax((2, 0) / 2)
    entropy = -p * math.log(p) - (1 - p) * math.log(1 - p)
    loss = strategy.loss(*strategy.examples(x, y))
    assert loss.item() == pytest.approx(math.log(E**2 + 2) / 3 + 2 / 3 * entropy)


def test_bic_removes_a_planted_bias():
    """Class 1 is right 1 time in 4 at x = -1, and 3 in 4 at x = 1: its true logit is x log 3."""
    bic = bare("bic", [[0.0, 0], [2, 5]], old=1, penalty=0.0)
    x, y = T([[-1.0, 1]] * 4 + [[1, 1]] * 4), T([0, 0, 0, 1, 0, 1, 1, 1])
    bic.correct_bias(bic.scores(x), y, T([False, True]))
    assert_close(bic.scores(x), x[:, :1] * T([0, math.log(3)]), atol=1e-2, rtol=0)


def test_bic_validates_on_whole_trials_of_its_memory_that_it_did_not_train_on():
    bic, given = build("bic", max_steps=1, memory=12), {}
    first, second = blobs([0, 1]), blobs([2])
    bic.learn(first)
    stored = bic.exemplars.tensors[0]
    bic.distil = lambda x, y, old: given.update(trained=x)
    bic.correct_bias = lambda o, y, new: given.update(held=y)
    bic.learn(Experience(second.x, second.y, 100 + second.group // 2))  # two windows a trial
    assert given["held"].tolist() == [0, 1, 2, 2]
    assert len(given["trained"]) == len(stored) + 8 - 4
    assert (len(bic.exemplars), bic.row_caveats()) == (12, [])


@pytest.mark.parametrize(("name", "count"), [("bic", 1), ("er_ace", 8)])
def test_a_step_that_the_method_was_not_made_for_flags_its_row(name, count):
    strategy = build(name, max_steps=1)
    strategy.learn(blobs([0, 1]))
    assert strategy.row_caveats() == []
    strategy.learn(blobs([2], count=count))
    assert len(strategy.row_caveats()) == 1


def test_lucirs_three_losses():
    lucir = bare("lucir", [[2.0, 0], [-1, 0], [0, 3]], old=2, eta=5.0, lambda_base=3.0)
    lucir.is_old = T([True, True, False])
    loss = lucir.loss(T([[3.0, 4]]), T([0]), T([[1.0, 0]]))  # cosines (0.6, -0.6, 0.8)
    l_ce = math.log(E**3 + E**-3 + E**4) - 3
    assert loss.item() == pytest.approx(l_ce + 3 * 2**0.5 * (1 - 0.6) + (0.5 - 0.6 + 0.8))
    loss.backward()
    assert lucir.network.head.weight.grad.any(dim=1).tolist() == [False, False, True]


def test_lucir_starts_a_new_class_at_its_mean_direction():
    lucir = bare("lucir", [[1.0, 0], [0, 3], [9, 9]], old=2)
    lucir.examples(T([[5.0, 0], [0, -1]]), T([2, 2]))
    assert_close(lucir.network.head.weight.data[2], 2 * T([1, -1]) / 2**0.5)


def test_der_adds_the_auxiliary_loss_on_the_newest_embedding():
    der = bare("der_expand", [[1.0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1]], old=2, lambda_a=0.5)
    der.network.backbone, der.auxiliary = SuperFeature(nn.Identity()), nn.Identity()
    loss = der.representation_loss(T([[0.0, 2]]), T([2]), T([1]), T([[1.0, 0]]))
    assert loss.item() == pytest.approx(math.log(E + 1 + E**2) - 2 + math.log(1 + E**-2) / 2)


def test_der_grows_by_a_backbone_and_leaves_the_earlier_ones_alone():
    der = build("der_expand", max_steps=2)
    der.learn(blobs([0, 1]))
    for step in (2, 3):
        before = copy.deepcopy(der.network.backbone)
        der.learn(blobs([step]))
        assert torch.equal(weights(der.network.backbone.earlier), weights(before))
        assert der.network.head.in_features == step * der.network.width
    assert not torch.equal(weights(der.network.backbone.newest), weights(before.newest))


def test_ders_second_stage_ignores_how_many_trials_a_class_has():
    der = bare("der_expand", [[9.0, 0], [0, 0]], old=1, optimizer="sgd", lr=1.0, max_steps=1)
    der.retrain_head(T([[1.0, 0]] * 7 + [[0, 1]]), T([0] * 7 + [1]))
    step = 1 / 2 * 1 / 2 / der.temperature  # half of the weight, times an error of a half
    assert_close(der.network.head.weight.data, step * T([[1.0, -1], [-1, 1]]))


def test_fetril_moves_the_nearest_new_class_onto_a_past_mean():
    fetril = build("fetril")
    fetril.seen = 2
    fetril.update(np.array([[0.0, 1], [0, 3], [9, 0]]), np.array([0, 0, 1]))
    z, y = np.array([[7.0, 1], [9, 1], [1, 3], [1, 7]]), np.array([2, 2, 3, 3])
    fetril.seen = 4
    fetril.update(z, y)
    features = [rows.tolist() for rows in fetril.translated(z, y)]
    assert features == [[[0, 0], [0, 4]], [[8, 0], [10, 0]], z[:2].tolist(), z[2:].tolist()]


def test_acil_equals_ridge_regression_on_all_trials():
    acil = build("acil", n_classes=3, expansion=20, gamma=0.7)
    z, y = np.random.default_rng(0).normal(size=(330, 6)), np.repeat([0, 1, 2], [150, 150, 30])
    acil.update(z[:300], y[:300])
    acil.old, acil.seen = 2, 3
    acil.update(z[300:], y[300:])
    ridge = Ridge(0.7, fit_intercept=False).fit(acil.expand(z), np.eye(3)[y])
    np.testing.assert_allclose(acil.discriminate(z), ridge.predict(acil.expand(z)), atol=1e-9)


def test_teen_draws_a_new_prototype_towards_the_base_classes_like_it():
    teen = build("teen", alpha=0.75, tau=math.log(4 / 3) / 0.2)
    teen.seen = 2
    teen.update(np.array([[2.0, 0], [0, 5]]), np.array([0, 1]))
    teen.old, teen.seen = 2, 3
    teen.update(np.array([[8.0, 6]]), np.array([2]))  # cosines 0.8 and 0.6: weights as 4 to 3
    np.testing.assert_allclose(teen.prototypes(), [[1, 0], [0, 1], [0.8, 0.6]])
    teen.tau = 1000.0  # all weight on class 0
    np.testing.assert_allclose(teen.prototypes()[2], [0.85, 0.45])


def test_prototypes_are_drawn_around_the_means_with_the_first_experiences_radius():
    prototypes = Prototypes()
    prototypes.add(T([[0.0, 0], [4, 0], [9, 9]]), T([0, 0, 1]))  # variances 8 and 0
    prototypes.add(T([[-50.0, 0], [50, 2]]), T([2, 2]))
    assert (prototypes.mu.tolist(), prototypes.r) == ([[2, 0], [9, 9], [0, 1]], 2)
    torch.manual_seed(0)
    z, k = prototypes.draw(3000)
    assert (z - prototypes.mu[k]).std().item() == pytest.approx(2, rel=0.05)
    assert k.bincount().min() > 900


def test_pass_makes_each_turn_a_class_and_adds_its_two_losses():
    settings = {"turns": 2, "temperature": 0.5, "lambda_proto": 2.0, "lambda_kd": 3.0}
    pass_ = bare("pass", [[0.0, 0], [1, 0]], old=1, **settings)
    turned = pass_.network.turned[0]
    turned.weight.data, turned.bias.data = T([[0.0, 0], [0, 1]]), torch.zeros(2)
    pass_.prototypes.add(T([[0.0, 0]]), T([0]))
    # (1, 0) turns into (0, 1). Each has a logit of 2 for its own class, and 0 for three others.
    loss = pass_.loss(T([[1.0, 0]]), T([1]), T([[1.0, 3]]), T([[4.0, 1]]))
    assert loss.item() == pytest.approx(math.log(E**2 + 3) - 2 + 2 * math.log(4) + 3 * 5)


def test_soft_dtw_is_the_soft_minimum_over_all_alignments():
    def costs(a, b, i, j):
        here = (a[i] - b[j]).square().sum()
        before = [(i - p, j - q) for p, q in ((1, 0), (0, 1), (1, 1)) if p <= i and q <= j]
        paths = itertools.chain(*(costs(a, b, *cell) for cell in before))
        return [here + path for path in paths] or [here]

    torch.manual_seed(0)
    a, b = torch.randn(2, 4, 3, requires_grad=True), torch.randn(2, 3, 3)
    every = torch.stack([torch.stack(costs(*pair, 3, 2)) for pair in zip(a, b, strict=True)])
    ours, expected = soft_dtw(a, b, 2.0), -2 * (-every / 2).logsumexp(1)
    assert_close(ours, expected)
    assert_close(*(torch.autograd.grad(value.sum(), a) for value in (ours, expected)))


def dt2w_on(backbone, shape=(3, 128), **settings):
    strategy = build("naive", shape, 3, features="raw", backbone=backbone)
    own = {"lambda_map": 0.5, "lambda_lwf": 2.0, "lambda_proto": 3.0, "temperature": 2.0}
    dt2w = DT2W(strategy.context, **strategy.given_settings | own | settings, gamma=0.01)
    dt2w.network = dt2w.new_network()
    return dt2w


def test_dt2w_forgives_a_shift_in_time_but_not_a_new_shape():
    dt2w = dt2w_on("mlp", frames=4)
    dt2w.network.backbone = nn.Sequential(nn.Identity(), nn.AdaptiveAvgPool1d(1), nn.Flatten())
    dt2w.network.head = nn.Linear(1, 3, bias=False)
    dt2w.network.head.weight.data.zero_()
    dt2w.prototypes.add(torch.zeros(2, 1), T([0, 1]))
    dt2w.old, dt2w.seen, dt2w.t = 2, 3, 4
    _, y, *recorded = dt2w.examples(T([[[0.0, 2, 0, 0]]]), T([2]))
    flat = math.log(3) / 4 + 3 / 4 * (2 * math.log(2) + 3 * math.log(3))
    shifted, taller = T([[[0.0, 0, 2, 0]]]), T([[[0.0, 5, 0, 0]]])
    assert dt2w.loss(shifted, y, *recorded).item() == pytest.approx(flat, abs=0.01)
    moved = 3 / 4 * 0.5 * (3**2 + 0.75**2)  # the peak by 3, and so the embedding by 0.75
    assert dt2w.loss(taller, y, *recorded).item() == pytest.approx(flat + moved, abs=0.01)


@pytest.mark.parametrize("backbone", ["compact", "conv", "lee", "zablocki", "tamm", "cnn2d"])
def test_dt2w_finds_a_map_that_learns(backbone):
    maps, _ = dt2w_on(backbone, frames=4).map_and_embedding(torch.randn(2, 3, 128))
    assert maps.requires_grad
    assert 1 < maps.shape[1] <= 4


def test_dt2w_is_refused_without_a_time_axis():
    with pytest.raises(SettingError, match=r"dt2w.*psd"):
        build("dt2w")
    with pytest.raises(StrategyError, match="no feature map with a time axis"):
        dt2w_on("mlp", frames=4).map_and_embedding(torch.randn(2, 3, 128))


def test_dt2w_keeps_classes_that_fine_tuning_loses():
    shape, recalls = (3, 32), []
    test = blobs([0, 1, 2], 20, shape)
    for strategy in (
        build("naive", shape, 3, features="raw", backbone="conv", epochs=20),
        dt2w_on("conv", shape, frames=16, epochs=20, lambda_map=0.1, lambda_proto=10.0),
    ):
        for classes in ([0, 1], [2]):
            strategy.learn(blobs(classes, shape=shape))
        recalls.append((strategy.predict(test.x) == test.y).reshape(3, -1).mean(axis=1))
    assert recalls[0][:2].mean() < 0.3
    assert recalls[1].min() > 0.7
