"""Backbones: networks from one example to an embedding. Listing them needs no torch."""

from __future__ import annotations

import csv
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from cl_eeg.strategies.core.parts import names_users_code


class Backbone(NamedTuple):
    """Where a backbone's builder lies, and the feature layouts that it can take.

    A builder is called as ``build(shape, sfreq, size)``, with ``size`` ``quick`` or ``paper``, and
    returns a module that maps (examples, *shape) to (examples, width).
    """

    builder: str
    layouts: tuple[str, ...]
    extra: str | None = None  # the optional library that it needs, and our extra of that name


_ROWS = ("signal", "series", "table")
_ANY = (*_ROWS, "map", "vector", "code")
_BRAINDECODE = "cl_eeg.strategies.backbones.from_braindecode"

BACKBONES = {
    "conv": Backbone("cl_eeg.strategies.backbones.garcia:conv", _ROWS),
    "mlp": Backbone("cl_eeg.strategies.backbones.dense:mlp", _ANY),
    "small": Backbone("cl_eeg.strategies.backbones.dense:small", _ANY),
    "small_v2": Backbone("cl_eeg.strategies.backbones.dense:small_v2", _ANY),
    "wide": Backbone("cl_eeg.strategies.backbones.dense:wide", _ANY),
    "identity": Backbone("cl_eeg.strategies.backbones.dense:identity", _ANY),
    "compact": Backbone("cl_eeg.strategies.backbones.compact:compact", ("signal",)),
    "lee": Backbone("cl_eeg.strategies.backbones.lee:encoder", _ROWS),
    "lee_dense": Backbone("cl_eeg.strategies.backbones.dense:lee_dense", _ANY),
    "zablocki": Backbone("cl_eeg.strategies.backbones.zablocki:cnn", _ROWS),
    "tamm": Backbone("cl_eeg.strategies.backbones.tamm:tamm", _ROWS),
    "cooney": Backbone("cl_eeg.strategies.backbones.tamm:cooney", _ROWS),
    "cnn2d": Backbone("cl_eeg.strategies.backbones.thesis:cnn2d", ("map", *_ROWS)),
    "cnn3d": Backbone("cl_eeg.strategies.backbones.thesis:cnn3d", ("map",)),
    "lstm": Backbone("cl_eeg.strategies.backbones.thesis:lstm", ("map",)),
    "convlstm": Backbone("cl_eeg.strategies.backbones.thesis:convlstm", ("map",)),
    "eegnet": Backbone(f"{_BRAINDECODE}:eegnet", ("signal",), "braindecode"),
    "shallow": Backbone(f"{_BRAINDECODE}:shallow", ("signal",), "braindecode"),
}


def backbone(name: str) -> Backbone:
    """One of ours, a user's ``FILE.py:build``, or else a model of Braindecode."""
    if names_users_code(name):
        return Backbone(__name__, _ANY)
    return BACKBONES.get(name) or Backbone(f"{_BRAINDECODE}:by_name", ("signal",), "braindecode")


def braindecode_models() -> list[str]:
    """The names of Braindecode's models. Empty if it is not installed."""
    table = _braindecode_table()
    return [*table, "HybridNet", "TCN"] if table else []  # it exports these two without a row


def pretraining_rate(name: str) -> float | None:
    """The rate in Hz at which a foundation model of Braindecode was pretrained, if it is one."""
    row = _braindecode_table().get(name, {})
    rate = row.get("Sampling Frequency (Hz)", "")
    return float(rate) if "Foundation" in row.get("Categorization", "") and rate.isdigit() else None


@cache
def _braindecode_table() -> dict[str, dict[str, str]]:
    """The table of models that Braindecode ships for its docs. Importing it would take seconds."""
    spec = find_spec("braindecode")
    if spec is None or spec.origin is None:
        return {}
    table = Path(spec.origin).with_name("models").joinpath("summary.csv").read_text("utf-8-sig")
    return {row["Model"]: row for row in csv.DictReader(table.splitlines())}
