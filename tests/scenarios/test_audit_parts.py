"""The audit's order test, search for shared samples, decoder and p-values, one by one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from cl_eeg.scenarios.audit.checks import ALPHA, _pooled
from cl_eeg.scenarios.audit.decoder import decode, signal_kernels
from cl_eeg.scenarios.audit.decoding import score
from cl_eeg.scenarios.audit.order import examine_order
from cl_eeg.scenarios.audit.overlap import examine_overlap
from cl_eeg.scenarios.trials import Trials

BLOCKS = np.repeat(np.arange(4), 20)
SHUFFLED = np.random.default_rng(0).permutation(BLOCKS)


def order_of(y, **columns):
    columns.setdefault("order", np.arange(len(y)))
    return examine_order(Trials.from_arrays(np.zeros((len(y), 1, 1)), y, 100, **columns))


@pytest.mark.parametrize(
    "y",
    [
        np.repeat(SHUFFLED[:20], 4),
        np.r_[np.full(8, 4), SHUFFLED[:24]],
        np.r_[np.tile([0, 1], 20), np.tile([2, 3], 20)],
    ],
    ids=["short runs", "one class first", "two classes in each half"],
)
def test_partly_blocked_orders_are_found(y):
    found = order_of(y)
    assert found["p"] < ALPHA / 10
    assert not found["blocks"]


def test_the_class_that_gathers_is_named():
    assert order_of(np.r_[SHUFFLED[:30], np.full(10, 2), SHUFFLED[30:]])["most_gathered"] == "2"


@pytest.mark.parametrize(("classes", "rounds"), [(2, 40), (5, 20), (32, 2)])
def test_cycles_and_rounds_are_no_confound(classes, rounds):
    cycle = np.tile(np.arange(classes), (rounds, 1))
    assert order_of(cycle.ravel())["p"] > 0.5
    assert order_of(np.random.default_rng(0).permuted(cycle, axis=1).ravel())["p"] > 0.5


def test_p_values_of_shuffled_cues_are_uniform():
    rng = np.random.default_rng(1)
    p = [order_of(rng.permutation(BLOCKS[::2]))["p"] for _ in range(40)]
    assert stats.kstest(p, "uniform").pvalue > 0.05


def test_order_is_read_from_its_column_and_not_from_the_rows():
    assert order_of(BLOCKS, order=np.random.default_rng(0).permutation(80))["p"] > ALPHA
    assert order_of(SHUFFLED, order=SHUFFLED * 100 + np.arange(80))["blocks"]
    tied = order_of(BLOCKS, order=np.zeros(80))
    assert not tied["timed"]
    assert tied["p"] > ALPHA


def test_windows_of_one_cue_are_permuted_together():
    windows = np.repeat(SHUFFLED, 5)
    assert order_of(windows, group=np.repeat(np.arange(80), 5)) == order_of(SHUFFLED)
    assert order_of(windows)["p"] < ALPHA
    assert order_of(BLOCKS, group=BLOCKS)["blocks"]


def test_classes_tied_to_sessions_are_found_without_an_order():
    assert order_of(SHUFFLED, order=None, session=SHUFFLED // 2)["p"] < ALPHA
    assert order_of(SHUFFLED, order=None, session=np.arange(80) // 40)["p"] > ALPHA


def windows(step, count=30, samples=256):
    noise = np.random.default_rng(0).normal(size=(6, count * step + samples))
    eeg = signal.lfilter([1], [1, -0.95], noise)
    X = np.stack([eeg[:, i * step :][:, :samples] for i in range(count)])
    return Trials.from_arrays(X - X.mean(-1, keepdims=True), np.arange(count) % 2, 128)


def test_copies_are_found_despite_gain_and_offset():
    trials = windows(256)
    assert examine_overlap(trials)["shared"] == 0
    trials.X[20], trials.X[25] = trials.X[3], 2 * trials.X[7] + 5
    found = examine_overlap(trials)
    assert (found["shared"], found["example"]) == (4, [3, 20])


@pytest.mark.parametrize(("step", "filtered"), [(37, False), (220, False), (128, True)])
def test_overlapping_windows_are_found_unless_grouped(step, filtered):
    trials = windows(step)
    if filtered:
        band = signal.butter(4, (1, 40), "band", fs=128, output="sos")
        trials = replace(trials, X=signal.sosfiltfilt(band, trials.X).astype(np.float32))
    assert examine_overlap(trials)["shared"] == 30
    assert examine_overlap(replace(trials, group=np.zeros(30, int)))["shared"] == 0


@pytest.mark.parametrize(
    "common",
    [1000 * np.sin(np.arange(256) * 2 * np.pi * 50 / 128), 1000.0 * (np.arange(256) == 5)],
    ids=["hum", "stimulus artefact"],
)
def test_what_all_trials_share_is_no_overlap(common):
    trials = windows(256)
    assert examine_overlap(replace(trials, X=trials.X + np.float32(common)))["shared"] == 0


@pytest.mark.parametrize("carrier", ["correlation", "phase"])
def test_the_decoder_sees_what_band_power_cannot(carrier):
    X, y = np.random.default_rng(0).normal(size=(80, 4, 128)), np.arange(80) % 2
    sign = (2 * y - 1)[:, None]
    X[:, 0] += sign * (0.5 * X[:, 1] if carrier == "correlation" else np.sin(np.arange(128) / 2))
    train, test = np.arange(60), np.arange(60, 80)
    answers = decode(signal_kernels(X, 128), y, train, test)
    assert np.mean(answers == y[test]) >= 0.95
    X[70:] *= 50 * np.arange(4)[:, None]  # other test trials, and every test label, are not used
    again = decode(signal_kernels(X, 128), np.r_[y[train], 1 - y[test]], train, test)
    assert (again[:10] == answers[:10]).all()


def test_the_permutation_p_value_is_fishers_exact_one_over_groups():
    truth, answers = np.repeat([0, 1], 10), np.repeat([0, 1, 0, 1], [7, 3, 2, 8])
    exact = stats.fisher_exact([[7, 3], [2, 8]], alternative="greater").pvalue
    found = score(truth, answers, np.arange(20))
    assert found == pytest.approx({"accuracy": 0.75, "chance": 0.5, "p": exact}, abs=0.005)
    assert score(*(np.repeat(a, 4) for a in (truth, answers, np.arange(20)))) == pytest.approx(
        found
    )


def test_subjects_are_pooled_by_fishers_method_or_bonferronis():
    def pooled(each):
        return _pooled({i: {"accuracy": 0, "chance": 0, "p": p} for i, p in enumerate(each)})["p"]

    weak = [0.05, 0.1, 0.08, 0.2]
    assert pooled(weak) == pytest.approx(2 * stats.combine_pvalues(weak).pvalue)
    assert pooled([1e-4, *[0.9] * 9]) == pytest.approx(2e-3)
    assert pooled([0.03]) == pytest.approx(0.03)
