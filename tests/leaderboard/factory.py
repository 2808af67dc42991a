"""Made-up runs with known properties. No model is trained: answers are right at a set rate."""

import hashlib
import json
from itertools import product

import numpy as np

from cl_eeg.leaderboard.records.record import complete_record, write_record
from cl_eeg.leaderboard.records.upgrade import upgraded

WORDS = ("up", "down", "left", "right")
AWKWARD = ["<script>", "=1+1", "a|b", "اختر", "$x^$_\\", "[red]*a*"]


def _digest(*parts):
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _answers(rng, y_true, seen, skill):
    draws, guesses = rng.random(len(y_true)), rng.integers(len(seen), size=len(y_true))
    return [
        None if true not in seen else true if draw < skill else seen[guess]
        for true, draw, guess in zip(y_true, draws, guesses, strict=True)
    ]


def make_record(
    strategy="twin",
    subject="1",
    skill=0.6,
    *,
    seed=0,
    shots=None,
    classes=WORDS,
    first=3,
    trials=10,
    dataset="toy",
    scenario="new_word",
    budget="quick",
    track=None,
    options=None,
    reference="own",
    **fields,
):
    """A consistent record. It knows the answer at the rate ``skill``, and otherwise guesses."""
    rng = np.random.default_rng(int(_digest(strategy, subject, seed, shots), 16))
    classes = list(classes)
    experiences = [classes[:first], *([name] for name in classes[first:])]
    y_true = [name for name in classes for _ in range(trials)]
    seen = [classes[:stop] for stop in range(first, len(classes) + 1)]
    y_pred = [_answers(rng, y_true, known, skill) for known in seen]
    if reference == "joint":
        rng = np.random.default_rng(int(_digest(subject, seed, shots), 16))
    reference_pred = [_answers(rng, y_true, known, 0.8) for known in seen]
    transfer, tracked = None, {"track": track} if track else {}
    tracked |= {"reference": reference} if reference == "joint" else {}
    fields |= tracked
    if scenario == "new_subject":
        before, after = (_answers(rng, y_true, classes, rate) for rate in (0.9, skill))
        transfer = {"subjects": ["0"], "y_true": y_true, "before": before, "after": after}
    record = {
        "dataset": dataset,
        "subject": subject,
        "scenario": scenario,
        "strategy": strategy,
        "seed": seed,
        "fold": 0,
        "shots": shots,
        "experiences": experiences,
        "train_ids": list(range(len(y_true), 3 * len(y_true))),
        "test_ids": list(range(len(y_true))),
        "y_true": y_true,
        "y_pred": y_pred,
        "reference_pred": reference_pred,
        "transfer": transfer,
        "epochs": [12] * len(experiences),
        "stored_bytes": int(10 ** (3 + int(_digest(strategy), 16) % 40 / 10)),
        "train_seconds": 0.5,
        "features": "covariance",
        "backbone": "mlp",
        "analyses": {},
        "simulated": True,
        "notes": [],
        "settings": {
            "dataset": {"name": dataset},
            "preprocess": {"band": [1, 40]},
            "scenario": {"name": scenario},
            "split": {"name": "chronological", "test_fraction": 0.2, "folds": 5},
            "budget": budget,
            "strategy": dict(options or {}),
            "tune": {},
            **tracked,
        },
        "tuning": {"method": "defaults"},
        "data_key": _digest(dataset),
        "data_fingerprint": _digest(dataset, subject),
        "code": "c0de" * 4,
        "key": _digest(dataset, scenario, budget, strategy, subject, seed, shots, options, fields),
        "versions": {"cl_eeg": "0.1.0"},
        **fields,
    }
    return complete_record(upgraded(record))


def write_run(out, records, verdict="passed", summary="The cues came in a random order."):
    """Store records as ``bench`` does, with an audit of their subjects unless verdict is None."""
    audits = {}
    for record in records:
        write_record(out / "records" / f"{record['key']}.json", record)
        seen = audits.setdefault(record["data_key"], {})
        seen[record["subject"]] = record["data_fingerprint"]
    (out / "audits").mkdir(exist_ok=True)
    for key, fingerprints in audits.items() if verdict else ():
        check = {"name": "order", "title": "Trial order", "status": "info", "evidence": summary}
        audit = {"format_version": 1, "verdict": verdict, "summary": summary, "checks": [check]}
        audit["fingerprints"] = fingerprints
        (out / "audits" / f"{key}.json").write_text(json.dumps(audit))
    return out


def sweep(skills=None, subjects=6, shots=(None,), seeds=(0,), **common):
    """Records of every strategy in ``skills`` on every subject, shot count and seed."""
    skills = skills or {"joint": 0.9, "twin": 0.5, "naive": 0.0}
    return [
        make_record(name, str(subject + 1), skills[name], shots=count, seed=seed, **common)
        for name, subject, count, seed in product(skills, range(subjects), shots, seeds)
    ]
