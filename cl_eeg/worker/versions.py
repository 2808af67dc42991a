"""The versions of the software that a result came from."""

from __future__ import annotations

import platform
from functools import cache
from importlib import metadata

from cl_eeg import __version__

_LIBRARIES = ("torch", "lightning", "avalanche-lib", "numpy", "scipy", "scikit-learn", "mne")


@cache
def library_versions() -> dict[str, str]:
    """Of cl_eeg, Python, and the libraries that can change a prediction."""
    versions = {name: metadata.version(name) for name in _LIBRARIES}
    return {"cl_eeg": __version__, "python": platform.python_version(), **versions}
