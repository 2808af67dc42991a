"""The k-nearest-neighbour vote."""

from __future__ import annotations

import torch
from torch import Tensor


def neighbour_votes(v: Tensor, gallery: Tensor, labels: Tensor, k: int, classes: int) -> Tensor:
    """(examples, classes): votes of the k nearest. A tie goes to the class with the nearer one.

    Args:
        v: (examples, width).
        gallery: (stored examples, width), with their classes ``labels``.

    Examples:
        >>> gallery, labels = torch.tensor([[0.0], [2.0], [3.0]]), torch.tensor([0, 1, 1])
        >>> neighbour_votes(torch.tensor([[0.5]]), gallery, labels, k=3, classes=2).argmax().item()
        1
    """
    k = min(k, len(gallery))
    nearest = labels[torch.cdist(v, gallery).topk(k, largest=False).indices]
    weights = 1 + 0.5 ** torch.arange(1, k + 1, device=v.device)
    votes = torch.zeros(len(v), classes, device=v.device)
    return votes.scatter_add_(1, nearest, weights.expand(len(v), k))


def outvoted(labels: Tensor, k: int) -> list[str]:
    """A row's caveat, if a class of the gallery can be outvoted even where it lies nearest.

    Examples:
        >>> len(outvoted(torch.tensor([0, 0, 0, 1]), k=3)), len(outvoted(torch.tensor([0, 1]), k=3))
        (1, 0)
    """
    counts, k = labels.unique(return_counts=True)[1], min(k, len(labels))
    if 2 * counts.min() < k and counts.min() < counts.max():
        return [f"a class has too few stored examples for a majority of the {k} neighbours"]
    return []
