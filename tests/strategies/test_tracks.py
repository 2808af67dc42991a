"""The tracks: what the encoder may see, and that each decodes a signal and nothing else."""

import copy

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import binomtest

from cl_eeg import Experience, GradientStrategy, check_strategy
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose, config_file, options
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.settings.strategy_defaults import built_in_config, shares_network
from cl_eeg.strategies.features import extract
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.worker.workspace import Workspace
from tests.support import TINY, build, run_records, save_npz

pytestmark = pytest.mark.slow

TRACKS = ("encoded", "raw")
RUN = (*TINY, "subjects=[1]", "dataset.n_classes=4", "track=encoded", "strategies=[naive]")


def planned(*overrides):
    (unit,) = make_plan(compose([*RUN, *overrides])).units
    return unit, unit.subject.load(), unit.cells[0]


def code(unit, trials, cell, joint=None):
    space = Workspace(trials, 0, source_subjects=unit.sources)
    return space.course(cell.spec.settings, cell.stream, joint).inputs.x


@pytest.mark.parametrize("align", ["align=false", "align=true"])
def test_the_encoder_sees_only_the_first_experiences_training_trials(align):
    unit, trials, cell = planned("scenario=one_by_one", align)
    train = cell.stream.train
    first = train[np.isin(trials.y[train], cell.stream.experiences[0])]
    other = copy.deepcopy(trials)
    other.X[np.setdiff1d(np.arange(len(trials)), first)] **= 3
    expected = code(unit, trials, cell)[first]
    for joint in (None, 2):  # a reference keeps the stream's encoder
        np.testing.assert_allclose(code(unit, other, cell, joint)[first], expected, atol=1e-6)
    other.X[first[0]] **= 3
    assert abs(code(unit, other, cell)[first[1:]] - expected[1:]).max() > 0.01


def test_for_a_new_subject_it_sees_only_the_sources():
    unit, trials, cell = planned("scenario=new_subject", "scenario.shots=[2]")
    other = copy.deepcopy(trials)
    other.X[1:] **= 3
    np.testing.assert_allclose(code(unit, other, cell)[0], code(unit, trials, cell)[0], atol=1e-6)


def test_it_weights_the_family_that_holds_the_signal_and_copes_with_flat_trials():
    rng, y = np.random.default_rng(0), np.arange(80) % 4
    X = rng.normal(size=(80, 3, 128)) + np.sin(
        2 * np.pi * (np.arange(128) / 128 * 10 + y[:, None, None] / 4)
    )
    x = extract("riemann", X, 128)

    def separation(z):
        means = np.array([z[40:][y[40:] == c].mean(axis=0) for c in range(4)])
        return means.var(axis=0).sum() / (z[40:] - means[y[40:]]).var(axis=0).sum()

    z = Encoder(x[:40], y[:40], (3, 128), 128)(x)
    assert (z[:40] ** 2).mean() == pytest.approx(1, abs=1e-4)
    assert separation(z) > 2 * separation(x)
    assert not Encoder(0 * x, y, (3, 128), 128)(x).any()


def test_every_strategy_pays_for_the_encoder(tmp_path):
    _, trials, cell = planned("strategies=[encoder_mean]")
    course = Workspace(trials, 0).course(cell.spec.settings, cell.stream)
    (record,) = run_records(tmp_path, *RUN, "strategies=[encoder_mean]").values()
    means = 4 * (4 * course.context.shape[0] + 8)
    assert (
        record["stored_bytes"] - means == course.inputs.fitted_bytes > 4 * course.context.shape[0]
    )
    assert (record["track"], record["settings"]["track"]) == ("encoded", "encoded")


class Plain(GradientStrategy):
    pass


@pytest.mark.parametrize("track", TRACKS)
def test_every_strategy_that_shares_the_network_runs_on_the_track(track, tmp_path):
    names = [n for n in options("strategy") if shares_network(built_in_config(n))]
    names = [n for n in names if n != "dt2w" or track == "raw"]
    found = run_records(
        tmp_path, *RUN, f"track={track}", "budget.max_steps=2", strategies=[*names, Plain]
    )
    wanted = config_file(f"track/{track}")
    assert len(found) == len(names) + 1 > 30
    assert {(r["features"], r["backbone"]) for r in found.values()} == {
        (wanted["features"], wanted["backbone"])
    }
    check_strategy(Plain, f"track={track}")


