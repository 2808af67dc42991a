"""Every metric, as one entry of ``METRICS``: its function, heading and meaning.

Metrics are computed from a record's predictions whenever it is read. So a new entry reaches old
records, published entries, ``summary.csv``, ``load_results`` and ``report columns=[...]`` at once.
``a`` is the accuracy matrix of ``answers.py``, and K is the last step.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal, TypedDict

from cl_eeg.leaderboard.records.answers import Answers, Predictions, balanced_accuracy

Matrix = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Metric:
    """One figure of a cell.

    Attributes:
        heading: of its column in a table.
        meaning: a phrase for the table's legend. ``{part}`` stands for "session" or "subject".
        compute: its value, or None where the stream is too short to define it.
        applies: whether a cell has the metric at all.
        meanings: other phrases, by the scenario's ``scoring``.
        best: which end is better; None where neither is.
        unit: "score" for accuracies and their differences, which a record's ``metrics`` lists.
        shown: whether a ranking has the column without being asked.
    """

    heading: str
    meaning: str
    compute: Callable[[Answers], float | None]
    applies: Callable[[Answers], object] = lambda answers: True
    meanings: Mapping[str, str] = field(default_factory=dict)
    best: Literal["high", "low"] | None = "high"
    unit: Literal["score", "chance", "count", "bytes", "seconds"] = "score"
    shown: bool = False


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def forgetting(a: Matrix) -> float | None:
    """Mean over j < K of (best earlier a[l][j]) - a[K][j], not clipped (Chaudhry et al. 2018).

    >>> forgetting([[0.75], [0.5, 1.0]])
    0.25
    """
    last = len(a) - 1
    return _mean([max(a[step][j] for step in range(j, last)) - a[last][j] for j in range(last)])


def intransigence(a: Matrix, reference: Sequence[float]) -> float | None:
    """Mean over the steps k after the first of reference[k] - a[k][k] (Chaudhry et al. 2018).

    >>> intransigence([[0.75], [0.5, 1.0]], [0.75, 0.75])
    -0.25
    """
    return _mean([reference[k] - a[k][k] for k in range(1, len(a))]) if reference else None


def _backward_transfer(answers: Answers) -> float | None:
    """Mean over j < K of a[K][j] - a[j][j] (Lopez-Paz and Ranzato 2017)."""
    a = answers.matrix
    return _mean([a[-1][j] - a[j][j] for j in range(answers.last)])


def _later_accuracy(answers: Answers) -> float | None:
    if not answers.last:
        return None
    later = slice(1, answers.last + 1)
    sizes = None if answers.by_part else [len(new) for new in answers.tested_classes[later]]
    return fmean(answers.matrix[-1][later], sizes)


def _harmonic_accuracy(answers: Answers) -> float | None:
    old, later = answers.matrix[-1][0], _later_accuracy(answers)
    return later and 2 * old * later / (old + later)


def _forward_transfer(answers: Answers) -> float | None:
    a, seen = answers.matrix, answers.seen
    if not answers.by_part:
        return a[0][0] - 1 / seen[0]
    return _mean([a[k][k + 1] - 1 / seen[k] for k in range(answers.last)])


def _unadapted_accuracy(answers: Answers) -> float | None:
    return _mean(answers.matrix[0][1 : answers.last + 1])


def _online_accuracy(answers: Answers) -> float | None:
    cell = answers.cell
    pairs = zip(cell["timeline"]["y_train"], cell["online"]["y_pred"], strict=True)
    asked = [pair for pair in pairs if pair[1] is not None]
    return balanced_accuracy(*zip(*asked, strict=True)) if asked else None


def _on_sources(answers: Answers, when: str) -> float:
    transfer = answers.cell["transfer"]
    return balanced_accuracy(transfer["y_true"], transfer[when])


def _chance(answers: Answers) -> float:
    """A session may lack a class, so each part has its own."""
    tested = set(zip(answers.parts, answers.cell["y_true"], strict=True))
    classes = Counter(part for part, _ in tested if part in answers.ranked_parts)
    return fmean(1 / count for count in classes.values())


def _calibration_seconds(answers: Answers) -> float:
    timeline = answers.cell["timeline"]
    return float(sum(timeline["updates"][-1]) * timeline["trial_seconds"])


def _has(name: str) -> Callable[[Answers], object]:
    return lambda answers: answers.cell.get(name) is not None


def _scored_on(*scorings: str) -> Callable[[Answers], object]:
    return lambda answers: answers.scoring in scorings


def _by_part(meaning: str) -> dict[str, str]:
    return {"parts": meaning, "later_parts": meaning}


METRICS = {
    "accuracy": Metric(
        "Accuracy",
        "mean recall over all classes after the last step",
        lambda answers: answers.step_accuracies[-1],
        meanings={
            "last_part": "mean recall over all classes in the later {part}",
            "parts": "the final mean over the {part}s",
            "later_parts": "the mean over the later {part}s, each after its unlabelled trials",
        },
    ),
    "unadapted_accuracy": Metric(
        "Unadapted",
        "the same method's accuracy on the later {part}s before any unlabelled trial",
        _unadapted_accuracy,
        _scored_on("later_parts"),
        shown=True,
    ),
    "old_accuracy": Metric(
        "Old",
        "final accuracy on the first experience's classes",
        lambda answers: answers.matrix[-1][0],
        meanings={"last_part": "accuracy on the old classes in the later {part}"}
        | _by_part("final accuracy on the first {part}"),
        shown=True,
    ),
    "new_accuracy": Metric(
        "New",
        "final accuracy on the last experience's classes",
        lambda answers: answers.matrix[-1][answers.last],
        meanings={"last_part": "recall of the new class"}
        | _by_part("final accuracy on the last {part}"),
        shown=True,
    ),
    "own_session_accuracy": Metric(
        "Own day",
        "final accuracy on the old classes in their own {part}",
        lambda answers: answers.on_part(answers.last, 0),
        _scored_on("last_part"),
        shown=True,
    ),
    "own_session_accuracy_before": Metric(
        "Own day before",
        "accuracy on the old classes in their own {part}, before the new class",
        lambda answers: answers.on_part(0, 0),
        _scored_on("last_part"),
    ),
    "forgetting": Metric(
        "Forget.",
        "forgetting, the fall of what came earlier from its best accuracy",
        lambda answers: forgetting(answers.matrix),
        best="low",
        shown=True,
    ),
    "intransigence": Metric(
        "Intrans.",
        "intransigence, how much worse the new was learned than by {reference}",
        lambda answers: intransigence(answers.matrix, answers.reference),
        best="low",
        shown=True,
    ),
    "average_incremental_accuracy": Metric(
        "Avg. inc.",
        "average incremental accuracy, the mean of the accuracies after each step",
        lambda answers: fmean(answers.step_accuracies),
    ),
    "backward_transfer": Metric(
        "Backward",
        "backward transfer, the change in what came earlier since it was learned",
        _backward_transfer,
    ),
    "later_accuracy": Metric(
        "Later",
        "final accuracy on all classes that came after the first experience",
        _later_accuracy,
        meanings=_by_part("final accuracy on all {part}s after the first"),
    ),
    "harmonic_accuracy": Metric(
        "Harmonic",
        "the harmonic mean of the final accuracies on the first experience and on all later ones",
        _harmonic_accuracy,
    ),
    "learning_accuracy": Metric(
        "Learned",
        "accuracy on each later experience just after it was learned",
        lambda answers: _mean([answers.matrix[k][k] for k in range(1, answers.last + 1)]),
    ),
    "forward_transfer": Metric(
        "Forward",
        "accuracy on a {part} just before it was learned, less chance",
        _forward_transfer,
        _scored_on("last_part", "parts", "later_parts"),
        {"last_part": "the old classes in the later {part} before it was learned, less chance"},
        shown=True,
    ),
    "unseen_accuracy": Metric(
        "Unseen",
        "accuracy on the {part}s still to come",
        lambda answers: _mean([fmean(answers.matrix[k][k + 1 :]) for k in range(answers.last)]),
        _scored_on("parts", "later_parts"),
    ),
    "online_accuracy": Metric(
        "Online",
        "accuracy on the training trials, each answered before it was learned",
        _online_accuracy,
        _has("online"),
        shown=True,
    ),
    "update_seconds": Metric(
        "Update",
        "the time of one update",
        lambda answers: float(answers.cell["online"]["update_seconds"]),
        _has("online"),
        best="low",
        unit="seconds",
        shown=True,
    ),
    "predict_seconds": Metric(
        "Predict",
        "the time of one answer, with its features",
        lambda answers: float(answers.cell["online"]["predict_seconds"]),
        _has("online"),
        best="low",
        unit="seconds",
        shown=True,
    ),
    "source_accuracy_before": Metric(
        "Source before",
        "accuracy on the source subjects before adapting",
        lambda answers: _on_sources(answers, "before"),
        _has("transfer"),
    ),
    "source_accuracy": Metric(
        "Source",
        "accuracy on the source subjects after adapting",
        lambda answers: _on_sources(answers, "after"),
        _has("transfer"),
        shown=True,
    ),
    "source_forgetting": Metric(
        "Lost",
        "how far accuracy on the source subjects fell",
        lambda answers: _on_sources(answers, "before") - _on_sources(answers, "after"),
        _has("transfer"),
        best="low",
        shown=True,
    ),
    "chance": Metric("Chance", "the accuracy of guessing", _chance, best=None, unit="chance"),
    "epochs": Metric(
        "Epochs",
        "epochs trained per experience (to convergence, with early stopping)",
        lambda answers: _mean(answers.cell["epochs"]),
        best=None,
        unit="count",
    ),
    "trials_used": Metric(
        "Trials used",
        "trials that a step learned from, where some were set aside",
        lambda answers: _mean(answers.cell["trials_used"]),
        _has("trials_used"),
        best=None,
        unit="count",
    ),
    "calibration_seconds": Metric(
        "Calibration",
        "the length of the later {part}'s labelled trials together",
        _calibration_seconds,
        _scored_on("last_part"),
        best=None,
        unit="seconds",
    ),
    "train_seconds": Metric(
        "Training",
        "the time to learn the whole stream",
        lambda answers: float(answers.cell["train_seconds"]),
        best="low",
        unit="seconds",
    ),
    "stored_bytes": Metric(
        "Stored",
        "all that the method keeps after the last step",
        lambda answers: float(answers.cell["stored_bytes"]),
        best="low",
        unit="bytes",
        shown=True,
    ),
}


class Scores(TypedDict):
    """The fields of a record that follow from its predictions."""

    accuracy_matrix: list[list[float]]
    reference_accuracy: list[float]
    metrics: dict[str, float | None]


def score_cell(
    cell: Mapping[str, Any],
    y_pred: Sequence[Predictions],
    reference_pred: Sequence[Predictions] = (),
) -> Scores:
    """The scores after as many steps as there are predictions. ``Answers`` has the arguments.

    >>> cell = {"design": {"scoring": "classes"}, "experiences": ["ab", "c"], "y_true": "abc"}
    >>> score_cell(cell, [["a", "b", None], "acc"])["accuracy_matrix"]
    [[1.0], [0.5, 1.0]]
    """
    answers = Answers(cell, y_pred, reference_pred)
    return {
        "accuracy_matrix": answers.matrix,
        "reference_accuracy": answers.reference,
        "metrics": {
            name: metric.compute(answers)
            for name, metric in METRICS.items()
            if metric.unit == "score" and metric.applies(answers)
        },
    }
