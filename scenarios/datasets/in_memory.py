"""Data that a program holds: arrays, MNE Epochs or a MOABB dataset.

As the ``dataset`` setting it is written to the cache folder, under a digest of its content, and
read from there as any file is. So workers can read it, and a second run of the same data reuses
its cells. A ``Decoder``'s input goes through the same readers, without the file.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cl_eeg.atomic import replacing
from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.cutting.epochs import cut_epochs, good_channels
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.readers import stored_epochs
from cl_eeg.scenarios.readers.trial_arrays import KEYS
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.trials import Trials

_PER_TRIAL = ("X", "y", "session", "order", "group", "rest")


def as_section(data: Any) -> Any:
    """The ``dataset`` section that reads this data; any other value as it is."""
    if _is_a(data, "BaseDataset"):
        from cl_eeg.scenarios.datasets.any_moabb import read_object

        return _stored(_joined(list(read_object(data))), ".npz")
    if is_epochs(data):
        data = [data]
    if isinstance(data, list | tuple):
        data = dict(enumerate(data, 1))
        if not data or not all(map(is_epochs, data.values())):
            raise DataError('dataset: give arrays as {"X": X, "y": y, "sfreq": sfreq}')
    if isinstance(data, Mapping) and data and all(map(is_epochs, data.values())):
        subjects = {
            str(name): _not_empty(one, f"the Epochs of subject {name}")
            for name, one in data.items()
        }
        return _stored(stored_epochs.as_arrays(subjects), stored_epochs.SUFFIX)
    if isinstance(data, Mapping) and "X" in data:
        if "y" not in data:
            raise DataError("dataset: beside X, give y")
        arrays = {key: _array(data[key], key) for key in KEYS if data.get(key) is not None}
        return {k: v for k, v in data.items() if k not in KEYS} | _stored(arrays, ".npz")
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
        signal = _array(X, "X")
        blank = np.full(signal.shape[:1], "")
        return Trials.from_arrays(
            signal, blank if y is None else y, sfreq, precomputed=precomputed, source="X"
        )
    source, notes = "the Epochs", list[str]()
    if precomputed:
        raise DataError("precomputed features must be an array; Epochs hold a signal")
    epochs = replace(_not_empty(X, source), gain=1)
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


def _is_a(value: Any, name: str) -> bool:
    """Without importing MNE or MOABB to ask."""
    return any(base.__name__ == name for base in type(value).__mro__)


def _not_empty(epochs: Any, source: str) -> Epoched:
    if not (found := Epoched.from_mne(epochs, source)).labels:
        raise DataError(f"{source} hold no trial")
    return found


def _joined(subjects: list[Trials]) -> dict[str, NDArray[Any]]:
    """The arrays of an ``.npz`` file with all these subjects."""

    def kind(one: Trials) -> tuple[float, tuple[str, ...], int]:
        return one.sfreq, one.ch_names, one.X.shape[2]

    first = subjects[0]
    for other in subjects:
        if kind(other) != kind(first):
            raise DataError(
                f"dataset: subjects {first.subject} and {other.subject} differ in their rate, "
                "channels or trial length; make them alike, or run each on its own"
            )
    held = [key for key in _PER_TRIAL if all(getattr(one, key) is not None for one in subjects)]
    return {key: np.concatenate([getattr(one, key) for one in subjects]) for key in held} | {
        "subject": np.concatenate([[one.subject] * len(one) for one in subjects]),
        "sfreq": np.asarray(first.sfreq),
        "ch_names": np.asarray(first.ch_names),
    }


def _array(values: Any, key: str) -> NDArray[Any]:
    """An array that can be saved without pickling."""
    try:
        array = np.asarray(values)
        if array.dtype != object:
            return array
        return array.astype(np.float32 if key in ("X", "rest") else str)
    except (TypeError, ValueError) as error:
        raise DataError(f"{key} must be an array of one shape: {error}") from error


def _stored(arrays: Mapping[str, NDArray[Any]], suffix: str) -> dict[str, str]:
    """The ``dataset`` section that reads a copy of these arrays in the cache."""
    content = hashlib.sha256()
    for key, array in sorted(arrays.items()):
        content.update(f"{key}{array.dtype}{array.shape}".encode() + array.tobytes())
    path = cache_folder() / "arrays" / content.hexdigest()[:16] / f"arrays{suffix}"
    if not path.is_file():
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
    return {"name": "files", "path": str(path)}
