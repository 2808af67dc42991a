"""Small simulated streams, and strategies set up as a run would set them up."""

import numpy as np

from cl_eeg.settings.compose import compose_values, parse
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.reuse import ResultCache

SHAPE, CLASSES, TRIALS = (3, 12), 4, 16
MEANS = np.random.default_rng(0).normal(size=(CLASSES, *SHAPE))


def draw(classes, seed=1, trials=TRIALS):
    y = np.repeat(classes, trials)
    noise = np.random.default_rng([seed, *classes]).normal(size=(len(y), *SHAPE))
    return Experience((MEANS[y] + 0.5 * noise).astype(np.float32), y, np.arange(len(y)))


STREAM = [draw([0, 1]), draw([2]), draw([3])]
TEST = draw([0, 1, 2, 3], seed=2)
BASE = parse(["backbone=conv", "features=psd", "memory=14"])
RUN = BASE | {"budget.epochs": 4, "budget.batch_size": 8, "budget.lr": 0.001}


def make(name, seed=0, shared=None, shape=SHAPE, **settings):
    (spec,) = resolve_strategies(compose_values(RUN | {"strategies": [name]}))
    context = Context(shape, SHAPE, 128.0, CLASSES, seed, shared or ResultCache(), "cpu", 64)
    return spec.load()(context, **spec.settings | settings)


def taught(strategy, steps=3):
    for experience in STREAM[:steps]:
        strategy.learn(experience)
    return strategy
