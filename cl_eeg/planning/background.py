"""Using the seconds that importing torch takes: a forked child fills the cache meanwhile."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from importlib import import_module

from cl_eeg.console.progress import progress_bar
from cl_eeg.console.quiet import quiet

# torch imports its compiler on making an optimiser. Each worker would pay for that again.
_LIBRARIES = ("lightning.pytorch", "avalanche.benchmarks", "torch._dynamo")
_MANY_MODULES = 200


def can_fork(threads: int = 1) -> bool:
    """Whether a child can be forked. That is unsafe off Linux, and with OpenMP's threads."""
    return sys.platform == "linux" and threads == 1 and not multiprocessing.current_process().daemon


@contextmanager
def loading(what: str) -> Iterator[None]:
    """For large imports: announced, quiet, and without garbage collection, which slows them."""
    collecting, modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        with progress_bar(f"Loading {what}"), quiet():
            yield
    finally:
        if len(sys.modules) > modules + _MANY_MODULES:
            stays_frozen = gc.get_freeze_count()  # as on the command line, which ends with the run
            gc.freeze()
            if not stays_frozen:
                gc.unfreeze()  # all is now in the oldest generation, which is seldom collected
        if collecting:
            gc.enable()


def import_libraries() -> None:
    """Import what training needs, once for this process and all that it forks."""
    if missing := [name for name in _LIBRARIES if name not in sys.modules]:
        with loading("torch, Lightning and Avalanche"):
            for name in missing:
                import_module(name)


@contextmanager
def in_background(fill_cache: Callable[[], object]) -> Iterator[Callable[[], None]]:
    """Run a function in a forked child during the block, and yield a way to wait for it.

    The child is silent, and is stopped at the end of the block. So the caller must do the same
    work again: it then finds the results in the cache, or meets the error itself.
    """

    def run(parent: int) -> None:
        follow_parent(parent)
        with suppress(Exception), open(os.devnull, "w") as nowhere, redirect_stderr(nowhere):  # noqa: PTH123
            fill_cache()

    child = multiprocessing.get_context("fork").Process(target=run, args=(os.getpid(),))
    child.start()
    try:
        yield child.join
    finally:
        child.kill()
        child.join()


def follow_parent(parent: int) -> None:
    """In a child: leave Ctrl-C to the parent, and exit when it is gone, even if it was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
