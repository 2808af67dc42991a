"""Trials in one ``.npz`` or ``.mat`` file: ``X``, ``y``, ``sfreq`` and optional columns."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.cache import file_digest
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.numpy_files import read_npz
from cl_eeg.scenarios.parsing.variables import (
    as_text,
    beside,
    check_axes,
    find_signal,
    in_order,
    load_variables,
    one_rate,
)
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.units import VOLTS
from cl_eeg.scenarios.trials import Trials

_PER_TRIAL = ("y", "subject", "session", "order", "group")
_SIGNAL = ("X", "sfreq", "ch_names", "rest")


def npz_subjects(path: Path, how: ReadOptions) -> list[str]:
    """The subjects in the file; none if it is a ``.mat`` of one continuous signal."""
    return list(_subjects(path, how.signal, file_digest(path)))


@lru_cache(maxsize=2)  # a .mat has to be loaded whole
def _subjects(path: Path, signal: str | None, _content: str) -> tuple[str, ...]:
    how = ReadOptions(signal=signal)
    if path.suffix.lower() == ".mat":
        variables = load_variables(path)
        if variables[find_signal(variables, how, path)].ndim < 3:
            return ()
    return tuple(np.unique(_columns(_arrays(path, _PER_TRIAL, how), path)["subject"]).tolist())


def npz_trials(path: Path, subject: str, how: ReadOptions) -> Trials:
    """One subject's trials. Their ids are their rows in the file."""
    arrays = _arrays(path, _PER_TRIAL + _SIGNAL, how)
    columns = _columns(arrays, path)
    count = len(columns["y"])
    rows = np.flatnonzero(columns.pop("subject") == subject)
    names = None
    if "ch_names" in arrays:
        names = np.atleast_1d(as_text(arrays["ch_names"], f"{path}: ch_names")).tolist()
    signals: list[str] = [key for key in ("X", "rest") if key in arrays]
    for key in signals:
        if arrays[key].dtype.kind not in "fiu":
            raise DataError(f"{path}: {key} must hold real numbers, not {arrays[key].dtype}")
        if key == "X" and not how.axes:
            check_axes(arrays[key], count, names and len(names), f"{path}: X")
        columns[key] = signal = in_order(arrays[key], how.axes, f"{path}: {key}")
        if signal.ndim != 3 or len(signal) != count or signal.shape[1] != columns["X"].shape[1]:
            raise DataError(
                f"{path}: {key} must have shape (trials, channels, samples) with one trial for "
                f"each of the {count} labels in y, not {signal.shape}"
            )
    channels = columns["X"].shape[1]
    names = names or [f"ch{i + 1}" for i in range(channels)]
    if np.shape(names) != (channels,):
        raise DataError(f"{path}: ch_names must have shape ({channels},), not {np.shape(names)}")
    picks, notes = how.pick(names, how.kinds(names), path)
    columns = {key: values[rows] for key, values in columns.items()}
    for key in signals:
        columns[key] = np.ascontiguousarray(columns[key][:, picks])
        if how.unit:
            columns[key] = columns[key] * (VOLTS[how.unit] / VOLTS["uV"])
    return Trials.from_arrays(
        sfreq=how.rate(one_rate(arrays.get("sfreq"), path), path),
        subject=subject,
        ids=rows,
        ch_names=[names[i] for i in picks],
        notes=tuple(notes),
        source=str(path),
        **columns,
    )


def _arrays(path: Path, keys: tuple[str, ...], how: ReadOptions) -> dict[str, NDArray[Any]]:
    """Those of ``keys`` that the file holds."""
    if path.suffix.lower() == ".npz":
        signal = how.signal or "X"
        arrays, held = read_npz(path, [signal if key == "X" else key for key in keys])
        arrays = {"X" if key == signal else key: array for key, array in arrays.items()}
        missing = [key for key in (signal, "y") if key not in held]
    else:
        variables = load_variables(path)
        signal, held = find_signal(variables, how, path), list(variables)
        found = {key: beside(variables, signal, key) for key in keys if key != "X"}
        arrays = {key: array for key, array in found.items() if array is not None}
        arrays["X"], missing = variables[signal], [] if "y" in arrays else ["y"]
        if not missing and _is_one_hot(y := arrays["y"]):  # (classes, trials), as BBCI has it
            classes = beside(variables, signal, "className")
            arrays["y"] = y.argmax(axis=0) + 1 if classes is None else classes[y.argmax(axis=0)]
    if missing:
        raise DataError(f"{path} lacks {listed(missing)}; it holds {listed(held) or 'nothing'}")
    return arrays


def _is_one_hot(y: NDArray[Any]) -> bool:
    return y.ndim == 2 and bool(np.isin(y, (0, 1)).all() and (y.sum(axis=0) == 1).all())


def _columns(arrays: dict[str, NDArray[Any]], path: Path) -> dict[str, Any]:
    columns = {key: arrays[key] for key in _PER_TRIAL if key in arrays}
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
        columns[key] = as_text(columns[key], f"{path}: {key}")
    return columns
