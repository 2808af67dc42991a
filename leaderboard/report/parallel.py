"""Doing independent jobs on the other cores, while this process goes on."""

from __future__ import annotations

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from typing import TypeVar

Result = TypeVar("Result")
_MOST_PROCESSES = 4


def spare_cores() -> int:
    """How many children may be forked. Forking is unsafe off Linux."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 0
    return min(len(os.sched_getaffinity(0)), _MOST_PROCESSES) - 1


@contextmanager
def started(
    jobs: Sequence[Callable[[], Result]], children: int
) -> Iterator[Callable[[], list[Result]]]:
    """Start on the jobs in forked children. Yield a function that joins in, and returns results.

    What a child fails to deliver is done again here, so errors are raised as without children.
    """
    forking = multiprocessing.get_context("fork") if children else multiprocessing.get_context()
    taken = forking.RawValue("i", 0) if children else None
    processes = []
    pipes: list[Connection] = []

    def work() -> dict[int, Result]:
        # Without a lock, which a killed child could keep. At worst a job is done twice.
        done = {}
        while taken is not None and (index := taken.value) < len(jobs):
            taken.value = index + 1
            done[index] = jobs[index]()
        return done

    def in_child(sender: Connection) -> None:
        for pipe in pipes:  # else sending would wait for ever on a parent that was killed
            pipe.close()
        with suppress(Exception, KeyboardInterrupt):
            sender.send(work())

    def finish() -> list[Result]:
        done = work()
        for pipe in pipes:
            with suppress(EOFError, OSError):
                done |= pipe.recv()
        return [done[index] if index in done else job() for index, job in enumerate(jobs)]

    try:
        for _ in range(children):
            receiver, sender = forking.Pipe(duplex=False)
            pipes.append(receiver)
            with sender, suppress(OSError):  # no more processes are allowed
                process = forking.Process(target=in_child, args=(sender,), daemon=True)
                process.start()
                processes.append(process)
        yield finish
    finally:
        for process in processes:
            process.kill()
            process.join()
        for pipe in pipes:
            pipe.close()
