"""``summary.csv``: one row per comparison, shot count and method."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.stats import headroom
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.run_folder import Results

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
# The metrics among the released columns, which keep their places.
_MAIN = (
    "old_accuracy",
    "new_accuracy",
    "forgetting",
    "intransigence",
    "chance",
    "stored_bytes",
    "train_seconds",
)
_FURTHER = (
    "average_incremental_accuracy",
    "backward_transfer",
    "source_accuracy_before",
    "source_accuracy",
    "source_forgetting",
    "epochs",
)
_OVER_TIME = (
    *("forward_transfer", "unseen_accuracy", "own_session_accuracy_before", "own_session_accuracy"),
    *("calibration_seconds", "online_accuracy", "update_seconds", "predict_seconds"),
)
RELEASED_METRICS = ("accuracy", *_MAIN, *_FURTHER, *_OVER_TIME, "trials_used")
_OTHER_FLOATS = (
    *("gain", "gain_low", "gain_high", "p_gain", "detectable_gain"),
    *("orders_low", "orders_high", "trial_seconds", "skew"),
    *("gain_simultaneous_low", "gain_simultaneous_high"),
)


def _against_baseline(ranking: Ranking, row: Row) -> dict[str, Any]:
    gain = ranking.gains.get(row)
    low, high = (gain and gain.estimate.interval) or (None, None)
    return {
        "baseline": ranking.baseline.label,
        "gain": gain and gain.estimate.mean,
        "gain_low": low,
        "gain_high": high,
        "p_gain": gain and gain.p_holm,
        "detectable_gain": gain and gain.detectable,
    }


def _units(row: Row) -> str:
    if row.over_subject_orders:
        return "test trials and subject orders"
    return "subjects" if len(row.subjects) > 1 else "test trials"


def summarise_row(comparison: Comparison, ranking: Ranking, row: Row) -> dict[str, Any]:
    """One line of the summary. New columns go last: users' scripts may count the others."""
    orders_low, orders_high = row.interval_over_orders or (None, None)
    gain = ranking.gains.get(row)
    simultaneous = (gain and gain.interval) or (None, None)
    line = {
        "dataset": row.cells[0].dataset,
        "scenario": row.cells[0].scenario,
        "strategy": row.strategy,
        "subjects": len(row.people),
        "accuracy": row.accuracy,
        "accuracy_low": row.interval[0],
        "accuracy_high": row.interval[1],
        **{name: row.mean(name) for name in _MAIN},
        "verdict": comparison.verdict.name,
        "shots": None if ranking.refreshes else ranking.shots,
        "rank": ranking.ranks[row][0],
        "rank_worst": ranking.ranks[row][1],
        "p_chance": ranking.p_chance[row],
        "interval_over": _units(row),
        "features": row.features,
        "backbone": row.backbone,
        "variant": ", ".join(filter(None, (comparison.variant, row.variant))),
        "split": comparison.settings.get("split.name"),
        "budget": comparison.settings.get("budget"),
        "simulated": comparison.simulated,
        **{name: row.mean(name) for name in _FURTHER},
        "records": len(row.cells),
        "notes": " ".join(comparison.notes),
        "format_version": FORMAT_VERSION,
        "track": comparison.track,
        **_against_baseline(ranking, row),
        "p_chance_within": ranking.p_within[row],
        "orders_low": orders_low,
        "orders_high": orders_high,
        "warning": headroom.warning(comparison, ranking),
        "flags": "; ".join(row.flags),
        "trials_used": row.mean("trials_used"),
        "pretrained": row.pretrained,
        "refresher": ranking.shots if ranking.refreshes else None,
        **{name: row.mean(name) for name in _OVER_TIME},
        "trial_seconds": row.cells[0].trial_seconds,
        "gain_simultaneous_low": simultaneous[0],
        "gain_simultaneous_high": simultaneous[1],
        "yours": row.mine,
        "protocol": comparison.protocol,
        "reference": row.cells[0].reference,
        "modality": row.cells[0].modality.signal,
        "skew": comparison.skew,
        "adaptation": row.cells[0].adaptation,
    }
    return line | {name: row.mean(name) for name in METRICS if name not in line}


def summary_lines(results: Results) -> list[dict[str, Any]]:
    """Means over subjects, best first within each ranking. An undefined score is None."""
    return [
        summarise_row(comparison, ranking, row)
        for comparison in results.comparisons
        for ranking in comparison.rankings
        for row in ranking.rows
    ]


def as_frame(lines: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Lines as a table, in which an undefined score is NaN."""
    import pandas as pd  # half a second, which a report does without

    frame = pd.DataFrame(lines)
    kinds = dict.fromkeys((*METRICS, *_OTHER_FLOATS), "float64")
    kinds |= {"shots": "Int64", "refresher": "Int64"}
    return frame.astype({name: kind for name, kind in kinds.items() if name in frame})


def summarise(results: Results) -> pd.DataFrame:
    """What ``summary.csv`` holds."""
    return as_frame(summary_lines(results))


def as_csv(lines: Sequence[Mapping[str, Any]]) -> str:
    """Lines with the same keys as CSV, in which no label is a spreadsheet formula."""
    text = io.StringIO()
    rows = ([escape.spreadsheet(value) for value in line.values()] for line in lines)
    csv.writer(text, lineterminator="\n").writerows([list(lines[0]), *rows])
    return text.getvalue()
