"""Nearest class mean in a frozen network (Cheng et al. 2019, after the thesis, section 5.1.1)."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import (
    EachEpoch,
    GradientStrategy,
    Shuffled,
    StrategyError,
    class_means,
    merged_means,
)


class NCM(GradientStrategy):
    """Trains on the first experience only. A later class just adds its mean.

    The mean of a class that returns becomes that of all its trials so far.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class Signs(NCM):
        ...     def comparable(self, v):
        ...         return v.sign()
        >>> check_strategy(Signs, "track=encoded-v2")
    """

    settings_file = "ncm"
    returning_classes = True
    bookkeeping = ("counts",)
    distance: str = "euclidean"  # by which it answers, or `cosine`; training is the same

    def setup_state(self) -> None:
        if self.distance not in ("cosine", "euclidean"):
            raise StrategyError(f"distance is {self.distance!r}. Choose from: cosine, euclidean")
        self.counts = torch.zeros(self.context.n_classes, device=self.context.device)

    def train_on(self, x: Tensor, y: Tensor) -> None:
        def update_means() -> None:
            self.means = class_means(self.embed(x), y)

        if not self.old:
            self.fit(Shuffled((x, y), self.batch_size), callbacks=[EachEpoch(update_means)])

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        """Cross-entropy of a softmax over negative Euclidean distances to the class means."""
        return F.cross_entropy(-torch.cdist(self.network.backbone(x), self.means), y)

    def validation_logits(self, x: Tensor) -> Tensor:
        return -torch.cdist(self.embed(x), self.means)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        v = self.embed(x)
        self.means = merged_means(self.means, self.counts, v, y) if self.old else class_means(v, y)
        self.counts += y.bincount(minlength=len(self.counts))

    def scores(self, x: Tensor) -> Tensor:
        return -torch.cdist(self.comparable(self.embed(x)), self.comparable(self.means))

    def comparable(self, v: Tensor) -> Tensor:
        """Rows whose Euclidean distances rank as ``distance`` does."""
        return F.normalize(v, dim=1) if self.distance == "cosine" else v

    def row_caveats(self) -> list[str]:
        adapted = "an adaptation: the paper's dense layer, with no convolution before it"
        return [adapted] if self.backbone == "wide" else []
