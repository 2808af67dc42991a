"""A continual-learning benchmark for EEG imagined speech.

The names below are the public API. They load on first use, which keeps the command line quick.
"""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if not (Path(__file__).parent / "strategies").is_dir():
    raise SystemExit(
        "error: this checkout of cl_eeg has no symbolic links, so it cannot run in place. Run "
        "`pip install .` and work from another folder, or clone with `-c core.symlinks=true`."
    )

if TYPE_CHECKING:
    from cl_eeg.api import audit, avalanche_benchmarks, bench
    from cl_eeg.checking import check_strategy
    from cl_eeg.decoding.decoder import Decoder
    from cl_eeg.executors.pipeline import CellsFailed
    from cl_eeg.strategies.core.contract import Experience, Strategy
    from cl_eeg.strategies.training.gradient import GradientStrategy
    from cl_eeg.strategies.training.memory import Memory

__all__ = [
    "CellsFailed",
    "Decoder",
    "Experience",
    "GradientStrategy",
    "Memory",
    "Strategy",
    "audit",
    "avalanche_benchmarks",
    "bench",
    "check_strategy",
]

_HOMES = {
    "CellsFailed": "executors.pipeline",
    "Decoder": "decoding.decoder",
    "Experience": "strategies.core.contract",
    "GradientStrategy": "strategies.training.gradient",
    "Memory": "strategies.training.memory",
    "Strategy": "strategies.core.contract",
    "check_strategy": "checking",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'cl_eeg' has no attribute {name!r}")
    return getattr(import_module(f"cl_eeg.{_HOMES.get(name, 'api')}"), name)
