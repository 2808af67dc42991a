"""The best script that a researcher would write with Avalanche alone: the peer of speed.py.

    python benchmarks/plain_avalanche.py track=encoded-v2 scenario=groups 'strategies=[naive,lwf]'

It takes our data, splits, encoder, network and settings, so that the work is the same, and nothing
of our training. Like us, it predicts after each step, and fits one joint reference for all methods.
Its Adam is fused, it has no evaluator, and it writes no file. Its loss covers all outputs and its
optimiser lasts the whole stream, as is usual in Avalanche, and its random draws are its own, so its
accuracies are not exactly ours. It prints their mean.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from statistics import fmean
from typing import Any

import torch
from avalanche.benchmarks import NCScenario
from avalanche.training import DER, EWC, JointTraining, LwF, Naive
from sklearn.metrics import balanced_accuracy_score
from torch import Tensor, nn

from cl_eeg.planning.benchmarks import make_benchmarks
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.training.network import Network

# Those that take as many steps as ours. Replay's epoch is longer when memory outnumbers new trials.
STOCK = {"naive": Naive, "lwf": LwF, "ewc": EWC, "derpp": DER}


def arguments(name: str, settings: StrategySettings, benchmark: NCScenario) -> dict[str, float]:
    """A method's settings under Avalanche's names."""
    if name == "derpp":
        size = int(settings["memory"] * len(benchmark.original_train_dataset))
        return {"alpha": settings["alpha"], "beta": settings["beta"], "mem_size": size}
    if name == "lwf":
        return {"alpha": settings["lambda_o"], "temperature": settings["temperature"]}
    return {"ewc_lambda": settings["strength"] / 2} if name == "ewc" else {}


def build(kind: type, benchmark: NCScenario, settings: StrategySettings, **more: float) -> Any:
    """A stock strategy with a new network, and without the evaluator's callbacks."""
    torch.manual_seed(benchmark.seed)
    shape = tuple(benchmark.train_stream[0].dataset[0][0].shape)
    context = Context(shape, (0, 0), 0.0, benchmark.n_classes, benchmark.seed, ResultCache())
    model = Network(settings["backbone"], settings["size"], context)
    strategy = kind(
        model=model,
        optimizer=torch.optim.Adam(model.parameters(), settings["lr"], fused=True),
        criterion=nn.CrossEntropyLoss(label_smoothing=settings.get("ce_smoothing", 0.0)),
        train_mb_size=settings["batch_size"],
        train_epochs=settings["epochs"],
        evaluator=None,
        eval_every=-1,
        **more,
    )
    strategy.plugins.remove(strategy.evaluator)
    return strategy


@torch.no_grad()
def accuracy(model: nn.Module, x: Tensor, y: Tensor, seen: int) -> float:
    """Mean recall over the classes seen, in one batch."""
    predicted = model.eval()(x[y < seen])[:, :seen].argmax(dim=1)
    return float(balanced_accuracy_score(y[y < seen], predicted))


def run(
    benchmark: NCScenario, methods: dict[str, StrategySettings], joint: StrategySettings
) -> list[float]:
    """Each method's final accuracy on one benchmark."""
    test, stream = benchmark.original_test_dataset, list(benchmark.train_stream)
    x, y = torch.stack([example[0] for example in test]), torch.tensor(list(test.targets))
    finals = []
    for name, settings in methods.items():
        strategy = build(STOCK[name], benchmark, settings, **arguments(name, settings, benchmark))
        for experience in stream:
            strategy.train(experience)
            score = accuracy(strategy.model, x, y, len(experience.classes_seen_so_far))
        finals.append(score)
    for step in range(1, len(stream)):  # intransigence leaves out the first step
        reference = build(JointTraining, benchmark, joint)
        reference.train(stream[: step + 1])
        accuracy(reference.model, x, y, len(stream[step].classes_seen_so_far))
    return finals


if __name__ == "__main__":
    given = compose(sys.argv[1:])
    chosen = {spec.name: spec.settings for spec in resolve_strategies(given)}
    (bound,) = resolve_strategies(replace(given, strategies=["joint"]))
    scores = [run(one, chosen, bound.settings) for one in make_benchmarks(given)]
    print(fmean(map(fmean, scores)))
