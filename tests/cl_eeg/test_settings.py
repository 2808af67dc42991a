"""Bad input gets one line that names the cause, before anything is trained or written."""

import subprocess
import sys

import numpy as np
import pytest

from cl_eeg.cli import main
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from tests.support import environment, save_npz


def refusal(capsys, tmp_path, *arguments):
    assert main(["bench", f"out={tmp_path / 'out'}", *arguments]) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert not (tmp_path / "out").exists()
    return printed.err


@pytest.mark.parametrize(
    ("argument", "parts"),
    [
        ("strategies=[naive,icral]", ["'icral'", "Did you mean icarl", "bof", "twin"]),
        ("senario=groups", ["'senario'", "Did you mean scenario", "seeds"]),
        ("scenario=new_wrod", ["Did you mean new_word", "one_by_one"]),
        ("dataset=sarmiento", ["Did you mean sarmiento2021", "simulated"]),
        ("dataset.pth=x", ["Did you mean dataset.path"]),
        ("split=chrono", ["kfold", "random"]),
        ("strategy=twin", ["strategies=[twin]"]),
        ("strategy.twin.centroid=3", ["Did you mean strategy.twin.centroids"]),
        ("strategy.twin.centroids=1.5", ["whole number"]),
        ("strategy.twim.centroids=3", ["Did you mean twin"]),
        ("strategy.lwf.lambda_o=-1", ["strategy.lwf.lambda_o", "at least 0"]),
        ("strategy.bof.features=psd", ["features for bof", "raw"]),
        ("features=riemann", ["backbone=conv cannot take features=riemann", "psd"]),
        ("seeds=[a]", ["seeds", "whole number"]),
        ("seeds=[]", ["seeds is empty"]),
        ("jobs=0", ["jobs"]),
        ("test_fraction=1.5", ["below 1"]),
        ("budget.epochs=many", ["budget.epochs must be a whole number"]),
        ("wandb.mode=on", ["offline"]),
        ("subjects=[9]", ["no subject '9'"]),
        ("scenario.new_class=nope", ["'nope' is not a class"]),
        ("--jobs=2", ["key=value"]),
        ("strategies=[missing.py:Mine]", ["no file", "missing.py"]),
    ],
)
def test_a_bad_setting(capsys, tmp_path, argument, parts):
    message = refusal(capsys, tmp_path, argument)
    assert [part for part in parts if part not in message] == []


HABITS = {
    "epochs=3": "budget.epochs",
    "trainer.max_epochs=3": "budget.epochs",
    "learning_rate=0.1": "budget.lr",
    "batch_size=8": "budget.batch_size",
    "--lr 0.1": "budget.lr=0.1",
    "--model derpp": "strategies=derpp",
    "--buffer_size=200": "memory=200",
    "seed=1": "seeds",
    "accelerator=gpu": "device",
    "device=gpu": "cuda",
    "devices=2": "jobs",
    "jobs=-1": "auto",
    "fast_dev_run=true": "debug",
    "logger=wandb": "loggers",
    "default_root_dir=x": "out",
    "ckpt_path=x": "pretrained",
    "strategy=ddp": "jobs=N",
    "strategies=[iCaRL]": "icarl",
    "strategies=[DER++]": "derpp",
    "strategies=[er]": "replay",
    "strategies=[agem]": "avalanche",
    "scenario=class-il": "groups",
    "n_tasks=5": "scenario.group_size",
    "optimizer=sgd": "strategy.NAME.optimizer",
    "strategy.naive.max_epochs=2": "strategy.naive.epochs",
    "strategies=ewc strategy.ewc.e_lambda=2": "strategy.ewc.strength",
}


@pytest.mark.parametrize(("typed", "meant"), HABITS.items())
def test_a_habit_of_lightning_or_mammoth_is_answered_with_ours(capsys, tmp_path, typed, meant):
    assert f"id you mean {meant}" in refusal(capsys, tmp_path, *typed.split())


def test_a_setting_without_a_counterpart_gets_no_guess(capsys, tmp_path):
    assert "mean" not in refusal(capsys, tmp_path, "precision=16")


