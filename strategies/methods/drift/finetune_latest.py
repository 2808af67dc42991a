"""Fine-tuning on the latest session only (Wimpff et al. 2025, "independent")."""

from __future__ import annotations

import copy

from cl_eeg.strategies import Experience, GradientStrategy


class FinetuneLatest(GradientStrategy):
    """Each session starts again from the network that the first one left.

    ``naive`` goes on from the session before, so the two differ only from the third session on.
    """

    settings_file = "finetune_latest"
    returning_classes = True
    session = 0

    def learn(self, experience: Experience) -> None:
        session = int(experience.sessions[-1])
        if self.has_learned and session != self.session:
            if not hasattr(self, "first_weights"):
                self.first_weights = copy.deepcopy(self.network.state_dict())
            self.network.load_state_dict(self.first_weights)
        self.session = session
        super().learn(experience)
