"""LwF.MC (Rebuffi et al. 2017): Learning without Forgetting for one growing set of classes."""

from __future__ import annotations

from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Batch, GradientStrategy, absent, outputs


class LwFMC(GradientStrategy):
    """iCaRL's loss without its exemplars. The network's own outputs answer.

    Each class has a sigmoid of its own. A new class's target is its label, and an old class's is
    its output before this experience. So new trials never push an old class down.
    """

    settings_file = "lwf_mc"
    returning_classes = True

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """The trials, and (examples, classes seen) targets. A class that returns counts as new."""
        old = absent(y, self.old).nonzero()[:, 0]
        targets = F.one_hot(y, self.seen).to(x.dtype)
        targets[:, old] = outputs(self.network, x)[:, old].sigmoid()
        return x, targets

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        return F.binary_cross_entropy_with_logits(self.network(x)[:, : self.seen], y)
