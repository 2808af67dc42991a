"""Which reader a recording needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.parsing.tables import TABLES
from cl_eeg.scenarios.readers.cnt import read_cnt
from cl_eeg.scenarios.readers.edf import read_edf
from cl_eeg.scenarios.readers.eeglab import read_continuous
from cl_eeg.scenarios.readers.matrix import read_matrix
from cl_eeg.scenarios.readers.mne_raw import read_with_mne
from cl_eeg.scenarios.readers.sample_table import read_columns
from cl_eeg.scenarios.readers.xdf import read_xdf
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording

_READERS = {
    **dict.fromkeys((".edf", ".bdf", ".gdf", ".rec"), read_edf),
    **dict.fromkeys((".mat", ".npy", ".npz"), read_matrix),
    **dict.fromkeys(TABLES, read_columns),
    ".cnt": read_cnt,
    ".set": read_continuous,
    ".xdf": read_xdf,
}
_PARTS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def open_recording(path: Path, how: ReadOptions, suffix: str | None = None) -> Recording:
    """A continuous recording, in the format of its suffix or of ``suffix``."""
    suffix = suffix or path.suffix.lower()
    if suffix in _PARTS and (header := path.with_suffix(_PARTS[suffix])).exists():
        raise DataError(f"{path} is one part of a recording; name its header, {header.name}")
    return _READERS.get(suffix, read_with_mne)(path, how)


def open_published(
    path: Path, channels: Sequence[str] | None = None, suffix: str | None = None
) -> Recording:
    """A published set's file. ``suffix=".edf"`` gives the format if its name does not."""
    recording = open_recording(path, ReadOptions(channels=channels), suffix)
    # Their readers count the rows of a table, whatever its time stamps say.
    return replace(recording, timeline=None) if path.suffix.lower() == ".csv" else recording
