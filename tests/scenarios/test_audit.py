"""The audit's verdicts on simulated designs, awkward recordings and real ones, and its cache."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from cl_eeg.scenarios.audit import audit_subjects, findings
from cl_eeg.scenarios.audit.verdict import judge
from cl_eeg.scenarios.datasets.simulated import Simulated
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.preparation.prepared import prepare
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import compose

pytestmark = pytest.mark.slow

SMALL = {"n_classes": 3, "trials_per_class": 20, "duration": 1, "drift": 1}


def simulated(**options):
    return Simulated(**SMALL | options).read("1")


def audit_trials(trials):
    return judge({trials.subject: findings.examine(trials)})


def checks(audit):
    return {check["name"]: check for check in audit["checks"]}


def prepared(*overrides, subjects=None):
    settings = compose(list(overrides))
    dataset = settings.dataset
    return [prepare(dataset, s, settings.preprocess) for s in dataset.subjects()[:subjects]]


def test_drift_with_randomised_cues_is_reported_but_passes():
    audit = audit_trials(simulated(effect=3))
    assert audit["verdict"] == "passed"
    assert checks(audit)["drift"]["values"]["above_chance"]
    assert checks(audit)["decodable"]["values"]["above_chance"]
    assert checks(audit)["rest"]["status"] == "passed"


def test_blocks_are_confounded_and_flattered_by_a_random_split():
    audit = audit_trials(simulated(blocked=True, effect=0, n_classes=5))
    assert audit["verdict"] == "confounded"
    assert "one unbroken block" in audit["summary"]
    assert checks(audit)["split_gap"]["values"]["gap"] > 0.1


def test_noise_passes_but_is_not_called_decodable():
    audit = audit_trials(simulated(effect=0, drift=0))
    assert audit["verdict"] == "passed"
    assert "not clearly above chance" in audit["summary"]
    assert not checks(audit)["drift"]["values"]["above_chance"]


@pytest.mark.parametrize("blocked", [False, True])
def test_unknown_order_never_passes(blocked):
    audit = audit_trials(replace(simulated(blocked=blocked), order=None, rest=None))
    assert audit["verdict"] == "unknown"
    assert "order of the trials is unknown" in audit["summary"]


def test_rest_that_gives_the_class_away_fails_even_with_randomised_cues():
    audit = audit_trials(replace(simulated(), rest=simulated(effect=4).X))
    assert audit["verdict"] == "confounded"
    assert [name for name, one in checks(audit).items() if one["status"] == "failed"] == ["rest"]


def test_one_confounded_subject_among_clean_ones_is_named():
    clean = {name: findings.examine(simulated(seed=int(name))) for name in "123"}
    assert judge(clean)["verdict"] == "passed"
    audit = judge(clean | {"odd": findings.examine(simulated(blocked=True, seed=9))})
    assert audit["verdict"] == "confounded"
    assert checks(audit)["order"]["values"]["flagged"] == ["odd"]
    assert "subject odd (1 of 4)" in audit["summary"]
    copied = checks(judge(clean | {"4": clean["2"]}))["overlap"]
    assert copied["values"]["copies_between_subjects"] == ["2", "4"]


def test_the_amplitude_unit_does_not_matter():
    trials = simulated()
    volts = replace(trials, X=trials.X * np.float32(1e-6), rest=trials.rest * np.float32(1e-6))
    assert audit_trials(volts) == audit_trials(trials)


@pytest.mark.parametrize(
    ("y", "shape", "sfreq", "verdict"),
    [
        ("ab", (3, 64), 128, "unknown"),
        ("abab", (3, 64), 128, "unknown"),
        ("aaabbb", (3, 64), 128, "confounded"),
        ("aaaaaa", (3, 64), 128, "unknown"),
        ("ab" * 10 + "c", (3, 64), 128, "passed"),
        ("ab" * 10, (1, 64), 128, "passed"),
        ("ab" * 10, (8, 1), 128, "passed"),
        ("ab" * 10, (8, 2), 128, "passed"),
        ("ab" * 10, (30, 5), 1000, "passed"),
        ("ab" * 10, (3, 20), 1, "passed"),
    ],
)
@pytest.mark.parametrize("flat", [slice(0), slice(1), slice(None)], ids=["live", "one", "flat"])
@pytest.mark.filterwarnings("error")
def test_awkward_recordings(y, shape, sfreq, verdict, flat):
    X = np.random.default_rng(0).normal(size=(len(y), *shape))
    X[:, flat] = 3
    audit = audit_trials(Trials.from_arrays(X, list(y), sfreq, order=range(len(y)), rest=X))
    assert audit["verdict"] == verdict
    assert json.loads(json.dumps(audit, allow_nan=False)) == audit


def test_findings_are_cached_and_a_damaged_entry_is_recomputed(tmp_path, monkeypatch):
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path))
    examined, examine = [], findings.examine
    monkeypatch.setattr(findings, "examine", lambda t: examined.append(t.subject) or examine(t))
    subjects = [prepare(Simulated(**SMALL), name) for name in "12"]
    first = audit_subjects(iter(subjects))
    assert first["fingerprints"] == {"1": subjects[0].fingerprint, "2": subjects[1].fingerprint}
    assert audit_subjects(subjects) == first
    assert examined == ["1", "2"]
    one, other = tmp_path.glob("audit-*/*.json")
    one.write_text(one.read_text()[:40])
    other.write_text(other.read_text().replace('"blocks": false', '"blocks": true'))
    assert audit_subjects(subjects) == first
    assert examined == ["1", "2"] * 2
    audit_subjects([prepare(Simulated(**SMALL, seed=1), "1")])
    assert len(examined) == 5


def test_a_cache_hit_imports_no_heavy_library():
    expected = audit_subjects([prepare(Simulated(**SMALL), "1")])["verdict"]
    code = f"""
import sys
from cl_eeg.scenarios.audit import audit_subjects
from cl_eeg.scenarios.datasets.simulated import Simulated
from cl_eeg.scenarios.preparation.prepared import prepare
print(audit_subjects([prepare(Simulated(**{SMALL}), "1")])["verdict"])
print(*{{"sklearn", "scipy.stats", "scipy.fft", "mne", "pyriemann", "torch"}} & set(sys.modules))
"""
    root = Path(__file__).parents[2]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root).split() == [
        expected.encode()
    ]


def test_no_subjects():
    with pytest.raises(DataError, match="nothing to audit"):
        audit_subjects([])


@pytest.mark.parametrize(
    ("overrides", "verdict", "strong"),
    [
        ("dataset=sarmiento2021 dataset.path={}/sarmiento2021", "confounded", "rest"),
        ("dataset=areeg_words dataset.path={}/areeg_words", "confounded", "decodable"),
        ("dataset=nexus dataset.path={}/nexus", "passed", "decodable"),
        ("dataset=files dataset.path={}/openvep/openvep.npz", "passed", "decodable"),
        (
            "dataset=ssvep_exo dataset.path={}/ssvep_exo dataset.classes=[13Hz,17Hz,21Hz]",
            "passed",
            "decodable",
        ),
        (
            "dataset=ssvep_exo dataset.path={}/ssvep_exo",
            "confounded",
            "decodable",
        ),
    ],
)
def test_real_recordings(real_data, overrides, verdict, strong):
    audit = audit_subjects(prepared(*(o.format(real_data) for o in overrides.split()), subjects=3))
    assert audit["verdict"] == verdict
    values = checks(audit)[strong]["values"]
    assert values["above_chance"]
    assert values["accuracy"] > values["chance"] + 0.25
