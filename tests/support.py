"""Small data, and ways to run the product, for the tests of strategies and of the runner."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import torch

import cl_eeg
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.reuse import ResultCache

ROOT = Path(__file__).parents[1]
TINY = (
    "dataset.n_subjects=2",
    "dataset.n_classes=3",
    "dataset.trials_per_class=10",
    "dataset.n_channels=3",
    "dataset.duration=1",
    "budget.max_steps=4",
)


def build(name, shape=(3, 16), n_classes=5, **settings):
    """A registered strategy with its default settings, for examples of this shape."""
    (spec,) = resolve_strategies(compose([f"strategies=[{name}]"]))
    names = tuple("abcdefgh"[:n_classes])
    context = Context(shape, shape, 128.0, n_classes, 0, ResultCache(), "cpu", 8 * n_classes, names)
    short = {"epochs": 2} if "epochs" in spec.settings else {}
    return spec.load()(context, **spec.settings | short | settings)


def blobs(classes, count=8, shape=(3, 16), spread=1.0):
    """An experience of well separated classes."""
    centres = np.random.default_rng(0).normal(size=(8, *shape))
    y = np.repeat(classes, count)
    noise = np.random.default_rng([count, *classes]).normal(size=(len(y), *shape))
    return Experience(centres[y] + spread * noise, y, np.arange(len(y)))


def weights(module):
    return torch.cat([parameter.detach().flatten().clone() for parameter in module.parameters()])


def records(out):
    """The records in a folder by file name, without the one field that is a timing."""
    found = {}
    for path in sorted(Path(out, "records").glob("*.json")):
        found[path.name] = json.loads(path.read_text())
        del found[path.name]["train_seconds"]
    return found


def run_records(out, *overrides, **settings):
    """Run the cells alone, without the audit and the report."""
    from cl_eeg.executors.local import execute
    from cl_eeg.planning.plan import make_plan
    from cl_eeg.settings.compose import compose_values, parse

    plan = make_plan(compose_values(parse(overrides) | settings | {"out": str(out)}))
    assert execute(plan.pending(), plan.settings, lambda unit: None) == []
    return records(out)


def environment():
    return os.environ | {"PYTHONPATH": str(Path(cl_eeg.__file__).parents[1])}


def command(*arguments, cwd):
    """The command line, in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "cl_eeg", *map(str, arguments)],
        cwd=cwd,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=600,
    )


def save_npz(path, X, y, **more):
    np.savez(path, X=X, y=y, sfreq=128.0, **more)
    return "dataset=files", f"dataset.path={path}"


def snapshot(folder):
    """A repository that holds the working tree."""
    listed = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listed, cwd=ROOT, text=True).split("\0")[:-1]:
        if os.path.lexists(ROOT / name):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    who = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*who, "commit", "-m", "Snapshot"]):
        subprocess.run(["git", *step], cwd=folder, check=True, capture_output=True)
    return folder
