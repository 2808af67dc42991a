"""Soft dynamic time warping (Cuturi and Blondel 2017), differentiable through autograd."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

_FAR = 1e30  # for the cells outside the table; infinity would give no gradient


def soft_dtw(a: Tensor, b: Tensor, gamma: float) -> Tensor:
    """(examples,): the soft minimum over all alignments of two (examples, time, values) series.

    R_ij = |a_i - b_j|^2 + softmin(R_i-1,j-1, R_i-1,j, R_i,j-1), where softmin is
    -gamma log sum exp(-R / gamma). The cells of an anti-diagonal are computed together.

    Examples:
        >>> a, b = torch.tensor([[[0.0], [0.0], [1.0]]]), torch.tensor([[[0.0], [1.0], [1.0]]])
        >>> soft_dtw(a, b, gamma=0.01).abs().item() < 0.01  # the same shape, stretched
        True
    """
    cost = a.square().sum(2)[:, :, None] + b.square().sum(2)[:, None] - 2 * a @ b.mT
    n = a.shape[1]
    # Row i moves i places to the right, so that column k holds the cells with i + j = k.
    skewed = F.pad(-cost / gamma, (0, n), value=-_FAR).flatten(1)[:, :-n].unflatten(1, (n, -1))
    last, *diagonals = skewed.unbind(2)
    corner = torch.full_like(last, -_FAR)
    for diagonal in diagonals:
        above = F.pad(last, (1, -1), value=-_FAR)
        last, corner = diagonal + torch.stack([corner, above, last]).logsumexp(0), above
    return -gamma * last[:, -1]
