"""The optimisers that the ``optimizer`` setting names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.optim.adam import adam

from cl_eeg.strategies.core.errors import StrategyError

_PASSED_ON = ("lr", "weight_decay", "eps", "amsgrad", "maximize")


def make_optimizer(
    name: str, parameters: list[torch.nn.Parameter], lr: float, weight_decay: float, beta2: float
) -> torch.optim.Optimizer:
    """A fused optimiser: it updates each tensor in one pass over memory, not in a dozen."""
    if name == "sgd":
        return torch.optim.SGD(parameters, lr, weight_decay=weight_decay, fused=True)
    if name not in ("adam", "adamw"):
        raise StrategyError(f"unknown optimizer {name!r}. Choose from: adam, adamw, sgd")
    kind = Adam if name == "adam" else torch.optim.AdamW
    return kind(parameters, lr, (0.9, beta2), weight_decay=weight_decay, fused=True)


class Adam(torch.optim.Adam):
    """Torch's fused Adam, with the same arithmetic and state, through its functional form.

    On a small network, the checks that torch's own ``step`` repeats cost as much as the update.
    """

    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        with torch.enable_grad():
            loss = closure() if closure else None
        with torch.no_grad():
            for group in self.param_groups:
                weights = [one for one in group["params"] if one.grad is not None]
                states = [self.state[one] or self._first_state(one, group) for one in weights]
                adam(
                    weights,
                    [one.grad for one in weights],
                    [state["exp_avg"] for state in states],
                    [state["exp_avg_sq"] for state in states],
                    [state["max_exp_avg_sq"] for state in states if group["amsgrad"]],
                    [state["step"] for state in states],
                    fused=True,
                    beta1=group["betas"][0],
                    beta2=group["betas"][1],
                    **{key: group[key] for key in _PASSED_ON},
                )
        return loss

    def _first_state(self, weights: Tensor, group: dict[str, Any]) -> dict[str, Tensor]:
        averages = ("exp_avg", "exp_avg_sq", "max_exp_avg_sq")[: 2 + group["amsgrad"]]
        state: dict[str, Tensor] = self.state[weights]
        state["step"] = torch.zeros((), dtype=torch.float32, device=weights.device)
        state |= {name: torch.zeros_like(weights) for name in averages}
        return state
