"""``dataset=files``: arrays, and MNE files."""

import zipfile

import mne
import numpy as np
import pytest

from cl_eeg.scenarios.datasets import open_dataset
from tests.scenarios.data import planting as plant
from tests.scenarios.data.planting import coded, ramp, read, refused, same

ARRAYS = {"X": coded(4, 2, 8), "y": ["a", "b", "a", "b"], "sfreq": 8}
MARKS = [(1, 1, "yes"), (3, 1, "no"), (5, 1, "yes")]
SIGNAL = ramp(3, 800)
CUT = [SIGNAL[:, 100:200], SIGNAL[:, 300:400], SIGNAL[:, 500:600]]


def test_npz(tmp_path):
    path = tmp_path / "mine.npz"
    np.savez(path, **ARRAYS)
    assert read("files", path).order is None
    extra = {"subject": [10, 2, 2, 10.0], "order": [3, 2, 1, 0], "group": list("pqqp")}
    np.savez(path, **ARRAYS, **extra, ch_names=[b"C3", b"C4"])
    dataset = open_dataset({"name": "files", "path": path})
    assert (dataset.label, dataset.subjects()) == ("mine", ["2", "10"])
    trials = dataset.read("02")
    same(trials.X, ARRAYS["X"][1:3])
    assert (trials.ids.tolist(), trials.order.tolist()) == ([1, 2], [2, 1])
    assert (trials.ch_names, len(set(trials.group))) == (("C3", "C4"), 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": np.array(list("abab"), object)}, "y holds pickled"),
        ({"X": np.array([np.zeros(2), np.zeros(3)], object)}, "X holds pickled"),
        ({"X": np.zeros((4, 8))}, r"shape \(trials, channels, samples\)"),
        ({"X": np.zeros((3, 2, 8))}, "each of the 4 labels"),
        ({"X": np.where(ARRAYS["X"] == 41, np.nan, 0)}, "trial 2 .* NaN .* ch2"),
        ({"y": [1, 2, np.nan, 1]}, "y has a NaN in row 2"),
        ({"sfreq": [128, 256]}, "sfreq must be one number"),
        ({"sfreq": 0}, "sfreq must be a positive"),
        ({"order": list("abcd")}, "order must hold numbers"),
        ({"y": None, "labels": [1]}, "lacks y; it holds X, sfreq, labels"),
    ],
)
def test_bad_npz(tmp_path, change, message):
    np.savez(tmp_path / "a.npz", **{k: v for k, v in (ARRAYS | change).items() if v is not None})
    with refused(message):
        read("files", tmp_path / "a.npz")


def test_an_oversized_array_is_refused_by_its_header(tmp_path):
    np.savez(tmp_path / "a.npz", y=["a"], sfreq=1)
    with zipfile.ZipFile(tmp_path / "a.npz", "a") as archive, archive.open("X.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (1, 2**20, 2**20)}
        np.lib.format.write_array_header_1_0(file, header)
    with refused("X takes .* the limit is 16 GiB"):
        read("files", tmp_path / "a.npz")


def write(path):
    """The same three trials in the format of the path."""
    raw = plant.raw(SIGNAL, marks=MARKS)
    if path.suffix == ".npz":
        np.savez(path, X=CUT, y=["yes", "no", "yes"], sfreq=100)
    elif path.name.endswith("-epo.fif"):
        mne.Epochs(raw, tmin=-0.5, tmax=0.99, baseline=None, preload=True).save(path)
    elif path.suffix == ".fif":
        raw.crop(0.5).save(path)  # its first sample is no longer number 0
    elif path.suffix == ".vhdr":
        pytest.importorskip("pybv")
        raw.export(path)
    else:
        plant.edf(path, SIGNAL, 100, raw.ch_names, MARKS, bdf=path.suffix == ".bdf")
    return path


@pytest.mark.parametrize("name", ["a.npz", "a-epo.fif", "a_raw.fif", "a.edf", "a.bdf", "a.vhdr"])
@pytest.mark.filterwarnings("ignore:Encountered data in")
def test_formats_agree_and_refuse_damage(tmp_path, name, capfd):
    path = write(tmp_path / name)
    capfd.readouterr()
    trials = read("files", path)
    same(trials.X, CUT)
    assert [label.removeprefix("Comment/") for label in trials.y] == ["yes", "no", "yes"]
    for damage in (plant.halve, lambda f: f.write_text("text" * 99), lambda f: f.write_text("")):
        damage(path.with_suffix(".eeg") if path.suffix == ".vhdr" else path)
        with refused(name):
            read("files", path)
    assert capfd.readouterr() == ("", "")


def test_epochs_have_a_rest_period_and_an_order_only_if_real(tmp_path):
    trials = read("files", write(tmp_path / "a-epo.fif"))
    same(trials.rest[1], SIGNAL[:, 250:300])
    assert trials.order.tolist() == [0, 1, 2]
    events = np.column_stack([np.arange(3), np.zeros(3, int), [1, 2, 1]])
    made = mne.EpochsArray(np.array(CUT), mne.create_info(3, 100, "eeg"), events)
    made.save(tmp_path / "b-epo.fif")
    trials = read("files", tmp_path / "b-epo.fif")
    assert (trials.order, len(set(trials.group))) == (None, 3)


def test_annotations_are_cut_as_set_and_losses_are_counted(tmp_path):
    marks = [(0.1, 0, "start"), (1, 0, "a"), (3, 0, "b"), (5, 0, "a"), (5.5, 0.2, "BAD_blink")]
    path = plant.fif(tmp_path / "a_raw.fif", SIGNAL, marks=[*marks, (7.5, 0, "b")])
    with refused("'start' at 0.1 s has no duration; set dataset.duration"):
        read("files", path)
    trials = read("files", path, classes=["a", "b"], duration=0.5, offset=0.25, rest=1)
    same(trials.X, [SIGNAL[:, 125:175], SIGNAL[:, 325:375]])
    same(trials.rest[1], SIGNAL[:, 200:300])
    for loss in ("1 trials that reach outside", "1 trials in spans marked bad", "start (1)"):
        assert loss in " ".join(trials.notes)
    with refused("no class 'c'; choose from a, b, start"):
        read("files", path, classes=["c"])


def test_a_folder_is_sorted_into_subjects_sessions_and_time(tmp_path):
    for name, day in (("sub-01_ses-a", 9), ("sub-01_ses-b", 2), ("ana/1", 0), ("ana/2", 0)):
        plant.fif(tmp_path / f"{name}_raw.fif", SIGNAL, marks=MARKS, day=day)
    dataset = open_dataset({"name": "files", "path": tmp_path})
    assert dataset.subjects() == ["01", "ana"]
    trials = dataset.read(1)
    assert (trials.ids.tolist(), "".join(trials.session)) == ([0, 1, 2, 3, 4, 5], "aaabbb")
    assert trials.order.tolist() == [3, 4, 5, 0, 1, 2]
    assert dataset.read("ana").order is None
    write(tmp_path / "ana/1-epo.fif")
    with refused("both epochs .* and raw files"):
        dataset.read("ana")


def test_order_that_restarts_in_each_session(tmp_path):
    np.savez(tmp_path / "a.npz", **ARRAYS, session=[10, 10, 2, 2], order=[1, 2, 2, 1])
    trials = read("files", tmp_path / "a.npz")
    assert np.argsort(trials.order).tolist() == [3, 2, 0, 1]
    assert "starts again" in trials.notes[0]
