"""The same recordings give the same trials from a file, from memory, and to a ``Decoder``."""

import mne
import numpy as np
import pandas as pd
import pytest

from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.datasets.in_memory import as_section, read_batch
from tests.scenarios.data import devices as d, planting as plant
from tests.scenarios.data.devices import NAMES, ONSETS, WORDS, is_right
from tests.scenarios.data.planting import read, refused

FEATURES = np.random.default_rng(0).normal(5, 1, size=(6, 40, 3))


def from_memory(data, subject=None, **settings):
    dataset = open_dataset(as_section(data) | settings)
    return dataset.read(subject or dataset.subjects()[0])


def recording(marks=d.MARKS):
    """EEG, beside a trigger, a lip EMG that is typed as EEG, and an eye."""
    values = np.vstack([d.line(), d.signal(), d.signal(2)])
    names = ["STI 014", *NAMES, "EMGlip", "E9"]
    raw = plant.raw(values, 128, names, [(onset, 0, word) for onset, word in marks])
    return raw.set_channel_types({"STI 014": "stim", "E9": "eog"}, verbose="error")


def epochs_of(raw, **options):
    return mne.Epochs(raw, tmin=-0.5, tmax=127 / 128, baseline=None, verbose="error", **options)


def numbered(step):
    """Epochs made from an array, whose events count the rows."""
    X = epochs_of(recording()).get_data(tmin=0, verbose="error")
    events = np.column_stack([step * np.arange(6), [0] * 6, [d.CODES[word] for word in WORDS]])
    return mne.EpochsArray(X, recording().info, events, event_id=d.CODES, verbose="error")


def every_door(epochs, folder):
    """The trials from memory, after checking that the file and a decoder get the same."""
    memory, batch = from_memory(epochs), read_batch(epochs, epochs.events[:, 2], 128)
    epochs.save(folder / "a-epo.fif", fmt="double", verbose="error")
    file = read("files", folder / "a-epo.fif")
    for other, scale in ((file, 1), (batch, 1e6)):  # a decoder keeps MNE's volts
        assert (other.ch_names, other.sfreq) == (memory.ch_names, memory.sfreq)
        np.testing.assert_allclose(other.X * scale, memory.X, rtol=1e-6)
        for key in ("ids", "group", "order", "session"):
            np.testing.assert_array_equal(getattr(other, key), getattr(memory, key))
    np.testing.assert_array_equal(file.rest, memory.rest)
    assert (file.y.tolist(), file.notes) == (memory.y.tolist(), memory.notes)
    return memory


def test_every_door_gives_the_same_trials(tmp_path):
    is_right(trials := every_door(epochs_of(recording()), tmp_path))
    assert (trials.order.tolist(), trials.rest.shape) == (list(range(6)), (6, 3, 64))
    recording().save(tmp_path / "a_raw.fif", fmt="double", verbose="error")
    whole = epochs_of(recording()).get_data(verbose="error")
    names = ["STI 014", *NAMES, "EMGlip", "EOG"]
    arrays = {"X": whole * 1e6, "y": WORDS, "sfreq": 128, "ch_names": names, "tmin": -0.5}
    np.savez(tmp_path / "a.npz", **arrays, order=ONSETS)
    cut = {"duration": 1, "rest": 0.5}
    for other in (
        read("files", tmp_path / "a_raw.fif", **cut),
        read("files", d.listing(tmp_path / "a_raw.fif"), **cut),
        read("files", tmp_path / "a.npz"),
        from_memory(arrays | {"order": ONSETS}),
    ):
        for key in ("X", "y", "ch_names", "ids", "group", "order", "rest"):
            np.testing.assert_array_equal(getattr(other, key), getattr(trials, key))


@pytest.mark.parametrize("step", [1, 10])
def test_numbers_are_no_times(tmp_path, step):
    is_right(
        trials := every_door(numbered(step)[[0, 1, 2, 3, 5]], tmp_path), words=WORDS[:4] + WORDS[5:]
    )
    assert (trials.order, len(set(trials.group))) == (None, 5)


