"""PASS (Zhu et al. 2021): prototype augmentation and self-supervision."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.strategies import Batch, GradientStrategy, Network, Prototypes


class PASS(GradientStrategy):
    """L = L_ce + lambda L_protoAug + gamma L_kd, with no stored trials.

    L_protoAug is the cross-entropy on old classes' means plus Gaussian noise, and L_kd is
    |F_t(x) - F_t-1(x)| over the batch. For self-supervision the paper turns each image by 90, 180
    and 270 degrees, and makes each turn of each class a class of its own. Here a turn shifts the
    example's last axis by a quarter of its length, in a circle. Like rotation, that loses nothing
    and comes round after four turns, and it applies to a signal, a spectrum and a code alike.
    """

    settings_file = "pass"
    fit_settings = (*GradientStrategy.fit_settings, "settings_file", "turns", "temperature")
    returning_classes = True
    lambda_proto: float  # lambda
    lambda_kd: float  # gamma
    temperature: float
    turns: int  # 1 leaves self-supervision out

    def setup_state(self) -> None:
        self.prototypes = Prototypes()

    def new_network(self) -> Network:
        """``head`` answers for the unturned classes, and alone predicts."""
        network, classes = super().new_network(), self.context.n_classes
        heads = (nn.Linear(network.width, classes) for _ in range(1, self.turns))
        network.turned = nn.ModuleList(heads)
        return network.to(self.context.device)

    def turn(self, x: Tensor) -> Tensor:
        """All examples unturned, then all after one turn, and so on."""
        return torch.cat([x.roll(k * x.shape[-1] // self.turns, -1) for k in range(self.turns)])

    def turned_loss(self, z: Tensor, y: Tensor) -> Tensor:
        """Cross-entropy over all turns of the classes seen. Turn k of class c is k * seen + c."""
        heads = self.network.head, *self.network.get_submodule("turned").children()
        logits = torch.cat([head(z)[:, : self.seen] for head in heads], dim=1)
        return F.cross_entropy(logits / self.temperature, y, label_smoothing=self.ce_smoothing)

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """Record F_t-1 of every turn, so that no teacher is kept."""
        return (x, y, *self.embed(self.turn(x)).split(len(x))) if self.old else (x, y)

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        z = self.network.backbone(self.turn(x))
        l_ce = self.turned_loss(z, torch.cat([k * self.seen + y for k in range(self.turns)]))
        if not self.old:
            return l_ce
        l_proto = self.turned_loss(*self.prototypes.draw(self.batch_size))
        l_kd = torch.dist(z, torch.cat(more))
        return l_ce + self.lambda_proto * l_proto + self.lambda_kd * l_kd

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.prototypes.add(self.embed(x), y)
