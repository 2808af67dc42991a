"""What a user has brought, such as a backbone, under the name by which settings refer to it.

Settings hold only names, as they are stored. Whoever runs a strategy loads the parts first.
"""

from __future__ import annotations

import json
import warnings
from pathlib import Path
from typing import Any, NotRequired, TypedDict, TypeGuard

from cl_eeg.strategies.core.errors import StrategyError

LOADED: dict[str, Any] = {}
_warned: dict[Any, Any] = {}


class Pretrained(TypedDict):
    """A backbone's first weights, as a strategy's settings and its record name them."""

    source: str  # a file, or OWNER/MODEL on a hub
    sha256: str
    frozen: bool
    config: NotRequired[str]  # a digest of the model's config.json
    input_scale: NotRequired[float]


def names_users_code(name: object) -> TypeGuard[str]:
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
