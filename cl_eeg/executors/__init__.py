"""Where work units run. Each module has ``execute(units, settings, on_progress) -> failures``.

``on_progress(unit)`` is called whenever a work unit may have stored more records.
"""

from __future__ import annotations

import subprocess
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from cl_eeg.console.quiet import quiet
from cl_eeg.planning.cells import Outcome, WorkUnit
from cl_eeg.strategies.core.fit_controls import FitControls

OnProgress = Callable[[WorkUnit], None]


def work(
    unit: WorkUnit, controls: FitControls | None = None, out: Path | None = None
) -> Iterator[Outcome]:
    """Run a work unit in this process. The heavy imports happen here, and nowhere sooner."""
    with quiet():
        from cl_eeg.worker.unit import outcomes

        yield from outcomes(unit, controls, out)


def work_and_store(unit: WorkUnit, on_progress: OnProgress = lambda unit: None) -> list[Outcome]:
    """Run a work unit, store each cell as it finishes, and return the failures."""
    failures = []
    for outcome in work(unit, out=unit.out):
        outcome.store(unit.out)
        failures += [outcome] if outcome.error else []
        on_progress(unit)
    print(end="", flush=True)  # what a strategy printed, as a worker is ended without notice
    return failures


def unfinished(unit: WorkUnit) -> WorkUnit:
    """The work unit without the cells that have a record by now."""
    return replace(unit, cells=[cell for cell in unit.cells if not cell.is_finished(unit.out)])


def fail_unfinished(unit: WorkUnit, cause: str) -> list[Outcome]:
    """Stored failures for the cells that a lost worker left unfinished."""
    lost = [Outcome(cell.name, None, error=cause) for cell in unfinished(unit).cells]
    for outcome in lost:
        outcome.store(unit.out)
    return lost


def program_output(*command: str) -> str | None:
    """What a program prints, or None if it is absent or fails."""
    try:
        return subprocess.check_output(command, stderr=subprocess.DEVNULL, text=True, timeout=120)
    except (OSError, subprocess.SubprocessError):
        return None
