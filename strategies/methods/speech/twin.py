"""The twin network (García-Salinas et al. 2023, section 3.2)."""

from __future__ import annotations

import copy
from math import ceil

import torch
from sklearn.cluster import KMeans
from torch import Tensor, nn
from torch.nn import functional as F

from cl_eeg.strategies import EachEpoch, GradientStrategy, Shuffled, StrategyError, outputs


def distance(v: Tensor, K: Tensor) -> Tensor:
    """Algorithm 3: the cosine distance from each row of v to the nearest centroid of each class.

    ``K`` is (classes, centroids, width), and the result (examples, classes).

    Examples:
        >>> distance(torch.tensor([[2.0, 0.0]]), torch.eye(2)[:, None]).tolist()
        [[0.0, 1.0]]
    """
    cosine = torch.einsum("nw,ckw->nck", F.normalize(v, dim=-1), F.normalize(K, dim=-1))
    return 1 - cosine.amax(dim=2)


class Twin(GradientStrategy):
    """A further network for each experience. The nearest centroid in any network wins.

    A class that returns keeps its centroids, and gains as many again in the newest network.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class ThreeCentroids(Twin):
        ...     centroids = 3
        >>> check_strategy(ThreeCentroids, "track=encoded-v2")
    """

    settings_file = "twin"
    returning_classes = True
    fit_settings = (*GradientStrategy.fit_settings, "centroids", "batches", "temperature")
    centroids: int  # per class
    batches: int | None  # at most so many in an epoch, of equal size; null follows batch_size
    temperature: float  # 1 in the paper
    later_start: str  # `fresh`, as in Algorithm 2, or a `copy` of the network before
    later_optimizer: str
    later_lr: float

    def setup_state(self) -> None:
        if self.later_start not in ("copy", "fresh"):
            raise StrategyError(f"later_start is {self.later_start!r}. Choose from: copy, fresh")
        self.earlier = nn.ModuleList()
        self.K = torch.empty(0, device=self.context.device)
        self.settled = 0  # centroids per class when this experience began

    @property
    def networks(self) -> list[nn.Module]:
        """One for each experience so far."""
        return [*self.earlier, self.network.backbone]

    def k_means(self, v: Tensor, y: Tensor) -> Tensor:
        """(classes, centroids, width). A class with too few trials repeats its centroids."""
        found = []
        for label in y.unique():
            rows = v[y == label]
            centres = rows.mean(dim=0, keepdim=True)
            if (k := min(self.centroids, len(rows))) > 1:
                fitted = KMeans(k, n_init=1, random_state=self.context.seed).fit(rows.cpu().numpy())
                centres = torch.as_tensor(fitted.cluster_centers_, device=v.device)
            found.append(centres[torch.arange(self.centroids) % k])
        return torch.stack(found)

    def place_centroids(self, x: Tensor, y: Tensor) -> None:
        """K holds the previous centroids, unchanged, and this experience's in the newest network.

        A class with fewer centroids than another repeats some, which changes no distance.
        """
        found, labels = self.k_means(self.embed(x), y), y.unique()
        if not self.old:
            self.K = found
            return
        K, returns = self.K[: self.old, : self.settled], labels < self.old
        if returns.any():
            K = torch.cat(
                [K, K[:, : self.centroids].index_put((labels[returns],), found[returns])], 1
            )
        self.K = torch.cat([K, found[~returns].repeat(1, K.shape[1] // self.centroids, 1)])

    def add_twin(self) -> None:
        """Freeze the newest network, and start another."""
        self.earlier.append(copy.deepcopy(self.network.backbone).requires_grad_(False))
        if self.later_start == "fresh":
            self.network = self.new_network()

    def train_on(self, x: Tensor, y: Tensor) -> None:
        """Algorithm 1 on the first experience, and Algorithm 2 on each later one."""
        if self.old:
            self.add_twin()
            self.settled = self.K.shape[1]
        self.fit(
            Shuffled((x, y), ceil(len(x) / self.batches) if self.batches else self.batch_size),
            optimizer=self.later_optimizer if self.old else None,
            lr=self.later_lr if self.old else None,
            callbacks=[EachEpoch(lambda: self.place_centroids(x, y))],
        )

    def loss(self, x: Tensor, y: Tensor, *more: Tensor) -> Tensor:
        """Equation 1 with its signs mended: -log(exp(-d(v, c_p)) / sum_m exp(-d(v, c_m)))."""
        return F.cross_entropy(-distance(self.network.backbone(x), self.K) / self.temperature, y)

    def validation_logits(self, x: Tensor) -> Tensor:
        return -distance(self.embed(x), self.K) / self.temperature

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        self.place_centroids(x, y)

    def scores(self, x: Tensor) -> Tensor:
        """Algorithm 2, lines 14 to 24: D_f is the minimum over the networks' distance matrices."""
        D = torch.stack([distance(outputs(network, x), self.K) for network in self.networks])
        return -D.amin(dim=0)

    def row_caveats(self) -> list[str]:
        adapted = "an adaptation: the paper's dense layer, with no convolution before it"
        return [adapted] if self.backbone == "wide" else []
