"""Promises that hold for every registered strategy, and the check that users run on theirs."""

import copy
import itertools

import numpy as np
import pytest
import torch

from cl_eeg import GradientStrategy, Strategy, check_strategy
from cl_eeg.console.quiet import quiet
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose, options
from cl_eeg.worker.stream import ask, run_stream
from cl_eeg.worker.workspace import Workspace
from tests.support import save_npz

pytestmark = pytest.mark.slow

EVERY = options("strategy")
NEEDS = {"dt2w": ["track=raw"]}


@pytest.mark.parametrize("name", EVERY)
def test_the_contract(name):
    check_strategy(name, *NEEDS.get(name, []))


@pytest.fixture(scope="module")
def noise(tmp_path_factory):
    """Three classes of white noise, with 6 training and 60 test trials each."""
    X = np.random.default_rng(0).normal(size=(198, 3, 128))
    path = tmp_path_factory.mktemp("noise") / "noise.npz"
    data = save_npz(path, X, list("abc" * 66), order=np.arange(198))
    return *data, "test_fraction=0.91", "budget.max_steps=10"


@pytest.mark.parametrize("name", EVERY)
def test_noise_is_at_chance_and_test_trials_change_nothing_that_is_learned(name, noise):
    (unit,) = make_plan(compose([*noise, *NEEDS.get(name, []), f"strategies=[{name}]"])).units
    (cell,) = unit.cells
    trials, test = unit.subject.load(), cell.stream.test
    other = copy.deepcopy(trials)
    other.X[test[30:]] = 1000 + 50 * other.X[test[30:], ::-1]
    other.y[test[30:]] = np.roll(other.y[test[30:]], 1)
    answers = []
    for data in (trials, other):
        with quiet():
            course = Workspace(data, 0).course(cell.spec.settings, cell.stream)
            *_, learner = run_stream(cell.spec.load(), cell.spec.settings, course)
            answers.append(
                (ask(learner, course), learner.strategy.stored_bytes(), learner.strategy)
            )
    (first, stored, one), (second, stored_too, two) = answers
    assert abs(np.mean(first == trials.y[test]) - 1 / 3) < 0.12  # 3.4 standard errors
    assert (first[:30], stored) == (second[:30], stored_too)
    if isinstance(one, GradientStrategy):
        torch.testing.assert_close(one.state_dict(), two.state_dict(), rtol=0, atol=0)
        np.testing.assert_array_equal(one.scaler.centre, two.scaler.centre)


class Means(Strategy):
    def setup_state(self):
        self.means = []

    def learn(self, experience):
        self.means += [experience.x[experience.y == c].mean(0) for c in experience.classes]

    def predict(self, x):
        return np.array([np.argmin([((t - m) ** 2).sum() for m in self.means]) for t in x])


class AnswersTheUnseen(Means):
    def predict(self, x):
        return np.full(len(x), self.context.n_classes - 1)


class AnswersScores(Means):
    def predict(self, x):
        return np.zeros((len(x), 2))


class UsesTheTestSet(Means):
    def predict(self, x):
        return super().predict(x - x.mean(0) + np.mean(self.means, 0))


class Unseeded(Means):
    runs = itertools.count()

    def setup_state(self):
        super().setup_state()
        self.favourite = next(self.runs) % 2

    def predict(self, x):
        return np.full(len(x), self.favourite)


class HidesItsMemory(Means):
    def stored_bytes(self):
        return 0


def test_a_sound_strategy_passes():
    check_strategy(Means)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (AnswersTheUnseen, "has not seen"),
        (AnswersScores, "whole numbers"),
        (UsesTheTestSet, "depends on the other test trials"),
        (Unseeded, "same seed"),
        (HidesItsMemory, "reports 0 stored bytes"),
    ],
)
def test_the_check_catches(strategy, message):
    with pytest.raises(ValueError, match=message):
        check_strategy(strategy)
