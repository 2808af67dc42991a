"""``track=encoded-v2``: who gets the code, that the faster forms change no answer, and features."""

import numpy as np
import pytest
import torch
from scipy.spatial.distance import cdist

from cl_eeg import check_strategy
from cl_eeg.commands.search import _on_track
from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.compose import compose, compose_values
from cl_eeg.settings.config_files import config_file
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.settings.signal_needs import signal_needed
from cl_eeg.strategies import FrozenNetwork, StrategyError
from cl_eeg.strategies.backbones.layers import ByteDropout
from cl_eeg.strategies.features.encoder import Encoder
from cl_eeg.strategies.methods.speech.bof import CoordinateCodebooks
from tests.support import TINY, blobs, build, run_records, weights

V2 = "track=encoded-v2"
FROZEN = ["acil", "fecam", "fetril", "ranpac", "slda", "teen"]
PAPERS = ["bof", "ncm", "siamese", "twin"]


def settings_of(names, *overrides):
    run = compose([f"strategies=[{','.join(names)}]", *overrides])
    return {spec.name: spec.settings for spec in resolve_strategies(run)}


def test_the_frozen_methods_get_the_code_itself_unless_a_backbone_is_given():
    family = [name for name, about in catalogue().items() if about.family == "frozen network"]
    assert set(FROZEN) <= set(family)
    for overrides, backbone in (((), "identity"), (("backbone=mlp",), "mlp")):
        found = settings_of(family, V2, *overrides).values()
        assert {(one["features"], one["backbone"]) for one in found} == {("encoded", backbone)}


class MyFrozen(FrozenNetwork):
    def update(self, z, y): ...
    def discriminate(self, z): ...


def test_a_users_frozen_method_gets_it_too():
    for track, backbone in (("encoded-v2", "identity"), ("encoded", "small")):
        (spec,) = resolve_strategies(compose_values({"track": track, "strategies": [MyFrozen]}))
        assert spec.settings["backbone"] == backbone


def test_naive_trains_as_joint_does_and_neither_is_searched():
    naive, joint, tuned = resolve_strategies(compose([V2, "strategies=[naive,joint,naive_tuned]"]))
    assert naive.settings == joint.settings
    assert (naive.search, joint.search, list(tuned.search)) == ({}, {}, ["lr"])


def test_every_strategy_with_a_grid_has_its_searched_values():
    found = config_file("track/searched/encoded-v2")
    assert sorted(found) == _on_track("encoded-v2")
    for spec in resolve_strategies(compose([V2, f"strategies=[{','.join(found)}]"])):
        assert {key: spec.settings[key] for key in spec.search} == found[spec.name]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bof", "fecam", "fetril", "siamese", "slda"])
def test_the_forms_for_the_code_keep_the_contract(name):
    check_strategy(name, V2)


def test_a_new_setting_leaves_a_released_tracks_settings_alone_until_it_is_given():
    assert "distance" not in settings_of(["ncm"], "track=raw")["ncm"]
    given = settings_of(["ncm", "ncm_cosine"], "track=raw", "strategy.ncm.distance=cosine")
    assert given["ncm"]["distance"] == given["ncm_cosine"]["distance"] == "cosine"


def test_the_papers_methods_learn_from_the_code_and_say_that_they_are_adapted(tmp_path):
    data = (*TINY[:-1], "subjects=[1]", "dataset.trials_per_class=20", "dataset.effect=3")
    found = run_records(tmp_path, *data, V2, "budget.max_steps=8", strategies=[*PAPERS, *FROZEN])
    for record in found.values():
        adapted = any("adaptation" in str(flag) for flag in record["flags"])
        assert (record["features"], adapted) == ("encoded", record["strategy"] in PAPERS)
        assert record["metrics"]["accuracy"] > 0.7, record["strategy"]


def test_a_method_that_trains_nothing_lends_naive_no_untrained_fit(tmp_path):
    run = (*TINY, "subjects=[1]", V2, "strategy.naive.backbone=identity", "reference=own")
    found = [
        {r["strategy"]: r["y_pred"] for r in run_records(tmp_path / n, *run, n).values()}["naive"]
        for n in ("strategies=[naive]", "strategies=[fetril,naive]")
    ]
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("slda", {"shrinkage": 0.3}),
        ("fecam", {"gamma1": 1.0, "gamma2": 1.0}),
        ("fecam", {"gamma1": 10.0, "gamma2": 0.0}),
        ("fetril", {}),
    ],
)
def test_the_low_rank_forms_give_the_dense_scores(name, settings):
    """With more columns than trials, a class of one trial, and a class that returns."""
    rng, scores = np.random.default_rng(0), []
    steps = [np.repeat([0, 1], 4), np.array([2]), np.array([0, 0, 3, 3, 3])]
    steps = [(rng.normal(size=(len(y), 30)) + 1 + y[:, None], y) for y in steps]
    asked = rng.normal(size=(6, 30))
    for backbone in ("mlp", "identity"):
        strategy = build(name, backbone=backbone, **settings)
        for z, y in steps:
            strategy.old, strategy.seen = strategy.seen, max(strategy.seen, y.max() + 1)
            strategy.update(z, y)
        scores.append(strategy.discriminate(asked))
    np.testing.assert_allclose(*scores, rtol=1e-4, atol=2e-3 if name == "fetril" else 1e-5)


