"""The papers' features, networks and closed-form models, against their tables and planted truth."""

import sys

import numpy as np
import pytest
import torch
from torch import nn

from cl_eeg.console.quiet import quiet
from cl_eeg.errors import SettingError
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.strategies.backbones import BACKBONES
from cl_eeg.strategies.backbones.tamm import TemporalSpatial
from cl_eeg.strategies.core.contract import Context, Experience
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.core.scaling import Scaler
from cl_eeg.strategies.features import FEATURES, extract
from cl_eeg.strategies.features.wavelets import cwt_frequencies
from cl_eeg.strategies.methods.speech.parafac import components
from cl_eeg.strategies.training.network import Network
from tests.support import build, run_records

pytestmark = pytest.mark.slow

OURS = ("fft", "stft", "dwt", "cwt", "band_power", "rwe")


def tone(hertz, sfreq=128, seconds=4):
    return np.sin(2 * np.pi * hertz * np.arange(sfreq * seconds) / sfreq)[None, None]


def network(name, shape, size="paper", classes=2):
    with quiet():
        return Network(name, size, Context(shape, shape[-2:], 128.0, classes, 0, ResultCache()))


def shapes(model, shape, kinds):
    """The output shape of each layer of these kinds."""
    found = []
    for layer in model.modules():
        if isinstance(layer, kinds):
            layer.register_forward_hook(lambda _, __, out: found.append(tuple(out.shape[1:])))
    model(torch.zeros(2, *shape))
    return found


def test_zablockis_table_1():
    model = network("zablocki", (128, 51))
    layers = [layer for layer in model.modules() if isinstance(layer, nn.Conv2d | nn.Linear)]
    counts = [sum(p.numel() for p in layer.parameters()) for layer in layers]
    assert counts == [40, 296, 1168, 12296, 18]
    assert sum(p.numel() for p in model.parameters()) == 13818
    assert shapes(model, (128, 51), nn.Conv2d | nn.MaxPool2d | nn.Linear) == [
        *((4, 128, 51), (4, 64, 25), (8, 64, 25), (8, 32, 12), (16, 32, 12), (16, 16, 6)),
        *((8,), (2,)),
    ]


def test_lees_table_1():
    found = shapes(
        network("lee", (2, 520)).backbone, (2, 520), nn.Conv2d | nn.MaxPool2d | nn.Linear
    )
    assert found == [
        *((64, 1, 260), (64, 1, 130), (128, 1, 65), (128, 1, 33), (128, 1, 17), (128, 1, 9)),
        *((1024,), (512,), (256,), (8,)),
    ]


def test_the_twin_papers_table_1():
    found = shapes(network("conv", (14, 129)).backbone, (14, 129), nn.Conv2d | nn.Linear)
    assert found == [(100, 1, 125), (1000,)]


def test_tamm_has_two_blocks_and_cooney_five():
    assert shapes(network("tamm", (6, 512)), (6, 512), nn.AvgPool2d) == [(20, 1, 169), (20, 1, 56)]
    found = shapes(network("cooney", (6, 512)), (6, 512), nn.AvgPool2d)
    assert found == [(20, 1, 169), (40, 1, 56), (100, 1, 18), (250, 1, 6), (500, 1, 2)]


def test_the_fused_convolution_equals_temporal_then_spatial():
    layer, x = TemporalSpatial(3), torch.randn(4, 3, 20)
    expected = layer.spatial(layer.temporal(x[:, None]))
    torch.testing.assert_close(layer(x), expected, atol=1e-5, rtol=1e-5)


@pytest.mark.parametrize("name", ["lstm", "convlstm"])
def test_the_lstms_keep_channels_apart(name):
    backbone, x = network(name, (3, 6, 16), "quick").backbone, torch.randn(1, 3, 6, 16)
    backbone.dense, other = nn.Identity(), x.clone()
    other[:, 1] += 1
    moved = (backbone(x) != backbone(other)).reshape(3, -1).any(dim=1)
    assert moved.tolist() == [False, True, False]


@pytest.mark.parametrize("backbone", BACKBONES)
def test_every_pairing_trains_or_is_refused_in_planning(backbone):
    X = np.random.default_rng(0).normal(size=(2, 3, 128))
    accepted = 0
    for features in FEATURES:
        settings = compose(["strategies=naive", f"features={features}", f"backbone={backbone}"])
        if FEATURES[features].layout not in BACKBONES[backbone].layouts:
            with pytest.raises(SettingError, match=f"cannot take features={features}. It takes"):
                resolve_strategies(settings)
            continue
        resolve_strategies(settings)
        x = torch.tensor(extract(features, X, 128), dtype=torch.float32)
        model = network(backbone, tuple(x.shape[1:]), "quick").train()
        model(x[:1]).sum().backward()  # a last batch can hold one example
        assert all(p.grad.isfinite().all() for p in model.parameters())
        accepted += 1
    assert accepted


def test_a_missing_braindecode_is_named_in_planning(monkeypatch):
    monkeypatch.setitem(sys.modules, "braindecode", None)
    with pytest.raises(SettingError, match=r'pip install "\.\[braindecode\]"'):
        resolve_strategies(compose(["strategies=naive", "features=raw", "backbone=eegnet"]))


