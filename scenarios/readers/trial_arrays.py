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
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.units import VOLTS
from cl_eeg.scenarios.trials import Trials

Arrays = dict[str, NDArray[Any]]
_PER_TRIAL = ("y", "subject", "session", "order", "group")
_SIGNAL = ("X", "sfreq", "ch_names", "rest")
_TIME = ("tmin", "times", "sampleinfo", "trial_samples")
#: What a program may give in place of a file.
KEYS = (*_PER_TRIAL, *_SIGNAL, "tmin", "times")


def array_subjects(path: Path, how: ReadOptions) -> list[str]:
    """The subjects in the file; none if it is a ``.mat`` of one continuous signal."""
    return list(_subjects(path, how.signal, how.events, how.precomputed, file_digest(path)))


@lru_cache(maxsize=2)  # a .mat has to be loaded whole
def _subjects(
    path: Path, signal: str | None, events: str | None, precomputed: bool, _content: str
) -> tuple[str, ...]:
    how = ReadOptions(signal=signal, events=events)
    if path.suffix.lower() == ".mat" and not precomputed:
        variables = load_variables(path)
        name = find_signal(variables, how, path)
        # A label for each row makes a matrix one of features, which is then said in an error.
        labelled = np.shape(beside(variables, name, "y")) == variables[name].shape[:1]
        if variables[name].ndim < 3 and not labelled:
            return ()
    return tuple(np.unique(_columns(_arrays(path, _PER_TRIAL, how), path)["subject"]).tolist())


def read_arrays(path: Path, subject: str, how: ReadOptions) -> tuple[Trials, Epoched | None]:
    """One subject's trials, whose ids are their rows in the file.

    If the file says that they begin before their cue, or where they lay in the recording, they
    are also given as epochs, which remain to be cut.
    """
    arrays = _arrays(path, _PER_TRIAL + _SIGNAL + _TIME, how)
    columns = _columns(arrays, path)
    count = len(columns["y"])
    rows = np.flatnonzero(columns.pop("subject") == subject)
    names = None
    if "ch_names" in arrays:
        names = np.atleast_1d(as_text(arrays["ch_names"], f"{path}: ch_names")).tolist()
    signals = _signals(arrays, count, names and len(names), how, path)
    channels, prefix = signals["X"].shape[1], "f" if how.precomputed else "ch"
    names = names or [f"{prefix}{i + 1}" for i in range(channels)]
    if np.shape(names) != (channels,):
        raise DataError(f"{path}: ch_names must have shape ({channels},), not {np.shape(names)}")
    # A feature may well be called alpha, or EMG power.
    picks, notes = how.pick(
        names, ["EEG"] * channels if how.precomputed else how.kinds(names), path
    )
    columns = {key: values[rows] for key, values in columns.items()}
    for key, signal in signals.items():
        columns[key] = np.ascontiguousarray(signal[rows][:, picks])
        if how.unit:
            columns[key] = columns[key] * (VOLTS[how.unit] / VOLTS["uV"])
    if "sfreq" not in arrays and not (how.sfreq or how.precomputed):
        raise DataError(
            f"{path} does not state its sampling rate; set dataset.sfreq, or beside X, give sfreq. "
            "Features need none, with dataset.precomputed=true"
        )
    trials = Trials.from_arrays(
        sfreq=None if how.precomputed else how.rate(one_rate(arrays.get("sfreq"), path), path),
        precomputed=how.precomputed,
        subject=subject,
        ids=rows,
        ch_names=[names[i] for i in picks],
        notes=notes,
        source=str(path),
        **columns,
    )
    return trials, None if how.precomputed else _epoched(trials, arrays, count, path)


def _signals(arrays: Arrays, count: int, names: int | None, how: ReadOptions, path: Path) -> Arrays:
    """``X``, and ``rest`` if there is one, as (trials, channels, samples)."""
    signals: Arrays = {}
    for key in (key for key in ("X", "rest") if key in arrays):
        signal, what = arrays[key], f"{path}: {key}"
        if signal.dtype.kind not in "fiu":
            raise DataError(f"{what} must hold real numbers, not {signal.dtype}")
        if key == "X" and not how.precomputed and (signal.ndim != 3 or not how.axes):
            check_axes(signal, count, names, what)
        if how.precomputed and signal.ndim == 2 and not how.axes:
            signal = signal[..., None]
        signals[key] = signal = in_order(signal, how.axes, what)
        if signal.ndim != 3 or len(signal) != count or signal.shape[1] != signals["X"].shape[1]:
            features = "(trials, features) or (trials, features, windows)"
            raise DataError(
                f"{what} must have shape "
                f"{features if how.precomputed else '(trials, channels, samples)'} with one trial "
                f"for each of the {count} labels in y, not {arrays[key].shape}"
            )
    return signals


