"""Streams in which classes come back: over sessions, over subjects, and in one pass."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.experiences.splits import Rows, Split, hold_out
from cl_eeg.scenarios.experiences.streams import Design, OnePass, Stream, Timeline
from cl_eeg.scenarios.trials import TrialIndex


def by_fold(splits: Mapping[str, list[Split]]) -> list[dict[str, Split]]:
    """From the splits of each session or subject, those that make up each fold."""
    return [dict(zip(splits, fold, strict=True)) for fold in zip(*splits.values(), strict=True)]


def part_by_part(
    index: TrialIndex,
    parts: Mapping[str, Split],
    design: Design,
    order: list[str] | None = None,
    taught: list[Rows] | None = None,
) -> Stream:
    """A stream with one step for each session or subject, tested on the classes taught by then.

    Args:
        order: of the classes within a step; by default they are sorted.
        taught: the trials that each step gives with labels; by default all its training trials.
    """
    steps = [np.sort(rows) for rows in taught or [split.train for split in parts.values()]]
    order, unit = order or index.classes, design.part
    notes = list(dict.fromkeys(note for split in parts.values() for note in split.notes))
    experiences, tests, known = [], [], set[str]()
    for (name, split), rows in zip(parts.items(), steps, strict=True):
        present = set(index.y[rows])
        experiences.append([label for label in order if label in present])
        known.update(present)
        tests.append(split.test[np.isin(index.y[split.test], list(known))])
        if len(known) < 2 or not len(split.train) or not len(tests[-1]):
            raise DataError(
                f"{unit} {name} is too small: each {unit} needs trials to train and to test on, "
                "and the first needs two classes"
            )
        if lacking := len(known - set(index.y[tests[-1]])):
            notes.append(f"In {unit} {name}, {lacking} of the classes have no test trial.")
    timeline = Timeline(
        updates=[[rows] if len(rows) else [] for rows in steps],
        parts=list(parts),
        test_parts=[part for part, rows in enumerate(tests) for _ in rows],
    )
    pool = sum(len(split.train) for split in parts.values())
    train, test = np.concatenate(steps), np.concatenate(tests)
    return Stream(experiences, train, test, None, pool, design, timeline, tuple(notes))


def in_one_pass(index: TrialIndex, stream: Stream, online: OnePass) -> Stream:
    """The stream with each experience cut into small updates, in recorded order.

    Classes are renumbered as they arrive, so that a number never stands for a class yet to come.
    """
    if index.order is None:
        raise DataError(
            "budget=online needs the order of recording, which the data of subject "
            f"{index.subject} does not give"
        )
    updates, experiences = [], []
    for step, rows in enumerate(stream.steps(index.y)):
        rows = in_order(index, rows)
        experiences.append([str(name) for name in dict.fromkeys(index.y[rows])])
        first = online.update
        if not step:
            waits = (np.flatnonzero(index.y[rows] == name) for name in experiences[0])
            first = 1 + max(places[: online.opening][-1] for places in waits)
        updates.append(np.split(rows, range(first, len(rows), online.update)))
    train = np.concatenate([rows for pieces in updates for rows in pieces])
    timeline = replace(stream.timeline or Timeline([]), updates=updates, online=online)
    return replace(stream, experiences=experiences, train=train, timeline=timeline)


def for_tuning(index: TrialIndex, stream: Stream, fraction: float) -> Stream | None:
    """The stream on its labelled training trials alone: the last of each class are held out.

    None if a class or a part is then left with nothing to be scored on. Where the last part alone
    is scored, a class that has no trial to spare there brings those of the first.
    """
    steps = stream.steps(index.y) if stream.timeline else [stream.train]
    splits = [hold_out(index, in_order(index, rows), fraction) for rows in steps]
    test = np.concatenate([split.test for split in splits])
    parts = np.repeat(range(len(splits)), [len(split.test) for split in splits])
    kept = [np.sort(split.train) for split in splits]
    if set(index.y[test]) != set(stream.classes) or len(set(parts)) < len(splits):
        return None
    if any(set(index.y[a]) != set(index.y[b]) for a, b in zip(kept, steps, strict=True)):
        return None
    if stream.design.scoring == "last_part":
        absent = splits[0].test[~np.isin(index.y[splits[0].test], index.y[splits[-1].test])]
        test, parts = np.r_[test, absent], np.r_[parts, np.ones_like(absent)]
    timeline = stream.timeline and replace(
        stream.timeline,
        updates=[[rows] for rows in kept],
        test_parts=parts.tolist() if stream.parts else [],
    )
    inner = replace(stream, train=np.concatenate(kept), test=test, timeline=timeline)
    return in_one_pass(index, inner, stream.online) if stream.online else inner


def in_order(index: TrialIndex, rows: Rows) -> Rows:
    """These trials in recorded order, where that is known."""
    return rows if index.order is None else rows[np.argsort(index.order[rows], kind="stable")]