def test_fourier_features_peak_at_a_tones_frequency():
    assert extract("fft", tone(11), 128).argmax() + 1 == 11 * 4
    assert (extract("stft", tone(12), 128)[0, 0].argmax(axis=0) == 12 / 2).all()


@pytest.mark.parametrize("sfreq", [128, 1024])
def test_the_cwt_follows_a_change_of_frequency(sfreq):
    X = np.concatenate([tone(6, sfreq, 2), tone(30, sfreq, 2)], axis=2)
    peaks = cwt_frequencies(sfreq)[extract("cwt", X, sfreq)[0, 0].argmax(axis=0)]
    np.testing.assert_allclose(peaks[[8, 24]], [6, 30], rtol=0.1)


@pytest.mark.parametrize(("band", "hertz"), list(enumerate([3, 9, 12, 16, 25, 38])))
def test_band_power_peaks_in_a_tones_band(band, hertz):
    assert extract("band_power", tone(hertz), 128)[0, 0, :, 16].argmax() == band


def test_the_dwt_keeps_the_signals_energy():
    X = np.random.default_rng(0).normal(size=(2, 3, 512))
    np.testing.assert_allclose((extract("dwt", X, 128) ** 2).sum(axis=2), (X**2).sum(axis=2))


@pytest.mark.parametrize("sfreq", [128, 1024])
@pytest.mark.parametrize(("level", "hertz"), list(enumerate([1, 3, 6, 12, 24])))
def test_relative_wavelet_energy_finds_the_level_at_any_rate(level, hertz, sfreq):
    (shares,) = extract("rwe", tone(hertz, sfreq), sfreq)
    assert shares.sum() == pytest.approx(1)
    assert shares[level] > 0.7


@pytest.mark.parametrize("name", OURS)
def test_scaled_features_do_not_depend_on_the_unit(name):
    X = np.random.default_rng(0).normal(size=(12, 3, 256)).astype(np.float32)
    X[:, 1] = 0
    volts, microvolts = (extract(name, X * np.float32(unit), 128) for unit in (1e-6, 1))
    scaled = [Scaler(x[:8], FEATURES[name].layout)(x) for x in (volts, microvolts)]
    np.testing.assert_allclose(*scaled, atol=5e-3)


def test_parafac_recovers_planted_factors():
    rng = np.random.default_rng(0)
    factors = [rng.normal(0.5, size=(length, 3)) for length in (8, 24, 32)]
    factors = [u / np.linalg.norm(u, axis=0) * np.sign(u.sum(axis=0)) for u in factors]
    X = np.einsum("p,ip,jp,kp->ijk", [3, 2, 1], *factors) + 0.001 * rng.normal(size=(8, 24, 32))
    np.testing.assert_allclose(components(X, 3, 100), np.concatenate(factors).T, atol=0.01)


def rhythms(features, classes, seed):
    """Each class is a rhythm of its own, on a channel of its own."""
    y = np.repeat(classes, 6)
    X = np.random.default_rng(seed).normal(size=(len(y), 3, 256))
    for trial, label in zip(X, y, strict=True):
        trial[label] += 3 * tone((6, 12, 24)[label], seconds=2)[0, 0]
    X[0] = 0  # a flat trial must not stop it
    return Experience(extract(features, X, 128), y, np.arange(len(y)))


@pytest.mark.parametrize(
    ("name", "settings"),
    [("wavelet_forest", {}), ("parafac", {"calibration": 6, "codewords": 12})],
)
def test_old_and_new_rhythms_are_told_apart(name, settings):
    strategy = build(name, n_classes=3, **settings)
    with quiet():
        for classes in ([0, 1], [2]):
            strategy.learn(rhythms(strategy.features, classes, seed=len(classes)))
    test = rhythms(strategy.features, [0, 1, 2], seed=9)
    assert np.mean(strategy.predict(test.x) == test.y) > 0.85


def test_every_method_runs_on_real_recordings(real_data, tmp_path):
    data = "dataset=sarmiento2021", f"dataset.path={real_data / 'sarmiento2021'}", "subjects=1"
    short = *data, "split=validation", "preprocess.tmax=1", "budget.max_steps=2"
    moved = "target_only,pretrain_only,pretrain_finetune,tamm,cooney,tl1,tl2,tl3"
    others = "wavelet_forest,parafac,siamese_svm,siamese_ce,siamese_raw"
    transfer = "scenario=new_subject", "scenario.sources=2", "scenario.shots=[4]"
    run_records(tmp_path, *short, *transfer, f"strategies={moved}")
    run_records(tmp_path, *short, f"strategies={others}")
    pairs = {"cnn2d": "fft", "cnn3d": "cwt", "lstm": "stft", "convlstm": "band_power"}
    pairs |= {"mlp": "dwt", "eegnet": "raw", "shallow": "raw"}
    for backbone, features in pairs.items():
        pairing = f"backbone={backbone}", f"features={features}"
        found = run_records(tmp_path, *short, "strategies=lwf", *pairing)
    assert len(found) == 8 + 5 + len(pairs)
    assert all(None not in record["y_pred"][-1] for record in found.values())
