"""Plain Avalanche code on `avalanche_benchmarks`, with simulated data and no adapter."""

import pytest
import torch
from avalanche.evaluation.metrics import accuracy_metrics
from avalanche.training import ICaRL, Naive
from avalanche.training.plugins import EvaluationPlugin
from torch import nn

import cl_eeg

DATA = ("dataset.n_subjects=2", "dataset.n_classes=4", "dataset.trials_per_class=15")
CLASSES_PER_STEP = {
    "all_at_once": [4],
    "new_word": [3, 1],
    "one_by_one": [2, 1, 1],
    "groups": [2, 2],
    "few_shot": [3, 1],
    "new_subject": [4],
}


@pytest.mark.parametrize("scenario", CLASSES_PER_STEP)
@pytest.mark.parametrize("kind", [Naive, ICaRL])
def test_a_stock_strategy_trains_and_evaluates(kind, scenario):
    benchmark = cl_eeg.avalanche_benchmarks(*DATA, "dataset.effect=4", scenario=scenario)[-1]
    assert list(benchmark.n_classes_per_exp) == CLASSES_PER_STEP[scenario]
    torch.manual_seed(0)
    size = benchmark.train_stream[0].dataset[0][0].numel()
    body, head = nn.Sequential(nn.Flatten(), nn.Linear(size, 32)), nn.Linear(32, 4)
    model = nn.Sequential(body, head)
    parts = {"model": model}
    if kind is ICaRL:
        parts = {"feature_extractor": body, "classifier": head, "memory_size": 16}
        parts |= {"buffer_transform": None, "fixed_memory": True}
    strategy = kind(
        **parts,
        optimizer=torch.optim.Adam(model.parameters(), 0.003),
        train_mb_size=16,
        eval_mb_size=16,
        train_epochs=6,
        evaluator=EvaluationPlugin(accuracy_metrics(stream=True), loggers=[]),
    )
    key = "Top1_Acc_Stream/eval_phase/test_stream/Task000"
    first, *later = benchmark.train_stream
    strategy.train(first)
    assert strategy.eval(benchmark.test_stream[0])[key] > 0.65
    for experience in later:
        strategy.train(experience)
    scored = benchmark.test_stream if kind is ICaRL else benchmark.test_stream[len(later)]
    assert strategy.eval(scored)[key] > 0.5
