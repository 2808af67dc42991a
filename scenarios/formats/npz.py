"""Trials in one ``.npz`` file: ``X``, ``y``, ``sfreq`` and optional columns."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.arrays import read_npz
from cl_eeg.scenarios.formats.guard import quietly
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.trials import Trials

_REQUIRED = ("X", "y", "sfreq")
_PER_TRIAL = ("y", "subject", "session", "order", "group")


def npz_subjects(path: Path) -> list[str]:
    """The subjects in the file. Does not load the signal."""
    return np.unique(_columns(path)["subject"]).tolist()


def npz_trials(path: Path, subject: str) -> Trials:
    """One subject's trials. Their ids are their rows in the file."""
    columns = _columns(path)
    arrays, _ = read_npz(path, ("X", "sfreq", "ch_names", "rest"))
    count = len(columns["y"])
    rows = np.flatnonzero(columns.pop("subject") == subject)
    for key in arrays.keys() & {"X", "rest"}:
        signal = arrays[key]
        if signal.dtype.kind not in "fiu":
            raise DataError(f"{path}: {key} must hold real numbers, not {signal.dtype}")
        if signal.ndim != 3 or len(signal) != count:
            raise DataError(
                f"{path}: {key} must have shape (trials, channels, samples) with one trial for "
                f"each of the {count} labels in y, not {signal.shape}"
            )
        columns[key] = signal
    sfreq = arrays["sfreq"]
    if sfreq.dtype.kind not in "fiu" or len(rates := np.unique(sfreq)) != 1:
        raise DataError(f"{path}: sfreq must be one number, in Hz, not {listed(sfreq.flat, 4)}")
    names = arrays.get("ch_names")
    return Trials.from_arrays(
        sfreq=float(rates[0]),
        subject=subject,
        ids=rows,
        ch_names=None if names is None else _text(names, f"{path}: ch_names"),
        source=str(path),
        **{key: values[rows] for key, values in columns.items()},
    )


def _columns(path: Path) -> dict[str, Any]:
    columns, held = read_npz(path, _PER_TRIAL)
    if missing := [key for key in _REQUIRED if key not in held]:
        raise DataError(f"{path} lacks {listed(missing)}; it holds {listed(held) or 'nothing'}")
    count = len(np.atleast_1d(columns["y"]))
    if count == 0:
        raise DataError(f"{path} holds no trials")
    columns.setdefault("subject", np.array("1"))
    for key, values in columns.items():
        if values.size == 1 and key in ("subject", "session"):
            values = np.repeat(values, count)
        if values.shape not in ((count,), (count, 1)):
            raise DataError(f"{path}: {key} must have shape ({count},), not {values.shape}")
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            raise DataError(f"{path}: {key} has a NaN in row {np.isfinite(values).argmin()}")
        if key == "order" and values.dtype.kind not in "fiuM":
            raise DataError(f"{path}: order must hold numbers, not {values.dtype}")
        columns[key] = values.ravel()
    for key in columns.keys() & {"y", "subject", "session"}:
        columns[key] = _text(columns[key], f"{path}: {key}")
    return columns


def _text(values: NDArray[Any], what: str) -> NDArray[np.str_]:
    """Names as text, with whole numbers as "1" rather than "1.0"."""
    if values.dtype.kind == "S":
        with quietly(f"{what} is not UTF-8 text"):
            return np.char.decode(values, "utf-8")
    if values.dtype.kind == "f" and (values == values.round()).all():
        values = values.astype(np.int64)
    return values.astype(str)
