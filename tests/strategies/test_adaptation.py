"""The methods that adapt without labels, on simulated codes."""

import numpy as np
import pytest
import torch

from cl_eeg.strategies.core.contract import Experience, can_adapt
from cl_eeg.strategies.methods.bounds.naive import Naive
from cl_eeg.strategies.methods.drift.recentre import MOST_SESSIONS
from tests.strategies.test_drift import accuracy, session, taught as on_riemann_features
from tests.support import build

WIDTH = 60
MEANS = np.random.default_rng(0).normal(size=(5, WIDTH))
MOVES = 0.3 * np.random.default_rng(1).normal(size=(5, WIDTH))
LATER = MEANS + MOVES + 0.8 * (MEANS[0] - MEANS[1])  # class 1 now lies nearest to class 0
BASES = {"cautious_lda": "sketch_lda", "t3a": "replay", "self_training": "replay"}


def day(means, counts, seed=0, noise=0.6):
    y = np.repeat(np.arange(len(counts)), counts)
    x = means[y] + noise * np.random.default_rng(seed).normal(size=(len(y), WIDTH))
    return Experience(x.astype(np.float32), y, np.arange(len(y)))


def taught(name, first=None, **settings):
    if BASES.get(name, name) == "replay":
        settings = {"features": "encoded", "backbone": "small", "memory": 20, **settings}
    strategy = build(name, (WIDTH,), **settings)
    strategy.learn(first or day(MEANS, [12] * 4))
    return strategy


def test_a_setting_or_helper_called_adapt_is_no_hook():
    class WithSetting(Naive):
        adapt: bool = True

    class WithHelper(Naive):
        def adapt(self, x, y): ...

    class WithHook(Naive):
        def adapt(self, x): ...

    assert [*map(can_adapt, (Naive, WithSetting, WithHelper, WithHook))] == [0, 0, 0, 1]


@pytest.mark.parametrize("name", BASES)
def test_with_labels_it_is_its_base(name):
    x, said = day(MEANS, [20] * 5, 1, noise=4).x, []
    for strategy in (taught(name), taught(BASES[name])):
        strategy.learn(day(MEANS, [0, 2, 0, 0, 6]))
        said.append(strategy.predict(x).tolist())
    assert said[0] == said[1]


@pytest.mark.parametrize("use", [[15] * 4, [30, 4, 4, 0]], ids=["even", "skewed"])
def test_cautious_lda_follows_a_shift_and_keeps_the_first_day(use):
    strategy, test = taught("cautious_lda"), day(LATER, [25] * 4, 2)
    assert accuracy(strategy, test) < 0.8
    strategy.adapt(day(LATER, use, 1).x)
    assert accuracy(strategy, test) > 0.97
    assert accuracy(strategy, day(MEANS, [25] * 4, 2)) > 0.97


def test_cautious_lda_learns_a_new_class_after_adapting_and_does_not_grow():
    strategy = taught("cautious_lda")
    strategy.adapt(day(LATER, [15] * 4, 1).x)
    size = strategy.stored_bytes()
    strategy.adapt(day(LATER, [50] * 4, 3).x)
    assert strategy.stored_bytes() == size
    strategy.learn(day(LATER, [0, 0, 0, 0, 3]))
    assert accuracy(strategy, day(LATER, [25] * 5, 2)) > 0.97


@pytest.mark.parametrize(
    "x",
    [
        day(0 * MEANS, [15] * 4, 1, noise=1).x,
        day(MEANS, [15] * 4, 1).x + 5 * np.outer(np.tile([-1, 0, 1], 20), MEANS[4]),
        np.zeros((1, WIDTH)),
    ],
    ids=["noise", "an artefact that outweighs the classes", "one flat example"],
)
def test_cautious_lda_leaves_itself_alone_when_the_classes_do_not_show(x):
    strategy = taught("cautious_lda")
    before = strategy.scores(x)
    strategy.adapt(x)
    assert not strategy.analyses()["adaptation"]["trusted"]
    assert (strategy.scores(x) == before).all()


def test_t3a_has_the_templates_of_its_formula():
    strategy, later = taught("t3a", supports=3), day(LATER, [6] * 4, 1)
    x, head = strategy.tensors(later)[0], strategy.network.head
    strategy.adapt(later.x[:10])
    strategy.adapt(later.x[10:])
    with torch.no_grad():
        z = torch.cat([strategy.embed(x), head.weight[:4]])
        p = torch.distributions.Categorical(logits=head(z)[:, :4])
        labels = [*p.logits.argmax(dim=1)[:-4].tolist(), 0, 1, 2, 3]
        surest = [[i for i in p.entropy().argsort() if labels[i] == k][:3] for k in range(4)]
        c = torch.stack([sum(z[i] / z[i].norm() for i in rows) for rows in surest])
        assert torch.allclose(strategy.scores(x), z[:-4] @ c.T / c.norm(dim=1), atol=1e-4)


def test_self_training_gains_from_its_own_answers_and_not_from_its_memory_alone():
    later, scores = MEANS + 0.45 * (MEANS[0] - MEANS[1]), []
    for alpha in (0.0, 3.0):
        strategy = taught("self_training", alpha=alpha, adapt_lr=0.001, epochs=8, max_steps=None)
        strategy.adapt(day(later, [15] * 4, 1).x)
        x, y = strategy.tensors(day(later, [50] * 4, 2))
        scores.append(float(torch.nn.functional.cross_entropy(strategy.scores(x), y)))
    assert scores[1] < scores[0] / 2


def test_recentre_finds_a_session_without_labels_and_teaches_a_new_class_in_it():
    strategy = on_riemann_features("recentre", session(0, [0, 1, 2]))
    assert accuracy(strategy, session(1, [0, 1, 2], 9)) < 0.7
    strategy.adapt(session(1, [0, 1, 2], 20).x)
    strategy.learn(session(1, [3], 3))
    assert accuracy(strategy, session(1, [0, 1, 2, 3], 9)) == 1
    for _ in range(MOST_SESSIONS):
        strategy.adapt(session(2, [0, 1, 2]).x)
    assert len(strategy.centres) == MOST_SESSIONS and 0 in strategy.centres
