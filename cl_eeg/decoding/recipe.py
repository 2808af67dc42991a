"""What a decoder's settings come to, once they are checked."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from cl_eeg.settings.compose import Settings
from cl_eeg.strategies.core.contract import Strategy
from cl_eeg.user_code import plugins
from cl_eeg.user_code.own_parts import load_parts


@dataclass
class Recipe:
    """All that was settled before the first trial. It holds only JSON values, but for a class."""

    target: str | type
    settings: Settings
    parts: list[tuple[str, str]]
    weights: dict[str, str]
    preprocess: Settings
    sfreq: float
    n_classes: int
    seed: int
    threads: int
    shape: list[int]  # of a trial: channels, samples
    folds: int = 4  # for calibration

    def load(self) -> type[Strategy]:
        """The strategy's class, with the parts that it needs."""
        load_parts(
            self.parts, {name: Path(path) for name, path in self.weights.items()}, Path.cwd()
        )
        return plugins.load_class(self.target, Path.cwd())
