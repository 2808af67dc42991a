"""The rehearsal memory, and the one budget that all rehearsal methods share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.training.trainer import Batch, rows_of


class Memory:
    """At most ``capacity`` examples, divided equally among the classes and rounded down.

    Args:
        budget: the ``memory`` setting: below 1, a share of the split's training examples (but at
            least one for each class); otherwise a count.
        context: the strategy's, which gives the numbers of classes and of examples.

    Examples:
        >>> memory = Memory(4, Context((8,), (2, 64), 64.0, n_classes=2, seed=0, shared=None))
        >>> memory.add(torch.randn(6, 8), torch.tensor([0, 0, 0, 0, 1, 1]))
        >>> x, y = memory.sample(10)
        >>> sorted(y.tolist())
        [0, 0, 1, 1]
    """

    bookkeeping = ("_offered",)

    def __init__(self, budget: float, context: Context) -> None:
        share = max(context.n_classes, int(budget * context.n_examples))
        self.capacity = share if budget < 1 else int(budget)
        if self.capacity < context.n_classes:
            raise StrategyError(
                f"memory={budget:g} cannot hold one example of each of {context.n_classes} classes"
            )
        self.tensors: Batch = ()
        self._offered: Counter[int] = Counter()  # examples of each class, ever

    def __len__(self) -> int:
        return len(self.tensors[0]) if self.tensors else 0

    def add(
        self,
        x: Tensor,
        y: Tensor,
        *more: Tensor,
        rank: Callable[[Tensor, int], Tensor] | None = None,
        quota: int | None = None,
    ) -> None:
        """Take in an experience, and shrink the other classes to make room.

        ``rank(examples of one class, quota)`` orders a class by priority, by default at random. A
        class that shrinks keeps its first examples. A class that returns is chosen anew: by
        ``rank`` among the held and the new examples, or else so that all examples ever offered
        are equally likely to stay, as in reservoir sampling.
        """
        held, joined = self.tensors[1] if self.tensors else y[:0], self.joined(x, y, *more)
        arriving = y.unique().tolist()
        quota = quota or self.capacity // len(joined[1].unique())
        others = [label for label in held.unique().tolist() if label not in arriving]
        kept = [(held == label).nonzero()[:quota, 0] for label in others]
        for label in arriving:
            rows = (joined[1] == label).nonzero()[:, 0]
            old = int((held == label).sum())
            order = (
                rank(joined[0][rows], quota)
                if rank
                else self._random_order(label, old, len(rows) - old)
            )
            kept.append(rows[order[:quota]])
            self._offered[label] += len(rows) - old
        self.tensors = tuple(column[torch.cat(kept)] for column in joined)

    def forget(self, label: int) -> None:
        """Erase the examples of one class."""
        self.tensors = tuple(column[self.tensors[1] != label] for column in self.tensors)
        del self._offered[label]

    def _random_order(self, label: int, old: int, new: int) -> Tensor:
        """A random order of ``old`` held and ``new`` further examples of a class."""
        offered = max(old, int(self._offered[label])) if old else 0
        draws = torch.randperm(offered + new)
        is_old = draws < offered  # such a place goes to the next held example, while they last
        places = torch.where(is_old, is_old.cumsum(0) - 1, draws - offered + old)
        return places[~is_old | (places < old)]

    def beside(
        self, network: Callable[[Tensor], Tensor], x: Tensor, count: int, samples: int
    ) -> tuple[Any, ...]:
        """``network(x)``, then each of several samples with outputs in place of its examples.

        It takes one pass, through which an example goes once, however many samples hold it.
        """
        drawn = torch.stack([self.draw(count) for _ in range(samples)])
        rows, places = drawn.unique(return_inverse=True)
        old_x, *rest = rows_of(self.tensors, rows)
        h, old_h = network(torch.cat([x, old_x])).split([len(x), len(rows)])
        return h, *(tuple(tensor[at] for tensor in (old_h, *rest)) for at in places)

    def joined(self, *tensors: Tensor) -> Batch:
        """The memory, followed by these examples."""
        if not self.tensors:
            return tensors
        return tuple(torch.cat(pair) for pair in zip(self.tensors, tensors, strict=True))

    def draw(self, count: int) -> Tensor:
        """The positions in ``tensors`` of up to ``count`` different examples, at random."""
        return torch.randperm(len(self))[:count]

    def sample(self, count: int) -> Batch:
        """Up to ``count`` different examples, at random."""
        return rows_of(self.tensors, self.draw(count))


def herd(phi: Tensor, count: int) -> Tensor:
    """iCaRL's Algorithm 4: pick in turn the row that brings the picks' mean nearest the mean.

    ``phi`` is (examples, width), and the result the positions of up to ``count`` picks, in order.

    Examples:
        >>> herd(torch.tensor([[0.0], [4.0], [5.0], [9.0], [3.0]]), 2).tolist()
        [1, 2]
    """
    mu, total = phi.mean(dim=0), torch.zeros_like(phi[0])
    picks: list[int] = []
    for k in range(1, min(count, len(phi)) + 1):
        gap = (mu - (phi + total) / k).norm(dim=1)
        gap[picks] = torch.inf
        picks.append(int(gap.argmin()))
        total += phi[picks[-1]]
    return torch.tensor(picks)


def herding(embed: Callable[[Tensor], Tensor]) -> Callable[[Tensor, int], Tensor]:
    """A ``rank`` for ``Memory.add``: herding on the L2-normalised embedding.

    Args:
        embed: from examples to (examples, width), such as a strategy's ``self.embed``.

    Examples:
        >>> rank = herding(lambda x: x)
        >>> rank(torch.tensor([[1.0, 0.0], [9.0, 9.0], [0.0, 1.0]]), 1).tolist()
        [1]
    """
    return lambda examples, count: herd(F.normalize(embed(examples), dim=1), count)


def absent(y: Tensor, classes: int) -> Tensor:
    """(classes,): true for those that ``y`` lacks. They are what the papers call old classes.

    The two differ only where a class returns: it then has as many trials as a new one.

    Examples:
        >>> absent(torch.tensor([2, 2, 0]), 3).tolist()
        [False, True, False]
    """
    return torch.bincount(y, minlength=classes)[:classes] == 0
