"""The base of the methods that put a closed-form classifier on a frozen network."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np
import torch
from torch import Tensor, nn

from cl_eeg.strategies.core.contract import Floats, Labels
from cl_eeg.strategies.training.gradient import GradientStrategy


class FrozenNetwork(GradientStrategy):
    """Keeps a network frozen, and only updates statistics of its embeddings.

    Their papers start from a network pretrained on ImageNet. EEG has none, so something fitted on
    the first experience stands in for it: the encoder, with ``backbone=identity``, or else the
    backbone, which is then trained once. A subclass gives ``update`` and ``discriminate``.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class Templates(FrozenNetwork):
        ...     def setup_state(self):
        ...         self.means = ClassMeans(self.context.n_classes)
        ...
        ...     def update(self, z, y):
        ...         self.means.add(z, y)
        ...
        ...     def discriminate(self, z):
        ...         return z @ self.means.mu[: self.seen].T
        >>> check_strategy(Templates, "track=encoded-v2")
    """

    @property
    def has_backbone(self) -> bool:
        """False where the embedding is the example itself, which can be thousands wide."""
        return self.backbone != "identity"

    @property
    def _trains_network(self) -> bool:
        return self.has_backbone

    @abstractmethod
    def update(self, z: Floats, y: Labels) -> None:
        """Take in the (examples, width) embeddings of one experience."""

    @abstractmethod
    def discriminate(self, z: Floats) -> Floats:
        """(examples, classes seen): the highest score wins."""

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if not self.old and self.has_backbone:
            super().train_on(x, y)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        if not self.has_backbone:  # an unused head would count as stored bytes
            self.network.add_module("head", nn.Identity())
        self.update(self.embed(x).cpu().double().numpy(), y.cpu().numpy())

    def scores(self, x: Tensor) -> Tensor:
        return torch.from_numpy(self.discriminate(self.embed(x).cpu().double().numpy()))


class ClassMeans:
    """``mu``: (classes, width), each class's mean over all of its trials so far.

    Examples:
        >>> means = ClassMeans(classes=2)
        >>> means.add(np.array([[1.0], [3.0]]), np.array([1, 1]))
        >>> means.mu.tolist()
        [[0.0], [2.0]]
    """

    def __init__(self, classes: int) -> None:
        self.counts = np.zeros((classes, 1))
        self.mu: Floats = np.zeros((classes, 1))

    def add(self, z: Floats, y: Labels) -> None:
        """Take in the (examples, width) embeddings of one experience, and their classes."""
        member = np.eye(len(self.counts))[y].T
        total = self.counts * self.mu + member @ z
        self.counts += member.sum(axis=1, keepdims=True)
        self.mu = total / np.maximum(self.counts, 1)
