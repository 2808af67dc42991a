"""Which built-in methods train alike on the first experience, so that one fit serves them all."""

from __future__ import annotations

from functools import cache

import yaml

from cl_eeg.common import PACKAGE
from cl_eeg.strategies.core.contract import is_built_in


def first_fit_of(cls: type) -> str | None:
    """The name of the first fit that this very class shares, or None. Subclasses inherit none."""
    return _by_method().get(vars(cls).get("settings_file", "")) if is_built_in(cls) else None


@cache
def _by_method() -> dict[str, str]:
    fits = yaml.safe_load((PACKAGE / "configs/strategy/_first_fits.yaml").read_bytes())
    return {method: fit for fit, methods in fits.items() for method in methods}
