"""Backbones: networks from one example to an embedding. Listing them needs no torch."""

from __future__ import annotations

from typing import NamedTuple


class Backbone(NamedTuple):
    """Where a backbone's builder lies, and the feature layouts that it can take.

    A builder is called as ``build(shape, sfreq, size)``, with ``size`` ``quick`` or ``paper``, and
    returns a module that maps (examples, *shape) to (examples, width).
    """

    builder: str
    layouts: tuple[str, ...]


_ROWS = ("signal", "series", "table")

BACKBONES = {
    "conv": Backbone("cl_eeg.strategies.backbones.garcia:conv", _ROWS),
    "mlp": Backbone(
        "cl_eeg.strategies.backbones.dense:mlp", ("table", "series", "signal", "map", "vector")
    ),
    "lee": Backbone("cl_eeg.strategies.backbones.lee:encoder", _ROWS),
    "zablocki": Backbone("cl_eeg.strategies.backbones.zablocki:cnn", _ROWS),
    "tamm": Backbone("cl_eeg.strategies.backbones.tamm:tamm", _ROWS),
    "cooney": Backbone("cl_eeg.strategies.backbones.tamm:cooney", _ROWS),
}
