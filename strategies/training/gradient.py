"""The base of every gradient-trained strategy: a LightningModule, fitted once per experience."""

from __future__ import annotations

import copy
import zlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Self

import numpy as np
import torch
from lightning.pytorch import Callback, LightningModule
from torch import Tensor
from torch.nn import functional as F
from torch.optim.lr_scheduler import ReduceLROnPlateau

from cl_eeg.strategies.core.contract import Experience, Floats, Labels, Strategy, is_built_in
from cl_eeg.strategies.core.errors import DivergenceError, StrategyError
from cl_eeg.strategies.core.first_fits import first_fit_of
from cl_eeg.strategies.core.parts import LOADED, warn_of_part
from cl_eeg.strategies.core.scaling import Scaler
from cl_eeg.strategies.features import feature
from cl_eeg.strategies.training.generators import forked_generators, seed_torch
from cl_eeg.strategies.training.modes import rest, wake
from cl_eeg.strategies.training.network import Network, outputs
from cl_eeg.strategies.training.optimizers import make_optimizer
from cl_eeg.strategies.training.pretrained import FixedScale
from cl_eeg.strategies.training.shortcuts import WholeEpoch, overridden_hooks
from cl_eeg.strategies.training.trainer import Batch, Epoch, Shuffled, run_trainer
from cl_eeg.strategies.training.validation import ValidationScores, held_out

# The run's settings that change a fit, beside callbacks.
_RUN_WIDE = ("pretrained", "scheduler", "validation_fraction")


