"""Our speed, each figure as a ratio to a peer in the same run. It needs Linux and a quiet machine.

    python benchmarks/speed.py [method] [encoded] [avalanche] [one_core] [report] [scale]

Every side is a whole process at its default settings, with its imports, audit and report. Only the
first reading of the recordings is outside the timing. The peer is the last release, the plain
Avalanche script, or ourselves on a tenth of the data. All rows take about eight minutes.

A ratio of times is the product of the two columns after it: the ratio of the cores that were kept
busy, and that of the CPU time. The last column says where a gain in CPU time comes from.

With --floor, a further row gives the ratio that we would have if nothing took time but the
libraries: importing them, and then torch's steps and matplotlib's files, evenly on all cores.
"""

from __future__ import annotations

import argparse
import compileall
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

from against_release import RELEASES, ROOT, check_out

METHOD = f"strategies=[{ROOT / 'examples' / 'own_method.py'}:BalancedReplay]"
STOCK = "strategies=[naive,lwf,ewc,derpp]"
FEW = ("track=encoded-v2", "strategies=[naive,replay,riemann]", "dataset.n_subjects=1")
CLASSES = (*FEW, "dataset.n_classes=5", "dataset.trials_per_class=20")
SESSIONS = (*FEW, "scenario=new_session", "dataset.trials_per_class=10", "dataset.n_sessions=2")
TENFOLD = {  # a small run, and the setting that makes it ten times as large
    "subjects": (CLASSES, "dataset.n_subjects=10"),
    "trials": (CLASSES, "dataset.trials_per_class=200"),
    "classes": (CLASSES, "dataset.n_classes=50"),
    "sessions": (SESSIONS, "dataset.n_sessions=20"),
}
READ = """import sys
from cl_eeg.planning.selection import select_data
from cl_eeg.settings.compose import compose
select_data(compose(sys.argv[1:]))"""
IMPORTS = {
    "bench": "lightning.pytorch, avalanche.benchmarks, matplotlib.backends.backend_pdf",
    "report": "scipy.special, matplotlib.figure, matplotlib.backends.backend_pdf",
}
IN_LIBRARIES = """import sys, time
from matplotlib.figure import Figure
import matplotlib.backends.backend_pdf
from cl_eeg.cli import main
from cl_eeg.strategies.training.shortcuts import WholeEpoch
seconds = []
def timed(function):
    def call(*arguments, **options):
        start = time.process_time()
        result = function(*arguments, **options)
        seconds.append(time.process_time() - start)
        return result
    return call
WholeEpoch.run, Figure.savefig = timed(WholeEpoch.run), timed(Figure.savefig)
status = main()
print(sum(seconds))
sys.exit(status)"""
CL_EEG = ("-m", "cl_eeg")


class Usage(NamedTuple):
    """What a process took, with its workers. ``memory`` is the peak of the largest of them."""

    seconds: float
    cpu_seconds: float
    memory: int
    printed: str
    out: Path


Side = Callable[[], Usage]


