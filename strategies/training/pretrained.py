"""Pretrained weights: reading and checking them. They are safetensors, so nothing is unpickled."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from safetensors import SafetensorError
from safetensors.torch import load_file
from torch import Tensor, nn

from cl_eeg.strategies.backbones import pretraining_rate
from cl_eeg.strategies.core.contract import Floats
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED, model_config, warn_of_part


class FixedScale:
    """``input_scale``: in place of a fitted scaler, the unit that a published model expects."""

    def __init__(self, factor: float) -> None:
        self.factor = factor

    def __call__(self, x: Floats) -> Floats:
        """Scaled examples in single precision."""
        return (x * self.factor).astype(np.float32)


def read_weights(source: str) -> dict[str, Tensor]:
    """The tensors of ``pretrained=source``, less EEGPT's ``chans_id``: that maps the channels of
    its pretraining, and ours follows from our channels' names."""
    try:
        stored = load_file(LOADED[source])
    except (SafetensorError, OSError) as error:
        raise StrategyError(f"pretrained={source} is not a safetensors file: {error}") from error
    return {name: stored[name] for name in stored if name.rpartition(".")[2] != "chans_id"}


def check_rate(source: str, backbone: str, sfreq: float) -> None:
    """Refuse trials at another rate than the weights' ``config.json``, or else their model, has."""
    config = model_config(LOADED[source])
    rate = config.get("sfreq") or pretraining_rate(backbone)
    if not rate or np.isclose(rate, sfreq, rtol=1e-3):
        return
    message = f"trained at {rate:g} Hz, and the trials are at {sfreq:g}"
    advice = f"set preprocess.resample={rate:g}"
    if config:
        raise StrategyError(f"pretrained={source} was {message}; {advice}")
    # Without a config.json, the weights may be the user's own.
    warn_of_part(f"the published {backbone} was {message}. If {source} is that, {advice}")


def require_all_weights(model: nn.Module, stored: Mapping[str, Tensor], source: str) -> None:
    """Every weight of the model must be in the file. What else is there, such as a head, is
    passed over."""
    renamed: Mapping[str, str] = getattr(model, "mapping", None) or {}  # Braindecode's old names
    names = {renamed.get(name, name) for name in stored} if isinstance(renamed, dict) else stored
    for name in dict(model.named_parameters()):
        if name not in names:
            raise StrategyError(
                f"pretrained={source} has no weights for the backbone's {name}; "
                f"it holds {', '.join(list(stored)[:3])} and so on"
            )


def load_weights(model: Any, stored: Mapping[str, Tensor], source: str) -> None:
    """Copy the stored tensors into the model, once it is clear that their shapes agree."""
    needed = model.state_dict()
    for name in needed.keys() & stored.keys():
        if needed[name].shape != stored[name].shape:
            raise StrategyError(
                f"pretrained={source}: {name} has shape {tuple(stored[name].shape)}, but for these "
                f"trials the backbone needs {tuple(needed[name].shape)}"
            )
    model.load_state_dict(stored, strict=False)
