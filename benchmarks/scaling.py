"""Whole commands, timed from outside: start-up, workers, and ten times the data.

    python benchmarks/scaling.py [start] [jobs] [trials] [subjects] [channels] [records]

Each command runs in a fresh process with an empty cache. Memory is the largest process's peak.
The data is simulated. It needs Linux or macOS, and a quiet machine.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

FEW = ("strategies=[naive,icarl,riemann]", "dataset.n_subjects=1")


def measure(folder: Path, title: str, *arguments: str) -> float:
    """Run cl_eeg in ``folder``, and print its seconds and memory."""
    folder.mkdir(exist_ok=True)
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "cl_eeg", *arguments],
        cwd=folder,
        env=os.environ | {"CL_EEG_CACHE": str(folder / "cache")},
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{' '.join(arguments)} failed")
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"{title:36} {seconds:7.2f} s {gigabytes:5.2f} GB", flush=True)
    return seconds


def pair(folder: Path, key: str, values: tuple[int, int], *arguments: str) -> None:
    """The same benchmark at two values of a setting."""
    one, two = (
        measure(folder / str(value), f"{key}={value}", "bench", *arguments, f"{key}={value}")
        for value in values
    )
    print(f"  second / first: {two / one:.2f}; first / second: {one / two:.2f}")


def start(folder: Path) -> None:
    measure(folder, "--help", "--help")
    measure(folder, "bench, no arguments", "bench")
    measure(folder, "the same, fully cached", "bench")


def channels(folder: Path) -> None:
    size = ("dataset.n_channels=128", "dataset.trials_per_class=120")
    measure(folder, "128 channels, 600 trials", "bench", *FEW, *size)


def records(folder: Path) -> None:
    """Copies of a real run's records, under other subjects' names."""
    run = ("bench", "dataset.n_subjects=1", "seeds=range(5)", "budget.max_steps=2")
    measure(folder, "40 records to copy", *run)
    originals = [json.loads(path.read_bytes()) for path in folder.glob("results/records/*.json")]
    for count in (1000, 10_000):
        (copies := folder / str(count) / "records").mkdir(parents=True)
        for number in range(count):
            subject, which = divmod(number, len(originals))
            record = originals[which] | {"subject": str(subject)}
            (copies / f"{number}.json").write_text(json.dumps(record))
        measure(folder, f"report over {count} records", "report", f"out={count}")


CASES: dict[str, Callable[[Path], None]] = {
    "start": start,
    "jobs": lambda folder: pair(folder, "jobs", (1, 2), "dataset.n_subjects=12"),
    "trials": lambda folder: pair(folder, "dataset.trials_per_class", (30, 300), *FEW),
    "subjects": lambda folder: pair(folder, "dataset.n_subjects", (2, 20), *FEW),
    "channels": channels,
    "records": records,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(CASES):
        sys.exit(__doc__)
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            CASES[case](Path(scratch))