@dataclass
class Measures:
    """The rows of the table. Each public method yields some."""

    scratch: Path
    board: Path
    protocol: str
    released_protocol: str
    rounds: int
    floor: bool

    def __post_init__(self) -> None:
        self.release = check_out(RELEASES[-1], self.scratch / "release")
        for tree in (self.release, ROOT):  # or a side's first run would compile its code
            for folder in ("cl_eeg", "scenarios", "strategies", "leaderboard"):
                compileall.compile_dir(tree / folder, quiet=1)
        self.in_libraries: dict[tuple[str, ...], float] = {}  # seconds, by command
        self.with_all_rows: Path | None = None  # a run of the release on its protocol

    def method(self) -> Iterator[str]:
        released = [f"protocol={self.released_protocol}"]
        then = self._cells_of(self.release / "leaderboard", self.released_protocol)
        now = self._cells_of(self.board, self.protocol)
        self._read(self.release, then)
        self._read(ROOT, now)
        if same_protocol := then[-1] == now[-1]:
            what = f"a user's method on `{self.protocol}`: the release on `encoded`, over ours"
        else:  # give the release no more seeds than we run, and no published rows to report
            released = [*then[:-1], now[-1]]
            what = f"a user's method on `{self.protocol}`: the release on its cells, over ours"
        settings = f"protocol={self.protocol}", f"board={self.board}", METHOD
        peer, ours = self._alternate(
            partial(self._bench, self.release, *released, METHOD),
            partial(self._bench, ROOT, *settings),
        )
        self.with_all_rows = peer[-1].out if same_protocol else None
        yield row(what, peer, ours, "less work: the board's reference and audit")
        yield from self._floor(peer, "bench", *settings)

    def encoded(self) -> Iterator[str]:
        peer, ours = self._alternate(
            *(partial(self._bench, tree, "track=encoded") for tree in (self.release, ROOT))
        )
        if records(peer[-1].out, "y_pred") != records(ours[-1].out, "y_pred"):
            sys.exit("error: `bench track=encoded` does not give the release's predictions")
        what = "`bench track=encoded`, with the same predictions: the release over ours"
        yield row(what, peer, ours, "faster code")
        yield from self._floor(peer, "bench", "track=encoded")

    def avalanche(self, cores: int | None = None) -> Iterator[str]:
        cells = self._cells_of(self.board, self.protocol)
        self._read(ROOT, cells)
        script = str(ROOT / "benchmarks" / "plain_avalanche.py")
        peer, ours = self._alternate(
            partial(self._run, ROOT, [script, *cells, STOCK], cores),
            partial(self._bench, ROOT, *cells, STOCK, cores=cores),
        )
        accuracy = fmean(
            metrics["accuracy"] for metrics in records(ours[-1].out, "metrics").values()
        )
        what = (
            "the same on one core each"
            if cores
            else f"four methods and the reference on the cells of `{self.protocol}`: Avalanche "
            f"over ours (accuracy {float(peer[-1].printed.split()[-1]):.2f} and {accuracy:.2f})"
        )
        cause = "faster code" if cores else "the next row's, and the peer's second thread"
        yield row(what, peer, ours, cause)
        yield from self._floor(peer, "bench", *cells, STOCK, cores=cores)

    def one_core(self) -> Iterator[str]:
        return self.avalanche(cores=1)

    def report(self) -> Iterator[str]:
        protocol = f"protocol={self.released_protocol}"
        source = self.with_all_rows or self._bench(self.release, protocol, METHOD).out

        def copy() -> str:
            out = Path(tempfile.mkdtemp(dir=self.scratch))
            for folder in ("records", "audits", "published"):
                shutil.copytree(source / folder, out / folder)
            return f"out={out}"

        def report(tree: Path) -> Usage:
            return self._run(tree, [*CL_EEG, "report", copy()])

        rows = 1 + len(list(source.glob("published/*/*.json")))
        peer, ours = self._alternate(partial(report, self.release), partial(report, ROOT))
        yield row(f"`report` on {rows} rows: the release over ours", peer, ours, "faster code")
        yield from self._floor(peer, "report", copy())

    def scale(self) -> Iterator[str]:
        small: dict[tuple[str, ...], Usage] = {}
        for name, (settings, tenfold) in TENFOLD.items():
            small[settings] = small.get(settings) or self._bench(ROOT, *settings)
            large = self._bench(ROOT, *settings, tenfold)
            yield row(f"ten times the simulated {name}, over one", [large], [small[settings]], "")
            if name == "subjects":
                memory = large.memory / small[settings].memory
                yield f"| the same for the peak memory of a process | {memory:.2f}x | | | |"

    def _floor(self, peer: list[Usage], *command: str, cores: int | None = None) -> Iterator[str]:
        """The peer's time over what the libraries alone take of our command."""
        if not self.floor:
            return
        if command not in self.in_libraries:
            out = [f"out={tempfile.mkdtemp(dir=self.scratch)}"] if command[0] == "bench" else []
            printed = self._run(ROOT, ["-c", IN_LIBRARIES, *command, *out], cores=1).printed
            self.in_libraries[command] = float(printed.split()[-1])
        script = f"import gc; gc.disable(); import {IMPORTS[command[0]]}; gc.freeze()"
        imports = self._run(ROOT, ["-c", script], cores).seconds
        work = self.in_libraries[command] / (cores or len(os.sched_getaffinity(0)))
        ratio = median(one.seconds for one in peer) / (imports + work)
        seconds = f"{imports:.1f} s of imports, {work:.1f} s of steps and figures"
        yield f"| the same with the libraries alone | {ratio:.2f}x ({seconds}) | | | |"

    def _alternate(self, peer: Side, ours: Side) -> tuple[list[Usage], list[Usage]]:
        """Each side's usage in each round. The order turns every round."""
        found: dict[Side, list[Usage]] = {peer: [], ours: []}
        for turn in range(self.rounds):
            for side in list(found)[:: -1 if turn % 2 else 1]:
                found[side].append(side())
        return found[peer], found[ours]

    def _cells_of(self, board: Path, protocol: str) -> list[str]:
        """The settings that give a protocol's cells. The last is ``seeds``."""
        stored = json.loads((board / "results" / protocol / "protocol.json").read_bytes())
        return sorted(shlex.split(stored["command"])[4:], key=lambda one: one.startswith("seeds="))

    def _read(self, tree: Path, settings: list[str]) -> None:
        """Fill the cache with the trials."""
        self._run(tree, ["-c", READ, *settings])

    def _bench(self, tree: Path, *settings: str, cores: int | None = None) -> Usage:
        """``bench`` into a fresh folder, with no audit in the cache."""
        for audits in self.scratch.glob("cache/audit-*"):
            shutil.rmtree(audits)
        out = Path(tempfile.mkdtemp(dir=self.scratch))
        usage = self._run(tree, [*CL_EEG, "bench", *settings, f"out={out}"], cores)
        return usage._replace(out=out)

    def _run(self, tree: Path, arguments: list[str], cores: int | None = None) -> Usage:
        """Python on the code in ``tree``, on all of our CPUs or the first ``cores``."""
        allowed = sorted(os.sched_getaffinity(0))[:cores]
        places = {"PYTHONPATH": str(tree), "CL_EEG_CACHE": str(self.scratch / "cache")}
        with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=self.scratch,
                env=os.environ | places,
                stdout=printed,
                stderr=errors,
                preexec_fn=lambda: os.sched_setaffinity(0, allowed),
            )
            _, process.returncode, used = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            for file in (printed, errors):
                file.seek(0)
            if process.returncode:
                sys.exit(f"error: {shlex.join(arguments)} failed:\n{errors.read()}")
            cpu_seconds = used.ru_utime + used.ru_stime
            return Usage(seconds, cpu_seconds, used.ru_maxrss, printed.read(), self.scratch)


