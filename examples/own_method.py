"""A method of your own, beside the published ones. The recordings are downloaded if need be."""

import torch
from torch import Tensor

import cl_eeg


class BalancedReplay(cl_eeg.GradientStrategy):
    """Trains on the memory and the new trials, and corrects for how rare the old classes are."""

    memory: float  # without a default, it takes the run's shared budget
    strength: float = 1.0

    def setup_state(self) -> None:
        self.buffer = cl_eeg.Memory(self.memory, self.context)

    def examples(self, x: Tensor, y: Tensor) -> tuple[Tensor, ...]:
        x, y = self.buffer.joined(x, y)
        self.log_counts = torch.bincount(y, minlength=self.context.n_classes).clamp_min(1).log()
        return x, y

    def loss(self, x: Tensor, y: Tensor) -> Tensor:
        return self.classification_loss(self.network(x) + self.strength * self.log_counts, y)

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.buffer.add(x, y)


if __name__ == "__main__":
    cl_eeg.check_strategy(BalancedReplay)
    table = cl_eeg.bench(protocol="openvep-encoded-v2-groups", strategies=[BalancedReplay])
    print(table[["strategy", "accuracy", "forgetting", "stored_bytes"]])
