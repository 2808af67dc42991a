"""The audit's checks for a class that is tied to a session, and a channel that codes the label."""

from dataclasses import replace

import numpy as np
import pytest

from cl_eeg.scenarios.audit.checks import ALPHA, _session
from cl_eeg.scenarios.audit.findings import examine
from cl_eeg.scenarios.audit.markers import examine_markers
from cl_eeg.scenarios.audit.sessions import examine_sessions
from cl_eeg.scenarios.audit.verdict import judge
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.scenarios.trials import Trials


def days(*counts, seed=0):
    """Noise, with these counts of each word shuffled within each day, and a gain for each day."""
    rng = np.random.default_rng(seed)
    y = np.concatenate([rng.permutation(np.repeat(list("abcde"), each)) for each in counts])
    day = np.repeat(np.arange(len(counts)), np.sum(counts, axis=1)) + 1
    X = rng.normal(size=(len(y), 2, 32)) * day[:, None, None]
    return Trials.from_arrays(X, y, 32, order=range(len(y)), session=[f"day{n}" for n in day])


@pytest.mark.parametrize("n", [5, 10, 20])
def test_a_word_from_another_day_is_confounded_and_its_fair_twin_is_not(n):
    audit = judge({"1": examine(days([n, n, n, n, 0], [n] * 5))})
    assert audit["verdict"] == "confounded"
    assert (
        f"Class 'e' is missing from session 'day1' of subject 1: 0 of {4 * n}" in audit["summary"]
    )
    assert judge({"1": examine(days([n] * 5, [n] * 5))})["verdict"] == "passed"


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        ([[10] * 5, [10, 50, 10, 10, 10], [10] * 5], "'b' is far more common in session 'day2'"),
        ([[30] * 5, [30] * 5, [30, 30, 2, 30, 30]], "'c' is far less common in session 'day3'"),
        ([[8, 8, 8, 0, 0], [8] * 5], "'d' is missing from session 'day1'"),
        ([[900] * 5, [900, 900, 900, 900, 1300]], "No class is tied"),  # certain, but not far
        ([[20] * 5, [3, 1, 0, 2, 1]], "Still, some session lacks a class in subject 1"),
    ],
)
def test_what_is_said_of_uneven_sessions(counts, said):
    outcome = _session({"1": examine_sessions(days(*counts))})
    assert said in " ".join([outcome.finding, *outcome.details])


def test_a_full_stop_in_a_label_does_not_cut_the_summary():
    trials = days([10, 10, 10, 10, 0], [10] * 5)
    named = replace(trials, y=np.where(trials.y == "e", "St. John", trials.y))
    assert "'St. John' is missing from session 'day1'" in judge({"1": examine(named)})["summary"]


@pytest.mark.parametrize(("classes", "sizes"), [(5, [50, 50]), (15, [100, 25, 20])])
def test_chance_imbalance_is_not_flagged(classes, sizes):
    rng, session = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    blank = Trials.from_arrays(np.zeros((len(session), 1, 1)), session, 1, session=session)
    shuffles = rng.integers(classes, size=(40, len(session))).astype(str)
    p = np.array([examine_sessions(replace(blank, y=y))["p"] for y in shuffles])
    assert p.min() > ALPHA
    assert np.mean(p < 0.25) < 0.25


def test_windows_of_one_cue_count_once_and_subjects_add_up():
    trials = days([3, 3, 3, 3, 0], [3] * 5)
    found = examine_sessions(trials)
    assert examine_sessions(trials.take(np.repeat(np.arange(len(trials)), 9)))["p"] == found["p"]
    assert _session({"1": found})[0] == "passed"  # too few cues to tell from chance
    assert _session(dict.fromkeys("123456", found))[0] == "passed"  # one list of cues for all
    own = {str(n): examine_sessions(days([3, 3, 3, 3, 0], [3] * 5, seed=n)) for n in range(6)}
    assert _session(own)[0] == "failed"


CODE = np.random.default_rng(0).permutation(60) % 3
TIME = np.arange(128)
JITTER = np.random.default_rng(1).integers(40, size=(60, 1))
NOISE = np.random.default_rng(2).normal(size=(60, 128))
K = CODE[:, None]
SINES = 40 * np.sin(2 * np.pi * np.array([6, 11, 19])[K] * TIME / 128)


def beside_noise(channel, **steps):
    X = np.random.default_rng(3).normal(size=(60, 3, 128)) * 1e-5
    X[:, 2] = channel
    y = np.array(["no", "stop", "yes"])[CODE]
    trials = Trials.from_arrays(X, y, 128, order=range(60), ch_names=["C3", "C4", "X"])
    return Preprocess(**steps).apply(trials)


@pytest.mark.parametrize(
    ("channel", "steps"),
    [
        ((TIME == 2) * (K + 1), {}),
        ((TIME == 2) * (K + 1), {"highpass": 1, "lowpass": 40, "resample": 100}),
        ((TIME == 2) * (K + 1), {"window": 0.25}),
        ((TIME == JITTER) * (K + 1) + 65280, {}),
        ((TIME >= JITTER) * (TIME < 1.5 * JITTER + 5) * (K + 1), {}),
        ((TIME >= JITTER) * (TIME < JITTER + 5 + K), {}),
        (K + 0 * TIME, {"demean": False}),
    ],
    ids=["pulse", "filtered", "windows", "jitter", "any width", "by width", "level"],
)
def test_a_code_is_found(channel, steps):
    assert examine_markers(beside_noise(channel, **steps)) == {"X": ["no", "stop", "yes"]}


@pytest.mark.parametrize(
    "channel",
    [
        SINES + 2 * NOISE,
        np.round(SINES + 0.5 * NOISE),
        np.clip(SINES + 2 * NOISE, -10, 10),
        np.repeat((SINES + 2 * NOISE)[:, ::8], 8, axis=1),
        np.clip(np.round(NOISE * 30.0**K / 3), -50, 50),
        (TIME == JITTER) * 5,
        TIME + 0 * K,
        0 * NOISE,
    ],
    ids=["sines", "rounded", "clipped", "held", "muscle", "one marker", "counter", "flat"],
)
def test_strong_signals_and_idle_lines_are_no_code(channel):
    assert examine_markers(beside_noise(channel)) == {}


def test_copied_trials_are_no_code():
    assert examine_markers(beside_noise(NOISE).take(np.tile(np.arange(60), 2))) == {}


def test_a_marker_for_one_class_fails_the_audit_by_name():
    trials = beside_noise((TIME == JITTER) * (K == 2))
    assert examine_markers(trials) == {"X": ["yes"]}
    audit = judge({"1": examine(trials)})
    assert audit["verdict"] == "confounded"
    assert audit["summary"].startswith("Channel 'X' is a code for the label in subject 1")
