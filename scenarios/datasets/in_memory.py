"""Data that a program holds, as the ``dataset`` setting: arrays, MNE Epochs or a MOABB dataset.

It is written to the cache folder under a digest of its content. So workers can read it, and a
second run of the same data reuses its cells.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from cl_eeg.scenarios.cache import cache_folder, replacing
from cl_eeg.scenarios.errors import DataError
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
