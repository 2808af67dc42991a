"""DER (Yan et al. 2021): a dynamically expandable representation, without its pruning."""

from __future__ import annotations

import copy

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.strategies import GradientStrategy, Memory, Shuffled, absent, herding


class SuperFeature(nn.Module):
    """Phi_t(x) = [Phi_t-1(x), F_t(x)]. Phi_t-1 is frozen, and F_t starts as a copy of F_t-1."""

    def __init__(self, earlier: nn.Module) -> None:
        super().__init__()
        last = earlier.newest if isinstance(earlier, SuperFeature) else earlier
        self.newest: nn.Module = copy.deepcopy(last).requires_grad_(True)
        self.earlier = earlier.requires_grad_(False)

    def forward(self, x: Tensor) -> Tensor:
        return torch.cat([self.earlier(x), self.newest(x)], dim=1)


class DERExpand(GradientStrategy):
    """A further backbone for each experience, with one head H on the embeddings of all.

    Stage 1 minimises L_H + lambda_a L_Ha on the new and the stored trials. The auxiliary head Ha
    sees F_t alone, and tells each new class from the others and from all old ones taken as one.
    Stage 2 trains H afresh with balanced classes, on logits divided by the temperature delta.
    """

    settings_file = "der_expand"
    returning_classes = True
    memory: float
    lambda_a: float
    temperature: float  # delta

    def setup_state(self) -> None:
        self.exemplars = Memory(self.memory, self.context)

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if not self.old:
            return super().train_on(x, y)
        new = ~absent(y, self.seen)
        x, y = self.exemplars.joined(x, y)
        y_a = (new.cumsum(0) * new)[y]  # 0 for every old class
        frozen = self.embed(x)
        self.expand()
        self.auxiliary = nn.Linear(self.network.width, int(new.sum()) + 1, device=x.device)
        self.fit(Shuffled((x, y, y_a, frozen), self.batch_size), loss=self.representation_loss)
        del self.auxiliary
        return self.retrain_head(self.embed(x), y)

    def expand(self) -> None:
        """Add F_t. H keeps its weights for the earlier embeddings."""
        network, before = self.network, self.network.head
        network.backbone = SuperFeature(network.backbone)
        width = before.in_features + network.width
        network.head = nn.Linear(width, before.out_features, device=before.weight.device)
        network.head.weight.data[:, : before.in_features] = before.weight.data
        network.head.bias = before.bias

    def representation_loss(self, x: Tensor, y: Tensor, y_a: Tensor, frozen: Tensor) -> Tensor:
        """Stage 1. ``frozen`` is Phi_t-1(x), which is computed once."""
        f_t = self.network.backbone.get_submodule("newest")(x)
        l_h = self.classification_loss(self.network.head(torch.cat([frozen, f_t], dim=1)), y)
        l_ha = F.cross_entropy(self.auxiliary(f_t), y_a, label_smoothing=self.ce_smoothing)
        return l_h + self.lambda_a * l_ha

    def retrain_head(self, u: Tensor, y: Tensor) -> None:
        """Stage 2. Weights balance the classes, so that no trial need be left out."""

        def balanced(u: Tensor, y: Tensor, weight: Tensor) -> Tensor:
            logits = self.network.head(u)[:, : self.seen] / self.temperature
            losses = F.cross_entropy(logits, y, reduction="none", label_smoothing=self.ce_smoothing)
            return (weight * losses).mean()

        for weights in self.network.head.parameters():
            nn.init.zeros_(weights)  # a short fit would not outgrow a random start
        weight = len(y) / (self.seen * torch.bincount(y)[y])
        self.fit(Shuffled((u, y, weight), self.batch_size), loss=balanced)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.exemplars.add(x, y, rank=herding(self.embed))
