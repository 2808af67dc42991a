"""Running one cell: the stream, its joint references, and the record."""

from __future__ import annotations

import json
import platform
import sys
import tempfile
from functools import cache
from importlib import metadata
from math import ceil
from pathlib import Path

from cl_eeg import __version__
from cl_eeg.leaderboard.records.metrics import score_sources
from cl_eeg.leaderboard.records.record import Online, Transfer
from cl_eeg.leaderboard.records.timeline import score_cell, score_online
from cl_eeg.planning.cells import Cell, Outcome
from cl_eeg.user_code.tracing import has_strayed
from cl_eeg.worker.course import Course
from cl_eeg.worker.learner import Learner
from cl_eeg.worker.stream import ask, reference, run_stream
from cl_eeg.worker.tracking import Tracker
from cl_eeg.worker.tuning import choose
from cl_eeg.worker.workspace import Workspace

_LIBRARIES = ("torch", "lightning", "avalanche-lib", "numpy", "scipy", "scikit-learn", "mne")


def run_cell(space: Workspace, cell: Cell) -> Outcome:
    """Prepare the inputs, run the stream, and write the record."""
    spec, stream, y_true = cell.spec, cell.stream, cell.known["y_true"]
    kind, loaded = spec.load(), set(sys.modules)
    tuning = choose(space, spec, stream, cell.known["settings"]["tune"]["trials"])
    settings = spec.settings | tuning.get("chosen", {})
    course = space.course(settings, stream)
    y_pred, reference_pred = [], []
    with tempfile.TemporaryDirectory(prefix="cl_eeg-") as folder:
        tracker = Tracker(stream, Path(folder))
        several = stream.shots is not None
        for step, learner in enumerate(run_stream(kind, settings, course, several)):
            y_pred.append(ask(learner, course))
            joint = space.course(settings, stream, joint=step) if step else None
            reference_pred.append(reference(kind, settings, joint) if joint else y_pred[0])
            if stream.parts:
                tracker.log_scores(step, score_cell(cell.known, y_pred, reference_pred)["metrics"])
            else:
                tracker.log(y_pred[-1], reference_pred[-1], y_true)
        log = tracker.text()
    scores = score_cell(cell.known, y_pred, reference_pred)
    if stream.online:
        scores["online"] = online = _online(
            course, learner, space.feature_seconds(settings, course)
        )
        scores["metrics"] |= score_online(cell.known["timeline"]["y_train"], online["y_pred"])
    if transfer := _transfer(course, learner):
        scores["metrics"] |= score_sources(
            transfer["y_true"], transfer["before"], transfer["after"]
        )
    windows = course.inputs.windows
    record = {
        "format_version": 2 if "timeline" in cell.known else 1,
        **cell.known,
        "y_pred": y_pred,
        "reference_pred": reference_pred,
        **scores,
        "transfer": transfer,
        "epochs": learner.epochs,
        "trials_used": [used and ceil(used / windows) for used in learner.examples_used],
        "flags": [*learner.strategy.row_caveats(), *filter(None, [tuning.get("not_tuned")])],
        "stored_bytes": int(learner.strategy.stored_bytes()) + course.inputs.fitted_bytes,
        "train_seconds": round(learner.seconds, 4),
        "features": settings["features"],
        "backbone": settings.get("backbone"),
        "analyses": learner.strategy.analyses(),
        "tuning": tuning,
        "versions": _versions() | {"device": space.device},
    }
    if spec.code_files and has_strayed(
        spec.code_files, loaded
    ):  # it loaded code that its key does not cover, so it runs again
        record["key"] = ""
    # Through JSON here, so that analyses which cannot be stored fail their own cell.
    return Outcome(cell.name, json.loads(json.dumps(record, allow_nan=False)), log)


def _online(course: Course, learner: Learner, feature_seconds: float) -> Online:
    classes, asked = course.classes, sum(label is not None for label in learner.foreseen)
    return {
        "y_pred": [None if label is None else classes[label] for label in learner.foreseen],
        "update_seconds": round(learner.learn_seconds / len(learner.epochs), 6),
        "predict_seconds": round(feature_seconds + learner.answer_seconds / max(asked, 1), 6),
    }


def _transfer(course: Course, learner: Learner) -> Transfer | None:
    if course.sources is None or learner.source_before is None:
        return None
    sources, windows, classes = course.sources(), course.inputs.windows, course.classes
    return {
        "subjects": sources.subjects,
        "y_true": [classes[label] for label in sources.test.y[::windows]],
        "before": [classes[label] for label in learner.source_before],
        "after": [classes[label] for label in learner.answer(sources.test.x, windows)],
    }


@cache
def _versions() -> dict[str, str]:
    versions = {name: metadata.version(name) for name in _LIBRARIES}
    return {"cl_eeg": __version__, "python": platform.python_version(), **versions}
