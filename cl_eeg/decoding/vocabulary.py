"""How far a trial lies from the known words, whatever the strategy."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from sklearn.metrics import euclidean_distances

from cl_eeg.decoding.confidence import KEPT, latest_of_each
from cl_eeg.strategies.core.contract import Floats, Labels
from cl_eeg.strategies.methods.drift.cautious_lda import class_means

ENOUGH = 20  # unlabelled trials, to set a threshold for 5% of false alarms


@dataclass
class Vocabulary:
    """Each class's mean code on the encoder, and how far held-out trials lay from the nearest.

    Attributes:
        means, counts: by class number, of the labelled trials.
        today: the means as unlabelled trials have moved them, if any have.
        held_out, held_out_labels: (trials,) distances of trials that no mean held, and classes.
    """

    means: dict[int, Floats] = field(default_factory=dict)
    counts: dict[int, int] = field(default_factory=dict)
    today: dict[int, Floats] = field(default_factory=dict)
    held_out: Floats = field(default_factory=lambda: np.zeros(0))
    held_out_labels: Labels = field(default_factory=lambda: np.zeros(0, np.int64))

    def learn(self, codes: Floats, y: Labels) -> None:
        """Take in (trials, width) codes with their classes."""
        for label in np.unique(y).tolist():
            new = codes[y == label]
            self.counts[label] = self.counts.get(label, 0) + len(new)
            mean = self.means.get(label, np.zeros_like(new[0]))
            self.means[label] = mean + (new - mean).sum(axis=0) / self.counts[label]

    def adapt(self, codes: Floats, answers: Labels) -> None:
        """Move today's means to unlabelled codes, by the decoder's answers to them.

        Enough of them, each held out in turn, also show how far today's trials lie from the means.
        """
        if len(codes) >= ENOUGH:
            fold, distances = np.arange(len(codes)) % 5, np.zeros(len(codes))
            for held in (fold == number for number in range(5)):
                moved = replace(self, today=self._moved(codes[~held], answers[~held]))
                distances[held] = moved.distances(codes[held])
            self.held_out, self.held_out_labels = self.held_out[:0], self.held_out_labels[:0]
            self.add_held_out(distances, answers)
        self.today = self._moved(codes, answers)

    def _moved(self, codes: Floats, answers: Labels) -> dict[int, Floats]:
        labels = list(self.means)
        before = np.array([self.today.get(label, self.means[label]) for label in labels])
        after, _ = class_means(before, codes, np.equal.outer(answers, labels).astype(float), 1.0)
        return dict(zip(labels, after.astype(np.float32), strict=True))

    def distances(self, codes: Floats) -> Floats:
        """(trials,) d_1 (d_1 / d_2): large for a code that is far from all means, or between two.

        d_1 and d_2 are its mean squared differences from the nearest and the next class. A mean of
        n trials lies farther from any new trial by a factor of 1 + 1 / n, which is taken out, or a
        word taught from three trials would be rejected more often than others.
        """
        taught, codes = np.array(list(self.means.values())), codes.astype(float)
        today = np.array([self.today.get(label, mean) for label, mean in self.means.items()])
        d = np.minimum(*(euclidean_distances(codes, m, squared=True) for m in (taught, today)))
        d /= [codes.shape[1] * (1 + 1 / self.counts[label]) for label in self.means]
        nearest, second = np.sort(d, axis=1)[:, :2].T
        return np.asarray(nearest**2 / (second + 1e-12))

    def add_held_out(self, distances: Floats, y: Labels) -> None:
        """Note the distances of known words' trials that no mean held yet."""
        labels = np.r_[self.held_out_labels, y]
        rows = latest_of_each(labels, KEPT)
        self.held_out, self.held_out_labels = np.r_[self.held_out, distances][rows], labels[rows]

    def limit(self, false_alarms: float) -> float:
        """The distance that this share of the known words' trials is expected to exceed."""
        return float(np.quantile(self.held_out, 1 - false_alarms, method="weibull"))

    def forget(self, label: int) -> None:
        """Erase all that is held of one class."""
        for held in (self.means, self.counts, self.today):
            held.pop(label, None)
        rows = self.held_out_labels != label
        self.held_out, self.held_out_labels = self.held_out[rows], self.held_out_labels[rows]
