"""Lee et al.'s method on the track's network, so that a table compares methods and not features."""

from __future__ import annotations

from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.strategies import Network, Pairs, Siamese, rest


def freeze_all_but_dense(backbone: nn.Module) -> None:
    """Leave only the dense layers to learn that follow the last layer of another kind.

    Layers count in the order in which the backbone defines them, and only those with weights.
    """
    layers = [part for part in backbone.modules() if list(part.parameters(recurse=False))]
    while layers and isinstance(layers[-1], nn.Linear):
        layers.pop()
    for layer in layers:
        for weights in layer.parameters(recurse=False):
            weights.requires_grad_(False)
        if not list(layer.children()):
            layer.eval()  # batch normalisation keeps its statistics


class UnitLinear(nn.Linear):
    """A dense layer whose outputs have length 1, so that no distance exceeds 2."""

    def forward(self, input: Tensor) -> Tensor:
        return F.normalize(super().forward(input), dim=1)


class SiameseShared(Siamese):
    """The loss, rehearsal and k-NN of ``siamese``, on any backbone.

    One dense layer is added, as Fc4 of Table I. It gives the embedding, and it is there to be
    fine-tuned where a backbone has no dense layer of its own.
    """

    settings_file = "siamese_shared"
    returning_classes = True
    dimensions: int
    unit_length: bool = False  # of the embedding

    def new_network(self) -> Network:
        network = super().new_network()
        layer = UnitLinear if self.unit_length else nn.Linear
        network.backbone = nn.Sequential(network.backbone, layer(network.width, self.dimensions))
        network.width = self.dimensions
        network.head = nn.Linear(self.dimensions, self.context.n_classes)  # for pretraining
        rest(network)
        return network.to(self.context.device)

    def fine_tune(self, x: Tensor, y: Tensor) -> None:
        freeze_all_but_dense(self.network.backbone)
        self.contrast(self.network.backbone, Pairs(x, y, self.later_pairs, self.later_iterations))