def test_overlapping_epochs_share_a_group(tmp_path):
    marks = [(onset + lag, word) for onset, word in d.MARKS for lag in (0, 0.125, 0.25)]
    trials = every_door(epochs_of(recording(marks)), tmp_path)
    assert (trials.group.tolist(), trials.order.tolist()) == (sorted([*range(6)] * 3), [*range(18)])


def test_bad_channels_metadata_and_dropped_epochs(tmp_path):
    raw = recording()
    raw.info["bads"] = ["Cz"]
    table = pd.DataFrame({"session": list("aaabbb"), "group": [1, 2, 3, 4, 5, 5]})
    epochs = epochs_of(raw, metadata=table, preload=True).drop([0], verbose="error")
    is_right(trials := every_door(epochs, tmp_path), ["C3", "C4"], words=WORDS[1:])
    assert ("".join(trials.session), trials.group.tolist()) == ("aabbb", [0, 1, 2, 3, 3])
    assert "1 cues: USER (1)" in " ".join(trials.notes)
    assert from_memory(epochs, channels=["Cz"], offset=0.5).X.shape == (5, 1, 64)


def test_subjects_and_labels_in_memory_stay_text():
    marks = [(onset, f"{word};نعم") for onset, word in d.MARKS]
    data = {"sub-01/a": epochs_of(recording(marks)), "b": numbered(1)}
    assert from_memory(data, "sub-01/a").y.tolist() == [word for _, word in marks]
    is_right(from_memory(data, "b"))


def test_a_batch_is_matched_by_name_and_rate():
    epochs = numbered(1)
    batch = read_batch(epochs, channels=["C4", "C3"])
    np.testing.assert_array_equal(batch.X, epochs.get_data(["C4", "C3"]).astype("f4"))
    with refused("128 Hz.* 256 Hz"):
        read_batch(epochs, sfreq=256)
    with refused("lacks the channels Fz"):
        read_batch(epochs, channels=["Fz"])


@pytest.mark.parametrize("X", [FEATURES, FEATURES[..., 0]], ids=["windows", "flat"])
def test_precomputed_features_by_every_door(tmp_path, X):
    names = ["alpha", "EMG power", *(f"x{i}" for i in range(38))]  # none of which is left out
    np.savez(tmp_path / "a.npz", X=X, y=WORDS, ch_names=names)
    for trials in (
        read("files", tmp_path / "a.npz", precomputed=True),
        read("files", plant.mat(tmp_path / "a.mat", X=X, y=WORDS), precomputed=True),
        from_memory({"X": X, "y": WORDS, "precomputed": True}),
        read_batch(X, WORDS, precomputed=True),
    ):
        assert (trials.precomputed, trials.y.tolist()) == (True, WORDS)
        np.testing.assert_array_equal(trials.X, np.atleast_3d(X).astype("f4"))


def test_features_are_not_taken_for_a_signal_nor_a_signal_for_features(tmp_path):
    flat = {"X": FEATURES[..., 0], "y": WORDS}
    np.savez(tmp_path / "a.npz", **flat, sfreq=128)
    for attempt in (
        lambda: read("files", tmp_path / "a.npz"),
        lambda: read("files", plant.mat(tmp_path / "a.mat", **flat)),
        lambda: from_memory(flat),
        lambda: read_batch(flat["X"], sfreq=128),
    ):
        with refused("dataset.precomputed=true"):
            attempt()
    with refused("dataset.duration must be left out"):
        from_memory(flat, precomputed=True, duration=1)
    with refused("dataset.precomputed must be false"):
        from_memory(numbered(1), precomputed=True)


def test_epochs_whose_channels_have_no_type(tmp_path):
    epochs = numbered(1).pick(["STI 014", *NAMES])
    epochs.set_channel_types(dict.fromkeys(epochs.ch_names, "misc"), verbose="error")
    is_right(every_door(epochs, tmp_path))
