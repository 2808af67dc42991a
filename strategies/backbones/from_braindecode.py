"""Braindecode's models, without their classifiers. Each has one size."""

from __future__ import annotations

import warnings
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import mne
import torch
from torch import nn

from cl_eeg.strategies.backbones.published import load_published, require_known

# The import prints notices, and happens while the first network's weights are being drawn.
with (
    warnings.catch_warnings(action="ignore"),
    mne.use_log_level("error"),
    torch.random.fork_rng([]),
):
    from braindecode import models
    from braindecode.models import EEGNet, ShallowFBCSPNet
    from braindecode.models.labram import LABRAM_CHANNEL_ORDER

_WIDTH = 128  # of the embedding, where a model must keep its last layer


def _headless(model: nn.Module) -> nn.Module:
    layers = OrderedDict(model.named_children())
    layers["final_layer"] = nn.Flatten()
    return nn.Sequential(layers)


def eegnet(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """EEGNet-8,2, with a temporal kernel of half a second."""
    channels, samples = shape
    model = EEGNet(
        n_chans=channels,
        n_outputs=2,
        n_times=samples,
        kernel_length=round(sfreq / 2),
        pool1_kernel_size=min(4, samples),
        pool2_kernel_size=min(8, max(1, samples // 8)),
        batch_norm_momentum=0.1,  # at Braindecode's 0.01, a short fit ends with stale statistics
        final_layer_with_constraint=True,
    )
    return _headless(model)


def shallow(shape: tuple[int, ...], sfreq: float, size: str) -> nn.Module:
    """ShallowConvNet. Its kernel, pool and stride last as long as Braindecode's do at 250 Hz."""
    channels, samples = shape
    kernel, pool, stride = (
        max(1, min(round(length * sfreq / 250), samples // 2)) for length in (25, 75, 15)
    )
    model = ShallowFBCSPNet(
        n_chans=channels,
        n_outputs=2,
        n_times=samples,
        filter_time_length=kernel,
        pool_time_length=pool,
        pool_time_stride=stride,
    )
    return _headless(model)


class _Embedding(nn.Module):
    """A model's output as one vector. Published weights are named as in ``published_model``.

    Attributes:
        ch_names: for a model that is told its channels with every batch.
        montage: (its channels, our channels), for a model that takes other derivations.
    """

    ch_names: list[str] | None = None  # here, as saved decoders may lack them

    def __init__(
        self, model: nn.Module, ch_names: list[str] | None, montage: torch.Tensor | None
    ) -> None:
        super().__init__()
        self.published_model = model
        if ch_names:
            self.ch_names = ch_names
        if montage is not None:
            self.register_buffer("montage", montage)

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        if (montage := getattr(self, "montage", None)) is not None:
            x = montage @ x
        told = {"ch_names": self.ch_names} if self.ch_names else {}
        output: torch.Tensor = self.published_model(x, **told)
        return output.flatten(1)


def by_name(
    name: str,
    shape: tuple[int, ...],
    sfreq: float,
    ch_names: Sequence[str] = (),
    published: tuple[Mapping[str, Any], Mapping[str, torch.Tensor]] | None = None,
) -> nn.Module:
    """Any model. One that cannot run without its last layer keeps that, as the embedding.

    Args:
        published: a ``config.json`` and weights. Without them the model is at its own defaults.
    """
    kind, (channels, samples) = getattr(models, name), shape
    signal = {"n_chans": channels, "n_outputs": _WIDTH, "n_times": samples, "sfreq": sfreq}
    names = list(ch_names) or [f"ch{number + 1}" for number in range(channels)]
    if name in ("CBraMod", "Labram", "InterpolatedLaBraM"):
        patch = (published[0] if published else {}).get("patch_size", 200)
        if samples % patch and (published or name == "CBraMod" or samples > patch):
            raise ValueError(
                f"it takes whole patches of {patch} samples, or {patch / sfreq:g} s; "
                "crop the trials with preprocess.tmax, or set window="
            )
    told = None
    if name == "Labram" and (published or channels != len(LABRAM_CHANNEL_ORDER)):
        require_known(told := names, LABRAM_CHANNEL_ORDER)
    with warnings.catch_warnings(action="ignore"), mne.use_log_level("error"):
        if published:
            model, montage = load_published(kind, signal | _positions(names), *published)
            return _embedding(model, shape, told, montage)
        with suppress(Exception):  # some need positions, and each says so in a way of its own
            return _embedding(kind(**signal), shape, told)
        return _embedding(kind(**signal, **_positions(names)), shape, told)


def _embedding(
    model: Any,
    shape: tuple[int, ...],
    ch_names: list[str] | None,
    montage: torch.Tensor | None = None,
) -> nn.Module:
    embedding = _Embedding(model, ch_names, montage).eval()
    classifier, model.final_layer = getattr(model, "final_layer", None), nn.Identity()
    with torch.no_grad():
        try:
            embedding(torch.zeros(2, *shape))
        except Exception:  # each fails in a way of its own
            model.final_layer = classifier
            with torch.random.fork_rng([]):
                embedding.eval()(torch.zeros(2, *shape))
    return embedding.train()


def _positions(names: list[str]) -> dict[str, Any]:
    """``chs_info``: each channel's name, and its place on the 10-05 montage, or else NaN."""
    info = mne.create_info(names, 1.0, "eeg")
    info.set_montage("standard_1005", match_case=False, on_missing="ignore")
    kept = ("ch_name", "loc")
    return {"chs_info": [{key: one[key] for key in kept} | {"kind": "eeg"} for one in info["chs"]]}
