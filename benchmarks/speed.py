"""Our speed and memory, each as a ratio to a peer in the same run. It needs a quiet machine.

    python benchmarks/speed.py [fit] [cell] [protocol] [memory] [scale] [--rounds 3]

Every setup is our default. The peer is a bare torch loop, the plain Avalanche script, the released
commit, or ourselves on a tenth of the data. Both sides run on one core, in alternating order.
Inside the timing: reading the cached trials, features, training, a prediction after each step and
the joint references; on our side also the settings, the audit, records, logs and the report.
Outside: imports, and the first reading of the recordings.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import Any
from unittest.mock import patch

import plain_avalanche as plain
import torch
from against_release import RELEASES, ROOT, check_out

import cl_eeg
from cl_eeg.console.quiet import quiet
from cl_eeg.executors import pipeline
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.strategies.training.network import Network
from cl_eeg.worker.unit import isolated

DATA = ("dataset=sarmiento2021", "subjects=[1]")
PROTOCOL = (  # the cells of openvep-encoded-groups
    *("dataset=openvep", "track=encoded", "scenario=groups", "scenario.first=16"),
    *("scenario.group_size=4", "seeds=[0,1,2,3,4]"),
)
FEW = ("track=encoded", "strategies=[naive,replay,riemann]", "dataset.n_subjects=1")
TENFOLD = {
    "trials": ("dataset.trials_per_class", 30, ()),
    "subjects": ("dataset.n_subjects", 1, ()),
    "classes": ("dataset.n_classes", 5, ()),
    "sessions": ("dataset.n_sessions", 2, ("scenario=new_session", "dataset.trials_per_class=10")),
}
Line = tuple[str, str, str]  # the measure, its ratio, and the target


def alternate(
    sides: dict[str, Callable[[], Any]], rounds: int
) -> tuple[dict[str, list[float]], Any]:
    """Each side's seconds in each round, and its last result. The order turns every round."""
    seconds, results = defaultdict(list), {}
    for turn in range(rounds):
        for name in list(sides)[:: -1 if turn % 2 else 1]:
            start = time.perf_counter()
            results[name] = sides[name]()
            seconds[name].append(time.perf_counter() - start)
    return seconds, results


def ratio(above: list[float], below: list[float]) -> str:
    """The median of the rounds' ratios, and their range."""
    ratios = [a / b for a, b in zip(above, below, strict=True)]
    spread = f" ({min(ratios):.2f} to {max(ratios):.2f})" if ratios[1:] else ""
    return f"{median(ratios):.2f}x{spread}"


@contextmanager
def clocked(owner: Any, name: str) -> Iterator[list[float]]:
    """The seconds of each call of ``owner.name``."""
    function, seconds = getattr(owner, name), []

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        result = function(*arguments, **options)
        seconds.append(time.perf_counter() - start)
        return result

    with patch.object(owner, name, timed):
        yield seconds


def ours(*settings: str) -> list[float]:
    """Each strategy's accuracy, from a run into a fresh folder."""
    with tempfile.TemporaryDirectory() as out:
        return list(cl_eeg.bench(*settings, out=out, device="cpu").accuracy)


def theirs(*settings: str) -> list[float]:
    """The same from the plain script."""
    methods = {spec.name: spec.settings for spec in resolve_strategies(compose(settings))}
    return plain.run(cl_eeg.avalanche_benchmarks(*settings), methods)


def one_fit(settings: tuple[str, ...], rounds: int) -> str:
    """Fine-tuning on the first experience, with its set-up."""
    (spec,) = resolve_strategies(compose([*settings, "strategies=[naive]"]))
    (benchmark,) = cl_eeg.avalanche_benchmarks(*DATA, *settings)
    (x, y), own = plain.stacked(benchmark.train_stream[0].dataset), spec.settings
    loss = torch.nn.CrossEntropyLoss(label_smoothing=own.get("ce_smoothing", 0.0))

    def bare() -> None:
        network = Network(own["backbone"], own["size"], plain.context_of(benchmark))
        optimizer = torch.optim.Adam(network.parameters(), own["lr"], fused=True)
        for _ in range(own["epochs"]):
            for rows in torch.randperm(len(x)).split(own["batch_size"]):
                optimizer.zero_grad()
                loss(network(x[rows]), y[rows]).backward()
                optimizer.step()

    def lightning() -> None:
        naive = spec.load()(plain.context_of(benchmark), **own)
        naive.learn(cl_eeg.Experience(x.numpy(), y.numpy(), torch.arange(len(y)).numpy()))

    seconds, _ = alternate({"bare": bare, "ours": lightning}, 5 * rounds)
    return ratio(seconds["ours"], seconds["bare"])


