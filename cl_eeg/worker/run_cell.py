"""Running one cell: the stream, its joint references, and the record."""

from __future__ import annotations

import json
import sys
from math import ceil

from cl_eeg.leaderboard.records.metrics import score_cell
from cl_eeg.leaderboard.records.record import Online, Transfer, complete_record
from cl_eeg.planning.cells import Cell, Outcome
from cl_eeg.user_code.tracing import has_strayed
from cl_eeg.worker.course import Course
from cl_eeg.worker.learner import Learner
from cl_eeg.worker.references import fit_once, joint_reference
from cl_eeg.worker.stream import adaptation, ask, run_stream
from cl_eeg.worker.tracking import CellTracker
from cl_eeg.worker.tuning import choose
from cl_eeg.worker.versions import library_versions
from cl_eeg.worker.workspace import Workspace


def run_cell(space: Workspace, cell: Cell, tracker: CellTracker) -> Outcome:
    """Prepare the inputs, run the stream, and write the record."""
    spec, stream = cell.spec, cell.stream
    kind, loaded = spec.load(), set(sys.modules)
    tuning = choose(space, spec, stream, cell.known["settings"]["tune"]["trials"])
    settings = spec.settings | tuning.get("chosen", {})
    course = space.course(settings, stream)
    joint = cell.reference and joint_reference(space, cell.reference, stream)
    y_pred, reference_pred = [], []
    share_start = stream.shots is not None or stream.design.unlabelled
    for step, learner in enumerate(run_stream(kind, settings, course, share_start)):
        y_pred.append(ask(learner, course))
        if joint:
            reference_pred.append(joint[step])
        elif step:
            reference_pred.append(fit_once(kind, settings, space.course(settings, stream, step)))
        else:
            reference_pred.append(y_pred[0])
        tracker.log(step, score_cell(cell.known, y_pred, reference_pred)["metrics"])
    windows, transfer = course.inputs.windows, _transfer(course, learner)
    record = {
        **cell.known,
        "y_pred": y_pred,
        "reference_pred": reference_pred,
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
        "versions": library_versions() | {"device": space.device},
    }
    if stream.online:
        record["online"] = _online(course, learner, space.feature_seconds(course))
    if stream.unlabelled:
        record["adaptation"] = adaptation(kind)
    if spec.code_files and has_strayed(spec.code_files, loaded):
        record["key"] = ""  # it loaded code that its key does not cover, so it runs again
    # Through JSON here, so that analyses which cannot be stored fail their own cell.
    stored = json.loads(json.dumps(complete_record(record), allow_nan=False))
    return Outcome(cell.name, stored, tracker.text())


def _online(course: Course, learner: Learner, feature_seconds: float) -> Online:
    classes, asked = course.classes, sum(label is not None for label in learner.online_answers)
    return {
        "y_pred": [None if label is None else classes[label] for label in learner.online_answers],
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
