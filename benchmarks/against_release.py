"""List every cell whose predictions differ between the released commits and the working tree.

    python benchmarks/against_release.py [--commit 1198e67] [--only new_word,own]

Predictions depend on the processor and the libraries, so both sides run now, side by side, on
small simulated data, and nothing is stored. The exit status is 1 if any cell differs.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).absolute().parents[1]
RELEASES = ("1198e67", "2a3286c")
SMALL = (
    *("dataset.n_subjects=2", "subjects=[1]", "dataset.n_classes=4", "dataset.n_channels=3"),
    *("dataset.trials_per_class=24", "test_fraction=0.6", "dataset.duration=1", "dataset.effect=2"),
    *("budget.max_steps=12", "memory=0.5"),
)
FIELDS = (
    *("experiences", "train_ids", "test_ids", "y_pred", "reference_pred", "transfer", "epochs"),
    *("timeline", "online"),
)
FEW = "strategies=[naive,joint,replay,icarl,twin,ncm,riemann]"
OVER_TIME = (
    "strategies=[naive,joint,replay,icarl,twin,ncm,riemann,recentre,riemann_drift,finetune_latest]"
)
# With one new class, lwf answers that class whatever its loss, and ewc at its default hardly moves.
# Several new classes, a weak signal and more steps leave trials that a small change will flip.
SENSITIVE = (
    *("scenario=groups", "scenario.group_size=4", "dataset.n_classes=8", "dataset.effect=0.5"),
    *("dataset.trials_per_class=50", "budget.max_steps=60", "budget.lr=0.003"),
    "strategies=[naive,lwf,ewc,replay,derpp,gdumb,icarl,twin,twin_anchored,ncm]",
    *("strategy.ewc.strength=1000.0", "strategy.ewc.lr=0.003"),
)
OWN = """
import numpy as np
from cl_eeg import GradientStrategy, Memory, Strategy

class NearestMean(Strategy):
    features = "logcov"

    def setup_state(self):
        self.means = []

    def learn(self, experience):
        self.means += [experience.x[experience.y == c].mean(axis=0) for c in experience.classes]

    def predict(self, x):
        return np.argmin([((x - mean) ** 2).sum(axis=(1, 2)) for mean in self.means], axis=0)

class Rehearse(GradientStrategy):
    memory: float

    def setup_state(self):
        self.buffer = Memory(self.memory, self.context)

    def loss(self, x, y):
        loss = self.cross_entropy(x, y)
        return loss + 2 * self.cross_entropy(*self.buffer.sample(len(x))) if self.old else loss

    def consolidate(self, x, y):
        self.buffer.add(x, y)
