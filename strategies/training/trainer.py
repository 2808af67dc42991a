"""Running a Lightning trainer over tensors that already lie on the device."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points
from math import ceil
from typing import Any, Protocol

import torch
from lightning.fabric.utilities import registry
from lightning.pytorch import Callback, LightningModule, Trainer
from lightning.pytorch.callbacks import Checkpoint, ProgressBar
from lightning.pytorch.plugins.environments import LightningEnvironment
from torch import Tensor

from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.training.callbacks import Curves, as_callback
from cl_eeg.strategies.training.whole_epoch import EPOCH_HOOKS, WholeEpoch

Batch = tuple[Tensor, ...]
_entry_points = cache(entry_points)


class Epoch(Protocol):
    """The batches of one epoch. Each pass over it may draw them afresh."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[Batch]: ...


class Shuffled:
    """Rows of some tensors in a new random order each epoch, without a DataLoader's overhead."""

    def __init__(self, tensors: Sequence[Tensor], batch_size: int) -> None:
        self.tensors, self.batch_size = tensors, batch_size

    def __len__(self) -> int:
        return ceil(len(self.tensors[0]) / self.batch_size)

    def __iter__(self) -> Iterator[Batch]:
        for rows in torch.randperm(len(self.tensors[0])).split(self.batch_size):
            yield tuple(tensor[rows] for tensor in self.tensors)


class EachEpoch(Callback):
    """Calls a function before every epoch."""

    def __init__(self, function: Callable[[], None]) -> None:
        self.function = function

    def on_train_epoch_start(self, trainer: Trainer, pl_module: LightningModule) -> None:
        self.function()


def make_trainer(device: str, **options: Any) -> Trainer:
    """A single-device trainer that ignores any cluster around it. It prints and saves nothing,
    unless a callback is there for that."""
    callbacks = options.get("callbacks", [])
    with _plugins_looked_up_once():
        return Trainer(
            **{"logger": False, **options},
            accelerator=device,
            devices=1,
            plugins=[LightningEnvironment()],
            enable_checkpointing=any(isinstance(one, Checkpoint) for one in callbacks),
            enable_progress_bar=any(isinstance(one, ProgressBar) for one in callbacks),
            enable_model_summary=False,
            num_sanity_val_steps=0,
        )


@contextmanager
def _plugins_looked_up_once() -> Iterator[None]:
    """Every new trainer reads the entry points of all installed packages, which takes as long as
    a small fit. If Lightning stops doing so by this name, this does nothing."""
    names = vars(registry)
    theirs = names.get("entry_points", entry_points)
    names["entry_points"] = _entry_points
    try:
        yield
    finally:
        names["entry_points"] = theirs


def make_optimizer(
    name: str, parameters: list[torch.nn.Parameter], lr: float, weight_decay: float, beta2: float
) -> torch.optim.Optimizer:
    """A fused optimiser: it updates each tensor in one pass over memory, not in a dozen."""
    if name == "sgd":
        return torch.optim.SGD(parameters, lr, weight_decay=weight_decay, fused=True)
    if name not in ("adam", "adamw"):
        raise StrategyError(f"unknown optimizer {name!r}. Choose from: adam, adamw, sgd")
    kind = torch.optim.Adam if name == "adam" else torch.optim.AdamW
    return kind(parameters, lr, (0.9, beta2), weight_decay=weight_decay, fused=True)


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
    shared: ResultCache,
) -> int:
    """Fit ``module``, and return the number of epochs that it took.

    Every fit has a trainer of its own, because one that has reached its last epoch silently
    trains nothing. ``fit`` keeps the module's mode, so that is set here.

    Args:
        hooks: those of Lightning that the module overrides.
    """
    planned = min(epochs * len(batches), max_steps or epochs * len(batches))
    steps = min(planned, shared.step_limit or planned)
    pace = _Pace()
    own = module.configure_callbacks() or []
    wanted = [*callbacks, *(own if isinstance(own, Sequence) else [own])]
    curves = [] if shared.curves is None else [Curves(shared.curves)]
    callbacks = [*map(as_callback, wanted), *curves, *([pace] if steps < planned else [])]
    whole = hooks <= EPOCH_HOOKS and all(isinstance(one, EachEpoch) for one in callbacks)
    whole = whole and module.automatic_optimization
    trainer = make_trainer(
        device,
        max_epochs=epochs,
        min_epochs=min(min_epochs, epochs) or None,
        max_steps=steps,
        callbacks=callbacks,
        logger=curves or False,
        log_every_n_steps=1,
    )
    module.train()
    vars(module)["configure_callbacks"] = list  # the trainer has them, as it can take them
    try:
        if whole:
            module.automatic_optimization = False
        trainer.fit(module, _OneBatch(WholeEpoch(batches)) if whole else batches)
        taken = trainer.global_step  # which counter that reads depends on the kind of optimisation
    finally:
        if whole:
            module.automatic_optimization = True
        del vars(module)["configure_callbacks"]
        module.trainer = None
    module.zero_grad()
    module.to(device).eval()
    shared.projected_seconds += (planned - steps) * pace.seconds_per_step()
    return ceil(taken / len(batches))


class _OneBatch:
    """Lightning would take a list for several loaders."""

    def __init__(self, batch: WholeEpoch) -> None:
        self.batch = batch

    def __len__(self) -> int:
        return 1

    def __iter__(self) -> Iterator[WholeEpoch]:
        yield self.batch


class _Pace(Callback):
    """Times steps, leaving out the first, which allocates."""

    def __init__(self) -> None:
        self.ends: list[float] = []

    def on_train_batch_end(self, *arguments: Any) -> None:
        self.ends.append(time.perf_counter())

    def seconds_per_step(self) -> float:
        return (self.ends[-1] - self.ends[0]) / (len(self.ends) - 1) if self.ends[1:] else 0.0
