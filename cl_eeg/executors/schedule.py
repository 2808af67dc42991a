"""How many workers a run starts, and the order and pieces in which they get its work units.

Neither changes a prediction, so a rough guess at each cell's time is enough.
"""

from __future__ import annotations

import heapq
from dataclasses import replace
from itertools import accumulate
from typing import Literal

from cl_eeg.executors import capacity
from cl_eeg.planning.background import can_fork
from cl_eeg.planning.cells import Cell, WorkUnit
from cl_eeg.settings.registry import Spec

_SECONDS_PER_BATCH, _SECONDS_PER_UPDATE, _SECONDS_PER_TRIAL = 0.004, 0.03, 0.001
_UNKNOWN_SECONDS = 2.0  # a user's class is taken to need at least this
# The work that makes a further worker worth starting: by a fork, and by importing torch afresh.
_FORKED_SECONDS, _SPAWNED_SECONDS = 1.5, 15.0
_WORKER_BYTES, _COPIES_OF_THE_SIGNAL = 10**9, 8


def guess_seconds(cell: Cell) -> float:
    """About how long a cell takes on one core, from its trials, steps and epochs."""
    settings, stream = cell.spec.settings, cell.stream
    trials = len(stream.train)
    fits = sum(map(len, stream.timeline.updates)) if stream.timeline else len(stream.experiences)
    if cell.reference is None:  # each step's own reference takes about half of the trials
        trials += trials * (len(stream.experiences) - 1) // 2
    batches = 0.0
    epochs, batch_size = settings.get("epochs"), settings.get("batch_size")
    if isinstance(epochs, int) and isinstance(batch_size, int):
        batches = epochs * (trials / max(1, batch_size) + fits / 2)
    if isinstance(limit := settings.get("max_steps"), int):
        batches = min(batches, 2 * fits * limit)
    seconds = (
        batches * _SECONDS_PER_BATCH + fits * _SECONDS_PER_UPDATE + trials * _SECONDS_PER_TRIAL
    )
    seconds *= 1 + cell.known["settings"]["tune"]["trials"]
    return seconds if cell.known["built_in"] else max(seconds, _UNKNOWN_SECONDS)


def count_workers(units: list[WorkUnit], jobs: int | Literal["auto"]) -> int:
    """The ``jobs`` setting as a number. ``auto`` is as many as this machine and the work allow."""
    if jobs != "auto":
        return jobs
    cells = [cell for unit in units for cell in unit.cells]
    if len(cells) < 2 or units[0].device == "mps":
        return 1
    gpus, threads = capacity.gpus(units[0].device), units[0].threads
    start_seconds = _FORKED_SECONDS if can_fork(threads) and not gpus else _SPAWNED_SECONDS
    signal = max(unit.signal_bytes for unit in units)
    references = {
        cell.reference.key: replace(cell, spec=cell.reference.source, reference=None)
        for cell in cells
        if cell.reference and isinstance(cell.reference.source, Spec)
    }
    limits = (
        len(cells),
        sum(map(guess_seconds, [*cells, *references.values()])) // start_seconds,
        capacity.cores() // threads,
        capacity.free_bytes() // (_WORKER_BYTES + _COPIES_OF_THE_SIGNAL * signal),
        *([len(gpus)] if gpus else []),
    )
    return max(1, int(min(limits)))


def hand_out(units: list[WorkUnit], workers: int) -> list[WorkUnit]:
    """The units in the order in which free workers should take them: the longest first.

    A subject's units stay together, as they share features. A unit is divided, and loses some of
    its sharing, only if one worker would otherwise finish well after the others.
    """
    if workers == 1 or not units:
        return units
    seconds = {cell: guess_seconds(cell) for unit in units for cell in unit.cells}
    longest: dict[str, float] = {}
    for unit in units:
        subject = unit.subject.fingerprint
        longest[subject] = max(longest.get(subject, 0), sum(map(seconds.__getitem__, unit.cells)))
    waiting = sorted(units, key=lambda unit: -longest[unit.subject.fingerprint])[::-1]
    even_share, loads, ordered = sum(seconds.values()) / workers, [0.0] * workers, []
    while waiting:
        unit, load = waiting.pop(), heapq.heappop(loads)
        ends = list(accumulate((seconds[cell] for cell in unit.cells), initial=load))
        count = len(unit.cells)
        if ends[-1] > 1.05 * even_share:
            count = min(range(1, count + 1), key=lambda taken: abs(ends[taken] - even_share))
        if rest := unit.cells[count:]:
            waiting.append(replace(unit, cells=rest))
        ordered.append(replace(unit, cells=unit.cells[:count]))
        heapq.heappush(loads, ends[count])
    return ordered
