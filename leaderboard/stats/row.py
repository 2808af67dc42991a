"""One method's cells, averaged within each subject and then over subjects."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, harmonic_mean
from typing import TypeVar

import numpy as np

from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.stats import significance
from cl_eeg.leaderboard.stats.estimate import Estimate

MARK = "†"
NO_NEW_CLASS = "learns no new class"
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
Trial = tuple[tuple[str, str], int]  # (part, class), and the id


def group(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items under each key, in the order met."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def trial_weights(kinds: list[tuple[str, str]]) -> np.ndarray:
    """Each (part, class) trial's share of accuracy: parts count alike, and so do their classes."""
    trials = Counter(kinds)
    classes = Counter(part for part, _ in trials)
    return np.array([1 / (len(classes) * classes[kind[0]] * trials[kind]) for kind in kinds])


def _keyed_mean(samples: Iterable[Mapping[Key, float]]) -> dict[Key, float]:
    values = defaultdict(list)
    for sample in samples:
        for key, value in sample.items():
            values[key].append(value)
    return {key: fmean(found) for key, found in values.items()}


@dataclass(eq=False)
class Row:
    """The cells that share all settings, code and the shot count."""

    cells: list[ScoredRecord]
    variant: str  # what sets it apart from other rows of the same strategy
    mine: bool = False  # the user's: a class of theirs, or run beside published rows
    display_name: str = ""  # for tables and figures, in place of the label

    @property
    def strategy(self) -> str:
        return self.cells[0].strategy

    @property
    def label(self) -> str:
        return f"{self.strategy} ({self.variant})" if self.variant else self.strategy

    @property
    def name(self) -> str:
        return self.display_name or self.label

    def is_called(self, name: str | None) -> bool:
        return name in (self.label, self.strategy)

    @property
    def adaptation(self) -> str:
        """To trials that come without labels: "none", "unlabelled" or "labels". Else empty."""
        return self.cells[0].adaptation

    @property
    def is_bound(self) -> bool:
        """Whether it defines the top or the bottom of the scale, and so is no contender."""
        return self.strategy in ("joint", "naive") or self.adaptation == "labels"

    @property
    def new_class_recall(self) -> float | None:
        """The final recall of the last experience's classes; None if no step brings any."""
        first = self.cells[0]
        return self.mean("new_accuracy") if len(first.steps) > 1 and not first.parts else None

    @property
    def learns_no_new_class(self) -> bool:
        """Whether later classes, just after they were taught, are named less than by guessing.

        That is below half of chance, or at most chance while the first classes are well above it.
        """
        if self.new_class_recall is None:
            return False
        learned, old = (self.mean(name) or 0 for name in ("learning_accuracy", "old_accuracy"))
        return learned < self.chance / 2 or (learned <= self.chance and old > 2 * self.chance)

    @cached_property
    def flags(self) -> list[str]:
        """What a reader of the row must know. Of one kind of flag, that with the least amount."""
        kinds = group((flag for cell in self.cells for flag in cell.flags), lambda flag: flag.kind)
        said = (str(min(alike, key=lambda flag: flag.amount)) for alike in kinds.values())
        return sorted(said) + [NO_NEW_CLASS] * self.learns_no_new_class

    @property
    def marked(self) -> str:
        """The name as tables show it: with a footnote's mark if the row has flags."""
        return f"{self.name} {MARK}" if self.flags else self.name

    @cached_property
    def pretrained(self) -> bool:
        return any(cell.pretrained for cell in self.cells)

    @cached_property
    def features(self) -> str:
        return " / ".join(sorted({cell.features for cell in self.cells}))

    @cached_property
    def backbone(self) -> str:
        return " / ".join(sorted({cell.backbone for cell in self.cells} - {""}))

    @cached_property
    def subjects(self) -> dict[str, list[ScoredRecord]]:
        return group(self.cells, lambda cell: cell.subject)

    @cached_property
    def _scores(self) -> dict[str, dict[str, float]]:
        scores: dict[str, dict[str, float]] = defaultdict(dict)
        for subject, cells in self.subjects.items():
            for name, value in _keyed_mean(cell.scores for cell in cells).items():
                scores[name][subject] = value
        return scores

    def by_subject(self, score: str = "accuracy") -> dict[str, float]:
        """Each subject's mean over folds and seeds."""
        return self._scores.get(score, {})

    def mean(self, score: str) -> float | None:
        """The mean over subjects, or None where the score is not defined."""
        values = self.by_subject(score).values()
        return fmean(values) if values else None

    def average(self, of: Callable[[ScoredRecord], Mapping[Key, float]]) -> dict[Key, float]:
        """Any keyed values of cells, averaged within and then over the subjects that have them."""
        return _keyed_mean(_keyed_mean(map(of, cells)) for cells in self.subjects.values())

    @cached_property
    def accuracy(self) -> float:
        return fmean(self.by_subject().values())

    @cached_property
    def chance(self) -> float:
        return fmean(self.by_subject("chance").values())

    @cached_property
    def _trials(self) -> dict[Trial, float]:
        """For a single subject: how often each trial was answered correctly."""
        answers = defaultdict(list)
        for cell in self.cells:
            for kind, trial, said in cell.answers():
                answers[kind, trial].append(kind[1] == said)
        return {trial: fmean(correct) for trial, correct in answers.items()}

    @cached_property
    def _effective_trials(self) -> float:
        """The size of a balanced test set that would be as precise as the single subject's."""
        counts = Counter(kind for kind, _ in self._trials)
        parts = group(counts, lambda kind: kind[0]).values()
        sizes = [len(kinds) ** 2 / sum(1 / counts[kind] for kind in kinds) for kinds in parts]
        return len(sizes) * harmonic_mean(sizes)

    @cached_property
    def people(self) -> set[str]:
        """Everyone whose trials it rests on. Those who share a learner count as one subject."""
        return {subject for cell in self.cells for subject in cell.fingerprints}

    @property
    def over_subject_orders(self) -> bool:
        """People who share a learner are not independent, so runs in several orders stand in."""
        return bool(self.cells[0].members) and len(self.seeds) > 1

    @property
    def interval(self) -> tuple[float, float]:
        """Accuracy's 95% interval: over subjects, or over test trials for a single subject."""
        return (self.over_subject_orders and self.interval_over_orders) or self._plain_interval

    @cached_property
    def _plain_interval(self) -> tuple[float, float]:
        if len(self.subjects) == 1:
            low, high = significance.wilson_interval(self.accuracy, self._effective_trials)
        else:
            low, high = significance.t_interval(np.array(list(self.by_subject().values())))
        return max(low, 0.0), min(high, 1.0)

    @cached_property
    def seeds(self) -> dict[int, list[ScoredRecord]]:
        return dict(sorted(group(self.cells, lambda cell: cell.seed).items()))

    def by_seed(self, score: str = "accuracy") -> np.ndarray:
        """For a single subject: the score under each seed, and so under each class order."""
        return np.array([fmean(c.scores[score] for c in cells) for cells in self.seeds.values()])

    def spread_over(self, score: str) -> np.ndarray:
        """The score of each subject or, with only one, of each seed."""
        values = list(self.by_subject(score).values())
        return self.by_seed(score) if len(values) == 1 else np.array(values)

    @cached_property
    def interval_over_orders(self) -> tuple[float, float] | None:
        """A single subject's interval, widened by the spread between two or more class orders."""
        if len(self.subjects) > 1 or len(self.seeds) < 2:
            return None
        orders = Estimate(self.accuracy, [self.by_seed()]).margin()
        below, above = (math.hypot(end - self.accuracy, orders) for end in self._plain_interval)
        return max(self.accuracy - below, 0.0), min(self.accuracy + above, 1.0)

    @cached_property
    def p_chance(self) -> float:
        """One-sided and unadjusted. Each subject is held to its own chance level."""
        if len(self.subjects) == 1:
            p = significance.binomial_test(self.accuracy, self._effective_trials, self.chance)
            if self.over_subject_orders and np.ptp(self.by_seed()) > 1e-12:
                return max(p, significance.t_test(self.by_seed() - self.chance, greater=True))
            return p
        chance = self.by_subject("chance")
        excess = [value - chance[subject] for subject, value in self.by_subject().items()]
        return significance.t_test(np.array(excess), greater=True)

    def subject_differences(self, other: Row, score: str = "accuracy") -> np.ndarray:
        """This row's score minus the other's, for each subject that both have."""
        first, second = self.by_subject(score), other.by_subject(score)
        return np.array([first[name] - second[name] for name in first if name in second])

    @cached_property
    def _weighted_hits(self) -> tuple[list[Trial], np.ndarray]:
        return (trials := sorted(self._trials)), self._weighted(trials)

    def _weighted(self, trials: list[Trial]) -> np.ndarray:
        weights = len(trials) * trial_weights([kind for kind, _ in trials])
        return weights * [self._trials[trial] for trial in trials]

    def trial_differences(self, other: Row) -> np.ndarray:
        """The same for each shared test trial of a single subject, with classes weighted alike."""
        (trials, hits), (other_trials, other_hits) = self._weighted_hits, other._weighted_hits
        if trials != other_trials:
            shared = [trial for trial in trials if trial in other._trials]
            hits, other_hits = self._weighted(shared), other._weighted(shared)
        return np.asarray(hits - other_hits)

    def under(self, seeds: Collection[int]) -> Row:
        """The row of these seeds alone."""
        cells = [cell for cell in self.cells if cell.seed in seeds]
        return self if len(cells) == len(self.cells) else Row(cells, self.variant)
