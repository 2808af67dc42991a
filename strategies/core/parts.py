"""What a user has brought, such as a backbone, under the name by which settings refer to it.

Settings hold only names, as they are stored. Whoever runs a strategy loads the parts first.
"""

from __future__ import annotations

import json
import warnings
from pathlib import Path
from typing import Any

from cl_eeg.strategies.core.errors import StrategyError

LOADED: dict[str, Any] = {}
_warned: dict[Any, Any] = {}


def is_own(name: object) -> bool:
    """Whether a name is ``FILE.py:name`` or ``module:name``, and so not one of ours."""
    return isinstance(name, str) and ":" in name


def warn_of_part(message: str) -> None:
    """Warn once, and from no library's module: a run hides the warnings of those."""
    warnings.warn_explicit(message, UserWarning, "bench", 0, registry=_warned)


def model_config(weights: Path) -> dict[str, Any]:
    """The ``config.json`` that Braindecode saves beside a ``model.safetensors``, if any."""
    path = weights.with_name("config.json")
    if weights.name != "model.safetensors" or not path.is_file():
        return {}
    try:
        config = dict(json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError) as error:
        raise StrategyError(f"pretrained: {path} is not a JSON object: {error}") from error
    return config if config.keys() & {"n_chans", "n_times", "sfreq", "braindecode_version"} else {}
