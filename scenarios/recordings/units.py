"""Units of voltage as files spell them, and the unit that an amplitude suggests."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

MICROVOLTS = 1e6  # per volt
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
_PREFIXES = {
    "V": "",
    "mV": "m|milli",
    # The sign as Latin-1, Greek, UTF-8 or Shift JIS or DOS read as Latin-1, and lost.
    "uV": "u|micro|\xb5|\u03bc|\xc2\xb5|\xce\xbc|\x83\xca|\xe6|\ufffd|\\?",
    "nV": "n|nano",
}


def unit_of(text: str) -> str | None:
    """The key of ``VOLTS`` that this spells, or None."""
    for unit, prefix in _PREFIXES.items():
        if re.fullmatch(rf"({prefix}) ?v(olts?)?", text.strip(), re.IGNORECASE):
            return unit
    return None


def amplitude(signal: NDArray[Any]) -> float:
    """The standard deviation of a typical channel of (channels, samples), flat ones aside."""
    deviations = signal.std(axis=-1, dtype=np.float64)
    return float(np.median(deviations[deviations > 0])) if (deviations > 0).any() else 0


def likely_unit(signal: NDArray[Any]) -> str:
    """The unit in which these numbers are as large as EEG or EMG."""
    size = amplitude(signal)
    return "V" if size < 2e-3 else "mV" if size < 0.5 else "uV"
