"""Learning without Forgetting (Li and Hoiem 2017), with one head and no task label."""

from __future__ import annotations

from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Batch, GradientStrategy, outputs


class LwF(GradientStrategy):
    """L = L_new + lambda_o L_old: hold the old classes' responses to the new trials in place.

    L_old is the cross-entropy between recorded and current responses, both softened by
    ``temperature``. It is written as a KL divergence, which differs by a constant.
    """

    settings_file = "lwf"
    returning_classes = True
    lambda_o: float
    temperature: float

    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """Record the responses once, before training, as the paper does. No teacher is kept."""
        return x, y, outputs(self.network, x)[:, : self.old]

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        (recorded,) = more
        logits = self.network(x)
        l_new = self.classification_loss(logits, y)
        if not self.old:
            return l_new
        current = F.log_softmax(logits[:, : self.old] / self.temperature, dim=1)
        target = F.softmax(recorded / self.temperature, dim=1)
        return l_new + self.lambda_o * F.kl_div(current, target, reduction="batchmean")
