"""Bag of features with a transferred codebook (García-Salinas 2022, 2.3.1 and appendix A)."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import pairwise_distances_argmin
from sklearn.naive_bayes import MultinomialNB

from cl_eeg.notes import Flag
from cl_eeg.strategies import Experience, Floats, Labels, Strategy, StrategyError


class CoordinateCodebooks:
    """A codebook of ``size`` numbers for each column of (examples, columns), by k-means.

    Lloyd's algorithm runs on all columns at once, from evenly spaced quantiles.
    """

    def __init__(self, x: Floats, size: int) -> None:
        self.words = np.quantile(x, (np.arange(size) + 0.5) / size, axis=0).T.astype(np.float32)
        for _ in range(10):
            member = self.histograms(x).reshape(len(x), -1, size)
            counts, sums = member.sum(axis=0), (member * x[:, :, None]).sum(axis=0)
            np.divide(sums, counts, out=self.words, where=counts > 0)

    def histograms(self, x: Floats) -> Labels:
        """(examples, columns x size): 1 for the nearest codeword of each column."""
        nearest = abs(x[:, :, None] - self.words).argmin(axis=2)
        return np.eye(self.words.shape[1], dtype=np.int64)[nearest].reshape(len(x), -1)


class BagOfFeatures(Strategy):
    """Per-class k-means codewords, a histogram of them for each trial, and naive Bayes.

    The first experience fixes the codebook, and a later class is described by the old classes'
    codewords. With ``calibration`` = n, a new class adds codewords from n of its trials and is
    trained on just those (Tables A.5 and A.6). The old histograms must then be counted again, so
    the old trials are kept. A class that returns adds all its trials, and no codewords.

    The encoder's code has no time axis. There each coordinate is an instance, and has ``levels``
    codewords of its own, from all the first classes together.

    Examples:
        >>> from cl_eeg import check_strategy
        >>> class Presence(BagOfFeatures):
        ...     def histograms(self, x):
        ...         return super().histograms(x).clip(max=1)
        >>> check_strategy(Presence, "track=encoded-v2")
    """

    settings_file = "bof"
    returning_classes = True
    codewords: int  # in all, divided among the first experience's classes
    calibration: int
    smoothing: float
    levels: int = 2

    def setup_state(self) -> None:
        if self.features == "encoded" and self.calibration:
            raise StrategyError("calibration adds codewords of a class, so it needs features=raw")
        self.owner = np.empty(0, np.int64)  # the class that gave each codeword
        self.kept: list[Experience] = []
        self.seen = self.first = 0
        self.has_set_aside = False

    def instances(self, x: Floats) -> Floats:
        """(trials, instances, values): one time sample across the channels, or one window."""
        return x.transpose(0, 2, 1)

    def histograms(self, x: Floats) -> Labels:
        """(trials, codewords): how often each codeword is an instance's nearest."""
        if self.features == "encoded":
            return self.coordinates.histograms(x)
        instances = self.instances(x)
        nearest = pairwise_distances_argmin(self._flat(instances), self.codebook)
        sequences = nearest.reshape(instances.shape[:2])
        return np.stack([np.bincount(row, minlength=len(self.codebook)) for row in sequences])

    def learn(self, experience: Experience) -> None:
        if not self.seen:
            self.first = len(experience.classes)
            self.unit = float(experience.x.std(dtype=np.float64)) or 1.0
        elif self.calibration:
            experience = self._calibration_trials(experience)
        if self.calibration or not self.seen:
            self._add_codewords(experience)
            self.bayes = MultinomialNB(alpha=self.smoothing, fit_prior=False)
        self.seen = max(self.seen, max(experience.classes) + 1)
        if self.calibration:
            self.kept.append(experience)
            experience = Experience.join(self.kept)
        self.fit_classifier(self.histograms(experience.x), experience.y)

    def fit_classifier(self, histograms: Labels, y: Labels) -> None:
        """Add these trials to the naive Bayes counts."""
        self.bayes.partial_fit(histograms, y, classes=np.arange(self.context.n_classes))

    def predict(self, x: Floats) -> Labels:
        return np.asarray(BagOfFeatures.scores(self, x).argmax(axis=1), np.int64)

    def scores(self, x: Floats) -> Floats:
        """(examples, classes seen): log-likelihoods."""
        return np.asarray(self.bayes.predict_joint_log_proba(self.histograms(x))[:, : self.seen])

    def analyses(self) -> dict[str, Any]:
        """Table A.4: the share of each later class's instances that each class's codewords take."""
        if self.features == "encoded":  # no class owns a codeword
            return {}
        names = self.context.class_names
        shares = {}
        for label in range(self.first, self.seen):
            counts = np.bincount(self.owner, self.bayes.feature_count_[label])
            shares[names[label]] = dict(zip(names, (counts / counts.sum()).tolist(), strict=False))
        return {"codeword_shares": shares} if shares else {}

    def row_caveats(self) -> list[str]:
        if self.features == "encoded":
            return [
                "an adaptation: codewords for each coordinate of the code, not for time samples"
            ]
        caveat = f"learns a later class from at most {self.calibration} of its examples"
        return [Flag(caveat, "quota", self.calibration)] if self.has_set_aside else []

    def _calibration_trials(self, experience: Experience) -> Experience:
        rows = [
            np.flatnonzero(experience.y == c)[: self.calibration if c >= self.seen else None]
            for c in experience.classes
        ]
        used = experience.take(np.concatenate(rows))
        self.examples_used = len(used.y) if len(used.y) < len(experience.y) else None
        self.has_set_aside |= self.examples_used is not None
        return used

    def _flat(self, instances: Floats) -> Floats:
        return (instances.reshape(-1, instances.shape[2]) / self.unit).astype(np.float32)

    def _add_codewords(self, experience: Experience) -> None:
        if self.features == "encoded":
            self.coordinates = CoordinateCodebooks(experience.x, self.levels)
            return
        books = [self.codebook] if self.seen else []
        for label in range(self.seen, max(experience.classes) + 1):
            instances = self._flat(self.instances(experience.x[experience.y == label]))
            k = min(max(1, self.codewords // self.first), len(instances))
            means = KMeans(k, n_init=1, max_iter=30, random_state=self.context.seed).fit(instances)
            books.append(means.cluster_centers_)
            self.owner = np.append(self.owner, [label] * k)
        self.codebook: Floats = np.concatenate(books)
