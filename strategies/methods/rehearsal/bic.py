"""Bias correction, BiC (Wu et al. 2019)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import Distilled, Experience, Memory, absent, herding


class BiC(Distilled):
    """Rehearsal with distillation, then q_k = alpha o_k + beta for the new classes k.

    Stage 1 minimises lambda L_d + (1 - lambda) L_c, with lambda = old classes / all classes. Stage
    2 fits alpha and beta to trials that stage 1 left out, equally many of each class. Those of the
    old classes come out of the memory. The authors penalise beta^2. We penalise (alpha - 1)^2
    alike, since a handful of trials can often be separated, and alpha would grow without end.
    """

    settings_file = "bic"
    returning_classes = True
    memory: float
    temperature: float  # T
    validation: float  # the share of the smallest class that is left out; at least one trial
    penalty: float

    def setup_state(self) -> None:
        self.exemplars = Memory(self.memory, self.context)
        self.uncorrected = False

    def learn(self, experience: Experience) -> None:
        self.group = torch.tensor(self.training_part(experience).group, device=self.context.device)
        super().learn(experience)
        del self.group

    def train_on(self, x: Tensor, y: Tensor) -> None:
        old = absent(y, self.seen)
        x, y, group = self.exemplars.joined(x, y, self.group)
        held = self.held_out(y, group) if old.any() else torch.zeros_like(y, dtype=torch.bool)
        if old[y[held]].any() and not old[y[held]].all():
            self.distil(x[~held], y[~held], old)
            self.correct_bias(self.scores(x[held]), y[held], ~old)
        else:
            self.distil(x, y, old)
            self.uncorrected |= bool(old.any())

    def held_out(self, y: Tensor, group: Tensor) -> Tensor:
        """Marks the validation examples: whole trials or cues, and never a class's only one."""
        groups = [group[y == label].unique() for label in range(self.seen)]
        fewest = min((len(members) for members in groups if len(members) > 1), default=2)
        count = min(max(1, round(self.validation * fewest)), fewest - 1)
        held = torch.zeros_like(y, dtype=torch.bool)
        for label, members in enumerate(groups):
            if len(members) > 1:
                held |= (y == label) & torch.isin(
                    group, members[torch.randperm(len(members))[:count]]
                )
        return held

    def correct_bias(self, o: Tensor, y: Tensor, new: Tensor) -> None:
        """Fit alpha and beta to these logits, and fold them into the head."""
        shift = o.new_zeros(2, requires_grad=True)  # alpha - 1 and beta
        solver = torch.optim.LBFGS([shift], line_search_fn="strong_wolfe")

        def l_b() -> Tensor:
            q = o + new * (shift[0] * o + shift[1])
            loss = self.classification_loss(q, y) + self.penalty / 2 * shift.square().sum()
            (shift.grad,) = torch.autograd.grad(loss, shift)
            return loss.detach()

        solver.step(l_b)
        with torch.no_grad():
            head, alpha, beta = self.network.head, 1 + shift[0], shift[1]
            head.weight[: self.seen][new] *= alpha
            head.bias[: self.seen][new] = alpha * head.bias[: self.seen][new] + beta

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.exemplars.add(x, y, self.group, rank=herding(self.embed))

    def row_caveats(self) -> list[str]:
        return ["A step had no trial to spare, so its bias was not corrected."] * self.uncorrected
