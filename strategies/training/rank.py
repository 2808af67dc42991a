"""Every process of ours works alone, whatever rank a cluster's variables give it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lightning.pytorch.utilities import rank_zero_only


@contextmanager
def as_rank_zero() -> Iterator[None]:
    """Let Lightning's loggers and callbacks write, and then restore the caller's rank.

    On import Lightning reads a rank from ``RANK``, ``LOCAL_RANK``, ``SLURM_PROCID`` or
    ``JSM_NAMESPACE_RANK``. At any other than 0 they do nothing, or fail.
    """
    guard: Any = rank_zero_only
    before, guard.rank = guard.rank, 0
    try:
        yield
    finally:
        guard.rank = before
