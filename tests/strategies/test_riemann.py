"""``riemann``: equal to its joint fit, bounded in size, and sound on awkward input."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.linalg import logm

from cl_eeg.scenarios.datasets.simulated import Simulated
from cl_eeg.scenarios.experiences.splits import make_splits
from cl_eeg.scenarios.preparation.prepared import prepare
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.features import extract
from cl_eeg.strategies.features.riemann import matrix_function
from cl_eeg.strategies.methods.riemannian.riemann import Riemann

CONFIG = Path(__file__).parents[2] / "configs/strategy/riemann.yaml"
DEFAULTS = yaml.safe_load(CONFIG.read_text(encoding="utf-8"))["settings"]
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error::RuntimeWarning")]


class Problem:
    def __init__(self, X, y, sfreq=128):
        self.X, self.sfreq = np.asarray(X, np.float32), sfreq
        self.x, self.y = extract("riemann", self.X, sfreq), np.unique(y, return_inverse=True)[1]

    def learn(self, *steps, labels=None, **settings):
        y = self.y if labels is None else labels
        context = Context(
            self.x.shape[1:], self.X.shape[1:], self.sfreq, y.max() + 1, 0, ResultCache()
        )
        strategy = Riemann(context, **DEFAULTS | settings)
        for rows in steps:
            strategy.learn(Experience(self.x, y, np.arange(len(y))).take(rows))
        return strategy

    def accuracy(self, train, test=None, **settings):
        test = np.setdiff1d(np.arange(len(self.y)), train) if test is None else test
        return np.mean(self.learn(train, **settings).predict(self.x[test]) == self.y[test])


def simulated(**options):
    trials = Simulated(**options).read("1")
    return Problem(trials.X, trials.y)


def noise(trials=160, channels=4, samples=128):
    """With four classes in turn."""
    return np.random.default_rng(0).normal(size=(trials, channels, samples)), np.arange(trials) % 4


def flicker(X, y):
    """Classes that differ only in the phase of one rhythm."""
    X[:, :2] += 0.7 * np.sin(np.arange(X.shape[-1]) * 0.6 + y[:, None, None] * np.pi / 2)
    return X, y


@pytest.mark.parametrize("seed", range(3))
def test_any_class_order_equals_the_joint_fit(seed):
    problem, rng = simulated(), np.random.default_rng(seed)
    train = rng.permutation(100)[:80]  # classes of unequal size
    arrival = rng.permutation(5)
    labels = arrival[problem.y]
    steps = [train[np.isin(labels[train], step)] for step in ([0], [1, 2], [3], [4])]
    joint, stream = problem.learn(np.sort(train)), problem.learn(*steps, labels=labels)
    np.testing.assert_allclose(
        stream.scores(problem.x)[:, arrival], joint.scores(problem.x), atol=1e-6
    )
    early = problem.learn(*steps[:2], labels=labels).predict(problem.x)
    assert set(early) == {0, 1, 2}


def test_more_trials_of_known_classes_equal_the_joint_fit_and_take_no_room():
    problem = simulated()
    stream, joint = problem.learn(slice(10), slice(10, 100)), problem.learn(slice(100))
    np.testing.assert_allclose(stream.scores(problem.x), joint.scores(problem.x), atol=1e-6)
    held = sum(m.means.nbytes + m.scatter.nbytes for m in joint.models) + joint.weights.nbytes
    assert problem.learn(slice(10)).stored_bytes() == joint.stored_bytes() >= held


def test_the_amplitude_unit_and_offset_do_not_matter():
    microvolts = simulated()
    microvolts.X[3], microvolts.X[:, 2] = 0, 0  # a flat trial and a flat channel
    a, b = (Problem(X, microvolts.y) for X in (microvolts.X, (microvolts.X + 50) * 1e-6))
    scores = [problem.learn(slice(100)).scores(problem.x[100:]) for problem in (a, b)]
    np.testing.assert_allclose(*scores, atol=0.01)
    assert a.accuracy(np.arange(100)) > 0.6


def test_chance_on_noise():
    assert Problem(*noise(680)).accuracy(np.arange(80)) == pytest.approx(0.25, abs=0.05)


@pytest.mark.parametrize("kind", ["covariance", "spectrum", "waveform"])
def test_the_family_that_holds_the_class_gets_the_weight(kind):
    X, y = noise(samples=256)
    if kind == "covariance":
        X[np.arange(160), y] *= 1.3
    elif kind == "spectrum":
        phase = np.random.default_rng(1).uniform(0, 7, (160, 4, 1))
        X += 0.4 * np.sin(2 * np.pi * (22 + 2 * y[:, None, None]) * np.arange(256) / 128 + phase)
    else:
        flicker(X, y)
    problem = Problem(X, y)
    assert problem.accuracy(np.arange(100)) > 0.9
    shares = problem.learn(slice(100)).analyses()["family_weights"]
    assert sum(share for name, share in shares.items() if name.startswith(kind)) > 0.6
    assert (
        problem.accuracy(
            np.arange(100), kinds=list({"covariance", "spectrum", "waveform"} - {kind})
        )
        < 0.7
    )


def test_hum_and_slow_drift_do_not_hide_the_waveform():
    X, y = flicker(*noise(samples=256))
    rng, time = np.random.default_rng(1), np.arange(256) / 128
    X += 100 * np.sin(2 * np.pi * 50.05 * time + rng.uniform(0, 7, (160, 1, 1)))
    X += 30 * rng.normal(size=(160, 4, 1)) * time
    assert Problem(X, y).accuracy(np.arange(100)) > 0.9


def test_one_shot():
    problem = simulated(effect=4)
    assert problem.accuracy(np.arange(5)) > 0.6  # the first round: one trial of every class
    old, new = np.flatnonzero(problem.y[:100] < 4), np.flatnonzero(problem.y == 4)
    strategy = problem.learn(old, new[:1])
    assert np.mean(strategy.predict(problem.x[new[1:]]) == 4) > 0.6
    assert np.mean(strategy.predict(problem.x[100:]) == problem.y[100:]) > 0.8


@pytest.mark.parametrize(
    ("channels", "samples", "sfreq"), [(1, 128, 128), (21, 8, 128), (3, 2, 128), (4, 30, 10)]
)
@pytest.mark.parametrize("flat", [slice(0), slice(0, None, 4), slice(None)])
def test_awkward_shapes_and_flat_trials_give_finite_scores(channels, samples, sfreq, flat):
    X, y = noise(24, channels, samples)
    X[flat] = 7
    problem = Problem(X, y, sfreq)
    assert np.isfinite(problem.learn(y < 2, y >= 2).scores(problem.x)).all()


def test_128_channels():
    X, y = noise(48, 128, 256)
    X[np.arange(48), 124 + y] *= 3
    tracemalloc.start()
    problem = Problem(X, y)
    accuracy = problem.accuracy(np.arange(32))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert accuracy > 0.9
    assert peak < 150e6


def test_the_matrix_logarithm_is_scipys():
    C = np.cov(noise()[0][0])
    np.testing.assert_allclose(matrix_function(C, np.log, 0), logm(C), atol=1e-12)


@pytest.mark.parametrize(
    "setting",
    [{"shrinkage": 0}, {"shrinkage": "auto"}, {"kinds": []}, {"kinds": ["x"]}, {"features": "psd"}],
)
def test_bad_settings_are_named(setting):
    with pytest.raises(StrategyError, match=next(iter(setting))):
        Problem(*noise(4)).learn(**setting)


def test_trials_too_short_for_any_band():
    with pytest.raises(StrategyError, match="longer trials"):
        Problem(*noise(4, samples=1))


@pytest.mark.parametrize(
    ("name", "path", "least"),
    [("sarmiento2021", "sarmiento2021", 0.84), ("files", "openvep/openvep.npz", 0.58)],
)
def test_real_recordings_reach_the_joint_references(real_data, name, path, least):
    dataset = compose([f"dataset={name}", f"dataset.path={real_data / path}"]).dataset
    accuracies = []
    for subject in dataset.subjects()[:15]:
        trials = prepare(dataset, subject).load()
        (split,) = make_splits(trials, "chronological")
        accuracies.append(
            Problem(trials.X, trials.y, trials.sfreq).accuracy(split.train, split.test)
        )
    assert np.mean(accuracies) >= least
