"""How a run limits and watches the fits of its strategies."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class FitControls:
    """What a run asks of every fit in a work unit. By default it asks nothing.

    Args:
        step_limit: for estimating time only: every fit stops after this many steps, and adds
            what the rest would take to ``projected_seconds``.

    Attributes:
        curves: is handed each epoch's means, if anyone wants them. No fit is shared then.
        checkpoints: the folder for this experience's checkpoints. None leaves it to Lightning.
        keeps_checkpoints: false while fits are not a stream's own, or are cut short.
    """

    def __init__(self, step_limit: int | None = None) -> None:
        self.step_limit = step_limit
        self.projected_seconds = 0.0
        self.curves: Callable[[dict[str, float]], None] | None = None
        self.checkpoints: Path | None = None
        self.keeps_checkpoints = step_limit is None

    def __deepcopy__(self, memo: dict[int, Any]) -> FitControls:
        return self

    @contextmanager
    def unwatched(self) -> Iterator[None]:
        """For fits that are not the stream's own, such as references: they leave no trace."""
        before = self.curves, self.keeps_checkpoints
        self.curves, self.keeps_checkpoints = None, False
        try:
            yield
        finally:
            self.curves, self.keeps_checkpoints = before
