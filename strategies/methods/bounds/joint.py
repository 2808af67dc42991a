"""The upper bound: keep every trial, and train again from the start."""

from __future__ import annotations

import copy

from cl_eeg.strategies import Experience, GradientStrategy


class Joint(GradientStrategy):
    """At each step, its own reference: a first fit on all trials so far."""

    settings_file = "joint"
    returning_classes = True

    def setup_state(self) -> None:
        self.kept: list[Experience] = []

    def pretrain(self, sources: Experience) -> None:
        super().pretrain(sources)
        self.pretrained = copy.deepcopy(self.network.state_dict())

    def learn(self, experience: Experience) -> None:
        self.kept.append(experience)
        self.has_learned = False
        if self.origin is not None:
            self.network.load_state_dict(self.pretrained)
        super().learn(Experience.join(self.kept))
