"""Deep metric learning with a Siamese network (Lee et al. 2021, section III)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import torch
from sklearn.svm import SVC
from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.notes import Flag
from cl_eeg.strategies import (
    Batch,
    GradientStrategy,
    Memory,
    StrategyError,
    class_means,
    neighbour_votes,
    outputs,
    outvoted,
)


def contrastive_loss(f1: Tensor, f2: Tensor, y: Tensor, m: float) -> Tensor:
    """Equations 8 and 9: L = y D^2 / 2 + (1 - y) max(m - D, 0)^2 / 2, with D = |F(x1) - F(x2)|."""
    D = torch.linalg.vector_norm(f1 - f2, dim=1)
    return (y * D**2 / 2 + (1 - y) * F.relu(m - D) ** 2 / 2).mean()


class Pairs:
    """Random pairs of different trials, whatever their class.

    A batch is (its distinct trials, the (2, pairs) positions among them, same class or not), so
    that each trial goes through the network once, however many pairs it is in.

    Examples:
        >>> pairs = Pairs(torch.eye(2), torch.tensor([0, 1]), pairs=3, iterations=1)
        >>> ((trials, positions, same),) = pairs
        >>> trials.shape, positions.shape, same.tolist()
        (torch.Size([2, 2]), torch.Size([2, 3]), [0.0, 0.0, 0.0])
    """

    def __init__(self, x: Tensor, y: Tensor, pairs: int, iterations: int) -> None:
        self.x, self.y, self.pairs, self.iterations = x, y, pairs, iterations

    def __len__(self) -> int:
        return self.iterations

    def __iter__(self) -> Iterator[Batch]:
        count = len(self.x)
        for _ in range(self.iterations):
            first = torch.randint(count, (self.pairs,))
            second = (first + torch.randint(1, count, (self.pairs,))) % count
            rows, positions = torch.stack([first, second]).unique(return_inverse=True)
            yield self.x[rows], positions, (self.y[first] == self.y[second]).to(self.x.dtype)


class Siamese(GradientStrategy):
    """Contrastive embedding and k-NN. A new class fine-tunes the dense layers, with rehearsal.

    As in the paper, every class, old or new, brings the same number of trials to fine-tuning: at
    the default budget, a quarter of its training trials. The rest of a later experience is set
    aside. The trials of a class that returns compete with its stored ones for those places.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class OneNeighbour(Siamese):
        ...     k = 1
        >>> check_strategy(OneNeighbour, "track=encoded-v2")
    """

    settings_file = "siamese"
    returning_classes = True
    margin: float
    pairs: int
    iterations: int
    later_pairs: int
    later_iterations: int
    classifier: str  # knn, or the paper's svm ablation
    k: int
    memory: float

    def setup_state(self) -> None:
        if self.classifier not in ("knn", "svm"):
            raise StrategyError(f"classifier is {self.classifier!r}. Choose from: knn, svm")
        self.buffer = Memory(self.memory, self.context)
        self.quota = self.buffer.capacity // self.context.n_classes
        self.has_set_aside = False

    def remember(self, x: Tensor, y: Tensor) -> int:
        """Fill each class's places in the memory, and count how many of these examples got one."""
        memory = self.buffer
        if memory.tensors:  # a third column marks the newcomers, for the length of this call
            memory.tensors += (y.new_zeros(len(memory)),)
        memory.add(x, y, torch.ones_like(y), quota=self.quota)
        memory.tensors, is_new = memory.tensors[:2], memory.tensors[2]
        return int(is_new.sum())

    def train_on(self, x: Tensor, y: Tensor) -> None:
        kept = self.remember(x, y)
        if not self.old:
            self.contrast(self.network.backbone, Pairs(x, y, self.pairs, self.iterations))
            return
        self.examples_used = kept if kept < len(x) else None
        self.has_set_aside |= kept < len(x)
        self.fine_tune(*self.buffer.tensors)

    def fine_tune(self, x: Tensor, y: Tensor) -> None:
        """Section III-C.2: the convolutions are frozen, and the dense layers learn."""
        frozen, dense = self.network.backbone.children()
        frozen.requires_grad_(False)
        self.contrast(dense, Pairs(outputs(frozen, x), y, self.later_pairs, self.later_iterations))

    def contrast(self, layers: nn.Module, pairs: Pairs) -> None:
        """Train ``layers`` on pairs of their inputs."""

        def loss(inputs: Tensor, positions: Tensor, same: Tensor) -> Tensor:
            f1, f2 = layers(inputs)[positions]
            return contrastive_loss(f1, f2, same, self.margin)

        self.fit(pairs, loss=loss, epochs=1)
        self.epochs_run = None  # the paper counts iterations

    def validation_logits(self, x: Tensor) -> Tensor:
        """Negative distances to the class means of the remembered trials."""
        kept_x, kept_y = self.buffer.tensors
        return -torch.cdist(self.embed(x), class_means(self.embed(kept_x), kept_y))

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        x, self.labels = self.buffer.tensors if self.old else (x, y)
        self.gallery = self.embed(x)
        if self.classifier == "svm":
            self.svm = SVC().fit(self.gallery.cpu().numpy(), self.labels.cpu().numpy())

    def scores(self, x: Tensor) -> Tensor:
        if self.classifier == "svm":
            return F.one_hot(torch.as_tensor(self.svm.predict(self.embed(x).cpu().numpy())))
        return neighbour_votes(self.embed(x), self.gallery, self.labels, self.k, self.seen)

    def row_caveats(self) -> list[str]:
        caveats = outvoted(self.labels, self.k) if self.classifier == "knn" else []
        if self.backbone == "lee_dense":
            caveats.append("an adaptation: one dense layer in place of the paper's network")
        if self.has_set_aside:
            caveat = f"learns a later class from at most {self.quota} of its examples"
            caveats.append(Flag(caveat, "quota", self.quota))
        return caveats

    def analyses(self) -> dict[str, Any]:
        """The training trials' embeddings and their class distances (the paper's Figure 3)."""
        names = self.context.class_names
        gallery = self.gallery.cpu().double()
        means = class_means(gallery, self.labels.cpu())
        return {
            "class_distances": {
                "classes": list(names),
                "matrix": (means[:, None] - means).norm(dim=2).round(decimals=4).tolist(),
            },
            "embedding": {
                "labels": [names[label] for label in self.labels.tolist()],
                "points": gallery.round(decimals=4).tolist(),
            },
        }
