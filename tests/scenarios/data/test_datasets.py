"""What all datasets share, the simulation, and the ``datasets`` command."""

import runpy

import numpy as np
import pytest
from scipy.signal import welch
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from cl_eeg.cli import main
from cl_eeg.scenarios.datasets import NAMES, dataset_class, open_dataset
from cl_eeg.scenarios.options import settings_of
from tests.scenarios.data.planting import coded, read, refused
from tests.support import ROOT


@pytest.mark.parametrize("name", NAMES)
def test_every_set_is_found_and_explains_its_settings(name):
    kind = dataset_class(name)
    assert kind.name == name
    assert [key for key, declared in settings_of(kind).items() if not declared.help] == []


def test_the_docs_tables_are_current():
    """If not, run benchmarks/dataset_tables.py."""
    script = runpy.run_path(str(ROOT / "benchmarks/dataset_tables.py"))
    page = script["PAGE"].read_text(encoding="utf-8")
    assert page == script["with_fresh_tables"](page)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"name": "simulate"}, "unknown dataset 'simulate'. Did you mean simulated"),
        ({"name": "simulated", "efect": 1}, "Did you mean dataset.effect"),
        ({"name": "simulated", "n_classes": 2.5}, "n_classes must be a whole number from 2"),
        ({"name": "simulated", "trials_per_class": 10**9}, "the limit is 16 GiB"),
        ({"name": "simulated", "classes": ["up"]}, "no class 'up'; choose from word_1"),
        ({"name": "simulated", "subject": 9}, "no subject '9'; choose from 1, 2, 3, 4"),
        ({"name": "nguyen2017", "condition": "words"}, "one of vowels, short_words"),
        ({"name": "nieto2022", "target": "condition"}, "conditions must be two or more"),
        ({"name": "files"}, "dataset.path must be the file or folder"),
    ],
)
def test_bad_settings(settings, message):
    with refused(message):
        read(**settings)


def test_selection():
    assert open_dataset({"name": "simulated"}).select([3, "01", "1"]) == ["3", "1"]
    whole, some = read("simulated"), read("simulated", classes=["word_4", "word_2"])
    assert some.classes == ["word_2", "word_4"]
    np.testing.assert_array_equal(some.X, whole.X[some.ids])


def spectra(signal):
    return np.log(welch(signal, 128, nperseg=64)[1][..., 1:23]).reshape(len(signal), -1)


def model():
    return make_pipeline(StandardScaler(), LogisticRegression(max_iter=500))


@pytest.mark.parametrize(
    ("settings", "part", "low", "high"),
    [
        ({}, "X", 0.55, 0.85),
        ({}, "rest", 0.1, 0.3),
        ({"effect": 0}, "X", 0.1, 0.3),
        ({"effect": 0, "drift": 1}, "X", 0.1, 0.3),
        ({"effect": 0, "drift": 1, "blocked": True}, "rest", 0.5, 1),
    ],
)
def test_simulated_classes_are_where_they_should_be(settings, part, low, high):
    trials = read("simulated", **settings)
    assert low < cross_val_score(model(), spectra(getattr(trials, part)), trials.y).mean() <= high


def test_simulated_subjects_share_as_much_as_set():
    def transfer(shared):
        one, other = (read("simulated", None, n, shared=shared) for n in (1, 2))
        return model().fit(spectra(one.X), one.y).score(spectra(other.X), other.y)

    assert transfer(0) < 0.35 < 0.55 < transfer(1)


@pytest.mark.parametrize("effect", [0, 1])
def test_simulated_sessions_differ_as_much_as_set(effect):
    def accuracies(drift):
        trials = read("simulated", n_sessions=2, session_drift=drift, effect=effect)
        first, second = trials.take(trials.session == "1"), trials.take(trials.session == "2")
        assert first.order.max() < second.order.min()
        assert sorted(first.y) == sorted(second.y) == sorted(trials.classes * 30)
        assert first.y.tolist() != second.y.tolist()
        across = model().fit(spectra(first.X), first.y).score(spectra(second.X), second.y)
        return cross_val_score(model(), spectra(trials.X), trials.session, cv=2).mean(), across

    (alike, kept), (apart, lost) = accuracies(0), accuracies(1)
    assert alike < 0.6 < 0.95 < apart
    assert kept > lost + 0.1 if effect else max(kept, lost) < 0.3


def test_later_settings_enter_the_identity_only_when_used():
    def identity(name, **settings):
        return open_dataset({"name": name, **settings}).identity

    assert identity("feis", phase="thinking") == {"name": "feis", "classes": None}
    assert identity("feis", phase="fixation")["phase"] == "fixation"
    assert identity("areeg_words") == {"name": "areeg_words", "classes": None, "window": 1}
    assert not {"n_sessions", "session_drift"} & set(identity("simulated", session_drift=1.0))
    assert identity("simulated", n_sessions=2) == identity("simulated") | {"n_sessions": 2}


def test_the_simulation_depends_on_its_seed_alone():
    np.testing.assert_array_equal(read("simulated").X, read("simulated", n_subjects=9).X)
    assert not np.allclose(read("simulated").X, read("simulated", seed=1).X)


def test_the_list_names_every_set(capsys):
    assert main(["datasets"]) == 0
    text = capsys.readouterr().out
    assert all(f"{name}: " in text for name in NAMES)
    assert (
        text.count("on disk    no") == text.count("  citation ") - 1 == len(NAMES) - 3
    )  # not moabb's


def test_the_summary_shows_labels_as_text(tmp_path, capsys):
    np.savez(tmp_path / "a.npz", X=coded(3, 2, 16), y=["[/red]", "[/red]", "\x1b[2J"], sfreq=8)
    arguments = ["dataset=files", f"dataset.path={tmp_path / 'a.npz'}", "preprocess.tmax=1.5"]
    assert main(["datasets", *arguments]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "1 3 2 1-2 3 1 2 8 1.5 unknown" in text
    assert r"\x1b[2J (1), [/red] (2)" in text
