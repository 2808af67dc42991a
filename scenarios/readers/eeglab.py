"""EEGLAB sets, continuous or epoched, in any version of MATLAB's format."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_claim, check_size, omitted_markers, reading
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.matlab import load_mat
from cl_eeg.scenarios.recordings.epoched import Epoched
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording

_KIND = "an EEGLAB set"
_FIELDS = ("EEG", "trials", "nbchan", "pnts", "srate", "xmin", "event", "urevent")


def is_epoched(path: Path) -> bool:
    """Whether the set is cut into trials already."""
    with reading(path, _KIND):
        return int(_header(path).get("trials", 1)) > 1


def read_continuous(path: Path, how: ReadOptions) -> Recording:
    """A set that is not epoched."""
    import mne

    if is_epoched(path):
        raise DataError(f"{path} is an epoched EEGLAB set; give it as dataset.path itself")
    with reading(path, _KIND) as caught:
        raw = mne.io.read_raw_eeglab(path)
        if (data := Path(raw.filenames[0])).suffix == ".fdt":
            check_claim(4 * raw.n_times * len(raw.ch_names), data.stat().st_size, data)
        return Recording.from_raw(raw, path, how).without_markers(omitted_markers(caught))


def read_epoched(path: Path, field: str | None) -> Epoched:
    """The epochs, each named by this field of the event that it is locked to.

    MNE would join the types of all events in an epoch, so that a key press makes another class.
    """
    import mne

    with reading(path, _KIND):
        eeg = _header(path)
        trials, samples = int(eeg["trials"]), int(eeg["pnts"])
        events = _columns(eeg.get("event"))
        if "latency" not in events:
            raise DataError(f"{path} has epochs, but no events that name their classes")
        if (field := field or "type") not in events:
            raise DataError(
                f"dataset.events: {path} has no {field!r}; choose from {listed(events)}"
            )
        at = np.array([_number(latency) for latency in events["latency"]]) - 1
        epoch = np.floor((at + 0.5) / samples)
        if "epoch" in events:
            epoch = np.array([_number(number) for number in events["epoch"]]) - 1
        distance = np.abs(at - epoch * samples + eeg["xmin"] * eeg["srate"])
        locking = []
        for number in range(trials):
            if not len(inside := np.flatnonzero((epoch == number) & np.isfinite(distance))):
                raise DataError(f"{path}: epoch {number + 1} has no event to name its class")
            locking.append(int(inside[distance[inside].argmin()]))
        labels = [_name(events[field][i]) for i in locking]
        codes = {label: i + 1 for i, label in enumerate(dict.fromkeys(labels))}
        onsets = _recorded_at(eeg, events, locking) or np.arange(trials) * samples
        table = np.column_stack([onsets, np.zeros(trials), [codes[label] for label in labels]])
        return Epoched.from_mne(mne.read_epochs_eeglab(path, table.astype(int), codes), path)


def _header(path: Path) -> Mapping[str, Any]:
    eeg = load_mat(path, _FIELDS)
    eeg = eeg.get("EEG", eeg)
    if "srate" not in eeg:
        raise DataError(f"{path} is a MATLAB file, but not one EEGLAB set: it has no srate")
    check_channels(channels := int(eeg.get("nbchan", 1)), path)
    check_size(8 * channels * int(eeg.get("pnts", 1)) * int(eeg.get("trials", 1)), path)
    return eeg


def _columns(struct: Any) -> dict[str, list[Any]]:
    """A struct array's fields, each as a list."""
    if isinstance(struct, list) and struct and isinstance(struct[0], dict):
        return {key: [row[key] for row in struct] for key in struct[0]}
    fields = struct.items() if isinstance(struct, dict) else ()
    return {k: v if isinstance(v, list) else np.atleast_1d(v).tolist() for k, v in fields}


def _number(value: Any) -> float:
    return float(np.ravel(value)[0]) if value is not None and np.size(value) else np.nan


def _name(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "n/a" if np.isnan(number := _number(value)) else f"{number:.15g}"


def _recorded_at(
    eeg: Mapping[str, Any], events: dict[str, list[Any]], locking: list[int]
) -> list[int] | None:
    """Where the events lay before epoching, which shows the epochs that overlap."""
    original = _columns(eeg.get("urevent")).get("latency", [])
    try:
        onsets = [round(original[int(events["urevent"][i]) - 1]) for i in locking]
    except (LookupError, TypeError, ValueError):
        return None
    return onsets if len(set(onsets)) == len(onsets) else None
