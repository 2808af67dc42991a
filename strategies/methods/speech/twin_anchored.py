"""The twin network without its collapse. This method is our own."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import EachEpoch, Shuffled, Twin, distance, merged_means, outputs


class TwinAnchored(Twin):
    """A later twin sees only the new class, so it can map every input onto the new centroid.

    Here it also trains on pseudo-trials of the old classes. Only each class's mean and variance of
    the inputs are stored. Every network places centroids of its own for every class, since a
    centroid means nothing in another network's space, and the networks' distances are averaged.
    """

    settings_file = "twin_anchored"
    returning_classes = True
    later_epochs: int
    draws: int
    noise: float

    def setup_state(self) -> None:
        super().setup_state()
        self.mu, self.variance, self.count = (self.K.new_empty(0) for _ in range(3))

    def remember(self, x: Tensor, y: Tensor) -> None:
        """Each class's diagonal Gaussian becomes that of all its trials so far."""
        mu = merged_means(self.mu, self.count, x, y)
        if self.old:  # the earlier trials' spread about the mean as it is now
            self.variance += (self.mu - mu[: self.old]) ** 2
        self.mu = mu
        self.variance = merged_means(self.variance, self.count, (x - mu[y]) ** 2, y)
        self.count = F.pad(self.count, (0, self.seen - self.old)) + y.bincount(minlength=self.seen)

    def pseudo_trials(self, labels: Tensor, x: Tensor, y: Tensor) -> Tensor:
        """A class's mean + a current trial's deviation from its own mean + Gaussian noise.

        Old and new classes are drawn alike, so a network cannot tell them apart by how real they
        look. The noise's variance is halfway between the class's and the pooled one.
        """
        pooled = torch.tensordot(self.count, self.variance, 1) / (self.count - 1).sum().clamp_min(1)
        deviation = ((self.variance + pooled) / 2).sqrt()[labels]
        rows = torch.randint(len(x), labels.shape)
        residual = x[rows] - self.mu[y[rows]]
        return self.mu[labels] + residual + self.noise * deviation * torch.randn_like(residual)

    def train_on(self, x: Tensor, y: Tensor) -> None:
        if not self.old:
            super().train_on(x, y)
            return
        self.remember(x, y)
        self.add_twin()
        labels = torch.arange(self.seen, device=x.device).repeat(self.draws)

        def place_centroids() -> None:
            self.K = self.k_means(self.embed(self.pseudo_trials(labels, x, y)), labels)

        self.fit(
            Shuffled((labels,), 2 * self.batch_size),
            loss=lambda batch: self.loss(self.pseudo_trials(batch, x, y), batch),
            epochs=self.later_epochs,
            optimizer=self.later_optimizer,
            lr=self.later_lr,
            callbacks=[EachEpoch(place_centroids)],
        )

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        """K becomes (networks, classes, centroids, width)."""
        if not self.old:
            self.remember(x, y)
        labels = torch.arange(self.seen, device=x.device).repeat(2 * self.draws)
        anchors = self.pseudo_trials(labels, x, y)
        self.K = torch.stack([self.k_means(outputs(net, anchors), labels) for net in self.networks])

    def scores(self, x: Tensor) -> Tensor:
        pairs = zip(self.networks, self.K, strict=True)
        return -torch.stack([distance(outputs(net, x), K) for net, K in pairs]).mean(dim=0)