@pytest.mark.parametrize("key", ["memory", "strategy.icarl.memory"])
def test_a_memory_of_one_is_refused(capsys, tmp_path, key):
    assert f"{key}=1.0" in refusal(capsys, tmp_path, f"{key}=1.0")


def test_an_attribute_without_an_annotation_is_named(capsys, tmp_path):
    text = "import cl_eeg\nclass Mine(cl_eeg.GradientStrategy):\n    alpha = 0.5"
    (tmp_path / "mine.py").write_text(text)
    given = f"strategies={tmp_path}/mine.py:Mine", "strategy.Mine.alpha=1"
    assert "alpha: float = 0.5" in refusal(capsys, tmp_path, *given)


def test_a_missing_folder(capsys, tmp_path):
    message = refusal(capsys, tmp_path, "dataset=files", f"dataset.path={tmp_path / 'nowhere'}")
    assert "nowhere" in message


def test_a_nan(capsys, tmp_path):
    X = np.ones((12, 2, 64))
    X[5, 1, 3] = np.nan
    message = refusal(capsys, tmp_path, *save_npz(tmp_path / "my.npz", X, list("abc" * 4)))
    assert all(part in message for part in ("my.npz", "trial 5", "NaN"))


def test_a_class_too_small_to_split(capsys, tmp_path):
    X = np.random.default_rng(0).normal(size=(9, 2, 64))
    message = refusal(capsys, tmp_path, *save_npz(tmp_path / "my.npz", X, list("ababababc")))
    assert "class 'c' of subject 1 is too small to split" in message


def test_an_unknown_command(capsys):
    assert main(["bnech"]) == 2
    assert "Did you mean bench" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["my runs/a,b", "${oops}", "نتائج", "1.50", "C:\\runs\\[x]=1"])
def test_paths_and_class_names_stay_as_typed(text):
    keys = ("out", "scenario.new_class", "dataset.path")
    settings = compose(["dataset=feis", *(f"{key}={text}" for key in keys)])
    assert str(settings.out) == settings.scenario.new_class == text
    assert settings.dataset.path.endswith(text)


def test_null_turns_off_what_is_off_by_default():
    settings = compose(["force=null", "callbacks=null"])
    assert (settings.force, settings.callbacks) == (False, [])
    assert compose(["scenario=new_subject", "scenario.shots=[]"]).scenario.shots is None


def test_lists_as_people_type_them():
    settings = compose(["seeds=range(3)", "strategies=twin", "dataset.classes=[no, 01,'a,b',لا]"])
    assert (settings.seeds, settings.strategies) == ([0, 1, 2], ["twin"])
    assert settings.dataset.classes == ["no", "01", "a,b", "لا"]
    assert compose(["seeds=3,4"]).seeds == [3, 4]


def test_shared_settings_reach_the_strategies_that_share_a_network_and_no_others():
    specs = resolve_strategies(compose(["backbone=mlp", "budget=paper", "strategy.lwf.lr=0.5"]))
    settings = {spec.name: spec.settings for spec in specs}
    assert [name for name in settings if settings[name].get("backbone") != "mlp"] == [
        "siamese",
        "bof",
    ]
    assert (settings["lwf"]["lr"], settings["naive"]["epochs"]) == (0.5, 100)
    assert (settings["siamese"]["iterations"], settings["twin"]["batches"]) == (1000, 40)


def test_it_works_inside_a_hydra_application():
    import hydra
    from hydra.core.global_hydra import GlobalHydra

    with hydra.initialize(version_base=None):
        theirs = GlobalHydra.instance().hydra
        assert compose(["budget=paper", "track=raw"]).budget.name == "paper"
        assert GlobalHydra.instance().hydra is theirs


def test_help_and_errors_import_no_heavy_library(tmp_path):
    mistakes = [*HABITS, "split=x", "memory=1.0", "strategies=[mine.py:Mine,iCaRL]"]
    calls = [["--help"], ["bench", "--help"], *(["bench", *one.split()] for one in mistakes)]
    (tmp_path / "mine.py").write_text("import torch")
    code = (
        f"import sys; from cl_eeg.cli import main; [main(one) for one in {calls}];"
        "sys.exit(sorted({'torch', 'lightning', 'avalanche', 'mne'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment(), cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stderr
