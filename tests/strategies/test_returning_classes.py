"""Every built-in strategy copes with an experience whose classes it has met before."""

from dataclasses import replace

import numpy as np
import pytest
import torch

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.compose import compose, options
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.worker.stream import ask, run_stream
from cl_eeg.worker.workspace import Workspace
from tests.support import TINY, blobs, build

FAMILIES = ("bounds", "regularisation", "rehearsal", "bias correction", "expansion")
ON_THE_NETWORK = [
    name
    for name, about in catalogue().items()
    if about.family in (*FAMILIES, "frozen network") and name != "dt2w"
]


@pytest.mark.parametrize("name", [n for n in options("strategy") if n != "avalanche_icarl"])
def test_some_or_all_classes_may_return(name):
    track = "raw" if name == "dt2w" else "spectral"
    run = compose([*TINY, "budget.max_steps=1", f"track={track}", f"strategies=[{name}]"])
    unit = make_plan(run).units[0]
    spec, stream, trials = unit.cells[0].spec, unit.cells[0].stream, unit.subject.load()
    assert vars(spec.load())["returning_classes"] is True
    with quiet():
        course = Workspace(trials, 0).course(spec.settings, stream)
        first, last = course.steps
        steps = [first[::2], np.r_[first[1::4], last[::2]], np.r_[first[3::4], last[1::2]]]
        *_, learner = run_stream(spec.load(), spec.settings, replace(course, steps=steps))
        assert set(ask(learner, course)) <= set(course.classes)
    assert learner.repeats == 1


@pytest.mark.parametrize("name", ON_THE_NETWORK)
def test_what_returns_is_learned(name):
    """The classes are at first hardly there, so that only their second visit can teach them."""
    settings = {"backbone": "mlp", "epochs": 3, "lr": 0.003}
    settings |= {"ewc": {"strength": 1.0}, "pass": {"lambda_kd": 0.03}}.get(name, {})
    strategy, test = build(name, n_classes=3, **settings), blobs([0, 1, 2], count=20)
    faint = blobs([0, 1, 2], count=2)
    with quiet():
        strategy.learn(replace(faint, x=np.random.default_rng(1).normal(size=faint.x.shape)))
        assert np.mean(strategy.predict(test.x) == test.y) < 0.6
        strategy.learn(blobs([0, 1, 2], count=24))
    assert np.mean(strategy.predict(test.x) == test.y) > 0.8


def test_fecam_pools_the_visits_of_a_class():
    z = np.random.default_rng(0).normal(size=(9, 4))
    y, once, twice = np.zeros(9, int), build("fecam"), build("fecam")
    once.update(z, y)
    twice.update(z[:2], y[:2])
    twice.update(z[2:], y[2:])
    np.testing.assert_allclose(twice.discriminate(z), once.discriminate(z))


def test_icarl_takes_labels_for_a_class_that_returns_and_distils_the_rest():
    icarl = build("icarl", max_steps=1)
    icarl.learn(blobs([0, 1]))
    icarl.old = 2
    x, y = icarl.tensors(blobs([1]))
    joined, targets = icarl.examples(x, y)
    assert torch.equal(targets[:, 1], icarl.exemplars.joined(x, y)[1].float())
    torch.testing.assert_close(targets[:, 0], icarl.network(joined)[:, 0].sigmoid())


def test_a_stock_class_that_cannot_says_why():
    strategy = build("avalanche_icarl", max_steps=1)
    strategy.learn(blobs([0, 1]))
    with pytest.raises(StrategyError, match="ICaRL cannot meet a class again: only new classes"):
        strategy.learn(blobs([1, 2]))