def fit(rounds: int) -> Iterator[Line]:
    for settings in (("features=logcov", "backbone=mlp"), ("track=encoded",)):
        what = f"a fit with `{' '.join(settings)}`: ours over a bare loop"
        yield what, one_fit(settings, rounds), "1.25x at most"


def against_avalanche(what: str, target: str, settings: list[str], rounds: int) -> Iterator[Line]:
    sides = {"ours": partial(ours, *settings), "theirs": partial(theirs, *settings)}
    with clocked(pipeline, "write_report") as report:
        seconds, scores = alternate(dict(sides), rounds)
    accuracy = f"accuracy {mean(scores['theirs']):.2f} and {mean(scores['ours']):.2f}"
    yield f"{what}: Avalanche over ours ({accuracy})", ratio(seconds["theirs"], seconds["ours"]), ""
    records = [whole - part for whole, part in zip(seconds["ours"], report, strict=True)]
    yield (
        "the same, with our records but without our report",
        ratio(seconds["theirs"], records),
        target,
    )


def cell(rounds: int) -> Iterator[Line]:
    return against_avalanche(
        "one default cell of `lwf`", "1.5x", [*DATA, "strategies=[lwf]"], rounds
    )


def protocol(rounds: int) -> Iterator[Line]:
    settings = [*PROTOCOL, f"strategies=[{','.join(plain.STOCK)}]"]
    return against_avalanche("a published protocol", "3x; aim 10x", settings, rounds)


def peaks(*runs: tuple[Path, tuple[str, ...]]) -> list[float]:
    """The peak memory of ``bench`` for each (tree, settings). They run side by side."""
    with tempfile.TemporaryDirectory() as scratch:
        started = [
            subprocess.Popen(
                [sys.executable, "-m", "cl_eeg", "bench", *settings, f"out={number}"],
                cwd=scratch,
                env=os.environ
                | {"PYTHONPATH": str(tree), "CL_EEG_CACHE": f"{scratch}/cache{number}"},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            for number, (tree, settings) in enumerate(runs)
        ]
        ended = [os.wait4(process.pid, 0) for process in started]
    if any(status for _, status, _ in ended):
        sys.exit("a run whose memory was to be measured failed")
    return [usage.ru_maxrss for _, _, usage in ended]


def memory(rounds: int) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as scratch:
        now, then = peaks((ROOT, ()), (check_out(RELEASES[0], Path(scratch, "release")), ()))
    yield (
        f"peak memory of a default `bench`: ours over {RELEASES[0]}'s",
        ratio([now], [then]),
        "1x at most",
    )
    many, few = peaks(*((ROOT, (*FEW, f"dataset.n_subjects={count}")) for count in (20, 2)))
    yield "peak memory: 20 simulated subjects over 2", ratio([many], [few]), "flat"


def scale(rounds: int) -> Iterator[Line]:
    for name, (key, small, more) in TENFOLD.items():
        sides = {size: partial(ours, *FEW, *more, f"{key}={size}") for size in (small, 10 * small)}
        seconds, _ = alternate({str(size): side for size, side in sides.items()}, 1)
        what = f"time for {10 * small} simulated {name} over {small}"
        yield what, ratio(seconds[str(10 * small)], seconds[str(small)]), "10x at most"


MEASURES = {measure.__name__: measure for measure in (fit, cell, protocol, memory, scale)}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("measures", nargs="*", metavar="MEASURE", help=", ".join(MEASURES))
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.rounds < 1 or not set(options.measures) <= set(MEASURES):
        parser.error(f"choose among {', '.join(MEASURES)}, and at least one round")
    print("| Measure | Ratio (range) | Target |\n| --- | --- | --- |")
    try:
        with quiet(), warnings.catch_warnings(record=True), isolated(threads=1):
            for side in (ours, theirs):  # pays for the imports, and fills the cache
                side(*DATA, "strategies=[lwf]", "budget.epochs=1")
            for name in options.measures or MEASURES:
                for line in MEASURES[name](options.rounds):
                    print("|", " | ".join(line), "|", flush=True)
    except ValueError as error:
        parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
