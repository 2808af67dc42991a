"""Class means, also of classes that return."""

from __future__ import annotations

import torch
from torch import Tensor


def class_means(v: Tensor, y: Tensor) -> Tensor:
    """The mean row of each class that ``y`` holds.

    Args:
        v: (examples, width).
        y: (examples,) classes.

    Returns:
        (classes, width), in order of class number.

    Examples:
        >>> class_means(torch.tensor([[1.0], [3.0], [8.0]]), torch.tensor([0, 0, 1])).tolist()
        [[2.0], [8.0]]
    """
    return torch.stack([v[y == label].mean(dim=0) for label in y.unique()])


def merged_means(means: Tensor, counts: Tensor, v: Tensor, y: Tensor) -> Tensor:
    """The class means after further examples, of known classes or of the next new ones.

    Args:
        means: (known classes, width), which rest on ``counts`` examples each.
        v: (examples, width), with their classes ``y``.

    Returns:
        (classes so far, width).

    Examples:
        >>> v, y = torch.tensor([[4.0], [7.0]]), torch.tensor([0, 1])
        >>> merged_means(torch.tensor([[0.0]]), torch.tensor([3]), v, y).tolist()
        [[1.0], [7.0]]
    """
    merged = list(means)
    for label, n, mean in zip(*y.unique(return_counts=True), class_means(v, y), strict=True):
        if label < len(means):
            merged[label] = means[label].lerp(mean, float(n / (n + counts[label])))
        else:
            merged.append(mean)
    return torch.stack(merged)
