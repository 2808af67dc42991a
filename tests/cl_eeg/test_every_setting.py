"""Every command against every setting: it has an effect, or the command says that it has none."""

import json
import shutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import torch
from safetensors.torch import save_file

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.planning import protocols
from cl_eeg.settings.compose import parse
from cl_eeg.settings.schema import COMMAND_REACHES, Reach, RunSettings, leaves_of, reach_of
from tests.support import ROOT

DATA = "dataset.n_subjects=2 dataset.n_classes=3 dataset.trials_per_class=10 dataset.n_channels=2"
DATA += " dataset.duration=0.5"
# For each setting, what it needs beside it, and last a value that is not its default.
CHANGES = {
    change.split()[-1].partition("=")[0]: change.split()
    for change in [
        *("dataset.n_classes=4", "preprocess.resample=64", "subjects=[2]", "seeds=[1]"),
        *("strategies=[lwf]", "strategy.replay.lr=0.5", "baseline=replay", "reference=joint"),
        *("experiment=tamm_table1", "scenario=all_at_once", "split=random", "test_fraction=0.4"),
        *("split=kfold folds=2", "track=encoded", "budget=online", "budget.epochs=1"),
        *("budget.batch_size=3", "budget.lr=0.5", "budget.max_steps=1", "backbone=mlp"),
        *("budget=online budget.update=1", "budget=online budget.opening=1", "features=raw"),
        *("pretrained=w.safetensors", "pretrained=w.safetensors freeze=true", "memory=9"),
        *("pretrained=w.safetensors track=raw input_scale=2", "align=true", "window=0.25"),
        *("callbacks=[parts.py:Watch]", "scheduler=parts.py:schedule", "validation_fraction=0.3"),
        *("tune.trials=2", "out=elsewhere", "dry_run=true", "debug=true", "force=true"),
        *("curves=[csv]", "loggers=[parts.py:Watch]", "jobs=2", "threads=2", "device=cpu"),
        *("executor=ray", "ray.address=local", "slurm.timeout_min=5", "wandb.mode=offline"),
        *("wandb.project=other", "wandb.entity=team"),
    ]
}
# These act after planning. The tests of the executors, the report and the loggers show how.
LATER = ("baseline", "experiment", "dry_run", "debug", "force", "loggers", "jobs", "executor")
LATER += ("ray", "slurm", "wandb")
PROTOCOL = {"board": "b", "protocol": "simulated-2"}
PARTS = """
from lightning import Callback
class Watch(Callback): ...
def schedule(optimizer, epochs): ...
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts.py").write_text(PARTS)
    save_file({"weight": torch.zeros(1)}, "w.safetensors")


@pytest.fixture
def observe(capsys):
    """A function that gives what a command makes of some settings, and its warnings."""

    def on_command_line(name, words):
        shutil.rmtree("results", ignore_errors=True)  # an audit includes those that it finds there
        if main([name, *words]):
            raise ValueError(capsys.readouterr().err)
        printed = capsys.readouterr()
        return printed.out, printed.err

    def observed(command, words):
        data = DATA.split() if command in reach_of("dataset") and "board=b" not in words else []
        words = [*data, *words]
        if command in (Reach.BENCH, Reach.SEARCH):
            plan = protocols.plan_for(parse(["strategies=[replay]", *words]), command)
            seen = [
                (cell.known["key"], unit.out, unit.curves)
                for unit in plan.units
                for cell in unit.cells
            ]
        elif command is Reach.AVALANCHE_BENCHMARKS:
            streams = [one.train_stream for one in cl_eeg.avalanche_benchmarks(*words)]
            seen = [[(len(e.dataset), e.dataset[0][0].tolist()) for e in one] for one in streams]
        elif command is Reach.STRATEGIES:
            return on_command_line("strategies", ["replay", *words])
        else:
            return on_command_line(command.name.lower(), words)
        return seen, capsys.readouterr().err

    return observed


COMMANDS = list(COMMAND_REACHES & ~Reach.DECODER & ~Reach.CHECK_STRATEGY)


def test_each_setting_has_a_change_to_try():
    sections = ("dataset", "preprocess", "scenario", "strategy", "slurm")
    tried = {*CHANGES, *(key.partition(".")[0] for key in CHANGES), "protocol", "board"}
    declared = {key for key in leaves_of(RunSettings) if not key.startswith(sections)}
    assert declared - tried == {"budget.name"}


@pytest.mark.parametrize("command", COMMANDS, ids=lambda one: one.name)
def test_a_setting_that_reaches_a_command_changes_what_it_gives(command, observe):
    seen = {}

    def once(words):
        return seen.get(str(words)) or seen.setdefault(str(words), observe(command, words)[0])

    keys = [key for key in CHANGES if command in reach_of(key)]
    keys = [key for key in keys if key.partition(".")[0] not in LATER]
    if command is Reach.SEARCH:
        keys.remove("split")  # any but validation is refused
    assert [key for key in keys if once(CHANGES[key]) == once(CHANGES[key][:-1])] == []


@pytest.mark.parametrize("command", COMMANDS[1:], ids=lambda one: one.name)
def test_any_other_is_refused_or_named_as_idle(command, observe):
    idle = []
    for key in (key for key in CHANGES if command not in reach_of(key)):
        try:
            protocols.settings_for(parse(CHANGES[key]), command)
        except ValueError as error:
            assert key in str(error) or key == "folds"
        else:
            idle.append(key)
    new = ("reference", "loggers", "validation_fraction", "input_scale")
    assert not {*new, "experiment", "debug", "dry_run"} & set(idle)
    words = [word for key in idle for word in CHANGES[key]]
    needed = [word for word in words if command in reach_of(word.partition("=")[0])]
    if command is Reach.AVALANCHE_BENCHMARKS:  # it refuses these two itself
        idle = [key for key in idle if key not in ("align", "window")]
        words = [word for word in words if not word.startswith(("align", "window"))]
    if command is not Reach.SEARCH:
        words, needed = ([*some, "features=psd", "backbone=mlp"] for some in (words, needed))
    seen, warning = observe(command, words)
    assert [key for key in idle if key not in warning] == []
    if command is not Reach.SEARCH:  # a cell's key covers tune.trials, which a search never reads
        assert seen == observe(command, needed)[0]


@pytest.mark.parametrize("words", [["report"], ["leaderboard", "verify"]])
def test_a_command_with_settings_of_its_own_refuses_those_of_a_run(words, capsys):
    declared = leaves_of(import_module(f"cl_eeg.commands.{words[0]}").SETTINGS)
    for key in {*CHANGES} - {*declared}:
        assert main([*words, CHANGES[key][-1]]) == 2
        assert key in capsys.readouterr().err


def test_a_decoder_and_the_contract_check_refuse_what_they_do_not_honour():
    X, y = np.random.default_rng(0).normal(size=(4, 2, 64)), [0, 1, 0, 1]
    for key in (key for key in CHANGES if Reach.DECODER not in reach_of(key)):
        if key in ("budget.update", "budget.opening"):
            continue  # version 0.1 took them
        with pytest.raises(ValueError, match=f"no use for {key}"):
            cl_eeg.Decoder("riemann", 128, settings=parse(CHANGES[key][-1:])).fit(X, y)
    for word in ("protocol=any", "experiment=tamm_table1", "reference=joint"):
        with pytest.raises(ValueError, match="no use for"):
            cl_eeg.check_strategy("riemann", word)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda one: one.name)
def test_a_protocol_is_honoured(command, observe):
    shutil.copytree(ROOT / "tests/release/1198e67/board", "b")
    with pytest.raises(ValueError, match="no protocol 'none'"):
        observe(command, ["board=b", "protocol=none"])
    stored = json.loads(Path("b/results/simulated-2/protocol.json").read_bytes())["settings"]
    words = [f"dataset.{key}={json.dumps(value)}" for key, value in stored["dataset"].items()]
    words = [word for word in words if not word.startswith("dataset.name")]
    words += ["scenario=one_by_one", f"seeds={protocols.settings_for(PROTOCOL, Reach.AUDIT).seeds}"]
    words = [word for word in words if command in reach_of(word.partition("=")[0])]
    assert observe(command, ["board=b", "protocol=simulated-2"])[0] == observe(command, words)[0]


def test_the_search_command_takes_a_protocol_and_a_dry_run(capsys):
    shutil.copytree(ROOT / "tests/release/1198e67/board", "b")
    assert main(["search", "board=b", "protocol=none", "dry_run=true"]) == 2
    assert (
        main(["search", "board=b", "protocol=simulated-2", "strategies=lwf", "dry_run=true"]) == 0
    )
    assert "lwf" in capsys.readouterr().out
    assert not Path("results").exists()
