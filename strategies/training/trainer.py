"""Running a Lightning trainer over tensors that already lie on the device."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from math import ceil
from pathlib import Path
from typing import Any, Protocol

import torch
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import Checkpoint, ProgressBar
from lightning.pytorch.plugins.environments import LightningEnvironment
from torch import Tensor

from cl_eeg.strategies.core.fit_controls import FitControls
from cl_eeg.strategies.training.callbacks import (
    Curves,
    TrainLoss,
    as_callback,
    place_checkpoints,
    warn_of_missing_scores,
)
from cl_eeg.strategies.training.rank import as_rank_zero
from cl_eeg.strategies.training.shortcuts import EPOCH_HOOKS, WholeEpoch, plugins_looked_up_once

Batch = tuple[Tensor, ...]


class Epoch(Protocol):
    """The batches of one epoch. Each pass over it may draw them afresh."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Batch]: ...


def rows_of(tensors: Sequence[Tensor], rows: Tensor) -> Batch:
    """``tensor[rows]`` of each. Where it gives the same, ``index_select`` takes a fifth as long."""
    return tuple(
        one.index_select(0, rows)
        if isinstance(one, Tensor) and one.device == rows.device and one.is_contiguous()
        else one[rows]
        for one in tensors
    )


class Shuffled:
    """Rows of some tensors in a new random order each epoch, without a DataLoader's overhead.

    Args:
        tensors: each with a row for every example. A batch holds the same rows of each.

    Examples:
        >>> [tuple(x.shape) for x, y in Shuffled((torch.zeros(5, 3), torch.arange(5)), 2)]
        [(2, 3), (2, 3), (1, 3)]
    """

    def __init__(self, tensors: Sequence[Tensor], batch_size: int) -> None:
        self.tensors, self.batch_size = tensors, batch_size

    def __len__(self) -> int:
        return ceil(len(self.tensors[0]) / self.batch_size)

    def __iter__(self) -> Iterator[Batch]:
        for rows in torch.randperm(len(self.tensors[0])).split(self.batch_size):
            yield rows_of(self.tensors, rows)


class EachEpoch(Callback):
    """Calls a function before every epoch.

    Examples:
        >>> from cl_eeg import GradientStrategy, check_strategy
        >>> class Centred(GradientStrategy):
        ...     def train_on(self, x, y):
        ...         bias = self.network.head.bias.data
        ...         centre = EachEpoch(lambda: bias.sub_(bias.mean()))
        ...         self.fit(Shuffled((x, y), self.batch_size), callbacks=[centre])
        >>> check_strategy(Centred, "track=encoded-v2")
    """

    def __init__(self, function: Callable[[], None]) -> None:
        self.function = function

    def on_train_epoch_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.function()


def _make_trainer(device: str, **options: Any) -> Trainer:
    """A single-device trainer that ignores any cluster around it. It prints and saves nothing,
    unless a callback is there for that."""
    callbacks = options.get("callbacks", [])
    with plugins_looked_up_once():
        return Trainer(
            **options,
            accelerator=device,
            devices=1,
            plugins=[LightningEnvironment()],
            enable_checkpointing=any(isinstance(one, Checkpoint) for one in callbacks),
            enable_progress_bar=any(isinstance(one, ProgressBar) for one in callbacks),
            enable_model_summary=False,
            num_sanity_val_steps=0,
        )


def run_trainer(
    module: LightningModule,
    batches: Epoch,
    *,
    epochs: int,
    min_epochs: int,
    max_steps: int | None,
    callbacks: list[Callback],
    hooks: frozenset[str],
    device: str,
    controls: FitControls,
    validation: Sequence[Batch] = (),
) -> int:
    """Fit ``module``, and return the number of epochs that it took.

    Every fit has a trainer of its own, because one that has reached its last epoch silently
    trains nothing. ``fit`` keeps the module's mode, so that is set here.

    Args:
        hooks: those of Lightning that the module overrides.
        validation: the batches for its ``validation_step``.
    """
    planned = min(epochs * len(batches), max_steps or epochs * len(batches))
    steps = min(planned, controls.step_limit or planned)
    pace = _Pace()
    configured = module.configure_callbacks() or []
    callbacks = [*callbacks, *(configured if isinstance(configured, Sequence) else [configured])]
    callbacks += [pace] if steps < planned else []
    listened_to = controls.curves is not None or not all(
        isinstance(c, EachEpoch) for c in callbacks
    )
    whole = not listened_to and hooks <= EPOCH_HOOKS and module.automatic_optimization
    curves = [Curves(controls.curves)] if listened_to else []
    ours = [*curves, TrainLoss()] if hooks or listened_to else []
    # The trainer is handed the module's callbacks, and must not add them again.
    stand_ins: dict[str, Any] = {"configure_callbacks": list}
    if validation and "validation_step" not in hooks:  # Lightning validates only if there is one
        stand_ins["validation_step"] = lambda batch: None
    with as_rank_zero(), tempfile.TemporaryDirectory(prefix="cl_eeg-") as scratch:
        folder = controls.checkpoints if controls.keeps_checkpoints else Path(scratch)
        place_checkpoints(callbacks, folder, keep_dirpath=controls.keeps_checkpoints)
        trainer = _make_trainer(
            device,
            max_epochs=epochs,
            min_epochs=min(min_epochs, epochs) or None,
            max_steps=steps,
            callbacks=[*ours, *map(as_callback, callbacks)],
            logger=curves or False,
            log_every_n_steps=1,
            default_root_dir=scratch if _would_resume() else None,
        )
        module.train()
        vars(module).update(stand_ins)
        try:
            if whole:
                module.automatic_optimization = False
            loader = _Loader([WholeEpoch(batches)]) if whole else batches
            trainer.fit(module, loader, _Loader(validation) if validation else None)
            taken = trainer.global_step  # which counter it reads depends on the optimisation's kind
        finally:
            if whole:
                module.automatic_optimization = True
            for name in stand_ins:
                del vars(module)[name]
            module.trainer = None
            if not validation:
                warn_of_missing_scores(callbacks, trainer)
    module.zero_grad()
    module.to(device).eval()
    controls.projected_seconds += (planned - steps) * pace.seconds_per_step()
    return ceil(taken / len(batches))


def _would_resume() -> bool:
    """Under Slurm, Lightning resumes from a requeued job's file in its folder, whoever wrote it."""
    return "SLURM_NTASKS" in os.environ and any(Path.cwd().glob("*hpc_ckpt_*"))


class _Loader:
    """Some batches. Lightning would take a list for several loaders."""

    def __init__(self, batches: Sequence[Any]) -> None:
        self.batches = batches

    def __len__(self) -> int:
        return len(self.batches)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.batches)


class _Pace(Callback):
    """Times steps, leaving out the first, which allocates."""

    def __init__(self) -> None:
        self.ends: list[float] = []

    def on_train_batch_end(self, *arguments: Any) -> None:
        self.ends.append(time.perf_counter())

    def seconds_per_step(self) -> float:
        return (self.ends[-1] - self.ends[0]) / (len(self.ends) - 1) if self.ends[1:] else 0.0
