"""``debug=true``: one short cell in this process, with nothing between it and the terminal."""

from __future__ import annotations

import traceback
from collections.abc import Callable

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.planning.background import import_libraries
from cl_eeg.planning.plan import Plan
from cl_eeg.strategies.core.fit_controls import FitControls

_STEPS = 3


def debug(make_plan: Callable[[], Plan]) -> int:
    """Run the first cell that has code of the user's, or else the first. Nothing is stored."""
    try:
        unit = make_plan().units[0]
    except SettingError as error:
        if error.__cause__ is None:
            raise
        traceback.print_exception(error)  # the user's file failed to load
        return 2
    cell = next((cell for cell in unit.cells if cell.spec.code_files), unit.cells[0])
    print(f"Running {cell.name}, with every fit cut to {_STEPS} steps.", flush=True)
    import_libraries()
    with quiet():
        from cl_eeg.worker.run_cell import run_cell
        from cl_eeg.worker.tracking import CellTracker
        from cl_eeg.worker.unit import isolated, workspace

        try:
            with isolated(unit.threads):
                controls = FitControls(step_limit=_STEPS)
                run_cell(workspace(unit, controls), cell, CellTracker(unit, cell, controls))
        except Exception:
            traceback.print_exc()
            return 1
    print("It ran to the end. Nothing was stored.")
    return 0
