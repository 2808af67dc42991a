"""Whether the bounds leave room for a ranking to tell methods apart."""

from __future__ import annotations

from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.significance import ALPHA

# `joint` is far below the best row if it trails by both of these.
_GAP = 0.1
_SHARE_OF_LEAD = 1 / 3  # of the best row's lead over chance


def _bound(ranking: Ranking, strategy: str) -> Row | None:
    return next((row for row in ranking.rows if row.strategy == strategy), None)


def _advice(comparison: Comparison) -> str:
    first = comparison.cells[0]
    if not comparison.track.startswith("encoded"):
        return "track=encoded-v2"
    if first.design["scoring"] == "classes" and len(first.steps) > 2:
        return "a larger scenario.first=, which gives the encoder more classes"
    return "track=raw"


def joint_is_not_above_naive(ranking: Ranking) -> bool:
    """Whether both ran on two or more experiences, and ``joint``'s mean is not the higher."""
    joint, naive = _bound(ranking, "joint"), _bound(ranking, "naive")
    if joint is None or naive is None or len(joint.cells[0].steps) < 2:
        return False
    gap = ranking.difference(joint, naive)
    return gap is not None and gap.mean < 1e-12


def _why_no_headroom(ranking: Ranking, joint: Row) -> str:
    best = ranking.best
    if min(ranking.p_chance[joint], ranking.p_within[joint]) >= ALPHA:
        return "is not shown to be above chance"
    if best.accuracy - joint.accuracy > max(_GAP, _SHARE_OF_LEAD * (best.accuracy - best.chance)):
        return f"is far below {best.label} ({best.accuracy:.2f})"
    return ""


def warning(comparison: Comparison, ranking: Ranking) -> str:
    """What is wrong with the bounds, and what to try. Empty if nothing is, or without ``joint``."""
    joint, naive, sentences = _bound(ranking, "joint"), _bound(ranking, "naive"), []
    if joint and (cause := _why_no_headroom(ranking, joint)):
        sentences.append(
            f"No headroom: joint ({joint.accuracy:.2f}) {cause}, so the methods that share its "
            f"network have little to forget. Try {_advice(comparison)}."
        )
    if joint and naive and joint_is_not_above_naive(ranking):
        sentences.append(
            f"The upper bound, joint ({joint.accuracy:.2f}), is not above naive "
            f"({naive.accuracy:.2f}), so this ranking does not show what forgetting costs."
        )
    return " ".join(sentences)
