"""To be deleted once the worker calls ``complete_record``."""

from typing import Any

from cl_eeg.leaderboard.records import metrics
from cl_eeg.leaderboard.records.upgrade import upgraded


def score_cell(cell: Any, y_pred: Any, reference_pred: Any) -> Any:
    return metrics.score_cell(upgraded({"dataset": "", **cell}), y_pred, reference_pred)


def score_online(y_train: Any, said: Any) -> Any:
    asked = [pair for pair in zip(y_train, said, strict=True) if pair[1] is not None]
    return {
        "online_accuracy": metrics.balanced_accuracy(*zip(*asked, strict=True)) if asked else None
    }
