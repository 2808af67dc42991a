"""ER-ACE (Caccia et al. 2022): experience replay with an asymmetric cross-entropy."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import GradientStrategy, Memory


class ERACE(GradientStrategy):
    """L = CE(X_bf, C_old + C_curr) + CE(X_in, C_curr), where CE(X, C) has a softmax over C alone.

    C_curr are the classes in the incoming batch, so new trials never push an old class down. Only
    the batch from memory sets new against old. The new classes therefore enter the memory before
    training, as they would enter the paper's reservoir during it.
    """

    settings_file = "er_ace"
    returning_classes = True
    memory: float

    def setup_state(self) -> None:
        self.buffer = Memory(self.memory, self.context)
        self.lone_class = False

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if self.old:
            self.buffer.add(x, y)
            self.lone_class |= len(y.unique()) == 1
        super().train_on(x, y)

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        x_bf, y_bf = self.buffer.sample(self.batch_size)
        incoming, replayed = self.network(torch.cat([x, x_bf])).split([len(x), len(x_bf)])
        c_curr, place = y.unique(return_inverse=True)
        l_in = F.cross_entropy(incoming[:, c_curr], place, label_smoothing=self.ce_smoothing)
        return self.classification_loss(replayed, y_bf) + l_in

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        if not self.old:
            self.buffer.add(x, y)

    def row_caveats(self) -> list[str]:
        return ["A class that came alone was learned only from its trials in memory."] * (
            self.lone_class
        )
