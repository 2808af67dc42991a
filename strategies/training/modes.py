"""Training and evaluation mode, without waking what a strategy has frozen.

Between fits every module rests in evaluation mode, so a teacher's ``eval()`` changes nothing that
could be seen later. Modules that only rest are therefore marked, and ``eval()`` takes the mark off.
"""

from __future__ import annotations

from torch import nn


class _Resting:
    """The mark. It stands in for the module's ``train``, through which ``eval`` goes too."""

    def __init__(self, module: nn.Module) -> None:
        self.module = module

    def __call__(self, mode: bool = True) -> nn.Module:
        vars(self.module).pop("train", None)
        return self.module.train(mode)


def rest(module: nn.Module) -> None:
    """Put the parts that are training into evaluation mode, until :func:`wake`.

    Examples:
        >>> rest(layer := nn.Dropout())
        >>> layer.training
        False
    """
    for part in module.modules():
        if part.training:
            vars(part).update(training=False, train=_Resting(part))


def wake(module: nn.Module, network: nn.Module | None) -> None:
    """Put the resting parts back into training mode.

    ``network`` is there to be trained, and ``eval()`` before predicting is a habit. So a part of
    it counts as frozen only if its weights are frozen too.
    """
    for part in module.modules():
        if isinstance(vars(part).get("train"), _Resting):
            del vars(part)["train"]
            vars(part)["training"] = True
    pending = [] if network is None else [network]
    while pending:
        part = pending.pop()
        learns = [weights.requires_grad for weights in part.parameters()]
        if part.training or any(learns) or not learns:
            vars(part)["training"] = True
            pending.extend(part.children())
