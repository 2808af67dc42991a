"""Self-training on pseudo-labels (Lee 2013)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import Floats, Replay, Shuffled


class SelfTraining(Replay):
    """``replay``, which goes on training on unlabelled trials as if its answers were their labels.

    L = L_labelled + alpha(t) L_pseudo, both cross-entropies. Each update takes its pseudo-labels
    anew, and its labelled batch from the memory. In the paper alpha(t) is 0 while the network
    learns from labels, and then rises linearly to alpha_f. Here that first phase is ``learn``, and
    the rise takes the epochs of ``adapt``.
    """

    settings_file = "self_training"
    returning_classes = True
    alpha: float  # alpha_f
    adapt_lr: float

    def adapt(self, x: Floats) -> None:
        """Train on these examples, with the network's own answers for labels."""

        def loss(unlabelled: Tensor) -> Tensor:
            old_x, old_y = self.buffer.sample(self.batch_size)
            logits = self.network(torch.cat([old_x, unlabelled]))[:, : self.seen]
            known, guessed = logits.split([len(old_x), len(unlabelled)])
            alpha = self.alpha * (self.current_epoch + 1) / self.epochs
            l_pseudo = self.classification_loss(guessed, guessed.argmax(dim=1))
            return self.classification_loss(known, old_y) + alpha * l_pseudo

        self.fit(Shuffled((self._inputs(x),), self.batch_size), loss=loss, lr=self.adapt_lr)
