"""Lightning callbacks: a user's, from either of Lightning's two packages, and our own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from statistics import fmean
from typing import Any

import torch
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import Checkpoint
from lightning.pytorch.loggers import Logger

from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import warn_of_part

_PACKAGES = ("lightning.pytorch.", "pytorch_lightning.")
_VALIDATION = ("val_loss", "val_accuracy")
_HOOKS = [
    name for name, member in vars(Callback).items() if callable(member) and not name.startswith("_")
]


def as_callback(callback: Any) -> Callback:
    """``pytorch_lightning`` is a second copy of ``lightning.pytorch``, whose trainer refuses its
    classes. Such a callback gets a stand-in that passes every hook on."""
    if isinstance(callback, Callback):
        return callback
    if not _is_a(callback, "Callback"):
        raise StrategyError(f"callbacks: {callback!r} is not a Lightning Callback")
    hooks = {name: staticmethod(getattr(callback, name)) for name in _HOOKS}
    base = Checkpoint if _is_a(callback, "Checkpoint") else Callback  # those run last
    stand_in: Callback = type(type(callback).__name__, (base,), hooks)()
    return stand_in


def _is_a(callback: Any, class_name: str) -> bool:
    """Whether it is of this class of Lightning's, from either package."""
    return any(
        base.__name__ == class_name and base.__module__.startswith(_PACKAGES)
        for base in type(callback).__mro__
    )


def place_checkpoints(callbacks: Iterable[Any], folder: Path | None, keep_dirpath: bool) -> None:
    """Make each ``ModelCheckpoint`` write into ``folder``, which ends in CELL/EXPERIENCE.

    Args:
        folder: None where there is no cell, as in a ``Decoder``. Lightning's defaults hold then.
        keep_dirpath: one that has a ``dirpath`` writes into CELL/EXPERIENCE under that.
    """
    for callback in (one for one in callbacks if _is_a(one, "ModelCheckpoint")):
        # A strategy may hand the same callback to each of its fits.
        given = vars(callback).setdefault("given_dirpath", callback.dirpath)
        if folder is None:
            callback.dirpath = given or str(Path.cwd() / "checkpoints")
        elif given and keep_dirpath:
            callback.dirpath = f"{given}/{folder.parent.name}/{folder.name}"
        else:
            callback.dirpath = str(folder)


def warn_of_missing_scores(callbacks: Iterable[Any], trainer: Trainer) -> None:
    """After a fit: name the setting that a callback's ``monitor`` lacked."""
    for callback in callbacks:
        monitor = getattr(callback, "monitor", None)
        if monitor in _VALIDATION and monitor not in trainer.callback_metrics:
            name = type(callback).__name__
            warn_of_part(
                f"{name} monitors {monitor}, which needs validation_fraction=, such as 0.2"
            )


class TrainLoss(Callback):
    """Keeps ``train_loss``, the epoch's mean loss so far, in the trainer's ``callback_metrics``.

    It does not use ``self.log``, so that a strategy's own ``train_loss`` takes its place.
    """

    def on_train_epoch_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.total, self.steps = 0.0, 0

    def on_train_batch_end(
        self, trainer: Trainer, module: LightningModule, outputs: Any, *_: Any
    ) -> None:
        if outputs and "loss" in outputs:
            self.total, self.steps = self.total + float(outputs["loss"]), self.steps + 1
        mean = self.total / max(self.steps, 1)  # 0 where all is frozen, and no step has a loss
        trainer.callback_metrics["train_loss"] = torch.tensor(mean)


class Curves(Callback, Logger):
    """The trainer's logger: each epoch's mean loss, validation scores and logged values.

    Args:
        report: is called after each epoch with those means by name, and ``epoch``.
    """

    def __init__(self, report: Callable[[dict[str, float]], None] | None) -> None:
        self.report = report
        self.values: dict[str, list[float]] = defaultdict(list)
        self.epoch = 0

    @property
    def name(self) -> str:
        return "curves"

    @property
    def version(self) -> int:
        return 0

    @property
    def save_dir(self) -> str:
        return str(Path.cwd())

    def log_hyperparams(self, *arguments: Any, **options: Any) -> None:
        """The record holds the settings."""

    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        for name in metrics.keys() - {"epoch", "fit"}:
            self.values[name].append(float(metrics[name]))

    def on_train_batch_end(
        self, trainer: Trainer, module: LightningModule, outputs: Any, *_: Any
    ) -> None:
        if outputs and "loss" in outputs and "loss" not in trainer.callback_metrics:
            self.values["loss"].append(float(outputs["loss"]))

    def on_train_epoch_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self._close_epoch(trainer)  # only now has all of the last epoch been logged
        self.epoch = trainer.current_epoch

    def on_train_end(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self._close_epoch(trainer)

    def _close_epoch(self, trainer: Trainer) -> None:
        for name in trainer.callback_metrics.keys() & _VALIDATION:
            self.values.setdefault(name, [float(trainer.callback_metrics[name])])
        if self.values and self.report:
            means = {name: fmean(self.values[name]) for name in sorted(self.values)}
            self.report({"epoch": self.epoch, **means})
        self.values.clear()
