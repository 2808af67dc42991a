"""Two shortcuts past Lightning's fixed costs. Neither changes the arithmetic.

Without :class:`WholeEpoch` a fit of ``track=encoded`` takes about a fifth more CPU time, and so it
does without :func:`plugins_looked_up_once`. Only the second touches Lightning's internals.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.metadata import entry_points
from itertools import islice
from typing import Any

import torch
from lightning.fabric.utilities import registry
from lightning.pytorch import LightningModule
from torch import Tensor

EPOCH_HOOKS = frozenset(
    f"on_{span}_{end}" for span in ("fit", "train", "train_epoch") for end in ("start", "end")
)
_entry_points = cache(entry_points)


@contextmanager
def plugins_looked_up_once() -> Iterator[None]:
    """Spare a new trainer from reading the entry points of every installed package again.

    If Lightning stops reading them by this name, this does nothing.
    """
    names = vars(registry)
    original = names.get("entry_points", entry_points)
    names["entry_points"] = _entry_points
    try:
        yield
    finally:
        names["entry_points"] = original


@cache
def overridden_hooks(cls: type, base: type) -> frozenset[str]:
    """The parts of a ``LightningModule`` that ``cls`` changes, beyond what ``base`` does."""
    names = {name for part in cls.__mro__ if part not in base.__mro__ for name in vars(part)}
    return frozenset(name for name in names & set(dir(LightningModule)) if not name.startswith("_"))


class WholeEpoch:
    """An epoch as one Lightning batch, under manual optimisation.

    It serves where nothing listens to single steps: no callback, and only ``EPOCH_HOOKS``.
    """

    def __init__(self, batches: Iterable[tuple[Tensor, ...]]) -> None:
        self.batches = batches

    def run(self, module: LightningModule, loss_of: Callable[[Any], Any]) -> Tensor | None:
        """Take the epoch's steps, up to the trainer's ``max_steps``, and give their mean loss."""
        trainer, losses = module.trainer, []
        optimizer: Any = module.optimizers()
        for batch in islice(self.batches, trainer.max_steps - trainer.global_step):
            loss = loss_of(batch)
            for group in optimizer.param_groups:  # zero_grad(), without its profiler's mark
                for weights in group["params"]:
                    weights.grad = None
            if loss is not None:
                loss = loss["loss"] if isinstance(loss, Mapping) else loss
                loss.backward()
                losses.append(loss.detach().reshape(()))
            optimizer.step()
            if trainer.should_stop:
                break
        return torch.stack(losses).mean() if losses else None
