"""Trying a user's features, backbone and weights once, so that a mistake stops the run at once."""

from __future__ import annotations

import numpy as np

from cl_eeg.planning.cells import WorkUnit
from cl_eeg.strategies.core.contract import Floats
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import names_users_code
from cl_eeg.strategies.features import extract
from cl_eeg.strategies.training.generators import forked_generators
from cl_eeg.strategies.training.network import Network
from cl_eeg.worker.workspace import Workspace


def try_parts(unit: WorkUnit) -> None:
    """Raise a ``StrategyError`` for the first part that cannot work on this work unit's trials."""
    space = Workspace(unit.subject.load(), unit.seed, source_subjects=unit.sources)
    for cell in {cell.spec.name: cell for cell in unit.cells if cell.spec.brings_parts}.values():
        spec, settings = cell.spec, cell.spec.settings
        spec.load()
        if names_users_code(spec.features):
            trials = space.trials.X[cell.stream.train[:8]]
            require_independence(spec.features, trials, space.trials.sfreq)
        if settings.get("backbone") and "size" in settings:
            context = space.course(settings, cell.stream).context
            with forked_generators("cpu"):
                Network(str(settings["backbone"]), str(settings["size"]), context, spec.pretrained)


def require_independence(name: str, X: Floats, sfreq: float) -> None:
    """Features are made of training and test trials together, so each must stand alone."""
    together = extract(name, X, sfreq)
    half = len(X) // 2
    for kept, company in ((slice(half), 7 * X[half:, ::-1] ** 3), (slice(half, None), X[:1] * 3)):
        company = company / (np.abs(company).max() or 1) * 5 * np.abs(X).max()
        apart = extract(name, np.concatenate([company, X[kept][::-1]]), sfreq)[len(company) :][::-1]
        tolerance = (
            1e-3 * np.abs(together[kept])
            + 1e-4 * together.std(axis=0)
            + 1e-6 * np.abs(together).max()
        )
        if (
            apart.shape != together[kept].shape
            or (np.abs(apart - together[kept]) > tolerance).any()
        ):
            raise StrategyError(
                f"features={name}: a trial's output depends on the other trials, or on chance. "
                "That would leak test trials into training; fit such a step inside a strategy"
            )
