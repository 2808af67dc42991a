"""Arrays that say little about themselves: which variable is the signal, and which axis is time."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.common import flatten
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import quietly, reading
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing import fieldtrip
from cl_eeg.scenarios.parsing.matlab import load_mat
from cl_eeg.scenarios.parsing.numpy_files import read_npy, read_npz
from cl_eeg.scenarios.recordings.read_options import AXES, ReadOptions

_ALIASES = {  # as EEGLAB, FieldTrip, BBCI and most scripts call them
    "sfreq": "sfreq|fs|srate|fsample|sampl(e|ing)_?(rate|freq|frequency)",
    "ch_names": r"ch_names|clab|chan(nel)?_?(names|labels)|channels|chanlocs\.labels",
    "y": "y|labels?",
    "tmin": "tmin|xmin",
    "times": "times?|t",
}
_MOST_ELECTRODES = 300


def load_variables(path: Path) -> dict[str, Any]:
    """All that a ``.mat``, ``.npz`` or ``.npy`` file holds; a struct's fields as ``a.b``."""
    if path.suffix.lower() == ".npy":
        return {"X": read_npy(path)}
    if path.suffix.lower() == ".npz":
        return read_npz(path, read_npz(path, ())[1])[0]
    variables = flatten(_without_cells(load_mat(path)))
    with reading(path, "a FieldTrip structure"):
        fieldtrip.translate(variables)
    return variables


def _without_cells(value: Any) -> Any:
    """Cells of matrices of one shape become one array. Other cells are numbered from 1."""
    if isinstance(value, dict):
        return {key: _without_cells(inner) for key, inner in value.items()}
    if not isinstance(value, list):
        return value
    shapes = {getattr(cell, "shape", ()) for cell in value}
    if len(shapes) == 1 and len(min(shapes)) == 2:
        return np.stack(value)
    if any(isinstance(cell, dict) for cell in value) or any(len(shape) > 1 for shape in shapes):
        return {str(i): _without_cells(cell) for i, cell in enumerate(value, 1)}
    return value


def find_signal(variables: Mapping[str, Any], how: ReadOptions, path: Path) -> str:
    """The name of the variable that the user chose, else ``X``, else of the one large array."""
    arrays = {
        name: value
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim > 0
    }
    if how.signal:
        found = [how.signal] if how.signal in arrays else []
    elif "X" in arrays:
        found = ["X"]
    else:
        matrices = {name: a for name, a in arrays.items() if a.ndim > 1} or arrays
        largest = max((array.size for array in matrices.values()), default=0)
        found = [name for name, array in matrices.items() if array.size > largest / 10]
    if len(found) == 1:
        return found[0]
    if not arrays:
        raise DataError(
            f"{path} holds no array of real numbers; it holds {listed(variables, 20) or 'nothing'}"
        )
    shapes = listed((f"{name} {array.shape}" for name, array in arrays.items()), 20)
    raise DataError(f"{path}: set dataset.signal to the variable with the signal: {shapes}")


def beside(variables: Mapping[str, Any], signal: str, key: str) -> Any:
    """The variable that means ``key``, in the signal's struct or at the top; None if none does."""
    for prefix in (signal[: signal.rfind(".") + 1], ""):
        form = re.compile(f"{re.escape(prefix)}({_ALIASES.get(key, key)})", re.IGNORECASE)
        names = [name for name in variables if form.fullmatch(name) and name != signal]
        if key == "times":  # a common name, of all sorts of things
            names = [name for name in names if isinstance(variables[name], np.ndarray)]
        if names:
            with quietly(f"{names[0]} is not a plain array or list"):
                value = np.asarray(variables[prefix + key if prefix + key in names else names[0]])
            if key == "ch_names" and value.dtype.kind not in "US":  # a count, or a struct
                continue
            return np.char.strip(value) if value.dtype.kind == "U" else value  # MATLAB pads
    return None


def one_rate(value: NDArray[Any] | None, path: Path) -> float | None:
    """The sampling rate that a variable states."""
    if value is None:
        return None
    if value.dtype.kind not in "fiu" or len(rates := np.unique(value)) != 1:
        raise DataError(f"{path}: sfreq must be one number, in Hz, not {listed(value.flat, 4)}")
    return float(rates[0])


def as_text(values: NDArray[Any], what: str) -> NDArray[np.str_]:
    """Names as text, with whole numbers as "1" rather than "1.0"."""
    if values.dtype.kind == "S":
        with quietly(f"{what} is not UTF-8 text"):
            return np.char.decode(values, "utf-8")
    if values.dtype.kind == "O":
        raise DataError(f"{what} must hold numbers or text; save MATLAB strings with cellstr")
    if values.dtype.kind == "f" and (values == values.round()).all():
        values = values.astype(np.int64)
    return values.astype(str)


def in_order(array: NDArray[Any], axes: Sequence[str] | None, what: str) -> NDArray[Any]:
    """The array with its axes as (trials,) channels, samples."""
    if axes is None:
        return array
    given = [axis for axis in axes if axis != "trials" or array.ndim == 3]
    if len(given) != array.ndim:
        raise DataError(f"{what} has shape {array.shape}, but dataset.axes names {len(axes)} axes")
    return array.transpose([given.index(axis) for axis in AXES if axis in given])


def check_axes(X: NDArray[Any], trials: int, names: int | None, what: str) -> None:
    """Refuse an array that does not seem to be (trials, channels, samples)."""
    if X.ndim != 3 or trials not in X.shape:
        advice = "; for (trials, features), set dataset.precomputed=true" * (X.ndim == 2)
        raise DataError(
            f"{what} must have shape (trials, channels, samples) with one trial for each of the "
            f"{trials} labels in y, not {X.shape}{advice}"
        )
    first = X.shape.index(trials)
    sizes = [size for axis, size in enumerate(X.shape) if axis != first]
    swapped = sizes[0] != names and (sizes[1] == names or sizes[0] > sizes[1])
    if swapped and first == 0 and names is None and 32 <= sizes[1] < sizes[0] <= _MOST_ELECTRODES:
        swapped = _is_smooth(X, 1) or not _is_smooth(X, 2)  # or else a dense cap and short trials
    if first or swapped:
        axes = ["samples", "channels"] if swapped else ["channels", "samples"]
        axes.insert(first, "trials")
        raise DataError(
            f"{what} has shape {X.shape}, which looks like ({listed(axes)}), not ({listed(AXES)}); "
            f"say which it is, as in dataset.axes=[{','.join(axes)}]"
        )


def _is_smooth(X: NDArray[Any], axis: int) -> bool:
    """Whether neighbours along this axis are alike, as they are in time."""
    some = X[:20].astype(float)
    return bool(np.mean(np.diff(some, axis=axis) ** 2) < some.var(axis=axis).mean())
