"""The table of docs/reference/results.md, from the published leaderboard.

    python benchmarks/findings.py

Each line is a two-sided t-test over subjects, of a score or of a paired difference, against zero.
Holm's correction is over all lines.
"""

import sys
from pathlib import Path

import numpy as np

from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.report.table import p_value
from cl_eeg.leaderboard.stats import significance

ENCODED, RAW = "sarmiento2021-encoded-new-word", "sarmiento2021-raw-new-word"
CLEAN, PAPER = "thielen2021-encoded-groups", "sarmiento2021-paper-budget"
DECODING = (ENCODED, RAW, CLEAN)
# The score, the strategy, the strategy whose score is subtracted, and the protocols.
QUESTIONS = [
    ("forgetting", "twin", None, (*DECODING, PAPER)),
    ("forgetting", "twin", "joint", DECODING),
    ("accuracy", "twin", "ncm", (*DECODING, PAPER)),
    ("new_accuracy", "twin", "ncm", (*DECODING, PAPER)),
    ("forgetting", "siamese_shared", None, DECODING),
    ("forgetting", "siamese_shared", "joint", DECODING),
    ("forgetting", "bof", None, (ENCODED,)),
    ("intransigence", "bof", None, (ENCODED,)),
]


def table(board: Path) -> str:
    """The tests as Markdown."""
    standings, _ = read_board(board)
    rows = {
        (standing.name, row.strategy): row
        for standing in standings
        for row in standing.comparison.rankings[0].rows
    }
    samples = {}
    for score, first, second, protocols in QUESTIONS:
        for protocol in protocols:
            row = rows[protocol, first]
            name = f"`{first}`" + (f" − `{second}`" if second else "")
            samples[f"{name} | `{score}` | {protocol}"] = (
                row.subject_differences(rows[protocol, second], score)
                if second
                else np.array(list(row.by_subject(score).values()))
            )
    lines = ["| Strategy | Score | Protocol | Mean | 95% interval | p |", "| --- " * 6 + "|"]
    corrected = significance.holm([significance.t_test(sample) for sample in samples.values()])
    for (question, sample), p in zip(samples.items(), corrected, strict=True):
        low, high = significance.t_interval(sample)
        span = f"{low:+.3f} to {high:+.3f}"
        lines.append(f"| {question} | {sample.mean():+.3f} | {span} | {p_value(p).text} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table(Path(sys.argv[1] if sys.argv[1:] else "leaderboard")))
