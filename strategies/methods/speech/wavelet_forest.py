"""Pressel Coretto et al.'s random forest, as Tamm et al. 2020 replicate it (section 3.2.1)."""

from __future__ import annotations

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from cl_eeg.strategies import Experience, Floats, Labels, Strategy


class WaveletForest(Strategy):
    """A forest cannot add a class, so it keeps every trial's features and grows anew each step."""

    settings_file = "wavelet_forest"
    returning_classes = True
    trees: int
    attributes: int  # drawn at each split

    def setup_state(self) -> None:
        self.kept: list[Experience] = []

    def learn(self, experience: Experience) -> None:
        self.kept.append(experience)
        data = Experience.join(self.kept)
        self.forest = RandomForestClassifier(
            self.trees,
            criterion="entropy",  # as in the paper's Weka
            max_features=min(self.attributes, data.x.shape[1]),
            random_state=self.context.seed,
        ).fit(data.x, data.y)

    def predict(self, x: Floats) -> Labels:
        return np.asarray(self.forest.predict(x), np.int64)

    def scores(self, x: Floats) -> Floats:
        """(examples, classes seen): the log of each class's share of the trees."""
        shares = np.zeros((len(x), self.forest.classes_[-1] + 1))
        shares[:, self.forest.classes_] = self.forest.predict_proba(x)
        return np.log(shares + 1 / self.trees)
