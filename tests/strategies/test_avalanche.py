"""Stock Avalanche strategies through the adapter, on simulated data."""

import inspect
import pkgutil
import random
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import torch
from avalanche.training import supervised
from avalanche.training.templates import BaseTemplate
from qpsolvers import available_solvers

import cl_eeg
from cl_eeg.console.quiet import quiet
from cl_eeg.strategies.avalanche import catalogue
from cl_eeg.strategies.avalanche.catalogue import ONLY_NEW_CLASSES, SUPPORTED, UNSUPPORTED
from cl_eeg.strategies.avalanche.parts import KeptExamples
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.stored_bytes import bytes_held
from tests.strategies.avalanche_helpers import SHAPE, STREAM, TEST, draw, make, taught

pytestmark = pytest.mark.slow

ARGUMENTS = {
    "EWC": {"ewc_lambda": 100.0},
    "LFL": {"lambda_e": 1.0},
    "LwF": {"alpha": 1.0, "temperature": 2.0},
    "MER": {"n_inner_steps": 1, "beta": 1.0, "gamma": 1.0, "batch_size_mem": 4},
    "SynapticIntelligence": {"si_lambda": 1.0},
}
REMEMBER = {"Cumulative", "DER", "ER_ACE", "GDumb", "ICaRL", "Replay", "SCR", "StreamingLDA"}
EXAMPLE_BYTES = 4 * np.prod(SHAPE) + 8


def stock(name, **settings):
    if name == "GEM" and "quadprog" not in available_solvers:
        pytest.skip("GEM needs quadprog")
    random.seed(0)  # as the runner does; A-GEM draws from it
    return make(
        "avalanche", **{"class_name": name, "arguments": ARGUMENTS.get(name, {})} | settings
    )


def test_every_supervised_strategy_is_in_one_list_and_in_the_docs():
    found = set()
    with warnings.catch_warnings(action="ignore"):
        for module in pkgutil.iter_modules(supervised.__path__, f"{supervised.__name__}."):
            for name, member in vars(import_module(module.name)).items():
                kind = inspect.unwrap(member) if inspect.isfunction(member) else member
                own = inspect.isclass(kind) and kind.__module__ == module.name
                if own and BaseTemplate in kind.__mro__:
                    found.add(name)
    assert sorted(found) == sorted([*SUPPORTED, *UNSUPPORTED])
    page = (Path(__file__).parents[2] / "docs/reference/methods.md").read_text()
    assert [name for name in SUPPORTED if f"`{name}`" not in page] == []
    assert [name for name, why in UNSUPPORTED.items() if f"`{name}` | {why} |" not in page] == []


@pytest.mark.parametrize("name", SUPPORTED)
def test_it_learns_silently_and_answers_among_the_classes_seen(name, capfd, recwarn):
    with quiet():  # for Lightning, which trains SLDA's backbone
        strategy = taught(stock(name, epochs=8 if name in REMEMBER else 2), steps=1)
    first = strategy.predict(TEST.x)
    assert set(first) == {0, 1}
    assert (first == TEST.y)[TEST.y < 2].mean() > 0.9
    strategy.learn(STREAM[1])
    assert strategy.predict(TEST.x).max() <= 2
    strategy.learn(STREAM[2])
    held = strategy.stored_bytes()
    accuracy = (strategy.predict(TEST.x) == TEST.y).mean()
    assert accuracy > 0.75 or name not in REMEMBER
    assert strategy.stored_bytes() == held
    assert capfd.readouterr() == ("", "")
    assert [str(w.message) for w in recwarn if "avalanche" in w.filename] == []


@pytest.mark.parametrize("name", SUPPORTED)
def test_the_seed_fixes_the_result_even_with_one_shot_and_the_least_memory(name):
    def scores(seed):
        strategy = taught(stock(name, seed=seed, max_steps=2, memory=4), steps=1)
        strategy.learn(draw([2], trials=1))
        strategy.learn(draw([3], trials=1))
        return strategy.scores(strategy.tensors(TEST)[0])

    first = scores(0)
    assert torch.equal(first, scores(0))
    assert not torch.equal(first, scores(1))


@pytest.mark.parametrize("name", [name for name in SUPPORTED if name not in ONLY_NEW_CLASSES])
def test_classes_may_return_within_the_budget(name):
    with quiet():
        strategy = taught(stock(name, max_steps=1), steps=1)
    for classes in ([1, 2], [0]):
        strategy.learn(draw(classes, seed=3, trials=8))
    assert strategy.predict(TEST.x).max() <= 2
    kept = KeptExamples()
    bytes_held(strategy, skip=strategy.context, measure=kept)
    assert len(kept.counted) <= 14 or name == "Cumulative"


