"""No strategy mixes devices. This runs on a pretended GPU; a real one was not tried."""

import pytest
import torch
from lightning.pytorch import Trainer
from lightning.pytorch.strategies import SingleDeviceStrategy

from cl_eeg.executors import work
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose, options
from cl_eeg.worker import unit as worker
from tests.strategies.pretend_gpu import GPU, PretendGpu
from tests.support import TINY

PLANTED = """
import torch
from cl_eeg import GradientStrategy

class Planted(GradientStrategy):
    def loss(self, x, y):
        {}
        return self.cross_entropy(x, y)
"""


@pytest.fixture(autouse=True)
def pretend(monkeypatch):
    """Lightning moves modules and batches to the pretended device, and back, as to a real one."""
    start, fork = Trainer.__init__, torch.random.fork_rng

    def on_the_gpu(self, **given):
        if given["accelerator"] == GPU:
            given |= {"accelerator": "cpu", "strategy": SingleDeviceStrategy(GPU)}
        start(self, **given)

    monkeypatch.setattr(Trainer, "__init__", on_the_gpu)
    monkeypatch.setattr(worker, "pick_device", lambda wanted: GPU)
    monkeypatch.setattr(torch.random, "fork_rng", lambda **_: fork(devices=[]))  # the CPU's alone


def outcomes(*arguments):
    plan = make_plan(compose([*TINY, "budget.max_steps=2", "subjects=[1]", *arguments]))
    with PretendGpu():
        found = [outcome for unit in plan.units for outcome in work(unit)]
    assert found
    return found


@pytest.mark.parametrize(
    "settings",
    [
        "strategy.twin.centroids=3",
        "scenario=new_subject scenario.shots=[2]",
        "track=encoded",
        "track=raw",
    ],
)
def test_every_strategy_keeps_to_the_device(settings):
    """In one run, so that they share their first fits, and pass them to each other."""
    names = f"strategies=[{','.join(options('strategy'))}]"
    time_axis = "strategy.dt2w.features=raw", "strategy.dt2w.backbone=compact"
    failed = [own for own in outcomes(names, *time_axis, *settings.split()) if own.error]
    if failed:
        pytest.fail("\n".join(f"{own.cell}\n{own.log}" for own in failed), pytrace=False)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("x = x + torch.zeros(x.shape)", "add got tensors on two devices"),
        ("torch.nn.Linear(x.shape[-1], 2)(x)", "linear got tensors on two devices"),
        ("torch.arange(9)[y]", "__getitem__ got tensors on two devices"),
        ("x.clone()[y] = torch.zeros(x.shape)", "__setitem__ got tensors on two devices"),
        ("self.network.head.weight.detach()[0].numpy()", "call .cpu() first"),
        ("torch.rand(2, device=x.device, generator=torch.Generator())", "generator of the CPU"),
        ("x = x[torch.arange(len(x))] * torch.tensor(2) + x.cpu().to(y.device)", None),
    ],
)
def test_a_planted_fault_is_caught(tmp_path, line, error):
    (tmp_path / "planted.py").write_text(PLANTED.format(line))
    (outcome,) = outcomes(f"strategies=[{tmp_path}/planted.py:Planted]")
    assert error in outcome.error if error else outcome.error is None
