"""A backbone with a linear head."""

from __future__ import annotations

import inspect
from pkgutil import resolve_name
from typing import Any

import torch
from torch import Tensor, nn

from cl_eeg.strategies.backbones import BACKBONES, backbone
from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED, Pretrained, model_config, names_users_code
from cl_eeg.strategies.training.pretrained import (
    check_rate,
    load_weights,
    read_weights,
    require_all_weights,
)


class Network(nn.Module):
    """``backbone`` gives the embedding, and ``head`` one logit for every class of the stream.

    Args:
        name, size: of the backbone, and ``quick`` or ``paper``.
        context: it gives an example's shape, and the number of classes.

    Examples:
        >>> from cl_eeg.strategies.core.reuse import ResultCache
        >>> network = Network("mlp", "quick", Context((8,), (2, 64), 64.0, 5, 0, ResultCache()))
        >>> network.width, network(torch.zeros(3, 8)).shape
        (128, torch.Size([3, 5]))
    """

    def __init__(
        self, name: str, size: str, context: Context, pretrained: Pretrained | None = None
    ) -> None:
        super().__init__()
        source, published = pretrained["source"] if pretrained else None, None
        if source:
            check_rate(source, name, context.sfreq)
            published = model_config(LOADED[source]), read_weights(source)
        try:
            self.backbone: nn.Module = _build(name, size, context, published)
            self.width = _width(self.backbone, context.shape)
        except Exception as error:  # a user's builder may raise anything
            raise StrategyError(
                f"backbone={name} cannot take examples of shape {context.shape}: {error}"
            ) from error
        if pretrained and source and published:
            model, (_, stored) = getattr(self.backbone, "published_model", self.backbone), published
            require_all_weights(model, stored, source)
            if names_users_code(name) or name in BACKBONES:
                load_weights(model, stored, source)
            else:  # from_pretrained has loaded all but a last layer that the model cannot spare
                last = {key: stored[key] for key in stored if key.startswith("final_layer.")}
                load_weights(model, last, source)
            if pretrained["frozen"]:
                self.backbone.requires_grad_(False).eval()
        self.head = nn.Linear(self.width, context.n_classes)

    def forward(self, x: Tensor) -> Tensor:
        logits: Tensor = self.head(self.backbone(x))
        return logits


def _build(name: str, size: str, context: Context, published: Any) -> nn.Module:
    if names_users_code(name):
        named = "ch_names" in inspect.signature(LOADED[name]).parameters
        channels = {"ch_names": list(context.ch_names)} if named else {}
        built = LOADED[name](context.shape, context.sfreq, **channels)
    elif name in BACKBONES:
        built = resolve_name(BACKBONES[name].builder)(context.shape, context.sfreq, size)
    else:
        built = resolve_name(backbone(name).builder)(
            name, context.shape, context.sfreq, context.ch_names, published
        )
    if not isinstance(built, nn.Module):
        raise TypeError(f"it must return a torch.nn.Module, not {type(built).__name__}")
    return built


def _width(module: nn.Module, shape: tuple[int, ...]) -> int:
    found = outputs(module, torch.zeros(3, *shape))
    if found.ndim != 2 or len(found) != 3:
        raise ValueError(
            f"it must give one vector for each example, but for 3 it gave {tuple(found.shape)}"
        )
    return found.shape[1]


@torch.no_grad()
def outputs(module: nn.Module, x: Tensor) -> Tensor:
    """``module(x)`` in evaluation mode, in pieces and without gradients. Its mode is kept.

    Examples:
        >>> outputs(nn.Dropout(0.9), torch.ones(1, 3))
        tensor([[1., 1., 1.]])
    """
    training = [vars(part) for part in module.modules() if part.training]
    for part in training:
        part["training"] = False
    try:
        return torch.cat([module(piece) for piece in x.split(128)])
    finally:
        for part in training:
            part["training"] = True
