"""Data that a program holds, as the ``dataset`` setting: arrays, MNE Epochs or a MOABB dataset.

It is written to the cache folder under a digest of its content. So workers can read it, and a
second run of the same data reuses its cells.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cl_eeg.scenarios.cache import cache_folder, replacing
from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.cutting.epochs import cut_epochs, good_channels
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.trials import Trials

Settings = dict[str, Any]

_COLUMNS = ("X", "y", "subject", "session", "order", "group", "rest")
_KEYS = (*_COLUMNS, "sfreq", "ch_names")


def as_section(data: Any) -> Any:
    """The ``dataset`` section that reads this data; any other value as it is."""
    if _is_a(data, "BaseDataset"):
        from cl_eeg.scenarios.datasets.any_moabb import read_object

        return _store(_joined([_columns(trials) for trials in read_object(data)]), {})
    if _is_a(data, "BaseEpochs"):
        data = [data]
    if isinstance(data, list | tuple):
        data = dict(enumerate(data, 1))
        if not data or not all(_is_a(one, "BaseEpochs") for one in data.values()):
            raise DataError('dataset: give arrays as {"X": X, "y": y, "sfreq": sfreq}')
    if isinstance(data, Mapping) and data and all(_is_a(v, "BaseEpochs") for v in data.values()):
        return _store(_joined([_of_epochs(one, str(name)) for name, one in data.items()]), {})
    if isinstance(data, Mapping) and "X" in data:
        if missing := [key for key in ("y", "sfreq") if key not in data]:
            raise DataError(f"dataset: beside X, give {' and '.join(missing)}")
        arrays = {key: data[key] for key in _KEYS if data.get(key) is not None}
        return _store(arrays, {key: value for key, value in data.items() if key not in _KEYS})
    return data


def is_epochs(data: Any) -> bool:
    """Whether this is MNE ``Epochs``, which name their channels and know their rate."""
    return _is_a(data, "BaseEpochs")


def read_batch(
    X: Any,
    y: ArrayLike | None = None,
    sfreq: float | None = None,
    *,
    channels: Sequence[str] | None = None,
    precomputed: bool = False,
) -> Trials:
    """The trials that a ``Decoder`` is given: all of them, in their order and in their own unit.

    Args:
        X: an array of (trials, channels, samples), or MNE ``Epochs``. Those are read as their
            file would be: the good signal channels, from time 0 on.
        y: (trials,) labels. Without them, every trial is labelled "".
        sfreq: the rate in Hz, which Epochs must have too.
        channels: the channels to take from Epochs, by name and in this order.
        precomputed: the array holds (trials, features) or (trials, features, windows).
    """
    if not is_epochs(X):
        signal = _numbers(X, "X")
        blank = np.full(signal.shape[:1], "")
        return Trials.from_arrays(
            signal, blank if y is None else y, sfreq, precomputed=precomputed, source="X"
        )
    source, notes = "the Epochs", list[str]()
    if precomputed:
        raise DataError("precomputed features must be an array; Epochs hold a signal")
    epochs = replace(Epoched.from_mne(X, source), gain=1)
    if sfreq is not None and abs(epochs.sfreq / sfreq - 1) > 1e-6:
        raise DataError(
            f"the Epochs are sampled at {epochs.sfreq:g} Hz, but sfreq is {sfreq:g} Hz; "
            "correct sfreq, or resample them"
        )
    labels = np.full(len(epochs.labels), "") if y is None else np.asarray(y).astype(str)
    if labels.shape != (len(epochs.labels),):
        raise DataError(
            f"y must hold one label for each of {len(epochs.labels)} trials, not {labels.shape}"
        )
    names = good_channels(epochs, source, ReadOptions(channels=channels), epochs.bads, notes)
    return assemble(cut_epochs(epochs, source, labels.tolist(), names), "1", notes)


def _numbers(values: Any, key: str) -> NDArray[np.float32]:
    try:
        return np.asarray(values, np.float32)
    except (TypeError, ValueError) as error:
        raise DataError(f"{key} must be an array of numbers, of one shape: {error}") from error


def _is_a(value: Any, name: str) -> bool:
    """Without importing MNE or MOABB to ask."""
    return any(base.__name__ == name for base in type(value).__mro__)


def _of_epochs(epochs: Any, subject: str) -> Settings:
    """The good signal channels. ``session`` and ``group`` come from the metadata, if there."""
    from mne import pick_types

    kinds = ({"eeg": True}, {"ecog": True, "seeg": True}, {"emg": True})
    picks = next((p for kind in kinds if len(p := pick_types(epochs.info, **kind))), None)
    if picks is None:
        raise DataError(f"dataset: the Epochs of subject {subject} have no EEG or EMG channel")
    X = epochs.get_data(picks)  # first, as this drops the bad epochs
    names = {code: name for name, code in epochs.event_id.items()}
    known = {} if epochs.metadata is None else epochs.metadata
    more: Settings = {
        key: np.asarray(known[key]).astype(str) for key in ("session", "group") if key in known
    }
    trials = Trials.from_arrays(
        X,
        [names[code] for code in epochs.events[:, 2]],
        epochs.info["sfreq"],
        subject=subject,
        order=epochs.events[:, 0],
        ch_names=[epochs.ch_names[i] for i in picks],
        source=f"the Epochs of subject {subject}",
        **more,
    )
    return _columns(trials)


def _columns(trials: Trials) -> Settings:
    held = {key: getattr(trials, key) for key in _KEYS} | {
        "subject": [trials.subject] * len(trials)
    }
    return {key: value for key, value in held.items() if value is not None}


def _joined(subjects: list[Settings]) -> Settings:
    def kind(one: Settings) -> tuple[Any, ...]:
        return one["sfreq"], one["ch_names"], one["X"].shape[2]

    first = subjects[0]
    for other in subjects:
        if kind(other) != kind(first):
            raise DataError(
                f"dataset: subjects {first['subject'][0]} and {other['subject'][0]} differ in "
                "their rate, channels or trial length; make them alike, or run each on its own"
            )
    shared = [key for key in _COLUMNS if all(key in one for one in subjects)]
    joined = {key: np.concatenate([one[key] for one in subjects]) for key in shared}
    return joined | {key: first[key] for key in ("sfreq", "ch_names")}


def _store(values: Settings, options: Settings) -> Settings:
    arrays, content = {}, hashlib.sha256()
    for key in sorted(values):
        try:
            array = np.asarray(values[key])
            array = (
                array.astype(np.float32 if key in ("X", "rest") else str)
                if array.dtype == object
                else array
            )
        except ValueError as error:
            raise DataError(f"dataset: {key} must be an array of one shape: {error}") from error
        arrays[key] = array
        content.update(f"{key}{array.dtype}{array.shape}".encode() + array.tobytes())
    path = cache_folder() / "arrays" / content.hexdigest()[:16] / "arrays.npz"
    if not path.is_file():
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
    return options | {"name": "files", "path": str(path)}
