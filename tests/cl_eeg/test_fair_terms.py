"""A user's strategy gets neither a stale nor a borrowed result, and no setting is lost unsaid."""

import copy
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
import torch
from scipy import sparse
from torch import nn

from cl_eeg import GradientStrategy, Strategy, check_strategy
from cl_eeg.cli import main
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.core.serialised import serialised_bytes
from cl_eeg.strategies.core.stored_bytes import bytes_held
from tests.support import TINY, blobs, build, records, run_records

RUN = (*TINY, "subjects=[1]")
MINE = """
import numpy as np
from cl_eeg import Strategy
{top}

class Mine(Strategy):
    def learn(self, experience): ...
    def predict(self, x):
        {inside}
        return np.full(len(x), helper.ANSWER)
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr("cl_eeg.user_code.tracing._strays", set())
    (tmp_path / "methods").mkdir()
    yield tmp_path
    for name in [name for name in sys.modules if name.partition(".")[0] in ("helper", "tools")]:
        del sys.modules[name]


def answers(*overrides):
    (record,) = run_records("out", *RUN, "strategies=[methods/mine.py:Mine]", *overrides).values()
    return set(record["y_pred"][-1]), record["experiences"][0]


def pending():
    return make_plan(compose([*RUN, "strategies=[methods/mine.py:Mine]", "out=out"])).pending()


@pytest.mark.parametrize(
    ("top", "inside", "place"),
    [
        ("import helper", "pass", "helper.py"),
        ("", "import helper", "helper.py"),
        ("", "from tools.deep import helper", "tools/deep/helper.py"),
        ("import importlib", "helper = importlib.import_module('helper')", "helper.py"),
        ("import helper", "pass", "elsewhere/src/helper.py"),  # as an editable install lies
    ],
)
def test_an_edit_to_any_module_that_a_strategy_imports_is_seen(project, top, inside, place):
    (project / "methods/mine.py").write_text(MINE.format(top=top, inside=inside))
    (helper := project / place).parent.mkdir(parents=True, exist_ok=True)
    helper.write_text("ANSWER = 0\n")
    sys.path.append(str(project / "elsewhere/src"))
    said, classes = answers()
    assert (said, pending()) == ({classes[0]}, [])
    helper.write_text("ANSWER = 1\n")
    assert answers()[0] == {classes[1]}


@pytest.mark.parametrize(
    "inside",
    [
        "import importlib; helper = importlib.import_module('hel' + 'per'.lower())",
        "import sys; sys.path.append('hidden'); import helper",
        "import hydra; helper = type('H', (), {'ANSWER': hydra.utils.get_object('helper.ANSWER')})",
    ],
)
def test_code_that_no_key_can_cover_always_runs_again(project, inside):
    (project / "methods/mine.py").write_text(MINE.format(top="", inside=inside))
    (project / "hidden").mkdir()
    (project / ("hidden" if "hidden" in inside else "") / "helper.py").write_text("ANSWER = 0\n")
    answers()
    if "hidden" in inside:  # as in a new process
        sys.path.remove("hidden")
        del sys.modules["helper"]
    assert pending()


def test_force_runs_finished_cells_again(project):
    top = "from types import SimpleNamespace"
    inside = "helper = SimpleNamespace(ANSWER=int(np.loadtxt('weights.txt')))"
    (project / "methods/mine.py").write_text(MINE.format(top=top, inside=inside))
    (project / "weights.txt").write_text("0")
    _, classes = answers()
    (project / "weights.txt").write_text("1")
    assert answers()[0] == {classes[0]}
    assert answers("force=true")[0] == {classes[1]}
    assert not pending()


class Copied(GradientStrategy):
    first_fit = "cross_entropy"

    def loss(self, x, y):
        return -self.cross_entropy(x, y)


@pytest.mark.parametrize("scenario", ["scenario=new_word", "scenario=new_subject"])
def test_a_users_strategy_gives_the_same_record_alone_and_in_company(scenario, tmp_path):
    run = (*RUN, scenario, *["scenario.shots=[2]"] * ("subject" in scenario))
    found = [
        run_records(tmp_path / str(number), *run, strategies=strategies)
        for number, strategies in enumerate([[Copied], ["naive", Copied], [Copied, "naive"]])
    ]
    assert found[1] == found[2]
    assert found[0].items() <= found[1].items()


def dropping(self):
    network = GradientStrategy.new_network(self)
    network.backbone = nn.Sequential(network.backbone, nn.Dropout(), nn.BatchNorm1d(network.width))
    return network


@pytest.mark.parametrize("part", [lambda network: network, lambda network: network.backbone])
def test_a_teacher_stays_frozen_and_all_else_trains(part):
    modes = []

    class Distils(GradientStrategy):
        new_network = dropping

        def setup_state(self):
            self.projector = nn.Dropout()

        def consolidate(self, x, y):
            self.network.eval()
            self.teacher = copy.deepcopy(part(self.network)).eval()
            self.branch = copy.deepcopy(self.projector)

        def loss(self, x, y):
            if self.old:
                held = self.teacher, self.network, self.projector, self.branch
                modes.append([{one.training for one in module.modules()} for module in held])
            return self.cross_entropy(x, y)

    naive = build("naive")
    strategy = Distils(naive.context, **naive.given_settings)
    for classes in ([0, 1], [2], [3]):
        strategy.learn(blobs(classes))
    assert modes == [[{False}, {True}, {True}, {True}]] * 4


@pytest.mark.parametrize("name", ["avalanche_lwf", "avalanche_icarl"])
def test_avalanches_teachers_do_not_train(name, monkeypatch):
    strategy, seen = build(name), []
    monkeypatch.setattr(type(strategy), "new_network", dropping)
    strategy.learn(blobs([0, 1]))
    live = set(strategy.network.modules())
    with nn.modules.module.register_module_forward_pre_hook(
        lambda layer, _: (
            seen.append(layer.training)
            if isinstance(layer, nn.Dropout) and layer not in live
            else None
        )
    ):
        strategy.learn(blobs([2]))
    assert set(seen) == {False}


@dataclass(slots=True)
class Slotted:
    value: object


@dataclass
class Plain:
    value: object


HOLDERS = {
    "lists": lambda x: x.tolist(),
    "bytes": lambda x: x.tobytes(),
    "text": lambda x: x.tobytes().hex()[: x.nbytes],
    "slots": Slotted,
    "objects": lambda x: [Plain(value) for value in x.ravel().tolist()],
    "sparse": sparse.csr_array,
    "sparse tensor": lambda x: torch.tensor(x).to_sparse(),
    "frame": pd.DataFrame,
    "closure": lambda x: lambda: x,
    "method": lambda x: x.copy,
    "keys": lambda x: dict.fromkeys(x.ravel().tolist()),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_trials_count_in_whatever_holds_them_by_both_measures(holder):
    x = np.random.default_rng(0).normal(size=(20, 50))
    kept = Plain([HOLDERS[holder](x)])
    assert 8000 <= bytes_held(kept) <= 3 * 8000
    assert 8000 <= serialised_bytes(kept, object()) <= 3.1 * 8000


def test_the_check_does_not_rest_on_the_count_that_it_checks(monkeypatch):
    class Lists(Strategy):
        def learn(self, experience):
            self.kept = experience.x.tolist()

        def predict(self, x):
            return np.zeros(len(x), int)

    check_strategy(Lists)
    monkeypatch.setattr("cl_eeg.strategies.core.stored_bytes._number_size", lambda number: 0)
    with pytest.raises(ValueError, match="reports 0 stored bytes"):
        check_strategy(Lists)


def test_few_shots_are_tuned_where_a_trial_can_be_held_out_and_the_record_says_so(tmp_path):
    run = (*RUN, "scenario=few_shot", "scenario.shots=[1,2]", "tune.trials=2", "strategies=[ncm]")
    one, two = run_records(tmp_path, *run).values()
    assert ("chosen" in one["tuning"], two["tuning"]["method"]) == (False, "validation")
    assert (one["flags"], two["flags"]) == ([one["tuning"]["not_tuned"]], [])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (
            "budget.lr=0.01",
            "budget.lr does not reach ewc (set by strategy.NAME.lr); bof (no use for it).",
        ),
        ("features=logcov", "features does not reach bof (set by strategy.NAME.features)."),
        ("memory=0.5", "memory does not reach naive, ewc, bof (no use for it)."),
        ("folds=3", "folds has no effect with split=chronological."),
        ("align=true", None),
    ],
)
def test_a_setting_that_misses_a_strategy_is_named(given, expected):
    plan = make_plan(compose([*TINY[:-1], "strategies=[naive,ewc,bof]", given]))
    assert list(map(str, plan.notes)) == ([expected] if expected else [])


def test_the_note_is_printed(capsys, tmp_path):
    assert main(["bench", *RUN, "strategies=[ewc]", "budget.lr=0.01", f"out={tmp_path}"]) == 0
    assert capsys.readouterr().out.startswith("Note: budget.lr does not reach ewc")
    assert len(records(tmp_path)) == 1
