"""Trials of ordinary use: those that a decoder sees without being told their classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from cl_eeg.scenarios.experiences.splits import Rows, subject_rng
from cl_eeg.scenarios.experiences.streams import Stream, Unlabelled
from cl_eeg.scenarios.trials import TrialIndex


def ordinary_use(index: TrialIndex, rows: Rows, classes: list[str], skew: float, seed: int) -> Rows:
    """These trials in a random order, less those that uneven use leaves out.

    The order is drawn without the labels, as that of the recording may give them away.

    Args:
        classes: those in use. The seed draws a third of them, which keep all their trials.
        skew: the share of their trials that the other classes lose.
    """
    drawn = subject_rng(index, seed, "frequent").permutation(sorted(classes))
    kept = rows[np.argsort(subject_rng(index, seed, "kept").random(len(index))[rows])]
    for name in drawn[max(1, round(len(drawn) / 3)) :]:
        places = np.flatnonzero(index.y[kept] == name)
        kept = np.delete(kept, places[ceil(round((1 - skew) * len(places), 6)) :])
    # A second draw, or the rare classes would all stand at the front.
    return kept[np.argsort(subject_rng(index, seed, "order of use").random(len(index))[kept])]


def with_unlabelled(stream: Stream, rows: list[Rows], skew: float, notes: Sequence[str]) -> Stream:
    """A stream over time, whose steps also bring these trials without labels."""
    assert stream.timeline
    timeline = replace(stream.timeline, unlabelled=Unlabelled(rows, skew))
    return replace(stream, timeline=timeline, notes=(*stream.notes, *notes))