def _epoched(trials: Trials, arrays: Arrays, count: int, path: Path) -> Epoched | None:
    """The trials on the file's time axis; None if it has none that matters."""
    samples, rows = trials.X.shape[2], trials.ids
    tmin = arrays.get("tmin", _first_time(arrays.get("times"), samples, trials.sfreq)).ravel()
    if tmin.dtype.kind not in "fiu" or tmin.size not in (1, count) or not np.isfinite(tmin).all():
        raise DataError(f"{path}: tmin must be the time of a trial's first sample, in seconds")
    tmin = np.minimum(np.broadcast_to(tmin, count)[rows], 0)  # a late start hides no baseline
    lengths = np.broadcast_to(arrays.get("trial_samples", np.array(samples)), count)[rows]
    spans = (
        arrays["sampleinfo"][rows]
        if "sampleinfo" in arrays and arrays["sampleinfo"].shape == (count, 2)
        else None
    )
    if spans is None and tmin.min() > -0.5 / trials.sfreq and lengths.min() == samples:
        return None
    events, rate = np.arange(len(rows), dtype=float), trials.sfreq
    if spans is not None:  # which stays at the old rate when trials are resampled
        rate *= float((spans[0, 1] - spans[0, 0] + 1) / lengths[0])
        events = spans[:, 0] - tmin * rate
    return Epoched(
        read=lambda i: trials.X[i, :, : lengths[i]],
        gain=1,
        sfreq=trials.sfreq,
        ch_names=trials.ch_names,
        types=["eeg"] * len(trials.ch_names),
        labels=trials.y.tolist(),
        tmin=tmin.tolist(),
        events=events.tolist(),
        event_rate=rate,
        session=trials.session.tolist(),
        group=trials.group.astype(str).tolist(),
        order=None if trials.order is None else trials.order.tolist(),
    )


def _first_time(times: NDArray[Any] | None, samples: int, sfreq: float) -> NDArray[Any]:
    """In seconds, where a time axis in seconds or milliseconds starts; 0 if this is none."""
    if times is not None and times.dtype.kind in "fiu" and times.size == samples > 1:
        times = times.ravel()
        for per_second in (1, 1000):
            if abs(np.diff(times).mean() * sfreq / per_second - 1) < 0.02:
                return np.array(times[0] / per_second)
    return np.array(0)


def _arrays(path: Path, keys: tuple[str, ...], how: ReadOptions) -> Arrays:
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
        if (table := beside(variables, signal, "trialinfo")) is not None:
            arrays["y"] = _class_column(table, how.named_events, path)
        elif not missing and _is_one_hot(y := arrays["y"]):  # (classes, trials), as BBCI has it
            classes = beside(variables, signal, "className")
            arrays["y"] = y.argmax(axis=0) + 1 if classes is None else classes[y.argmax(axis=0)]
    if missing:
        raise DataError(f"{path} lacks {listed(missing)}; it holds {listed(held) or 'nothing'}")
    return arrays


def _class_column(trialinfo: NDArray[Any], choice: str | None, path: Path) -> NDArray[Any]:
    """The column of FieldTrip's ``trialinfo`` that holds the classes, counted from 1."""
    columns = list(np.atleast_2d(trialinfo.T))
    numbers = [str(number + 1) for number in range(len(columns))]
    if choice in numbers or len(columns) == 1:
        return np.asarray(columns[numbers.index(choice) if choice in numbers else 0])
    sizes = (f"{n} ({len(np.unique(c))} values)" for n, c in zip(numbers, columns, strict=True))
    raise DataError(
        f"{path}: trialinfo has {len(columns)} columns; set dataset.events to the one that holds "
        f"the classes: {listed(sizes)}"
    )


def _is_one_hot(y: NDArray[Any]) -> bool:
    return y.ndim == 2 and bool(np.isin(y, (0, 1)).all() and (y.sum(axis=0) == 1).all())


def _columns(arrays: Arrays, path: Path) -> dict[str, Any]:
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
