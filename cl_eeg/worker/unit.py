"""Running the cells of a work unit one after another, so that a failing one spares the rest."""

from __future__ import annotations

import os
import signal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from lightning.pytorch.utilities.seed import isolate_rng
from threadpoolctl import threadpool_limits

from cl_eeg.errors import SettingError
from cl_eeg.planning.cells import Cell, Outcome, WorkUnit
from cl_eeg.scenarios.errors import DataError
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.fit_controls import FitControls
from cl_eeg.worker.run_cell import run_cell
from cl_eeg.worker.tracking import CellTracker
from cl_eeg.worker.workspace import Workspace

_ASK_NVML = "PYTORCH_NVML_BASED_CUDA_CHECK"
_last_subject: dict[str, tuple[Any, Any]] = {}  # by fingerprint: its trials and its features


def outcomes(
    unit: WorkUnit, controls: FitControls | None = None, out: Path | None = None
) -> Iterator[Outcome]:
    """Each cell's outcome, as it finishes. Joint references are shared through ``out``."""
    space = replace(workspace(unit, controls), out=out)
    with isolated(unit.threads):
        for cell in unit.cells:
            tracker = CellTracker(unit, cell, space.controls)
            yield replace(_attempt(space, cell, tracker), curves=(tracker.epochs, unit.curves))


def forget_subject() -> None:
    """Free the trials and features that were kept for the subject's next work unit."""
    _last_subject.clear()


@contextmanager
def isolated(threads: int) -> Iterator[None]:
    """Fix the thread count, on which the last digits depend, and restore the caller's state.

    Importing Lightning makes torch ask NVML for a GPU. Without one the answer is never cached, and
    every optimiser step would ask again.
    """
    before, by_nvml = torch.get_num_threads(), os.environ.pop(_ASK_NVML, None)
    torch.set_num_threads(threads)
    try:
        with threadpool_limits(threads), isolate_rng(include_cuda=torch.cuda.is_initialized()):
            yield
    finally:
        torch.set_num_threads(before)
        if by_nvml is not None:
            os.environ[_ASK_NVML] = by_nvml


def pick_device(wanted: str) -> str:
    """``auto`` is a CUDA GPU where there is one. Apple's lacks some operations, so it is opt-in."""
    present = {"cuda": torch.cuda.is_available(), "mps": torch.backends.mps.is_available()}
    usable = [name for name, found in present.items() if found] + ["cpu"]
    if wanted not in ("auto", *usable):
        raise SettingError(f"device={wanted} is not available. Choose from: {', '.join(usable)}")
    return ("cuda" if present["cuda"] else "cpu") if wanted == "auto" else wanted


def workspace(unit: WorkUnit, controls: FitControls | None = None) -> Workspace:
    """The unit's workspace. It keeps the last one's trials and features, for the same subject."""
    device = pick_device(unit.device)
    key = f"{unit.subject.fingerprint}/{unit.cells[0].known['subject']}"
    if key not in _last_subject:
        forget_subject()
        _last_subject[key] = unit.subject.load(), {}
    trials, features = _last_subject[key]
    controls = controls or FitControls()
    return Workspace(trials, unit.seed, device, unit.sources, controls=controls, features=features)


def _attempt(space: Workspace, cell: Cell, tracker: CellTracker) -> Outcome:
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        return run_cell(space, cell, tracker)
    except SystemExit as exit:  # how Lightning passes on Ctrl-C and SIGTERM
        if isinstance(exit.__context__, KeyboardInterrupt) or exit.code is None:
            signal.signal(signal.SIGINT, on_interrupt)
            raise KeyboardInterrupt from None
        return _failure(cell, f"it called exit({exit.code!r})")
    except (StrategyError, DataError, SettingError) as error:
        return _failure(cell, str(error))
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}, line {frame.lineno}"
        return _failure(cell, f"{type(error).__name__}: {error} ({where})")


def _failure(cell: Cell, cause: str) -> Outcome:
    return Outcome(cell.name, None, traceback.format_exc(), " ".join(cause.split()))
