"""Accuracy, forgetting and intransigence after each experience: in a cell, and in a user's loop."""

from __future__ import annotations

import shutil
from collections.abc import Mapping, Sequence
from statistics import fmean

import torch
from torch import Tensor
from torchmetrics import Metric

from cl_eeg.leaderboard.records import metrics
from cl_eeg.planning.cells import Cell, WorkUnit
from cl_eeg.planning.relay import SCORES, send
from cl_eeg.strategies.core.fit_controls import FitControls


class ContinualMetrics(Metric):
    """The benchmark's accuracy, forgetting and intransigence, for a training loop of your own.

    Update it once after each experience, with all test trials of the classes seen so far.

    Args:
        experiences: the class numbers that each experience brings. No class may come twice.

    Examples:
        >>> import torch
        >>> metric = ContinualMetrics([[0, 1], [2]])
        >>> metric.update(torch.tensor([0, 1]), torch.tensor([0, 1]))
        >>> metric.update(torch.tensor([0, 2, 2]), torch.tensor([0, 1, 2]))
        >>> {name: round(float(value), 2) for name, value in metric.compute().items()}
        {'accuracy': 0.67, 'forgetting': 0.5}
    """

    rows: list[Tensor]  # after each experience, the accuracy on each one so far
    reference: list[Tensor]  # the reference's accuracy on the newest

    def __init__(self, experiences: Sequence[Sequence[int]]) -> None:
        super().__init__(sync_on_compute=False)
        self.experiences = [[int(label) for label in classes] for classes in experiences]
        labels = [label for classes in self.experiences for label in classes]
        if len(set(labels)) < len(labels):
            raise ValueError(f"a class comes twice in experiences={self.experiences}")
        self.add_state("rows", default=[])
        self.add_state("reference", default=[])

    def update(self, preds: Tensor, target: Tensor, reference: Tensor | None = None) -> None:
        """Take in the answers after the next experience.

        Args:
            preds: (trials,) class numbers, or (trials, classes) scores.
            target: (trials,) the true class numbers. Trials of later classes are passed over.
            reference: as ``preds``, from a model trained on all experiences so far at once.
        """
        if len(self.rows) == len(self.experiences):
            raise ValueError("update it once after each experience, not for each batch")
        seen = self.experiences[: len(self.rows) + 1]
        if untested := [label for classes in seen for label in classes if label not in target]:
            raise ValueError(f"target has no trial of the classes {untested}, which have been seen")

        def by_experience(answers: Tensor) -> Tensor:
            right = ((answers.argmax(dim=1) if answers.ndim == 2 else answers) == target).float()
            recalls = [[right[target == label].mean() for label in classes] for classes in seen]
            return torch.stack([torch.stack(recall).mean() for recall in recalls])

        self.rows.append(by_experience(preds))
        if reference is not None:
            self.reference.append(by_experience(reference)[-1])

    def compute(self) -> dict[str, Tensor]:
        """Balanced ``accuracy``, ``forgetting``, and ``intransigence`` if each update had a
        reference. The last two are 0 until there is a second experience."""
        if not self.rows:
            raise ValueError("there is nothing to compute before the first update")
        a = [row.tolist() for row in self.rows]
        sizes = [len(classes) for classes in self.experiences[: len(a)]]
        scores = {"accuracy": fmean(a[-1], sizes), "forgetting": metrics.forgetting(a)}
        if len(self.reference) == len(a):
            scores["intransigence"] = metrics.intransigence(a, [*map(float, self.reference)])
        return {name: torch.tensor(score or 0.0) for name, score in scores.items()}

    def forward(
        self, preds: Tensor, target: Tensor, reference: Tensor | None = None
    ) -> dict[str, Tensor]:
        """``update``, then ``compute``. One experience by itself has no forgetting to show."""
        self.update(preds, target, reference)
        return self.compute()


class CellTracker:
    """Collects what one cell reports as it runs, and passes it on to the run's loggers.

    From now on, fits that use ``controls`` report to it, and write their checkpoints for this cell.

    Attributes:
        epochs: each epoch's means, with ``fit`` counting the fits from 0.
    """

    def __init__(self, unit: WorkUnit, cell: Cell, controls: FitControls) -> None:
        self.epochs: list[dict[str, float]] = []
        self._cell, self._relay, self._controls = cell.name, unit.relay, controls
        self._lines = [",".join([*SCORES, "step"])]
        self._checkpoints = unit.out / "checkpoints" / cell.name
        if controls.keeps_checkpoints:
            shutil.rmtree(self._checkpoints, ignore_errors=True)  # those of an earlier run
        watched = unit.curves or unit.relay or cell.spec.settings.get("callbacks")
        controls.curves = self._log_epoch if watched else None
        controls.checkpoints = self._checkpoints / "experience-0"

    def log(self, step: int, scores: Mapping[str, float | None]) -> None:
        """Log the metrics so far, after experience ``step``. One that is not defined yet is 0."""
        values = {name: float(scores.get(name) or 0.0) for name in SCORES}
        self._lines.append(",".join(map(str, [*values.values(), step])))
        self._controls.checkpoints = self._checkpoints / f"experience-{step + 1}"
        if self._relay:
            send(self._relay, self._cell, step, values, "experience")

    def text(self) -> str:
        """The log of the experiences so far, as CSV."""
        return "\n".join(self._lines) + "\n"

    def _log_epoch(self, means: dict[str, float]) -> None:
        fit = self.epochs[-1]["fit"] + (means["epoch"] == 0) if self.epochs else 0
        self.epochs.append({"fit": fit, **means})
        if self._relay:
            values = {name: means[name] for name in means.keys() - {"epoch", "loss"}}
            loss = {"train_loss": means["loss"]} if "loss" in means else {}
            send(self._relay, self._cell, len(self.epochs) - 1, loss | values, "epoch")
