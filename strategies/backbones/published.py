"""Braindecode's published models, loaded by ``from_pretrained`` and fitted to our channels.

``from_pretrained`` takes other channels or another length only while no stored tensor depends on
them. Those that do are cut to fit here, and it is handed that copy of the model's folder.
"""

from __future__ import annotations

import inspect
import io
import json
import tempfile
from collections.abc import Collection, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import torch
from safetensors.torch import save_file
from torch import Tensor, nn

_LAYERS = ("torch.nn.", "braindecode.")
_ANY_CHANNELS = ("Labram", "CBraMod", "Interpolated")
_BIOT_SIZES = (16, 18)  # its published weights are for the first so many of BIOT_CHANNEL_ORDER


def load_published(
    kind: Any,
    signal: Mapping[str, Any],
    config: Mapping[str, Any],
    stored: Mapping[str, Tensor],
) -> tuple[nn.Module, Tensor | None]:
    """A model of class ``kind`` with these weights, but for its classifier's.

    Args:
        signal: our trials, as the constructor's ``n_chans``, ``chs_info``, ``n_times`` and so on.
        config: the content of the weights' ``config.json``, which may be empty.

    Returns:
        The model, and any (its channels, our channels) matrix that must give its input.
    """
    _refuse_foreign_code(kind, config)
    signal, config, montage = dict(signal), dict(config), None
    names = [channel["ch_name"] for channel in signal["chs_info"]]
    trained_on = [channel["ch_name"] for channel in config.get("chs_info") or ()]
    weights = {key: stored[key] for key in stored if not key.startswith("final_layer.")}
    if "temporal_embedding" in weights and "labram" in kind.__name__.lower():
        patches = signal["n_times"] // config.get("patch_size", 200)
        if patches > (most := weights["temporal_embedding"].shape[1] - 1):
            raise ValueError(f"its weights reach to {most} patches, not {patches}; set window=")
        weights["temporal_embedding"] = weights["temporal_embedding"][:, : patches + 1]
    if "EEGPT" in kind.__name__ and not _projection_fits(weights, names, trained_on, kind):
        config["chan_proj_type"] = "none"  # its encoder alone, which looks channels up by name
        if kind.__name__ == "EEGPT":
            from braindecode.models.eegpt import EEGPT_CHANNELS

            require_known(names, EEGPT_CHANNELS)
    elif kind.__name__ == "BIOT" and (tokens := "encoder.channel_tokens.weight") in weights:
        from braindecode.models.biot import BIOT_CHANNEL_ORDER

        if not trained_on and len(weights[tokens]) in _BIOT_SIZES:
            trained_on = BIOT_CHANNEL_ORDER[: len(weights[tokens])]
        if trained_on:
            rows, montage = _derivations(trained_on, names)
            weights[tokens] = weights[tokens][rows]
            signal |= {"n_chans": len(rows), "chs_info": None}
    elif not kind.__name__.startswith(_ANY_CHANNELS) and _disagree(names, trained_on):
        raise ValueError(
            "its weights are for other channels, or another order; "
            f"set 'preprocess.channels=[{','.join(trained_on)}]'"
        )
    with tempfile.TemporaryDirectory(prefix="cl_eeg-") as folder, redirect_stdout(io.StringIO()):
        fitted = {key: config[key] for key in config.keys() - {"input_window_seconds", *signal}}
        Path(folder, "config.json").write_text(json.dumps(fitted))
        save_file(
            {k: v.contiguous() for k, v in weights.items()}, Path(folder, "model.safetensors")
        )
        model = kind.from_pretrained(folder, **signal)
    return model, montage


def require_known(names: Sequence[str], known: Collection[str]) -> None:
    """Refuse channels that a model has no embedding for."""
    upper = {name.upper() for name in known}
    if unknown := [name for name in names if name.upper() not in upper]:
        usable = [name for name in names if name not in unknown]
        advice = f"keep the others with 'preprocess.channels=[{','.join(usable)}]'"
        raise ValueError(
            f"it knows no channel named {', '.join(unknown)}; "
            + (advice if usable else "it needs the names of the 10-20 system, such as Cz")
        )


def _disagree(names: Sequence[str], trained_on: Sequence[str]) -> bool:
    """Whether these are other channels, or in another order. Unrelated names show nothing."""
    ours, its = [name.upper() for name in names], [name.upper() for name in trained_on]
    return ours != its and bool(set(ours) & set(its))


def _projection_fits(
    weights: Mapping[str, Tensor], names: Sequence[str], trained_on: Sequence[str], kind: Any
) -> bool:
    """Whether EEGPT's weights include a projection, and from the channels that it will get."""
    stored = [weights[key] for key in weights if key.startswith("chan_proj.")]
    if kind.__name__ != "EEGPT":  # the interpolating one always gives it the same channels
        return bool(stored)
    takes_ours = any(tensor.shape[1:2] == (len(names),) for tensor in stored)
    return takes_ours and not _disagree(names, trained_on)


def _derivations(wanted: Sequence[str], names: Sequence[str]) -> tuple[list[int], Tensor]:
    """Which of BIOT's channels, such as F3-C3, we have or can derive, and the matrix that does."""
    ours = dict(zip((name.upper() for name in names), torch.eye(len(names)), strict=True))
    found = {}
    for row, name in enumerate(name.upper() for name in wanted):
        plus, _, minus = name.partition("-")
        if name in ours:
            found[row] = ours[name]
        elif plus in ours and minus in ours:
            found[row] = ours[plus] - ours[minus]
    if not found:
        raise ValueError(
            f"none of its channels ({', '.join(wanted)}) can be made of {', '.join(names)}"
        )
    return list(found), torch.stack(list(found.values()))


def _refuse_foreign_code(kind: Any, config: Mapping[str, Any]) -> None:
    """Braindecode imports and calls what a config names, as in ``activation: torch.nn.GELU``."""
    for name, parameter in inspect.signature(kind.__init__).parameters.items():
        takes_class = isinstance(parameter.default, type) or "type[" in str(parameter).lower()
        value = config.get(name)
        if takes_class and isinstance(value, str) and not value.startswith(_LAYERS):
            raise ValueError(f"config.json names {value}, which is no layer of torch's or its own")
