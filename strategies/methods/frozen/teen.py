"""TEEN (Wang et al. 2023): training-free calibration of the prototypes of new classes."""

from __future__ import annotations

from scipy.special import softmax
from sklearn.preprocessing import normalize

from cl_eeg.strategies import ClassMeans, CosineHead, Floats, FrozenNetwork, Labels, Network


class TEEN(FrozenNetwork):
    """The nearest prototype by cosine, with each new one drawn towards the base classes like it.

    c_n becomes alpha c_n + (1 - alpha) Delta_n, where Delta_n = sum_b softmax_b(tau cos(c_b, c_n))
    c_b over the classes b of the first experience. As in the authors' code, every c and Delta has
    unit length, and the network is first trained under a cosine head.
    """

    settings_file = "teen"
    fit_settings = (*FrozenNetwork.fit_settings, "settings_file", "scale")
    returning_classes = True
    alpha: float
    tau: float
    scale: float  # of the cosine head's logits

    def setup_state(self) -> None:
        self.means = ClassMeans(self.context.n_classes)

    def new_network(self) -> Network:
        network = super().new_network()
        network.head = CosineHead(network.width, self.context.n_classes, self.scale, learned=False)
        return network.to(self.context.device)

    def update(self, z: Floats, y: Labels) -> None:
        self.means.add(z, y)
        if not self.old:
            self.base = self.seen

    def prototypes(self) -> Floats:
        """(classes seen, width), the new ones calibrated."""
        c: Floats = normalize(self.means.mu[: self.seen])
        if self.seen > self.base:
            c_b, c_n = c[: self.base], c[self.base :]
            delta = normalize(softmax(self.tau * c_n @ c_b.T, axis=1) @ c_b)
            c[self.base :] = self.alpha * c_n + (1 - self.alpha) * delta
        return c

    def discriminate(self, z: Floats) -> Floats:
        cosines: Floats = normalize(z) @ normalize(self.prototypes()).T
        return cosines
