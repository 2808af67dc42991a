"""One verdict, and its summary, from the checks."""

from __future__ import annotations

from typing import TypedDict

from cl_eeg.notes import Check
from cl_eeg.scenarios.audit.checks import TITLES, BySubject, Outcome, run_checks


class _MeasuredCheck(Check):
    name: str
    values: dict[str, object]


class Judgement(TypedDict):
    """What an audit concludes."""

    verdict: str
    summary: str
    checks: list[Check]


def judge(findings: BySubject) -> Judgement:
    """The judgement on ``{subject: findings}``.

    A failed check makes the data ``confounded``. Only a passed order check can make it ``passed``.
    """
    outcomes = run_checks(findings)
    sentences = [outcomes["order"].finding, outcomes["decodable"].finding]
    if failed := [outcome.finding for outcome in outcomes.values() if outcome.status == "failed"]:
        verdict = "confounded"
        sentences = [*failed, "Scores on these data do not show that the task was decoded."]
    elif outcomes["order"].status == "passed":
        verdict = "passed"
        sentences = ["No confound was found.", *sentences]
    else:
        verdict = "unknown"
    checks: list[Check] = [_as_check(name, outcome) for name, outcome in outcomes.items()]
    return {"verdict": verdict, "summary": " ".join(sentences), "checks": checks}


def _as_check(name: str, outcome: Outcome) -> _MeasuredCheck:
    return {
        "name": name,
        "title": TITLES[name],
        "status": outcome.status,
        "evidence": " ".join(filter(None, (outcome.finding, *outcome.details))),
        "values": dict(outcome.values),
    }
