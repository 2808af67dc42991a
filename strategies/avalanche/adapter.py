"""A stock Avalanche strategy under our contract."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import zip_longest
from typing import Any

from avalanche.models import SCRModel
from torch import Tensor, nn

from cl_eeg.strategies.avalanche.catalogue import (
    ONLY_NEW_CLASSES,
    build,
    check_arguments,
    stock_class,
)
from cl_eeg.strategies.avalanche.parts import (
    KeptExamples,
    Model,
    SeenCrossEntropy,
    Step,
    StepLimit,
    drop_scratch,
    freeze_teachers,
)
from cl_eeg.strategies.core.errors import DivergenceError, StrategyError
from cl_eeg.strategies.core.parts import LOADED
from cl_eeg.strategies.core.stored_bytes import bytes_held
from cl_eeg.strategies.training.gradient import GradientStrategy
from cl_eeg.strategies.training.memory import Memory
from cl_eeg.strategies.training.network import outputs
from cl_eeg.strategies.training.optimizers import make_optimizer


class Avalanche(GradientStrategy):
    """``class_name(**arguments)`` from ``avalanche.training.supervised`` trains our network.

    ``class_name`` may also be a user's class, and ``plugin`` a user's plugin for ``Naive``.

    Features, scaling, first weights, epochs, optimiser and memory budget are those of our own
    strategies. The training loop, the losses and the choice of exemplars are Avalanche's.
    """

    settings_file = "avalanche"
    returning_classes = True  # but for the stock classes in ONLY_NEW_CLASSES
    class_name: str
    arguments: dict[str, Any]
    memory: float
    plugin: str | None = None  # a user's, which then takes the arguments

    def setup_state(self) -> None:
        self.kind = stock_class(self.class_name, {} if self.plugin else self.arguments)
        if self.plugin:
            check_arguments(LOADED[self.plugin], self.arguments)
        if self.class_name == "ICaRL" and len(self.context.shape) == 3:
            raise StrategyError(
                f"ICaRL would reverse features={self.features} in time, as it mirrors images"
            )
        self.capacity = Memory(self.memory, self.context).capacity
        self.criterion = SeenCrossEntropy(label_smoothing=self.ce_smoothing)
        self.sizes: list[int] = []  # classes in each experience
        self.counts: list[int] = []  # examples of each class
        self.stock: Any = None

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if y.min() < self.old and (why := ONLY_NEW_CLASSES.get(self.class_name)):
            raise StrategyError(f"class_name={self.class_name} cannot meet a class again: {why}")
        self.criterion.seen = self.seen
        self.sizes.append(self.seen - self.old)
        self.counts = [
            a + b for a, b in zip_longest(self.counts, y.bincount().tolist(), fillvalue=0)
        ]
        # SLDA wants a trained backbone and a base initialisation: the first experience gives both.
        base = self.class_name == "StreamingLDA" and not self.old
        if base:
            super().train_on(x, y)
        with self._guarded():
            self.stock = self.stock or self._build()
            if base:
                self.stock.fit_base(self.embed(x), y)
            else:
                self._fit_memory()
                self.stock.train(Step(x, y, self.sizes, self.context.n_classes))

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        drop_scratch(self.stock)
        freeze_teachers(self.stock)
        if isinstance(model := self.stock.model, Model):  # GDumb replaces it by a copy
            self.network.backbone = model.backbone
            self.network.head = model.head
        if not self.scores(x[:2]).isfinite().all():
            raise DivergenceError(f"training diverged at lr={self.lr}; lower it")

    def scores(self, x: Tensor) -> Tensor:
        scores = outputs(self.stock.model, x)
        if self.class_name == "StreamingLDA":
            scores = self.stock.predict(scores)
        elif self.class_name == "FeatureReplay":
            self.stock.model.features = None  # it holds on to the last batch
        return scores[:, : self.seen]

    def stored_bytes(self) -> int:
        return bytes_held(self, skip=self.context, measure=KeptExamples())

    def _build(self) -> Any:
        network, streaming = self.network, self.class_name == "StreamingLDA"
        model: nn.Module = Model(network)
        if self.class_name == "SCR":
            model = SCRModel(network.backbone, nn.Linear(network.width, network.width))
        weights = list(model.to(self.context.device).parameters())
        limit = StepLimit(self.max_steps, self.context)
        offered = {
            "model": model,
            "optimizer": make_optimizer(
                self.optimizer, weights, self.lr, self.weight_decay, self.beta2
            ),
            "criterion": self.criterion,
            "train_epochs": 1 if streaming else self.epochs,
            "device": self.context.device,
            "plugins": [] if streaming else [limit],
            "classifier": network.head,
            "input_size": network.width,
            "num_classes": self.context.n_classes,
            "fixed_memory": True,
            **dict.fromkeys(("feature_extractor", "slda_model"), network.backbone),
            **dict.fromkeys(("cwr_layer_name", "last_layer_name"), "head"),
            **dict.fromkeys(("mem_size", "memory_size", "patterns_per_exp"), self.capacity),
            **dict.fromkeys(("train_mb_size", "eval_mb_size", "batch_size_mem"), self.batch_size),
            **dict.fromkeys(("evaluator", "buffer_transform")),
        }
        if self.plugin:
            limits = {key: offered[key] for key in ("mem_size", "memory_size", "device")}
            offered["plugins"] = [build(LOADED[self.plugin], limits, self.arguments), limit]
        stock = build(self.kind, offered, {} if self.plugin else self.arguments)
        stock.plugins.remove(stock.evaluator)  # the benchmark does the scoring
        return stock

    def _fit_memory(self) -> None:
        """Keep within the budget, and replay no larger a batch than the memory can fill."""
        for plugin in self.stock.plugins:
            if hasattr(plugin, "fixed_memory"):  # iCaRL rounds each class's share up
                plugin.memory_size = self.capacity // self.seen * self.seen
            if hasattr(plugin, "patterns_per_experience"):  # GEM and A-GEM never shrink theirs
                share = self.capacity // self.context.n_classes
                plugin.patterns_per_experience = share * self.sizes[-1]
        if hasattr(self.stock, "batch_size_mem"):  # or it would replay nothing, or wait forever
            held = min(
                sum(min(count, self.capacity // classes) for count in self.counts[:classes])
                for classes in (self.old or self.seen, self.seen)
            )
            wanted = self.arguments.get("batch_size_mem") or self.batch_size
            self.stock.batch_size_mem = min(wanted, held)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Silence Avalanche, and put what it makes of a bad value on one line."""
        try:
            # Recorded, not filtered: Avalanche resets the filters to show its deprecations.
            with redirect_stdout(io.StringIO()), warnings.catch_warnings(record=True):
                yield
        except (AssertionError, IndexError, RuntimeError, TypeError, ValueError) as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            raise StrategyError(
                f"Avalanche's {self.class_name} failed with arguments={self.arguments}: {cause}"
            ) from error
