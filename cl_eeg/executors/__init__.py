"""Where tasks run. Each module has ``execute(tasks, settings, advanced) -> failures``.

``advanced(task)`` is called whenever a task may have stored more records.
"""

from __future__ import annotations

import subprocess
from collections.abc import Callable, Iterator
from dataclasses import replace
from importlib import import_module
from types import ModuleType

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.planning.cells import Outcome, Task
from cl_eeg.strategies.core.reuse import Shared

Advanced = Callable[[Task], None]


def work(task: Task, shared: Shared | None = None) -> Iterator[Outcome]:
    """Run a task in this process. The heavy imports happen here, and nowhere sooner."""
    with quiet():
        from cl_eeg.worker.task import outcomes

        yield from outcomes(task, shared)


def work_and_store(task: Task, advanced: Advanced = lambda task: None) -> list[Outcome]:
    """Run a task, store each cell as it finishes, and return the failures."""
    failures = []
    for outcome in work(task):
        outcome.store(task.out)
        failures += [outcome] if outcome.error else []
        advanced(task)
    return failures


def unfinished(task: Task) -> Task:
    """The task without the cells that have a record by now."""
    return replace(task, cells=[cell for cell in task.cells if not cell.is_finished(task.out)])


def died(task: Task, cause: str) -> list[Outcome]:
    """Stored failures for the cells that a lost worker left unfinished."""
    lost = [Outcome(cell.name, None, error=cause) for cell in unfinished(task).cells]
    for outcome in lost:
        outcome.store(task.out)
    return lost


def ask(*command: str) -> str | None:
    """What a program prints, or None if it is absent or fails."""
    try:
        return subprocess.check_output(command, stderr=subprocess.DEVNULL, text=True, timeout=120)
    except (OSError, subprocess.SubprocessError):
        return None


def require(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise SettingError(
            f'executor={extra} needs {module}: in the cl_eeg checkout, run pip install ".[{extra}]"'
        ) from error
