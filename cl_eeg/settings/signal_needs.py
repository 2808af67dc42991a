"""Which strategies need a signal, and so cannot take precomputed features. It loads no torch."""

from __future__ import annotations

from collections.abc import Mapping

from cl_eeg.strategies.backbones import backbone
from cl_eeg.strategies.features import feature


def signal_needed(settings: Mapping[str, object]) -> str | None:
    """Why a strategy with these settings needs a signal, or None if it takes features too.

    Examples:
        >>> signal_needed({"features": "psd", "backbone": "mlp"})
        'features=psd needs a signal'
        >>> signal_needed({"features": "encoded", "backbone": "small_v2"}) is None
        True
    """
    network = settings.get("backbone")
    needs = {
        "features": feature(str(settings["features"])).precomputed is None,
        "backbone": network is not None and backbone(str(network)).layouts == ("signal",),
        "align": settings.get("align"),
        "window": settings.get("window"),
    }
    reasons = (f"{key}={settings[key]} needs a signal" for key, holds in needs.items() if holds)
    return next(reasons, None)
