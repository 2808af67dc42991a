"""Precomputed features: no signal step touches them, and the audit suits them."""

import pickle

import numpy as np
import pytest
from scipy.io import savemat

from cl_eeg.cli import main
from cl_eeg.notes import Note
from cl_eeg.scenarios.audit.findings import examine
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.preparation.prepared import prepare
from cl_eeg.scenarios.trials import Trials
from tests.scenarios.data.planting import read, refused


@pytest.fixture
def torres(tmp_path):
    """Word w has four trials of 3 + 2w windows, but one is empty. A window holds its place."""

    def structs(field, values):
        return np.array([(value,) for value in values], [(field, object)])

    def trial(word, number):
        windows = np.arange(3 + 2 * word if word or number else 0)
        return 100 * word + 10 * number + windows[:, None] + np.arange(70) / 128

    words = [structs("Instance", [trial(word, n) for n in range(4)]) for word in range(5)]
    savemat(tmp_path / "S2.mat", {"Dataset": structs("Word", words)})
    return tmp_path


def test_every_trial_keeps_the_same_number_of_neighbouring_windows(torres):
    dataset = open_dataset({"name": "torres2016", "path": torres})
    trials = prepare(dataset, 2).load()
    assert (trials.X.shape, trials.precomputed, trials.ids[0]) == ((19, 70, 3), True, 1)
    assert trials.X[[0, -1], 0].tolist() == [[10, 11, 12], [434, 435, 436]]
    assert trials.y[[0, -1]].tolist() == ["arriba", "seleccionar"]
    assert "confound" in [note.kind for note in prepare(dataset, 2).index.notes]  # from the cache
    assert read("torres2016", torres, windows=6, classes=["derecha"]).X.shape == (4, 70, 6)
    with refused("no trial of abajo, arriba with 6 window"):
        read("torres2016", torres, windows=6)


@pytest.mark.parametrize("step", ["demean=true", "tmin=0", "lowpass=0.2", "channels=[f1]"])
def test_a_preprocessing_step_is_refused(torres, step, capsys):
    arguments = ["dataset=torres2016", f"dataset.path={torres}", f"preprocess.{step}"]
    assert main(["datasets", *arguments]) == 2
    assert f"preprocess.{step.partition('=')[0]} " in capsys.readouterr().err


def test_the_summary_and_the_page_give_no_rate(torres, capsys):
    page = torres / "page.html"
    assert main(["datasets", "dataset=torres2016", f"dataset.path={torres}", f"page={page}"]) == 0
    assert "order 2 19 5 3-4 19 1 70 3 known" in " ".join(capsys.readouterr().out.split())
    assert (page.read_text().count("<img"), " Hz" in page.read_text()) == (2, False)


def test_a_table_of_features_names_the_setting():
    with refused("set dataset.precomputed=true"):
        Trials.from_arrays(np.ones((2, 3)), ["a", "b"], 100)


def test_a_note_keeps_its_kind_on_the_way_to_a_worker():
    assert pickle.loads(pickle.dumps(Note.warning("x"))).kind == "warning"


def findings(X, y):
    return examine(Trials.from_arrays(X, y, precomputed=True, order=range(len(y))))


@pytest.mark.parametrize("windows", [1, 4])
def test_the_audit_decodes_features_of_any_scale_and_finds_planted_faults(windows):
    rng = np.random.default_rng(0)
    y = rng.permutation(np.arange(120) % 3)
    X = rng.normal(size=(120, 12, windows)) * np.logspace(-4, 4, 12)[:, None]
    noise = findings(X, y)
    assert (noise["signal"]["p"] > 0.01, noise["overlap"]["shared"], noise["marker"]) == (
        True,
        0,
        {},
    )
    for label in range(3):
        X[y == label, label] += 6 * X[:, label].std()
    assert findings(X, y)["signal"]["accuracy"] > 0.9
    X[:, 5] = y[:, None]
    X[7, :, 0] = X[3, :, -1]
    faulty = findings(X, y)
    assert (list(faulty["marker"]), faulty["overlap"]["example"]) == (["f6"], [3, 7])
