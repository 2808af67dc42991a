"""Saying on standard error what a long wait is for.

A terminal gets a bar. A pipe or log file gets a line when nothing has been said for a while, and
those lines come less often as the wait goes on. ``CL_EEG_PROGRESS=0`` turns both off.
"""

from __future__ import annotations

import math
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")
_SHORTEST_SILENCE, _LONGEST_SILENCE = 2.0, 60.0  # seconds between lines
_TICK = 0.25


class Bar:
    """One wait. It counts finished items, if it has a ``total``."""

    def __init__(self, title: str, total: int | None) -> None:
        self.title, self.total, self.done = title, total, 0
        self.started, self.lines = time.monotonic(), 0
        self.drawn: Progress | None = None

    def advance(self, count: int = 1) -> None:
        """Note that ``count`` more items are done."""
        self.done += count

    def over(self, items: Iterable[T]) -> Iterator[T]:
        """The items, each counted when the next is asked for."""
        for item in items:
            yield item
            self.advance()


class _Display:
    """Shows the innermost wait, from a thread, as the waiting code may not get to it."""

    def __init__(self) -> None:
        self.waits: list[Bar] = []
        self.lock = threading.Lock()
        self.last_line = self.last_end = -math.inf
        self.enabled = True

    @contextmanager
    def showing(self, bar: Bar) -> Iterator[None]:
        if not self.waits and bar.started - self.last_end > 1:  # else two short waits are one long
            self.last_line = bar.started
        ended = threading.Event()
        thread = threading.Thread(target=self._follow, args=(bar, ended), daemon=True)
        self.waits.append(bar)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            with self.lock:
                self.waits.remove(bar)
                self.last_end = time.monotonic()
                if bar.drawn:
                    bar.drawn.stop()

    def _follow(self, bar: Bar, ended: threading.Event) -> None:
        while not ended.wait(_TICK):
            with self.lock, suppress(OSError, ValueError):  # the reader may have gone
                if self.waits[-1:] == [bar]:
                    self._show(bar)

    def _show(self, bar: Bar) -> None:
        now = time.monotonic()
        if bar.drawn:
            bar.drawn.update(bar.drawn.task_ids[0], completed=bar.done, refresh=True)
        elif any(outer.drawn for outer in self.waits) or (bar.lines and sys.stderr.isatty()):
            return
        elif now - self.last_line > min(
            max(_SHORTEST_SILENCE, (now - bar.started) / 10), _LONGEST_SILENCE
        ):
            count = "" if bar.total is None else f"{bar.done}/{bar.total}, "
            print(f"{bar.title}: {count}{now - bar.started:.0f} s", file=sys.stderr, flush=True)
            self.last_line, bar.lines = now, bar.lines + 1

    def leave_to_parent(self) -> None:
        self.enabled = False
        self.lock.release()


_display = _Display()
if hasattr(os, "register_at_fork"):  # a child must not start with standard error half written
    os.register_at_fork(
        before=_display.lock.acquire,
        after_in_parent=_display.lock.release,
        after_in_child=_display.leave_to_parent,
    )


@contextmanager
def progress_bar(title: str, total: int | None = None) -> Iterator[Bar]:
    """Show what the block is doing while it runs. Without a ``total`` it is a line, not a bar."""
    bar = Bar(title, total)
    if not _display.enabled or os.environ.get("CL_EEG_PROGRESS") == "0":
        yield bar
        return
    if total is not None and not any(outer.drawn for outer in _display.waits):
        bar.drawn = _draw(title, total)
    with _display.showing(bar):
        yield bar


def _draw(title: str, total: int) -> Progress | None:
    """A started bar, if standard error can show one."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    if not (console.is_terminal or console.is_jupyter):
        return None
    _, *columns = Progress.get_default_columns()
    progress = Progress(
        TextColumn("{task.description}", markup=False),
        *columns,
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
        speed_estimate_period=600,
    )
    progress.add_task(title, total=total)
    progress.start()
    return progress
