"""Doing each computation once for all the strategies and shot counts that need it."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from cl_eeg.strategies.core.stored_bytes import bytes_held

T = TypeVar("T")


class ResultCache:
    """Results that are computed once, then read and never changed.

    Args:
        capacity: bytes to keep. Beyond it results are computed again, which changes nothing.
    """

    def __init__(self, capacity: int = 2**30) -> None:
        self._room = capacity
        self._saved_seconds = 0.0
        self._results: dict[Hashable, tuple[Any, float]] = {}

    def __deepcopy__(self, memo: dict[int, Any]) -> ResultCache:
        return self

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
