"""Whether the shared network learns enough for a ranking to tell methods apart."""

from __future__ import annotations

from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.significance import ALPHA

# `joint` is far below the best row if it trails by both of these.
_GAP = 0.1
_SHARE_OF_LEAD = 1 / 3  # of the best row's lead over chance


def _advice(comparison: Comparison) -> str:
    if comparison.track != "encoded":
        return "track=encoded"
    if comparison.cells[0].scenario in ("groups", "one_by_one"):
        return "a larger scenario.first=, which gives the encoder more classes"
    return "track=raw"


def warning(comparison: Comparison, ranking: Ranking) -> str:
    """Why the ranking has no headroom and what to try. Empty if it has, or without ``joint``."""
    joint = next((row for row in ranking.rows if row.strategy == "joint"), None)
    if joint is None:
        return ""
    best = ranking.rows[0]
    if min(ranking.p_chance[joint], ranking.p_within[joint]) >= ALPHA:
        cause = "is not shown to be above chance"
    elif best.accuracy - joint.accuracy > max(_GAP, _SHARE_OF_LEAD * (best.accuracy - best.chance)):
        cause = f"is far below {best.label} ({best.accuracy:.2f})"
    else:
        return ""
    return (
        f"No headroom: joint ({joint.accuracy:.2f}) {cause}, so the methods that share its "
        f"network have little to forget. Try {_advice(comparison)}."
    )
