"""T3A (Iwasawa and Matsuo 2021): test-time template adjustment, after the authors' code."""

from __future__ import annotations

import torch
from torch import Tensor
from torch.nn import functional as F

from cl_eeg.strategies import Floats, Replay, StrategyError, outputs


class T3A(Replay):
    """``replay``, whose linear head gives way to templates once unlabelled trials have come.

    The head labels each unlabelled trial. The support set S_k of class k holds the embeddings so
    labelled and the head's weights w_k, cut to the M whose labels have the least entropy. A trial
    scores z . c_k / |c_k|, where c_k is the sum of S_k's members at unit length.

    The paper adapts on the very trials that it answers; here those are kept apart. Its network
    learns no further. Ours may, so a support is kept as its trial, and later labelled trials join.
    """

    settings_file = "t3a"
    returning_classes = True
    supports: int  # M

    def setup_state(self) -> None:
        super().setup_state()
        if self.supports < 1:
            raise StrategyError(f"t3a: supports must be 1 or more, not {self.supports}")
        self.support: tuple[Tensor, ...] = ()  # examples, their labels, and those labels' entropy

    def adapt(self, x: Floats) -> None:
        """Add the surest of these examples to the support sets. No weight changes."""
        examples = self._inputs(x)
        logits = outputs(self.network, examples)[:, : self.seen]
        self.add_supports(examples, logits.argmax(dim=1), entropy(logits))

    def consolidate(self, x: Tensor, y: Tensor) -> None:
        super().consolidate(x, y)
        if self.support:  # or a new class would have w_k alone, against others' embeddings
            self.add_supports(x, y, x.new_zeros(len(y)))

    def add_supports(self, *columns: Tensor) -> None:
        """Keep the M surest examples of each class. Among equals, the newest stay."""
        if self.support:
            columns = tuple(map(torch.cat, zip(columns, self.support, strict=True)))
        rows = self.surest(*columns[1:])
        self.support = tuple(column[rows] for column in columns)

    def surest(self, y: Tensor, H: Tensor) -> Tensor:
        """The positions of the M smallest entropies H in each class."""
        order = H.argsort(stable=True)
        return torch.cat([order[y[order] == k][: self.supports] for k in range(self.seen)])

    def scores(self, x: Tensor) -> Tensor:
        if not self.support:
            return super().scores(x)
        examples, labels, H = self.support
        head = self.network.head
        w = head.weight[: self.seen]
        z = torch.cat([self.embed(examples), w])
        y = torch.cat([labels, torch.arange(self.seen, device=x.device)])
        rows = self.surest(y, torch.cat([H, entropy(head(w)[:, : self.seen])]))
        c = torch.zeros_like(w).index_add(0, y[rows], F.normalize(z[rows], dim=1))
        return self.embed(x) @ F.normalize(c, dim=1).T


def entropy(logits: Tensor) -> Tensor:
    """(examples,) of the softmax of (examples, classes)."""
    return -(logits.softmax(dim=1) * logits.log_softmax(dim=1)).sum(dim=1)
