"""Braindecode's four published models, as small stand-ins with random weights."""

import json
from pathlib import Path

import numpy as np
import pytest
import torch
from safetensors.torch import save_file

from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from cl_eeg.strategies.backbones import braindecode_models
from cl_eeg.strategies.backbones.from_braindecode import models
from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.strategies.training.network import Network, outputs
from cl_eeg.worker.stream import run_stream
from cl_eeg.worker.workspace import Workspace
from tests.support import save_npz

pytestmark = pytest.mark.slow

NAMES = ["C3", "F3", "P3", "Cz"]
X = torch.randn(3, 4, 400, generator=torch.Generator().manual_seed(0))


def named(names):
    return [{"ch_name": name} for name in names]


# Each is saved for other channels and a greater length than ours, as the published ones are.
STAND_INS = {
    "Labram": {"n_chans": 128, "num_layers": 1, "sfreq": 200},
    "CBraMod": {"n_chans": 2, "n_layer": 1, "dim_feedforward": 8},
    "BIOT": {"n_chans": 16, "num_layers": 1, "embed_dim": 16, "num_heads": 2},
    "EEGPT": {"chs_info": named(["O1", "O2", "FP1", "FP2"]), "chan_proj_type": "none", "sfreq": 200}
    | {"depth": 1, "embed_dim": 16, "num_heads": 2},
}


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("published")
    for name, arguments in STAND_INS.items():
        getattr(models, name)(n_outputs=2, n_times=600, **arguments).save_pretrained(root / name)
    return root


def backbone(name, folder, names=NAMES, sfreq=200.0, samples=400):
    LOADED["stand-in"] = Path(folder, "model.safetensors")
    shape = len(names), samples
    context = Context(shape, shape, sfreq, 2, 0, ResultCache(), ch_names=tuple(names))
    return Network(name, "quick", context, {"source": "stand-in", "frozen": True}).backbone


@pytest.mark.parametrize("name", STAND_INS)
def test_the_weights_are_those_that_from_pretrained_gives(name, folders):
    published = getattr(models, name).from_pretrained(folders / name).state_dict()
    published["temporal_embedding"] = published.get("temporal_embedding", X)[:, :3]
    if name == "BIOT":  # F3-C3 and C3-P3 are its tenth and eleventh channel
        tokens = "encoder.channel_tokens.weight"
        published[tokens] = published[tokens][9:11]
    loaded = dict(backbone(name, folders / name).published_model.named_parameters())
    assert loaded and all(torch.equal(loaded[key], published[key]) for key in loaded)


@pytest.mark.parametrize("name", ["Labram", "EEGPT", "BIOT"])
def test_channels_are_matched_by_name(name, folders):
    order = [2, 0, 3, 1]
    ours = backbone(name, folders / name)
    reordered = backbone(name, folders / name, [NAMES[at] for at in order])
    torch.testing.assert_close(outputs(reordered, X[:, order]), outputs(ours, X), atol=1e-4, rtol=0)
    assert not torch.allclose(outputs(ours, X[:, order]), outputs(ours, X), atol=1e-4, rtol=0)
    with pytest.raises(StrategyError, match="ch1"):
        backbone(name, folders / name, ["ch1", "ch2", "C3"])


def test_eegpt_keeps_a_trained_projection_only_for_its_own_channels(tmp_path):
    arguments = STAND_INS["EEGPT"] | {"chs_info": named(NAMES), "chan_proj_type": "linear"}
    models.EEGPT(n_outputs=2, n_times=400, **arguments).save_pretrained(tmp_path)
    assert backbone("EEGPT", tmp_path).published_model.chan_proj_type == "linear"
    for others in (NAMES[::-1], NAMES[:3]):
        assert backbone("EEGPT", tmp_path, others).published_model.channel_names == others


def test_biot_gets_bipolar_derivations(folders):
    ours = backbone("BIOT", folders / "BIOT")
    pairs = torch.stack([X[:, 1] - X[:, 0], X[:, 0] - X[:, 2]], dim=1)
    torch.testing.assert_close(outputs(ours, X), outputs(ours.published_model, pairs))


@pytest.mark.parametrize(
    ("name", "trials", "message"),
    [
        *((name, {"sfreq": 400.0}, "preprocess.resample=200") for name in STAND_INS),
        ("CBraMod", {"samples": 450}, "patches of 200"),
        ("Labram", {"samples": 800}, "reach to 3 patches"),
    ],
)
def test_another_rate_or_length_is_refused(name, trials, message, folders):
    with pytest.raises(StrategyError, match=message):
        backbone(name, folders / name, **trials)


def test_other_weights_another_order_and_foreign_code_are_refused(folders, tmp_path):
    with pytest.raises(StrategyError, match="no weights for"):
        backbone("CBraMod", folders / "BIOT")
    saved = models.EEGNet(chs_info=named(NAMES), n_outputs=2, n_times=400, sfreq=200)
    saved.save_pretrained(tmp_path)
    backbone("EEGNet", tmp_path)
    with pytest.raises(StrategyError, match=r"preprocess.channels=\[C3,F3,P3,Cz\]"):
        backbone("EEGNet", tmp_path, NAMES[::-1])
    config = json.loads((tmp_path / "config.json").read_text())
    (tmp_path / "config.json").write_text(json.dumps(config | {"activation": "builtins.dict"}))
    with pytest.raises(StrategyError, match="builtins"):
        backbone("EEGNet", tmp_path)


def test_weights_without_a_config_only_warn_of_the_rate(tmp_path):
    model = models.BIOT(n_chans=4, n_outputs=2, n_times=400, sfreq=128)
    save_file(model.state_dict(), tmp_path / "model.safetensors")
    with pytest.warns(UserWarning, match="preprocess.resample=200"):
        backbone("BIOT", tmp_path, sfreq=128.0)


def test_a_run_gives_channel_names_and_a_fixed_scale(folders, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    volts = np.random.default_rng(0).normal(size=(24, 4, 128)) * 1e-5
    data = save_npz("x.npz", volts, list("abc" * 8), ch_names=NAMES)
    Path("parts.py").write_text(
        "from torch import nn\n"
        "def build(shape, sfreq, ch_names):\n"
        f"    assert ch_names == {NAMES}\n"
        "    return nn.Flatten()\n"
    )

    def run(*settings):
        common = "features=raw", "strategies=[naive]", "budget.max_steps=1"
        (unit,) = make_plan(compose([*data, *common, *settings])).units
        cell = unit.cells[0]
        course = Workspace(unit.subject.load(), 0).course(cell.spec.settings, cell.stream)
        learner = [*run_stream(cell.spec.load(), cell.spec.settings, course)][-1]
        return learner.strategy, cell.known["key"]

    assert run("backbone=parts.py:build")[0].network.width == 4 * 128
    published = "backbone=Labram", f"pretrained={folders / 'Labram'}", "preprocess.resample=200"
    strategy, key = run(*published, "input_scale=1e4")
    assert strategy.network.backbone.ch_names == NAMES
    assert strategy.scaler(np.array([1e-4])) == pytest.approx([1])
    assert key != run(*published)[1]


def test_braindecodes_table_names_all_the_models_that_it_exports():
    exported = (getattr(models, name) for name in models.__all__)
    classes = [
        one for one in exported if isinstance(one, type) and issubclass(one, torch.nn.Module)
    ]
    assert {one.__name__ for one in classes} <= set(braindecode_models())