def records(out: Path, field: str) -> dict[str, Any]:
    """One field of each record, by file name."""
    return {path.name: json.loads(path.read_bytes())[field] for path in out.glob("records/*.json")}


def row(what: str, above: list[Usage], below: list[Usage], cause: str) -> str:
    """A line of the table, from the medians over the rounds."""
    pairs = list(zip(above, below, strict=True))
    times = [a.seconds / b.seconds for a, b in pairs]
    cpu = median(a.cpu_seconds / b.cpu_seconds for a, b in pairs)
    spread = f", {min(times):.2f} to {max(times):.2f}" if times[1:] else ""
    seconds = " over ".join(
        f"{median(one.seconds for one in side):.0f} s" for side in (above, below)
    )
    ratio = f"{median(times):.2f}x ({seconds}{spread})"
    return f"| {what} | {ratio} | {median(times) / cpu:.2f}x | {cpu:.2f}x | {cause * (cpu > 1)} |"


def main() -> None:
    names = ("method", "encoded", "avalanche", "one_core", "report", "scale")
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(names))
    parser.add_argument("--rounds", type=int, default=1)
    parser.add_argument("--floor", action="store_true")
    parser.add_argument("--board", type=Path, default=ROOT / "leaderboard")
    parser.add_argument("--protocol", default="nexus-encoded-v2-groups")
    parser.add_argument("--released-protocol", default="nexus-encoded-groups")
    options = parser.parse_args()
    if options.rounds < 1 or not set(options.rows) <= set(names):
        parser.error(f"choose among {', '.join(names)}, and at least one round")
    print(f"On {len(os.sched_getaffinity(0))} CPU(s).\n")
    print("| Measure | Ratio | From more cores | From CPU time | Which is |")
    print("| --- | --- | --- | --- | --- |", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        protocols = options.protocol, options.released_protocol
        try:
            board = options.board.absolute()
            measures = Measures(Path(scratch), board, *protocols, options.rounds, options.floor)
            for name in options.rows or names:
                for line in getattr(measures, name)():
                    print(line, flush=True)
        except (OSError, subprocess.CalledProcessError) as error:
            parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
