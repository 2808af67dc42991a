"""The references for intransigence: after each step, a fit on all trials so far, with labels."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypedDict

from filelock import FileLock, Timeout

from cl_eeg.common import digest
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import read_versioned, write_atomically
from cl_eeg.planning.cells import Answers, Reference
from cl_eeg.scenarios.experiences.streams import Stream
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.schema import StrategySettings
from cl_eeg.strategies.core.contract import Strategy, is_built_in
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.worker.course import Course
from cl_eeg.worker.stream import answers
from cl_eeg.worker.versions import library_versions
from cl_eeg.worker.workspace import Workspace

FORMAT_VERSION = 1


class _Stored(TypedDict):
    y_pred: Answers


def fit_once(kind: type[Strategy], settings: StrategySettings, course: Course) -> Answers:
    """The test predictions of a strategy that is trained on a course of one experience."""
    alike = is_built_in(kind) and not course.sources and kind.reference_key(settings)
    if not alike:
        return answers(kind, settings, course)[0]
    data = course.steps[0].tobytes(), course.test.tobytes(), tuple(course.classes), course.fitted_on
    key = "reference", alike, *data
    return course.context.shared.once(key, lambda: answers(kind, settings, course)[0])


def joint_reference(space: Workspace, reference: Reference, stream: Stream) -> list[Answers]:
    """``reference=joint``: the predictions of ``joint`` after each step.

    They are the protocol's, or are computed once for all cells of the stream. Workers that need
    them at the same time divide the steps among themselves, through files in the run's folder.
    """
    if not isinstance(joint := reference.source, Spec):
        return joint

    def fit(step: int) -> Answers:
        try:
            return fit_once(
                joint.load(), joint.settings, space.course(joint.settings, stream, step)
            )
        except StrategyError as error:
            raise StrategyError(f"its reference, joint, failed: {error}") from error

    def gather() -> list[Answers]:
        steps = range(len(stream.experiences))
        if space.out is None:
            return [fit(step) for step in steps]
        folder, found = reference.folder(space.out), dict[int, Answers]()
        for wait in (False, True):  # first the steps that no other worker has begun, longest first
            for step in (step for step in reversed(steps) if step not in found):
                path = folder / f"{digest(library_versions(), 8)}-{step}.json"
                with suppress(Timeout), _locked(path, wait):
                    found[step] = _read(path) or _write(path, fit(step))
        return [found[step] for step in steps]

    return space.shared.once(("joint reference", reference.key), gather)


@contextmanager
def _locked(path: Path, wait: bool) -> Iterator[None]:
    """Hold the lock on ``path``. Where the file system has no locks, work may be done twice."""
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=-1 if wait else 0))
        except (OSError, NotImplementedError) as error:
            if isinstance(error, Timeout):
                raise
        yield


def _read(path: Path) -> Answers | None:
    try:
        return list(read_versioned(path, "reference", FORMAT_VERSION, _Stored)["y_pred"])
    except ResultsError:
        return None


def _write(path: Path, y_pred: Answers) -> Answers:
    with suppress(ResultsError):  # storing the record will report a full disk
        write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, "y_pred": y_pred}))
    return y_pred