def test_what_the_user_gives_overrides_the_track():
    given = [
        "track=encoded",
        "strategies=[naive,lwf]",
        "backbone=mlp",
        "budget.lr=0.02",
        "strategy.lwf.lr=1",
    ]
    naive, lwf = (spec.settings for spec in resolve_strategies(compose(given)))
    assert (naive["features"], naive["backbone"], naive["lr"], lwf["lr"]) == (
        "encoded",
        "mlp",
        0.02,
        1,
    )


def hits(record):
    return sum(map(str.__eq__, record["y_true"], record["y_pred"][-1])), len(record["y_true"])


@pytest.mark.parametrize("track", TRACKS)
def test_a_track_learns_rhythms_and_waveforms_and_nothing_from_noise(track, tmp_path):
    rng, y = np.random.default_rng(0), np.arange(180) % 3
    time, place = np.arange(128) / 128, y[:, None, None]
    signals = {
        "noise": 0,
        "rhythm": np.sin(2 * np.pi * (10 * time + rng.random((180, 1, 1))))
        * (np.arange(3)[:, None] == place),
        "waveform": 0.5 * np.sin(2 * np.pi * (10 * time + place / 3)),
    }
    for name, signal in signals.items():
        data = save_npz(tmp_path / f"{name}.npz", signal + rng.normal(size=(180, 3, 128)), y)
        run = (
            *data,
            f"track={track}",
            "scenario=all_at_once",
            "strategies=[joint]",
            "test_fraction=0.6",
            "budget.lr=0.003",  # the searched rate is too low to mute a branch on 72 trials
        )
        (record,) = run_records(tmp_path / name, *run).values()
        right, asked = hits(record)
        if name == "noise":
            assert binomtest(right, asked, 1 / 3).pvalue > 0.01
        else:
            assert right > 2 * asked / 3, name


@pytest.mark.parametrize("track", options("track"))
def test_real_eeg_without_a_task_is_at_chance(track, real_data, tmp_path):
    data = ("dataset=feis", "dataset.phase=fixation", f"dataset.path={real_data / 'feis'}")
    run = (
        *data,
        f"track={track}",
        "scenario=all_at_once",
        "strategies=[joint]",
        "budget.epochs=10",
    )
    right, asked = np.sum([hits(record) for record in run_records(tmp_path, *run).values()], axis=0)
    assert asked == 6 * 32
    assert binomtest(right, asked, 1 / 16, "greater").pvalue > 0.01


def closed_form(name, x, y, **settings):
    strategy = build(name, shape=(x.shape[1],), **settings)
    for rows in (y < 2, (y >= 2) | (np.arange(len(y)) >= 50)):
        rows &= (np.arange(len(y)) < 50) | (strategy.counts.sum() > 0)
        strategy.learn(Experience(x[rows], y[rows], np.flatnonzero(rows)))
    return strategy


def test_encoder_mean_and_sketch_lda_follow_their_equations():
    rng, y = np.random.default_rng(0), np.r_[np.arange(70) % 3, 3, 3]
    x, asked = (rng.normal(size=(n, 6)) @ np.tri(6) for n in (72, 200))
    mu = np.array([x[y == c].mean(axis=0) for c in range(4)])
    nearest = cdist(asked, mu).argmin(axis=1)
    np.testing.assert_array_equal(closed_form("encoder_mean", x, y).predict(asked), nearest)
    sigma = (x - mu[y]).T @ (x - mu[y]) / (72 - 4)
    ridge = 0.5 * np.trace(sigma) / 6
    H = ridge * np.linalg.inv(sigma + ridge * np.eye(6))
    expected = (
        cdist(asked, mu, "mahalanobis", VI=H) ** 2 - np.trace(sigma) / np.bincount(y)
    ).argmin(axis=1)
    sketch = closed_form("sketch_lda", x, y, rank=6, shrinkage=0.5)
    np.testing.assert_array_equal(sketch.predict(asked), expected)
    assert (expected != nearest).any()
