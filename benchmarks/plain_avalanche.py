"""The best script that a researcher would write with Avalanche alone: the other side of speed.py.

It takes our data, splits, network and settings, so that the work is the same, and nothing of our
training. Its Adam is fused, it has no evaluator, and it writes no file. Its loss covers all outputs
and its optimiser lasts the whole stream, as is usual in Avalanche, and its random draws are its
own, so its accuracies are not exactly ours.
"""

from __future__ import annotations

from typing import Any

import torch
from avalanche.benchmarks import NCScenario
from avalanche.training import DER, EWC, JointTraining, LwF, Naive
from sklearn.metrics import balanced_accuracy_score
from torch import Tensor, nn

from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.training.network import Network

Settings = dict[str, Any]

# Those that take as many steps as ours. Replay's epoch is longer when memory outnumbers new trials.
STOCK = {"naive": Naive, "lwf": LwF, "ewc": EWC, "derpp": DER}


def arguments(name: str, ours: Settings, benchmark: NCScenario) -> Settings:
    """Avalanche's names for our settings."""
    if name == "derpp":
        size = int(ours["memory"] * len(benchmark.original_train_dataset))
        return {"alpha": ours["alpha"], "beta": ours["beta"], "mem_size": size}
    if name == "lwf":
        return {"alpha": ours["lambda_o"], "temperature": ours["temperature"]}
    return {"ewc_lambda": ours["strength"] / 2} if name == "ewc" else {}


def stacked(dataset: Any) -> tuple[Tensor, Tensor]:
    """All examples and labels of an Avalanche dataset."""
    return torch.stack([example[0] for example in dataset]), torch.tensor(list(dataset.targets))


def context_of(benchmark: NCScenario) -> Context:
    """What it takes to build the network. Those used here need no sampling rate."""
    shape = tuple(benchmark.train_stream[0].dataset[0][0].shape)
    return Context(shape, (0, 0), 0.0, benchmark.n_classes, benchmark.seed, ResultCache())


def build(kind: type, benchmark: NCScenario, ours: Settings, **own: Any) -> Any:
    """A stock strategy with a new network, and without the evaluator's callbacks."""
    torch.manual_seed(benchmark.seed)
    model = Network(ours["backbone"], ours["size"], context_of(benchmark))
    strategy = kind(
        model=model,
        optimizer=torch.optim.Adam(model.parameters(), ours["lr"], fused=True),
        criterion=nn.CrossEntropyLoss(label_smoothing=ours.get("ce_smoothing", 0.0)),
        train_mb_size=ours["batch_size"],
        train_epochs=ours["epochs"],
        evaluator=None,
        eval_every=-1,
        **own,
    )
    strategy.plugins.remove(strategy.evaluator)
    return strategy


@torch.no_grad()
def accuracy(model: nn.Module, x: Tensor, y: Tensor, seen: int) -> float:
    """Mean recall over the classes seen, in one batch."""
    predicted = model.eval()(x[y < seen])[:, :seen].argmax(dim=1)
    return float(balanced_accuracy_score(y[y < seen], predicted))


def run(benchmarks: list[NCScenario], methods: dict[str, Settings]) -> list[float]:
    """The final accuracy of every cell. Methods with one rate share their joint references."""
    cells = []
    for benchmark in benchmarks:
        x, y = stacked(benchmark.original_test_dataset)
        stream = list(benchmark.train_stream)
        for name, ours in methods.items():
            strategy = build(STOCK[name], benchmark, ours, **arguments(name, ours, benchmark))
            for experience in stream:
                strategy.train(experience)
                score = accuracy(strategy.model, x, y, len(experience.classes_seen_so_far))
            cells.append(score)
        for ours in {own["lr"]: own for own in methods.values()}.values():
            for step in range(1, len(stream)):  # the first step is its own reference
                joint = build(JointTraining, benchmark, ours)
                joint.train(stream[: step + 1])
                accuracy(joint.model, x, y, len(stream[step].classes_seen_so_far))
    return cells