@pytest.mark.parametrize(
    ("name", "examples", "more"),
    [("Replay", 14, 4 * 14), ("DER", 14, (4 + 16) * 14), ("Cumulative", 64, 0)],
)
def test_stored_bytes_are_the_network_and_the_examples_kept(name, examples, more):
    """``more`` is the reservoir's weight for each example, and DER's four logits.

    Avalanche also keeps a few lists of numbers, which come to less than two examples.
    """
    slack = 2 * int(EXAMPLE_BYTES)
    naive = taught(stock("Naive", max_steps=1)).stored_bytes()
    assert naive == pytest.approx(taught(make("naive", max_steps=1)).stored_bytes(), abs=slack)
    held = taught(stock(name, max_steps=1)).stored_bytes()
    assert held - naive == pytest.approx(examples * EXAMPLE_BYTES + more, abs=slack)


def test_fits_that_other_strategies_share_are_not_its_stored_bytes():
    shared = ResultCache()
    strategy = taught(stock("Naive", max_steps=1, shared=shared))
    alone = strategy.stored_bytes()
    taught(make("naive", max_steps=1, shared=shared))
    assert strategy.stored_bytes() == alone


def test_memories_stay_within_the_budget():
    (icarl,) = [p for p in taught(stock("ICaRL")).stock.plugins if hasattr(p, "x_memory")]
    assert [len(kept) for kept in icarl.x_memory] == [3, 3, 3, 3]  # stock rounding gives 16 of 14
    (agem,) = [p for p in taught(stock("AGEM")).stock.plugins if hasattr(p, "buffers")]
    assert [len(kept) for kept in agem.buffers] == [6, 3, 3]


def test_a_memory_smaller_than_a_batch_is_still_replayed():
    strategy, batches = taught(stock("DER", memory=4, epochs=1), steps=1), []
    strategy.network.head.register_forward_hook(lambda _, x, logits: batches.append(len(logits)))
    strategy.learn(STREAM[1])
    assert batches[:2] == [8 + 3, 8 + 3]


@pytest.mark.parametrize(("max_steps", "steps"), [(None, 32), (3, 9), (10, 26)])
def test_max_steps_ends_each_experience(max_steps, steps):
    assert taught(stock("Naive", max_steps=max_steps)).stock.clock.train_iterations == steps


def test_a_dry_run_projects_the_steps_that_it_leaves_out(monkeypatch):
    ticks = iter(range(1000))
    clock = type("Clock", (), {"perf_counter": staticmethod(lambda: next(ticks))})
    monkeypatch.setattr("cl_eeg.strategies.avalanche.parts.time", clock)
    strategy = stock("Naive")
    (controls := strategy.context.controls).step_limit = 3
    assert taught(strategy).stock.clock.train_iterations == 9
    assert controls.projected_seconds == 32 - 9


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("Niave", {}, "unknown class_name 'Niave'. Choose from: AGEM"),
        ("PackNet", {}, "class_name=PackNet cannot enter: it needs task labels"),
        ("DER", {"gamma": 1}, "DER has no arguments.gamma. It has: batch_size_mem, alpha, beta"),
        ("LwF", {"alpha": 1}, "LwF needs arguments.temperature"),
        ("Replay", {"mem_size": 999}, "arguments.mem_size is set by the benchmark"),
        ("EWC", {"ewc_lambda": 1, "mode": "x"}, "Mode must be separate or online"),
        ("LwF", {"alpha": 1, "temperature": "warm"}, "LwF failed with arguments=.*warm"),
    ],
)
def test_a_wrong_class_or_argument_gets_one_line(name, arguments, message):
    with pytest.raises(StrategyError, match=message) as error:
        taught(stock(name, arguments=arguments, max_steps=1))
    assert "\n" not in str(error.value)


def test_icarl_refuses_examples_that_it_would_mirror():
    with pytest.raises(StrategyError, match="in time"):
        stock("ICaRL", shape=(3, 4, 12))


def test_gem_asks_for_its_solver(monkeypatch):
    monkeypatch.setattr("qpsolvers.available_solvers", [])
    with pytest.raises(StrategyError, match="pip install quadprog"):
        make("avalanche", class_name="GEM")


def test_bic_is_still_broken(monkeypatch):
    monkeypatch.delitem(UNSUPPORTED, "BiC")
    monkeypatch.setattr(catalogue, "SUPPORTED", ["BiC"])
    with pytest.raises(StrategyError, match="unexpected keyword argument 'verbose'"):
        taught(stock("BiC", max_steps=1))


@pytest.mark.parametrize("scenario", ["few_shot", "new_subject"])
def test_arguments_arrive_from_the_settings_of_a_run(scenario, tmp_path):
    settings = {"class_name": "LwF", "arguments": {"alpha": 3, "temperature": 2}}
    summary = cl_eeg.bench(
        *("dataset.n_subjects=2", "dataset.n_classes=3", "dataset.trials_per_class=10"),
        *("budget.max_steps=2", "strategies=[avalanche]", "scenario.shots=[1,2]"),
        scenario=scenario,
        strategy={"avalanche": settings},
        out=str(tmp_path),
    )
    assert set(summary["strategy"]) == {"avalanche"}
    records = [path.read_text().replace(" ", "") for path in (tmp_path / "records").glob("*.json")]
    assert len(records) == 4
    assert all('"alpha":3' in record for record in records)
