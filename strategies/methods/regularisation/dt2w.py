"""DT2W (Qiao et al. 2023): distillation of temporal feature maps, by soft dynamic time warping."""

from __future__ import annotations

import torch
from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.strategies import Batch, GradientStrategy, Prototypes, StrategyError, soft_dtw


class DT2W(GradientStrategy):
    """L = L_ce / t + (1 - 1 / t) (lambda_map L_DT2W + lambda_lwf L_LwF + lambda_proto L_protoAug).

    t counts the experiences. L_DT2W is the soft-DTW distance between the last temporal feature map
    before this experience and now. L_LwF distils the old classes' outputs, and L_protoAug is the
    cross-entropy on their mean embeddings plus Gaussian noise. Warping costs the square of the
    map's length, so neighbouring samples are stacked into at most ``frames`` steps.

    The authors' embedding is that map's mean over time, so holding the map holds it too. Our
    backbones have further layers, through which everything would be forgotten. So L_DT2W also
    takes the embedding, as a map of one step, for which soft-DTW is the squared distance.
    """

    settings_file = "dt2w"
    returning_classes = True
    lambda_map: float
    lambda_lwf: float
    lambda_proto: float
    temperature: float
    gamma: float  # soft-DTW's smoothing
    frames: int

    def setup_state(self) -> None:
        self.prototypes = Prototypes()
        self.t = 1

    def map_and_embedding(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """The last layer output that has a time axis, as (examples, frames, values), and z."""
        maps: list[Tensor] = []

        def keep(layer: nn.Module, inputs: object, output: object) -> None:
            if isinstance(output, Tensor) and output.ndim > 2 and output.shape[-1] > 1:
                maps[:] = [output.flatten(1, -2)]

        layers = (part for part in self.network.backbone.modules() if not any(part.children()))
        hooks = [
            layer.register_forward_hook(keep)
            for layer in layers
            if "Dropout" not in type(layer).__name__
        ]
        z = self.network.backbone(x)
        for hook in hooks:
            hook.remove()
        if not maps:
            raise StrategyError(f"backbone={self.backbone} has no feature map with a time axis")
        length = -(-maps[0].shape[-1] // self.frames)
        padded = F.pad(maps[0], (0, -maps[0].shape[-1] % length))
        return padded.unflatten(2, (-1, length)).transpose(1, 2).flatten(2), z

    @torch.no_grad()
    def examples(self, x: Tensor, y: Tensor) -> Batch:
        """Record the maps and the outputs, so that no teacher is kept."""
        if not self.old:
            return x, y
        pieces = zip(*map(self.map_and_embedding, x.split(128)), strict=True)
        maps, z = (torch.cat(parts) for parts in pieces)
        logits = self.network.head(z)[:, : self.old]
        return x, y, maps, z, F.softmax(logits / self.temperature, dim=1)

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        if not self.old:
            return self.cross_entropy(x, y)
        (old_maps, old_z, old_outputs), (maps, z) = more, self.map_and_embedding(x)
        logits, (noisy, k) = self.network.head(z), self.prototypes.draw(self.batch_size)
        l_map = (soft_dtw(maps, old_maps, self.gamma) + (z - old_z).square().sum(dim=1)).mean()
        l_lwf = F.cross_entropy(logits[:, : self.old] / self.temperature, old_outputs)
        l_proto = self.classification_loss(self.network.head(noisy), k)
        kept = self.lambda_map * l_map + self.lambda_lwf * l_lwf + self.lambda_proto * l_proto
        return self.classification_loss(logits, y) / self.t + (1 - 1 / self.t) * kept

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.prototypes.add(self.embed(x), y)
        self.t += 1
