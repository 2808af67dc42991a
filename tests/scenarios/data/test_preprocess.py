"""Each preprocessing step against a known signal."""

from dataclasses import replace

import numpy as np
import pytest

from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.scenarios.trials import Trials
from tests.scenarios.data.planting import coded, refused, same

EVERYTHING = {"reference": "average", "notch": 50, "highpass": 1, "lowpass": 40, "resample": 128}
EVERYTHING |= {"tmin": 0.5, "window": 1, "step": 0.5, "reject": 8, "reject_flat": True}


def run(signal, sfreq=256, **steps):
    labels, rows = np.resize(["a", "b"], len(signal)), np.arange(len(signal))
    trials = Trials.from_arrays(signal, labels, sfreq, order=rows, rest=signal)
    return Preprocess.from_settings(steps).apply(trials)


def noise():
    signal = np.random.default_rng(0).normal(4200, 10, (6, 8, 512))
    signal[3, 2, 150:160] += 900
    return signal


@pytest.mark.parametrize(
    ("steps", "kept"),
    [
        ({}, [2, 12, 50]),
        ({"notch": 50}, [2, 12]),
        ({"highpass": 6}, [12, 50]),
        ({"lowpass": 25}, [2, 12]),
        ({"highpass": 6, "lowpass": 25}, [12]),
        ({"resample": 64}, [2, 12]),
    ],
)
def test_filters_keep_the_right_waves(steps, kept):
    def waves(frequencies, sfreq):
        return sum(
            np.sin(2 * np.pi * hertz * np.arange(4 * sfreq) / sfreq) for hertz in frequencies
        )

    trials = run(waves([2, 12, 50], 256)[None, None] + 4200, **steps)
    middle = slice(int(trials.sfreq), int(3 * trials.sfreq))
    same(trials.X[0, 0, middle], waves(kept, trials.sfreq)[middle])
    same(trials.rest, trials.X)


def test_reference_comes_before_the_pick_and_crop():
    signal = coded(2, 3, 8) ** 2
    steps = {"channels": ["CH3", "ch1"], "tmin": 0.5, "tmax": 1.5, "demean": False}
    trials = run(signal, 4, reference=["ch2"], **steps)
    same(trials.X, (signal - signal[:, [1]])[:, [2, 0], 2:6])
    assert trials.ch_names == ("ch3", "ch1")
    same(run(signal, 4, reference="average", demean=False).X.sum(axis=1), np.zeros((2, 8)))


def test_windows_keep_their_trials_group():
    signal = coded(2, 3, 8)
    trials = run(signal, 4, window=1, step=0.5, demean=False)
    same(trials.X[4], signal[1, :, 2:6])
    assert ("".join(trials.y), trials.group.tolist()) == ("aaabbb", [0, 0, 0, 1, 1, 1])
    assert trials.ids.tolist() == [0, 1, 2, 3, 4, 5]


def test_rejection_counts():
    signal = noise()
    signal[0, 1] = 4200
    trials = run(signal, reject=8, reject_flat=True)
    assert trials.ids.tolist() == [1, 2, 4, 5]
    assert "rejected 2 of 6 trials as artifacts (a: 1, b: 1)" in trials.notes[-1]


def test_volts_and_microvolts_give_the_same_trials():
    micro, volts = run(noise(), **EVERYTHING), run(noise() * 1e-6, **EVERYTHING)
    assert micro.ids.tolist() == volts.ids.tolist()
    assert len(micro) == 11
    same(volts.X * 1e6, micro.X)


def test_no_trial_affects_another():
    source = Trials.from_arrays(noise(), ["a"] * 6, 256)
    changed = replace(source, X=source.X * np.float32([1, 1, 1, 99, 99, 99])[:, None, None])
    before, after = (Preprocess(**EVERYTHING).apply(each) for each in (source, changed))
    np.testing.assert_array_equal(before.X[:6], after.X[:6])


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ({"lowpas": 3}, "Did you mean preprocess.lowpass"),
        ({"lowpass": 128}, "below half the sampling rate, 128 Hz"),
        ({"lowpass": 4, "highpass": 8}, "above preprocess.highpass"),
        ({"notch": "on"}, "notch must be a number above 0"),
        ({"channels": ["Cz"]}, "no channel 'Cz'; choose from ch1"),
        ({"reference": "mean"}, "average, or a list"),
        ({"tmax": 3}, "within the trial's 2 s"),
        ({"tmin": 2}, "tmin must be a time that leaves"),
        ({"window": 3}, "window must be from two samples"),
        ({"step": 1}, "null without preprocess.window"),
        ({"resample": 1e12}, "the limit is"),
        ({"reject": 1}, "no trial of a, b"),
    ],
)
def test_bad_steps(steps, message):
    with refused(message):
        run(noise(), **steps)
