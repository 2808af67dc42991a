"""FeTrIL (Petit et al. 2023): feature translation for class-incremental learning."""

from __future__ import annotations

import numpy as np
from sklearn.preprocessing import normalize
from sklearn.svm import LinearSVC

from cl_eeg.strategies import ClassMeans, Floats, FrozenNetwork, Labels


class FeTrIL(FrozenNetwork):
    """A linear SVM on the new classes' embeddings, and on pseudo-features of the past classes.

    f^(c_p) = f(c_n) + mu(C_p) - mu(C_n): a past class borrows the embeddings of the new class
    whose mean is nearest to its own, moved onto its own mean. Only the means are kept.
    """

    settings_file = "fetril"
    returning_classes = True
    svm_c: float  # the SVM's C: the larger, the less it is regularised

    def setup_state(self) -> None:
        self.means = ClassMeans(self.context.n_classes)

    def translated(self, z: Floats, y: Labels) -> list[Floats]:
        """The features of each class seen. A class of this experience lends to itself."""
        new = np.unique(y)
        mu_n = np.stack([z[y == label].mean(axis=0) for label in new])
        features = []
        for label, mu_p in enumerate(self.means.mu[: self.seen]):
            n = np.argmin(new != label if label in new else np.linalg.norm(mu_n - mu_p, axis=1))
            features.append(z[y == new[n]] + mu_p - mu_n[n])
        return features

    def update(self, z: Floats, y: Labels) -> None:
        self.means.add(z, y)
        features = self.translated(z, y)
        labels = np.repeat(np.arange(self.seen), [len(rows) for rows in features])
        X, svm = normalize(np.concatenate(features)), LinearSVC(C=self.svm_c, dual=False)
        if self.has_backbone:
            self.W = svm.fit(X, labels).coef_
        else:  # the weights lie in the span of the rows, which is far smaller than the code
            basis, coordinates = np.linalg.qr(X.T)
            self.W = svm.fit(coordinates.T, labels).coef_ @ basis.T
        self.b = svm.intercept_

    def discriminate(self, z: Floats) -> Floats:
        scores: Floats = normalize(z) @ self.W.T + self.b
        return np.hstack([-scores, scores]) if self.seen == 2 else scores
