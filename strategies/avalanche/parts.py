"""Our network, loss, data and step limit, in the forms that Avalanche expects."""

from __future__ import annotations

import time
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from avalanche.benchmarks.utils import (
    AvalancheDataset,
    _make_taskaware_tensor_classification_dataset,
)
from avalanche.core import SupervisedPlugin
from avalanche.models import BaseModel
from torch import Tensor, nn

from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.training.network import Network

# Attributes that DER, ER_ACE, MER, AGEM and GEM set afresh for every batch.
_SCRATCH = {
    *("batch_logits", "mb_buffer_x", "mb_buffer_y", "mb_buffer_tid", "mb_buffer_out"),
    *("w_bef", "reference_gradients", "G"),
}


class Model(nn.Module, BaseModel):
    """A network's layers in a module of their own, which a strategy may rearrange."""

    def __init__(self, network: Network) -> None:
        super().__init__()
        self.backbone, self.head = network.backbone, network.head

    def get_features(self, x: Tensor) -> Any:
        return self.backbone(x)

    def forward(self, x: Tensor) -> Any:
        return self.head(self.backbone(x))


class SeenCrossEntropy(nn.CrossEntropyLoss):
    """Cross-entropy over the first ``seen`` outputs, as in our own strategies."""

    seen = 0

    def forward(self, input: Tensor, target: Tensor) -> Tensor:
        return super().forward(input[:, : self.seen], target)


class Step:
    """An Avalanche experience that leads to no other: its benchmark holds no data.

    Args:
        sizes: the number of classes in each experience so far, this one included.
    """

    def __init__(self, x: Tensor, y: Tensor, sizes: Sequence[int], n_classes: int) -> None:
        self.dataset = _make_taskaware_tensor_classification_dataset(
            x.cpu(), y.cpu(), targets=y.tolist(), task_labels=0
        )
        self.current_experience = len(sizes) - 1
        self.classes_in_this_experience = y.unique().tolist()
        self.task_labels = [0]
        self.origin_stream = SimpleNamespace(name="train")
        self.benchmark = SimpleNamespace(
            n_classes_per_exp=[*sizes, n_classes - sum(sizes)], classes_order=range(n_classes)
        )


class StepLimit(SupervisedPlugin):
    """Ends an experience after ``max_steps`` batches, or sooner in a dry run, which it projects."""

    def __init__(self, max_steps: int | None, context: Context) -> None:
        super().__init__()
        self.max_steps = max_steps
        self.context = context

    def before_training_exp(self, strategy: Any, *args: Any, **kwargs: Any) -> None:
        self.ends: list[float] = []

    def after_training_iteration(self, strategy: Any, *args: Any, **kwargs: Any) -> None:
        self.ends.append(time.perf_counter())
        if len(self.ends) in (self.max_steps, self.context.controls.step_limit):
            strategy.stop_training()

    def after_training_exp(self, strategy: Any, *args: Any, **kwargs: Any) -> None:
        if self.context.controls.step_limit and len(self.ends) > 1:
            whole = strategy.train_epochs * len(strategy.dataloader)
            left = min(whole, self.max_steps or whole) - len(self.ends)
            pace = (self.ends[-1] - self.ends[0]) / (len(self.ends) - 1)
            self.context.controls.projected_seconds += max(left, 0) * pace


def drop_scratch(stock: Any) -> None:
    """Forget the optimiser's state, as ours do, and what the last batch left lying around."""
    if stock.optimizer:
        stock.optimizer.state.clear()
        stock.optimizer.zero_grad()
    for holder in (stock, *stock.plugins):
        for name in _SCRATCH & vars(holder).keys():
            setattr(holder, name, None)


def freeze_teachers(stock: Any) -> None:
    """Put the layers of the plugins' copies of the model in evaluation mode.

    Avalanche copies a teacher while the model trains, so its dropout would stay on, and its batch
    statistics would follow the new classes. The copy keeps its own mode, by which iCaRL's picks
    a head.
    """
    live = set(stock.model.modules())
    helpers = [part for plugin in stock.plugins for part in vars(plugin).values()]
    for holder in (*stock.plugins, *helpers):
        for part in getattr(holder, "__dict__", {}).values():
            if isinstance(part, nn.Module) and live.isdisjoint(part.modules()):
                for layer in part.modules():
                    if next(layer.children(), None) is None:
                        layer.eval()


class KeptExamples:
    """Measures Avalanche's datasets by the examples in them, each counted once.

    Its memories are lists of positions in whole experiences, which would overstate them.
    """

    def __init__(self) -> None:
        self.counted: set[int] = set()

    def __call__(self, item: Any) -> int | None:
        if not isinstance(item, AvalancheDataset):
            return None
        total = 0
        for position in range(len(item)):
            x, _, _, *logits = item[position]
            if x.data_ptr() not in self.counted:
                self.counted.add(x.data_ptr())
                total += x.nbytes + 8 + sum(z.nbytes for z in logits)  # 8 for the label
        return total
