"""Scoring the tries of a search on validation trials, and keeping the scores."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import fmean

from cl_eeg.common import digest
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.planning.cells import WorkUnit
from cl_eeg.planning.plan import Plan
from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.errors import DivergenceError
from cl_eeg.worker.tuning import objective
from cl_eeg.worker.unit import pick_device
from cl_eeg.worker.workspace import Workspace


@dataclass
class Scorer:
    """Scores settings on plans whose held-out trials are validation trials.

    Each score is kept in the cache folder, so a search that was stopped goes on.
    """

    plans: Sequence[Plan]
    _spaces: dict[WorkUnit, Workspace] = field(default_factory=dict)

    def __call__(self, spec: Spec, settings: StrategySettings) -> float:
        """The mean over plans of the mean over their streams."""
        return fmean(
            fmean(score for unit in plan.units for score in self._scores(unit, spec, settings))
            for plan in self.plans
        )

    def _scores(self, unit: WorkUnit, spec: Spec, settings: StrategySettings) -> list[float]:
        cells = [cell for cell in unit.cells if cell.spec.name == spec.name]
        facts = ("data_fingerprint", "seed", "experiences", "train_ids", "test_ids")
        asked = [[dict(cell.known)[fact] for fact in facts] for cell in cells]
        sources = [source.fingerprint for source, _ in unit.sources]
        key = digest([asked, sources, spec.code, str(spec.target), spec.objective, settings], 32)
        path = cache_folder() / "search-v1" / f"{key}.json"
        with suppress(OSError, ValueError, TypeError):
            return [float(score) for score in json.loads(path.read_bytes())]
        if unit not in self._spaces:
            device = pick_device(unit.device)
            self._spaces[unit] = Workspace(unit.subject.load(), unit.seed, device, unit.sources)
        try:
            scores = [objective(self._spaces[unit], spec, settings, cell.stream) for cell in cells]
        except DivergenceError:
            scores = [0.0] * len(cells)
        write_atomically(path, json.dumps(scores))
        return scores