def test_byte_dropout_drops_its_share_and_keeps_the_mean():
    torch.manual_seed(0)
    dropout, x = ByteDropout(0.3), torch.ones(20001, 9)
    dropped = dropout(x)
    assert dropped.unique().tolist() == pytest.approx([0, 256 / 179])
    for columns in (dropped.flatten()[:180000].view(-1, 8), dropped):  # each byte of a word too
        np.testing.assert_allclose((columns == 0).float().mean(dim=0), 77 / 256, atol=0.012)
    assert dropout.eval()(x).equal(x)


def test_each_coordinate_has_its_own_codewords():
    x = np.array([[0, 10, 7], [1, 10, 7], [2, 30, 7], [9, 50, 7]], np.float32)
    books = CoordinateCodebooks(x, 2)
    np.testing.assert_allclose(books.words, [[1, 9], [10, 40], [7, 7]])
    assert books.histograms(np.array([[6, 20, 0]], np.float32)).tolist() == [[0, 1, 1, 0, 1, 0]]
    with pytest.raises(StrategyError, match="calibration"):
        build("bof", features="encoded", calibration=2)


@pytest.mark.parametrize("name", ["ncm", "knn"])
def test_cosine_distance_answers_by_direction(name):
    first, asked = blobs([0, 1, 2], count=1), blobs([0, 1, 2], count=30, spread=4).x
    said = {}
    for distance, variant in (("euclidean", name), ("cosine", f"{name}_cosine")):
        strategy = build(variant, backbone="mlp", k=1)
        strategy.learn(first)
        v, means = (strategy.embed(torch.from_numpy(strategy.scaler(x))) for x in (asked, first.x))
        said[distance] = strategy.predict(asked)
        np.testing.assert_array_equal(said[distance], cdist(v, means, distance).argmin(axis=1))
    assert (said["cosine"] != said["euclidean"]).any()
    with pytest.raises(StrategyError, match="distance"):
        build(name, distance="manhattan")


def test_slda_by_cosine_does_not_see_an_embeddings_length():
    rng, y, scores = np.random.default_rng(0), np.arange(12) % 3, []
    z = rng.normal(size=(12, 4))
    for lengths in (1, rng.uniform(0.1, 10, (12, 1))):
        slda = build("slda_cosine", seen=3)
        slda.update(lengths * z, y)
        scores.append(slda.discriminate(lengths * z))
    np.testing.assert_allclose(*scores)


def test_lwf_mc_is_icarl_without_exemplars():
    ours, icarl = (
        build(name, backbone="mlp", optimizer="sgd", lr=0.1) for name in ("lwf_mc", "icarl")
    )
    icarl.consolidate = lambda x, y: None  # so that its memory stays empty
    for strategy in (ours, icarl):
        strategy.learn(blobs([0, 1]))
        before = weights(strategy.network)
        strategy.learn(blobs([2]))
    assert not weights(ours.network).equal(before)
    torch.testing.assert_close(weights(ours.network), weights(icarl.network))


def test_the_encoder_takes_features_of_any_units_as_one_family():
    rng, y = np.random.default_rng(0), np.arange(60) % 3
    x = rng.normal(size=(60, 5)) + np.eye(5)[y]
    x[:, 4] = 3  # a constant feature
    codes = [Encoder(z, y, (5, 1), 1.0, precomputed=True)(z) for z in (x, x * [1e-6, 1, 1e6, 1, 1])]
    np.testing.assert_allclose(*(cdist(code, code) for code in codes), atol=1e-3)
    assert (codes[0] ** 2).mean() == pytest.approx(1, abs=1e-4)


@pytest.fixture
def features(tmp_path):
    """Three classes of (6 features, 5 windows), which differ in a feature's level."""
    y = np.arange(90) % 3
    X = np.random.default_rng(0).normal(size=(90, 6, 5)) + 3 * np.eye(6)[y][:, :, None]
    np.savez(tmp_path / "features.npz", X=X, y=y)
    return "dataset=files", f"dataset.path={tmp_path / 'features.npz'}", "dataset.precomputed=true"


@pytest.mark.parametrize(("track", "taken"), [("spectral", "mean"), ("encoded-v2", "encoded")])
def test_the_papers_methods_take_precomputed_features(track, taken, features, tmp_path):
    run = (*features, f"track={track}", "strategy.bof.codewords=6", "budget.epochs=2")
    for record in run_records(tmp_path, *run, "strategies=[twin,ncm,bof]").values():
        assert record["features"] == ("raw" if record["strategy"] == "bof" else taken)
        assert record["metrics"]["accuracy"] > 0.8, record["strategy"]


def test_what_needs_a_signal_says_so(features):
    def needs(name, *overrides):
        reason = signal_needed(settings_of([name], *features, *overrides)[name])
        return reason and reason.split()[0]

    assert needs("riemann") == "features=riemann"
    assert needs("siamese") == "features=moments"
    assert needs("naive", "features=psd") == "features=psd"
    assert needs("naive", "track=raw") == "backbone=compact"
    assert needs("naive", "align=true") == "align=True"
    assert needs("siamese", V2) is needs("bof", "track=raw") is None