class GradientStrategy(Strategy, LightningModule):
    """Fine-tunes one network with cross-entropy. A method overrides the steps that it changes.

    For each experience: ``train_on(x, y)`` minimises ``loss`` over batches of ``examples(x, y)``,
    then ``consolidate(x, y)`` keeps what later steps need. ``scores(x)`` predicts. In all of them
    ``x`` is scaled and on the device, ``seen`` counts the classes so far, the new ones included,
    and ``old`` those known before this experience.

    Built-in methods that train alike on the first experience, given equal ``fit_settings``, share
    that fit: ``configs/strategy/_first_fits.yaml`` lists them. Setting ``first_fit`` has no effect.

    Examples:
        >>> class SmallLogits(GradientStrategy):
        ...     weight: float = 0.01  # a setting: strategy.SmallLogits.weight=0.1
        ...
        ...     def loss(self, x, y):
        ...         logits = self.network(x)
        ...         penalty = logits.square().mean()
        ...         return self.classification_loss(logits, y) + self.weight * penalty
    """

    first_fit: ClassVar[str | None] = None
    fit_settings: ClassVar[tuple[str, ...]] = (
        *("features", "backbone", "size", "scaling", "epochs", "batch_size", "max_steps"),
        *("optimizer", "lr", "weight_decay", "beta2", "ce_smoothing"),
    )
    uses_sources = True

    backbone: str
    size: str
    scaling: str
    epochs: int
    batch_size: int
    max_steps: int | None
    optimizer: str
    lr: float
    weight_decay: float
    beta2: float
    ce_smoothing = 0.0  # label smoothing; a setting on the tracks that use it

    network: Network
    scaler: Scaler | FixedScale
    seen = 0
    old = 0
    has_learned = False
    _repeats = 0  # earlier experiences that began with the same `old`
    _validation: Batch = ()  # the held-out x and y, while an experience is being learned
    origin: Hashable = None  # names the pretraining, if there was one

    @classmethod
    def shared_fit(cls) -> str | None:
        """The name under which this class shares its first fit, if it may."""
        return first_fit_of(cls)

    @classmethod
    def reference_key(cls, settings: Mapping[str, Any]) -> Hashable:
        """Methods that share a first fit, and answer with its logits, share a reference too."""
        if (name := cls.shared_fit()) and cls.scores is GradientStrategy.scores:
            keys = (*cls.fit_settings, "align", "window", *_RUN_WIDE)
            return None if settings.get("callbacks") else (name, repr([*map(settings.get, keys)]))
        return None

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """The tensors to draw batches from. ``loss`` gets a batch of each."""
        return x, y

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        """The loss of one batch."""
        return self.cross_entropy(x, y)

    def train_on(self, x: Tensor, y: Tensor) -> None:
        """Train the network on one experience."""
        self.fit(Shuffled(self.examples(x, y), self.batch_size))

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        """Keep what later steps need of this experience, once it is trained."""

    def scores(self, x: Tensor) -> Tensor:
        """(examples, classes seen): the highest score wins."""
        return outputs(self.network, x)[:, : self.seen]

    def validation_logits(self, x: Tensor) -> Tensor:
        """(examples, classes seen), in the midst of a fit. ``val_loss`` is their cross-entropy."""
        return outputs(self.network, x)[:, : self.seen]

    def training_part(self, experience: Experience) -> Experience:
        """The examples that ``validation_fraction`` leaves to train on: by default, all."""
        if fraction := self._run_wide("validation_fraction"):
            return experience.take(~held_out(experience, fraction, self.context.seed))
        return experience

    def cross_entropy(self, x: Tensor, y: Tensor) -> Tensor:
        """Cross-entropy over the classes seen."""
        return self.classification_loss(self.network(x), y)

    def classification_loss(self, logits: Tensor, y: Tensor) -> Tensor:
        """The same, from logits, with the track's label smoothing."""
        return F.cross_entropy(logits[:, : self.seen], y, label_smoothing=self.ce_smoothing)

    def embed(self, x: Tensor) -> Tensor:
        """The backbone's output, without gradients."""
        return outputs(self.network.backbone, x)

    def fit(
        self,
        batches: Epoch,
        *,
        loss: Callable[..., Tensor] | None = None,
        epochs: int | None = None,
        min_epochs: int = 0,
        optimizer: str | None = None,
        lr: float | None = None,
        callbacks: list[Callback] | None = None,
    ) -> None:
        """Run a trainer on the parameters that require gradients. Options default to settings."""
        hooks = overridden_hooks(type(self), GradientStrategy)
        if "validation_step" in hooks and "val_dataloader" not in hooks and not self._validation:
            warn_of_part(f"{type(self).__name__}.validation_step needs validation_fraction=")
        if self._validation:
            head = getattr(self.network, "head", self.network)
            callbacks = [ValidationScores(self._validation_scores, head), *(callbacks or [])]
        self._loss = loss or self.loss
        self._rule = optimizer or self.optimizer, lr or self.lr
        self.epochs_run = run_trainer(
            self,
            batches,
            epochs=epochs or self.epochs,
            min_epochs=min_epochs,
            max_steps=self.max_steps,
            callbacks=[
                *(callbacks or []),
                *(LOADED[name]() for name in self._run_wide("callbacks") or ()),
            ],
            hooks=hooks | {"configure_optimizers"} if self._run_wide("scheduler") else hooks,
            device=self.context.device,
            controls=self.context.controls,
            validation=[*zip(*(t.split(self.batch_size) for t in self._validation), strict=True)],
        )
        del self._loss, self._rule
        if not all(weights.sum().isfinite() for weights in self.network.parameters()):
            raise DivergenceError(f"training diverged at lr={lr or self.lr}; lower it")

    def train(self, mode: bool = True) -> Self:
        """As in torch, but a module that the strategy has put in ``eval()`` stays there."""
        if mode:
            self.training = True
            wake(self, getattr(self, "network", None))
        else:
            rest(self)
        return self

    def training_step(self, batch: Batch | WholeEpoch, batch_index: int) -> Tensor | None:
        if isinstance(batch, WholeEpoch):
            return batch.run(self, lambda one: self.training_step(one, 0))
        loss = self._loss(*batch)
        return (
            None
            if isinstance(loss, Tensor) and not loss.requires_grad and self._is_frozen
            else loss
        )

    def configure_optimizers(self) -> Any:
        name, lr = self._rule
        trainable = [weights for weights in self.parameters() if weights.requires_grad]
        optimizer = make_optimizer(name, trainable, lr, self.weight_decay, self.beta2)
        if scheduler := self._run_wide("scheduler"):
            schedule = LOADED[scheduler](optimizer, self.trainer.max_epochs)
            if isinstance(schedule, ReduceLROnPlateau):
                schedule = {"scheduler": schedule}
            if isinstance(schedule, dict):
                schedule = {"monitor": "val_loss" if self._validation else "train_loss"} | schedule
            return {"optimizer": optimizer, "lr_scheduler": schedule}
        return optimizer

    def learn(self, experience: Experience) -> None:
        self._repeats = self._repeats + 1 if self.has_learned and self.old == self.seen else 0
        self.old = self.seen if self.has_learned else 0
        self.seen = max(self.old, max(experience.classes) + 1)
        with self._holding_out(experience, start=not self.old and self.origin is None) as training:
            x, y = self.tensors(training)
            name = self.shared_fit() if self._trains_network and not self.old else None
            self.epochs_run = None
            self._train(name, experience, lambda: self.train_on(x, y))
            with self.seeded("consolidate"):
                self.consolidate(x, y)
        self.has_learned = True

    def pretrain(self, sources: Experience) -> None:
        self.seen = self.context.n_classes
        with self._holding_out(sources, start=True) as training:
            x, y = self.tensors(training)
            how = f"{self.pretrain_on.__module__}:{self.pretrain_on.__qualname__}"
            how += f" {self.network!r}"  # a method may add layers to the track's network
            if not is_built_in(type(self)):  # any of its steps may differ
                how = f"{type(self)} {self.given_settings}"
            self.origin = self._train(how, sources, lambda: self.pretrain_on(x, y))

    def pretrain_on(self, x: Tensor, y: Tensor) -> None:
        """Train ``network``, and change nothing else, on the source subjects."""
        self.fit(Shuffled((x, y), self.batch_size), loss=self.cross_entropy)

    def predict(self, x: Floats) -> Labels:
        inputs = self._inputs(x)
        with torch.no_grad():
            scores = self.scores(inputs) if self.has_learned else outputs(self.network, inputs)
        return scores.argmax(dim=1).cpu().numpy()

    def tensors(self, experience: Experience) -> tuple[Tensor, Tensor]:
        """Scaled examples and their labels, on the device."""
        return self._inputs(experience.x), torch.tensor(experience.y, device=self.context.device)

    def new_network(self) -> Network:
        """A network with fresh weights."""
        network = Network(self.backbone, self.size, self.context, self._run_wide("pretrained"))
        network.to(self.context.device)
        rest(network)
        return network

    @contextmanager
    def seeded(self, purpose: str) -> Iterator[None]:
        """Random numbers that depend only on the seed, the step and their purpose."""
        entropy = [self.context.seed, self.old, zlib.crc32(purpose.encode())]
        entropy += [self._repeats] if self._repeats else []
        with forked_generators(self.context.device):
            seed_torch(
                int(np.random.SeedSequence(entropy).generate_state(1)[0]), self.context.device
            )
            yield

    def _run_wide(self, name: str) -> Any:
        """A setting that the run has added, unless the class has one of its own by that name."""
        return None if hasattr(type(self), name) else self.given_settings.get(name)

    @property
    def _trains_network(self) -> bool:
        """False if the first experience leaves the network as it is, so no fit is shared."""
        return True

    @property
    def _is_frozen(self) -> bool:
        """A loss on a frozen backbone alone has nothing to train, which is then no mistake."""
        return bool((self._run_wide("pretrained") or {}).get("frozen"))

    def _inputs(self, x: Floats) -> Tensor:
        return torch.from_numpy(self.scaler(x)).to(self.context.device)

    @contextmanager
    def _holding_out(self, experience: Experience, start: bool) -> Iterator[Experience]:
        """Gives the training part, and keeps the rest for validation meanwhile.

        Args:
            start: fit the scaler on that part, and make the network.
        """
        training = self.training_part(experience)
        if start:
            self._start(training)
        if training is not experience:
            held = ~np.isin(experience.group, training.group)
            self._validation = self.tensors(experience.take(held))
        try:
            yield training
        finally:
            vars(self).pop("_validation", None)

    def _validation_scores(self, head_is_idle: bool) -> dict[str, Tensor]:
        """``val_loss`` and ``val_accuracy``, each a mean over the held-out examples."""
        if head_is_idle and type(self).validation_logits is GradientStrategy.validation_logits:
            if "validation_step" in overridden_hooks(type(self), GradientStrategy):
                return {}
            raise StrategyError(
                "validation_fraction: its loss does not train the network's head, whose logits "
                "would give val_loss. Define validation_logits(x) or validation_step"
            )
        x, y = self._validation
        with torch.no_grad():
            logits = self.validation_logits(x)
        right = logits.argmax(dim=1) == y
        return {"val_loss": F.cross_entropy(logits, y), "val_accuracy": right.float().mean()}

    def _start(self, experience: Experience) -> None:
        if factor := (self._run_wide("pretrained") or {}).get("input_scale"):
            self.scaler = FixedScale(factor)
        else:
            self.scaler = Scaler(experience.x, feature(self.features).layout, self.scaling)
        with self.seeded("weights"):
            self.network = self.new_network()

    def _train(self, name: str | None, data: Experience, train: Callable[[], None]) -> Hashable:
        """Run ``train``, or take its weights from the strategy that ran the fit of this name."""

        def trained() -> tuple[dict[str, Any], int | None]:
            with self.seeded("train"):
                train()
            return copy.deepcopy(self.network.state_dict()) if name else {}, self.epochs_run

        if name is None:
            trained()
            return None
        settings = [getattr(self, setting) for setting in self.fit_settings]
        settings += map(self._run_wide, _RUN_WIDE)
        context = self.context.seed, self.context.n_classes, self.context.sfreq
        key = name, repr(settings), context, self.origin, data.fingerprint
        watched = self._run_wide("callbacks") or self.context.controls.curves is not None
        weights, self.epochs_run = trained() if watched else self.context.shared.once(key, trained)
        self.network.load_state_dict(weights)
        return key
