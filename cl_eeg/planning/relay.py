"""``loggers=``: taking scores from the workers to the user's Lightning loggers, as they arise.

The loggers stay in the process that started the run, so each is one object, and one W&B run,
however many workers there are. Workers append lines to files in a folder that it watches.
"""

from __future__ import annotations

import csv
import json
import os
import socket
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from cl_eeg.errors import SettingError
from cl_eeg.planning.cells import Cell
from cl_eeg.user_code.lightning_objects import make

SCORES = ("accuracy", "forgetting", "intransigence")
_POLL_SECONDS = 0.25
_relays: dict[tuple[int, Path], _Relay] = {}  # by process and folder


def send(folder: Path, cell: str, step: int, values: Mapping[str, float], kind: str) -> None:
    """Hand the loggers one ``experience``'s scores, or one ``epoch``'s means."""
    line = json.dumps([cell, step, dict(values), kind])
    path = folder / f"{socket.gethostname()}-{os.getpid()}.jsonl"
    with suppress(OSError), path.open("a") as file:  # a Ray node may not see the folder
        print(line, file=file)
    if relay := _relays.get((os.getpid(), folder)):
        relay.deliver()


@contextmanager
def relay_to(loggers: Sequence[Any], out: Path, cells: Sequence[Cell]) -> Iterator[Path | None]:
    """Feed ``loggers`` until the block ends. It gives the folder for :func:`send`, or else None.

    Scores that did not come that way, as those of reused cells, are then read from ``out/logs``.
    """
    if not loggers:
        yield None
        return
    from cl_eeg.strategies.training.rank import as_rank_zero

    out.mkdir(parents=True, exist_ok=True)
    with as_rank_zero(), tempfile.TemporaryDirectory(prefix=".relay-", dir=out) as name:
        folder, stop, status = Path(name), threading.Event(), "failed"
        relay = _relays[os.getpid(), folder] = _Relay([*map(_started, loggers)], folder)

        def poll() -> None:
            while not stop.wait(_POLL_SECONDS):
                relay.deliver()

        (thread := threading.Thread(target=poll, daemon=True)).start()
        try:
            yield folder
            status = "success"
        finally:
            stop.set()
            thread.join()
            del _relays[os.getpid(), folder]
            relay.deliver()
            for cell in cells:
                if cell.is_finished(out):
                    relay.catch_up(cell.name, out / "logs" / f"{cell.name}.csv")
            relay.finalize(status)


def _started(given: Any) -> Any:
    """The logger, with its run open, so that one that cannot work stops us before any training."""
    logger = make(given, "loggers")
    try:
        getattr(logger, "experiment", None)
    except Exception as error:  # each service has errors of its own
        raise SettingError(f"loggers: {type(logger).__name__} cannot start: {error}") from error
    return logger


class _Relay:
    """Passes the new lines of a folder's files to some loggers, as ``CELL/NAME``."""

    def __init__(self, loggers: list[Any], folder: Path) -> None:
        self.loggers, self.folder = loggers, folder
        self.bytes_read: dict[Path, int] = {}
        self.logged_experiences: set[tuple[str, int]] = set()
        self.lock = threading.Lock()

    def deliver(self) -> None:
        with self.lock:
            for path in sorted(self.folder.glob("*.jsonl")):
                with path.open("rb") as file:
                    file.seek(self.bytes_read.setdefault(path, 0))
                    lines = [line for line in file if line.endswith(b"\n")]
                self.bytes_read[path] += sum(map(len, lines))
                for line in lines:
                    self._log(*json.loads(line))

    def catch_up(self, cell: str, log: Path) -> None:
        rows = log.read_text().splitlines() if log.is_file() else []
        for row in csv.DictReader(rows):
            if (cell, step := int(row["step"])) not in self.logged_experiences:
                self._log(cell, step, {name: float(row[name]) for name in SCORES}, "experience")

    def finalize(self, status: str) -> None:
        for logger in list(self.loggers):
            with self._dropping_on_error(logger):
                logger.finalize(status)

    def _log(self, cell: str, step: int, values: dict[str, float], kind: str) -> None:
        if kind == "experience":
            self.logged_experiences.add((cell, step))
        for logger in list(self.loggers):
            with self._dropping_on_error(logger):
                logger.log_metrics({f"{cell}/{name}": values[name] for name in values}, step)
                if kind == "experience":
                    logger.save()
                    # TensorBoard's writer would hold them back for two minutes.
                    getattr(getattr(logger, "experiment", None), "flush", lambda: None)()

    @contextmanager
    def _dropping_on_error(self, logger: Any) -> Iterator[None]:
        """A logger that fails must not cost the training."""
        try:
            yield
        except Exception as error:
            self.loggers.remove(logger)
            cause = f"{type(logger).__name__} failed, and gets no more: {error!r}"
            print(f"Warning: {cause}. The scores are in {self.folder.parent}", file=sys.stderr)
