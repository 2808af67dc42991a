"""A result is reused only for the code and state that gave it."""

import sys

import pytest

import cl_eeg
from cl_eeg.settings.compose import compose_values
from cl_eeg.settings.registry import resolve_strategies
from tests.support import TINY

HEAD = """
import functools, logging, os, threading, types
import numpy as np
import torch
from cl_eeg import Strategy
"""
CLASS = """
class Mine(Strategy):
    def learn(self, experience): ...
    def predict(self, x):
        return np.full(len(x), {})
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    for name in ("method", "flags"):
        sys.modules.pop(name, None)


def load(tmp_path, text):
    (tmp_path / "method.py").write_text(HEAD + text)
    sys.modules.pop("method", None)
    return __import__("method")


def code(strategy):
    (spec,) = resolve_strategies(compose_values({"strategies": [strategy]}))
    return spec.code


def test_a_loop_over_a_global_runs_each_value_and_says_what_it_reused(tmp_path, capsys):
    loop = f"""
import cl_eeg
from tests.support import records
answers = []
for ANSWER in (0, 1, 1):
    cl_eeg.bench(*{TINY}, subjects=[1], strategies=[Mine])
    answers += [record["y_pred"][-1][0] for record in records("results").values()]
"""
    first, second, third = load(tmp_path, CLASS.format("ANSWER") + loop).answers
    assert first != second == third
    counts = [line for line in capsys.readouterr().out.splitlines() if "reused" in line]
    assert [line[-2] for line in counts] == ["0", "0", "1"]


@pytest.mark.parametrize(
    ("state", "answer", "change"),
    [
        ("A = 0", "A", "A = 1"),
        ("A = {'k': [0]}", "A['k'][0]", "A['k'][0] = 1"),
        ("A = types.SimpleNamespace(k=0)", "A.k", "A.k = 1"),
        ("A = np.zeros(3)", "A[0]", "A[0] = 1"),
        ("A = torch.zeros(3)", "A[0]", "A[0] = 1"),
        ("A = {'a', 'b'}", "len(A)", "A.pop()"),
        ("", "self.k", "Mine.k = 1"),
        ("A = 0\ndef f(): return A", "f()", "A = 1"),
        ("A = 0\n@torch.no_grad()\ndef f(): return A", "f()", "A = 1"),
        ("A = 0\n@functools.cache\ndef f(): return A", "f()", "A = 1"),
        ("A = 0\nclass B:\n @property\n def k(self): return A", "B().k", "A = 1"),
        ("f = functools.partial(int, 0)", "f()", "f = functools.partial(int, 1)"),
        ("def f(): return 0", "f()", "def f(): return 1"),
        ("import flags", "flags.A", "flags.A = 1"),
        ("import flags as _", "__import__('flags').A", "_.A = 1"),
        ("", "os.environ.get('MINE', 0)", "os.environ['MINE'] = '1'"),
        ("A = 0\nlog = logging.getLogger('mine')", "log and A", "A = 1"),
    ],
)
def test_a_class_is_keyed_by_what_it_can_read(tmp_path, monkeypatch, state, answer, change):
    monkeypatch.setenv("MINE", "0")
    (tmp_path / "flags.py").write_text("A = 0\n")
    text = state + CLASS.format(answer)
    before, module = code(load(tmp_path, text).Mine), load(tmp_path, text)
    assert code(module.Mine) == before
    exec(change, vars(module))
    assert code(module.Mine) != before


def test_a_class_given_by_name_is_keyed_likewise(tmp_path):
    module = load(tmp_path, "A, LOCK = 0, threading.Lock()" + CLASS.format("LOCK and A"))
    before = code("method:Mine")
    assert code("method:Mine") == before
    module.A = 1
    assert code("method:Mine") != before


def test_a_factory_gives_a_key_for_each_argument(tmp_path):
    body = CLASS.format("answer").replace("\n", "\n    ")
    make = load(tmp_path, f"def make(answer):{body}return Mine").make
    assert code(make(0)) == code(make(0)) != code(make(1))


def test_state_that_cannot_be_hashed_always_runs_again(tmp_path):
    locked = load(tmp_path, "A = threading.Lock()" + CLASS.format("A.locked()")).Mine
    plain = load(tmp_path, CLASS.format(0)).Mine
    made = type("Made", (plain,), {"k": 1})
    assert code(locked) != code(locked) and code(made) != code(made)


@pytest.mark.parametrize("text", [CLASS, "A = {}" + CLASS.format("A")])
def test_code_that_was_edited_but_not_reloaded_does_not_get_the_new_key(tmp_path, text):
    old = load(tmp_path, text.format(0)).Mine
    (tmp_path / "method.py").write_text(HEAD + text.format(1))
    stale = code(old)
    assert code(load(tmp_path, text.format(1)).Mine) != stale


@pytest.mark.parametrize(
    ("member", "meant"),
    [
        ("def consolidte(self, x, y): ...", "consolidate"),
        ("def Loss(self, x, y): ...", "loss"),
        ("def setup_states(self): ...", "setup_state"),
        ("def adpat(self, x): ...", "adapt"),
        ("def on_train_epoch_ends(self): ...", "on_train_epoch_end"),
        ("def end_task(self, dataset): ...", "consolidate"),
        ("returning_class = True", "returning_classes"),
        ("epoch: int = 3", "epochs"),
    ],
)
def test_a_misspelt_hook_is_refused(tmp_path, member, meant):
    text = f"from cl_eeg import GradientStrategy\nclass Mine(GradientStrategy):\n    {member}"
    with pytest.raises(ValueError, match=rf"mean {meant}\?"):
        cl_eeg.check_strategy(load(tmp_path, text).Mine)


def test_a_helper_that_resembles_a_hook_is_not(tmp_path):
    assert code(load(tmp_path, CLASS.format("self.score(x)") + "    def score(self, x): ...").Mine)
