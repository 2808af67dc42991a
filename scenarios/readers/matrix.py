"""One continuous signal in a ``.mat``, ``.npy`` or ``.npz`` file."""

from __future__ import annotations

from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import MAX_CHANNELS
from cl_eeg.scenarios.parsing.variables import (
    as_text,
    beside,
    find_signal,
    in_order,
    load_variables,
    one_rate,
)
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording


def read_matrix(path: Path, how: ReadOptions) -> Recording:
    """A file that holds one continuous signal, or one trial."""
    variables = load_variables(path)
    name = find_signal(variables, how, path)
    values, notes = variables[name], []
    if values.ndim > 2 and (values := values.squeeze()).ndim > 2:
        raise DataError(
            f"{path} holds an array of shape {values.shape}, which seems to be many trials; "
            "save it with y and sfreq as an .npz or .mat, and give that as dataset.path"
        )
    names = beside(variables, name, "ch_names")
    names = None if names is None else as_text(names, str(path))
    if values.ndim < 2:
        values = values.reshape(1, -1)
    elif how.axes:
        values = in_order(values, how.axes, str(path))
    elif names is not None and values.shape.count(names.size) == 1:
        values = values if len(values) == names.size else values.T
    elif max(values.shape) < 2 * min(values.shape) or min(values.shape) > MAX_CHANNELS:
        raise DataError(
            f"{path} has shape {values.shape}; say which axis is time, with "
            "dataset.axes=[samples,channels] or [channels,samples]"
        )
    else:
        axes = "samples, channels" if len(values) > values.shape[1] else "channels, samples"
        notes.append(f"The longer axis is taken as time: ({axes}). dataset.axes sets it.")
        values = values.T if len(values) > values.shape[1] else values
    if names is not None and names.size != len(values):
        raise DataError(f"{path} has {names.size} channel names for {len(values)} channels")
    if len(values) > MAX_CHANNELS or not values.size:
        raise DataError(f"{path} would have {len(values)} channels; check dataset.axes")
    labels = [f"ch{i + 1}" for i in range(len(values))] if names is None else names.ravel().tolist()
    rate = how.rate(one_rate(beside(variables, name, "sfreq"), path), path)
    recording = Recording.from_raw(Recording.from_array(values, rate, labels, path).raw, path, how)
    return recording.in_units([""] * len(labels), how).noting(*notes)
