"""A weighted squared distance between weights, at a fraction of autograd's cost."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor


class _Quadratic(torch.autograd.Function):
    """Autograd would make six copies of a large layer at every step. This works in pieces that
    fit in the cache, and leaves the gradient in ``pull``, which every step reuses."""

    @staticmethod
    def forward(
        context: Any, theta: Tensor, weight: Tensor, anchor: Tensor, pull: Tensor
    ) -> Tensor:
        total = theta.new_zeros(())
        pieces = (tensor.reshape(-1).split(2**16) for tensor in (theta, weight, anchor, pull))
        for now, factor, then, out in zip(*pieces, strict=True):
            shift = now - then
            total += torch.mul(factor, shift, out=out) @ shift
        context.pull = pull
        return total

    @staticmethod
    def backward(context: Any, upstream: Tensor) -> tuple[Tensor | None, ...]:
        return context.pull.mul_(2 * upstream), None, None, None


class WeightedDistance:
    """theta -> sum_i w_i (theta_i - anchor_i)^2 + constant, over lists of tensors.

    Examples:
        >>> WeightedDistance([torch.tensor([2.0])], [torch.tensor([1.0])])([torch.tensor([4.0])])
        tensor(18.)
    """

    def __init__(self, weights: list[Tensor], anchors: list[Tensor]) -> None:
        self.weights, self.anchors, self.constant = weights, anchors, 0.0
        self._pull: list[Tensor] = []  # working memory, until the next `add`

    def __call__(self, theta: Iterable[Tensor]) -> Any:
        self._pull = self._pull or [
            torch.empty_like(anchor).contiguous() for anchor in self.anchors
        ]
        parts = zip(theta, self.weights, self.anchors, self._pull, strict=True)
        return sum(_Quadratic.apply(*part) for part in parts) + self.constant

    def add(self, weights: list[Tensor], anchors: list[Tensor]) -> None:
        """Add another such distance. A sum of quadratics is a quadratic, so nothing grows."""
        self._pull = []
        for new, theta, held, anchor in zip(
            weights, anchors, self.weights, self.anchors, strict=True
        ):
            share = new / (held + new).clamp_min(torch.finfo(new.dtype).tiny)
            shift = theta - anchor
            self.constant += float((held * share * shift**2).sum())
            anchor += share * shift
            held += new
