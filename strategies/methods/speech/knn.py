"""The thesis's single network with k nearest neighbours (García-Salinas 2022, section 5.1.2)."""

from __future__ import annotations

import torch
from torch import Tensor

from cl_eeg.strategies import NCM, neighbour_votes, outvoted


class KNN(NCM):
    """The frozen network of ``ncm``, and the embedding of every training trial."""

    settings_file = "knn"
    returning_classes = True
    k: int

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.means = x.new_empty(0)  # they served training only
        self.gallery: Tensor = (
            torch.cat([self.gallery, self.embed(x)]) if self.old else self.embed(x)
        )
        self.labels: Tensor = torch.cat([self.labels, y]) if self.old else y

    def scores(self, x: Tensor) -> Tensor:
        v, gallery = self.comparable(self.embed(x)), self.comparable(self.gallery)
        return neighbour_votes(v, gallery, self.labels, self.k, self.seen)

    def row_caveats(self) -> list[str]:
        return super().row_caveats() + outvoted(self.labels, self.k)