"""
# One process for all commands, as the imports take longer than most of them.
DRIVER = """
import json, sys
from cl_eeg.cli import main
sys.exit(max(main(command) for command in json.loads(sys.argv[1])))
"""


def check_out(commit: str, folder: Path) -> Path:
    """A working tree of this repository at a commit."""
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", commit], check=True)
    return folder


def runs(release: Path) -> dict[str, list[str]]:
    """The settings of each command, by name. The strategies are those that the release has."""
    names = sorted(file.stem for file in release.glob("configs/strategy/[!_]*.yaml"))
    on_the_signal = f"strategies=[{','.join(names)}]"
    every = f"strategies=[{','.join(name for name in names if name != 'dt2w')}]"
    mine = "strategies=[naive,own.py:NearestMean,own.py:Rehearse]"
    commands = {
        "one_by_one": ["scenario=one_by_one", every],
        "new_subject": ["scenario=new_subject", "scenario.shots=[3]", every],
        "new_word": ["scenario=new_word", "split=random", "seeds=[1]", FEW],
        "groups": ["scenario=groups", "features=logcov", "backbone=mlp", "align=true", FEW],
        "few_shot": ["scenario=few_shot", "scenario.shots=[1,4]", FEW],
        "all_at_once": ["scenario=all_at_once", "window=0.5", "budget=paper", FEW],
        "tuned": ["tune.trials=3", "strategies=[lwf,derpp,bof]"],
        "losses": list(SENSITIVE),
        "own": ["scenario=one_by_one", mine],
    }
    if not (release / "configs/track").is_dir():
        return commands
    days = ["track=encoded", "dataset.n_sessions=3", "dataset.trials_per_class=12", OVER_TIME]
    return commands | {
        "encoded": ["track=encoded", "scenario=one_by_one", every],
        "encoded_losses": ["track=encoded", *SENSITIVE],
        "encoded_tuned": ["track=encoded", "tune.trials=3", "strategies=[lwf,derpp,ncm]"],
        "raw": ["track=raw", "scenario=one_by_one", on_the_signal],
        "online": ["track=encoded", "budget=online", "strategies=[naive,replay,er_ace,slda]"],
        "new_session": ["scenario=new_session", *days],
        "new_word_later": ["scenario=new_word_later", "scenario.refresher=[0,2]", *days],
        "subject_stream": ["scenario=subject_stream", *days, "subjects=[1,2]"],
    }


def merged(*settings: str) -> list[str]:
    """The settings with one value for each key: the last."""
    return list({setting.partition("=")[0]: setting for setting in settings}.values())


def start(tree: Path, folder: Path, commands: dict[str, list[str]]) -> subprocess.Popen[bytes]:
    folder.mkdir()
    (folder / "own.py").write_text(OWN)
    lines = [["bench", *merged(*SMALL, *given), f"out={name}"] for name, given in commands.items()]
    return subprocess.Popen(
        [sys.executable, "-c", DRIVER, json.dumps(lines)],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(tree), "CL_EEG_CACHE": str(folder / "cache")},
        stdout=subprocess.DEVNULL,
    )


def predictions(folder: Path) -> dict[str, dict[str, Any]]:
    """By cell, all that a record says about who was asked and what was answered."""
    cells = {}
    for path in folder.glob("*/records/*.json"):
        record = json.loads(path.read_bytes())
        name = " ".join(f"{key}={record[key]}" for key in ("strategy", "seed", "fold", "shots"))
        cells[f"{path.parents[1].name}: {name}"] = {
            field: record[field] for field in FIELDS if field in record
        }
    return cells


def holds(now: Any, then: Any) -> bool:
    """Whether a field has all its released values, timings aside. It may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        return all(holds(now.get(key), then[key]) for key in then if not key.endswith("_seconds"))
    return bool(now == then)


def differences(then: dict[str, dict[str, Any]], now: dict[str, dict[str, Any]]) -> list[str]:
    """One line for each released cell that is missing or has changed."""
    lines = []
    for name, released in sorted(then.items()):
        if name not in now:
            lines.append(f"{name} is missing")
        elif changed := [key for key in released if not holds(now[name].get(key), released[key])]:
            lines.append(f"{name} differs in {', '.join(changed)}")
    return lines


def compare(commit: str, only: set[str]) -> bool:
    """Run one release beside the working tree, print the differences, and say if all agree."""
    with tempfile.TemporaryDirectory() as scratch:
        release = check_out(commit, Path(scratch, "release"))
        then, now = Path(scratch, "then"), Path(scratch, "now")
        commands = runs(release)
        if only:
            commands = {name: settings for name, settings in commands.items() if name in only}
        if not commands:
            print(f"{commit} has none of those runs.")
            return True
        sides = [start(release, then, commands), start(ROOT, now, commands)]
        statuses = [side.wait() for side in sides]
        released = predictions(then)
        found = differences(released, predictions(now))
    print(*found, f"{len(found)} of {len(released)} cells differ from {commit}.", sep="\n")
    if any(statuses):
        print(f"A command failed: status {statuses[0]} on the release, {statuses[1]} here.")
    return not found and not any(statuses)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", help="one commit, in place of every release")
    parser.add_argument("--only", default="", help="the names of some runs, with commas between")
    options = parser.parse_args()
    only, known = set(filter(None, options.only.split(","))), runs(ROOT)
    if unknown := only - set(known):
        parser.error(f"no run {', '.join(unknown)}. Choose from: {', '.join(known)}")
    agreed = [
        compare(commit, only) for commit in ([options.commit] if options.commit else RELEASES)
    ]
    return int(not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
