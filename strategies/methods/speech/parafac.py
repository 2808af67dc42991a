"""A dictionary of PARAFAC components (García-Salinas 2022, sections 2.2 and 4.2)."""

from __future__ import annotations

import hashlib

import numpy as np
from sklearn.svm import LinearSVC
from tensorly.cp_tensor import cp_normalize
from tensorly.decomposition import parafac

from cl_eeg.strategies import BagOfFeatures, Floats, Labels


def components(X: Floats, P: int, iterations: int) -> Floats:
    """Equation 2.1, X = sum_p u_p(1) o u_p(2) o u_p(3), by alternating least squares.

    Returns the matrix A, with a row (u_p(1), u_p(2), u_p(3)) for each p, the strongest first.
    PARAFAC leaves scales and signs open: each u has length 1, and the first two have positive sums.
    """
    # The ridge keeps a tensor of lower rank than P, such as a flat trial's, solvable.
    fitted = parafac(X / np.linalg.norm(X), P, iterations, tol=0, l2_reg=1e-9, random_state=0)
    weights, (first, second, third) = cp_normalize(fitted)
    a, b = (np.where(u.sum(axis=0) < 0, -1, 1) for u in (first, second))
    A: Floats = np.concatenate([first * a, second * b, third * a * b]).T
    return A[np.argsort(-weights)]


class ParafacDictionary(BagOfFeatures):
    """Per-class k-means prototypes of components, a histogram of them, and a linear SVM.

    As in ``bof``, the first experience fixes the dictionary. The histograms are kept, and the SVM
    is fitted again when a class arrives.
    """

    settings_file = "parafac"
    returning_classes = True
    rank: int
    iterations: int

    def setup_state(self) -> None:
        super().setup_state()
        self.counted: list[tuple[Labels, Labels]] = []

    def instances(self, x: Floats) -> Floats:
        """(trials, rank, channels + frequencies + frames), from each trial's log power."""
        return np.stack([self._decompose(trial) for trial in x])

    def fit_classifier(self, histograms: Labels, y: Labels) -> None:
        super().fit_classifier(histograms, y)  # its counts give the table of codewords
        earlier = [] if self.calibration else self.counted  # calibration counts all trials again
        self.counted = [*earlier, (histograms, y)]
        inputs, labels = map(np.concatenate, zip(*self.counted, strict=True))
        self.svm = LinearSVC(class_weight="balanced", random_state=self.context.seed)
        self.svm.fit(inputs, labels)

    def predict(self, x: Floats) -> Labels:
        return np.asarray(self.svm.predict(self.histograms(x)), np.int64)

    def scores(self, x: Floats) -> Floats:
        """(examples, classes seen): the SVM's margins."""
        margins = self.svm.decision_function(self.histograms(x))
        scores = np.full((len(x), self.seen), -np.inf)
        scores[:, self.svm.classes_] = np.c_[-margins, margins] if margins.ndim == 1 else margins
        return scores

    def _decompose(self, trial: Floats) -> Floats:
        def decompose() -> Floats:
            magnitude = np.exp((trial - trial.max()) / 2, dtype=np.float64)
            return components(magnitude, self.rank, self.iterations)

        digest = hashlib.sha256(trial.tobytes()).digest()
        key = "parafac", self.rank, self.iterations, trial.shape, digest
        return self.context.shared.once(key, decompose)
