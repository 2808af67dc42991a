"""Doing each computation once for all the strategies and shot counts that need it."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from cl_eeg.strategies.core.stored_bytes import bytes_held

T = TypeVar("T")


class ResultCache:
    """Results that are computed once, then read and never changed.

    Args:
        capacity: bytes to keep. Beyond it results are computed again, which changes nothing.
        step_limit: for estimating time only: every fit stops after this many steps, and adds
            what the rest would take to ``projected_seconds``.

    Attributes:
        curves: is handed each epoch's means, if anyone wants them. No fit is shared then.
        checkpoints: the folder for this experience's checkpoints. None leaves it to Lightning.
        keeps_checkpoints: false while fits are not a stream's own, or are cut short.
    """

    def __init__(self, capacity: int = 2**30, step_limit: int | None = None) -> None:
        self.step_limit = step_limit
        self.projected_seconds = 0.0
        self.curves: Callable[[dict[str, float]], None] | None = None
        self.checkpoints: Path | None = None
        self.keeps_checkpoints = step_limit is None
        self._room = capacity
        self._saved_seconds = 0.0
        self._results: dict[Hashable, tuple[Any, float]] = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> ResultCache:
        return self

    @contextmanager
    def without_curves(self) -> Iterator[None]:
        """For fits that are not the stream's own, such as references: they leave no trace."""
        before = self.curves, self.keeps_checkpoints
        self.curves, self.keeps_checkpoints = None, False
        try:
            yield
        finally:
            self.curves, self.keeps_checkpoints = before

    def clock(self) -> float:
        """Seconds, as if nothing were shared: a reused result costs what it took to compute."""
        return time.perf_counter() + self._saved_seconds

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """``compute()``, or what it gave before. ``key`` must cover all that it depends on."""
        result: T
        if key in self._results:
            result, seconds = self._results[key]
            self._saved_seconds += seconds
            return result
        start = self.clock()
        result = compute()
        seconds = self.clock() - start
        if (size := bytes_held(result, skip=self)) <= self._room:
            self._room -= size
            self._results[key] = result, seconds
        return result
