"""Which reader a recording needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_file, seems
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.tables import TABLES
from cl_eeg.scenarios.readers.bci2000 import is_bci2000, read_bci2000
from cl_eeg.scenarios.readers.cnt import read_cnt
from cl_eeg.scenarios.readers.edf import read_edf
from cl_eeg.scenarios.readers.eeglab import read_continuous
from cl_eeg.scenarios.readers.matrix import read_matrix
from cl_eeg.scenarios.readers.mne_raw import FORMATS, read_with_mne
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
_PARTS = {  # and the header that names each
    **dict.fromkeys((".eeg", ".vmrk"), ".vhdr"),
    ".amrk": ".ahdr",
    ".fdt": ".set",
    ".dat": ".lay",
    ".head": ".data",
}
_INSTEAD = {  # for formats that are not read
    ".easy": "name the .nedf file of the same recording, or have NIC export EDF",
    **dict.fromkeys((".parquet", ".feather", ".xls", ".ods", ".numbers"), "save the table as CSV"),
    **dict.fromkeys((".zip", ".gz", ".xdfz", ".rar", ".7z"), "unpack it first"),
}


def open_recording(path: Path, how: ReadOptions, suffix: str | None = None) -> Recording:
    """A continuous recording, in the format of its suffix or of ``suffix``."""
    check_file(path)
    suffix = suffix or (".fif" if path.name.lower().endswith(".fif.gz") else path.suffix.lower())
    if suffix in _PARTS and (header := path.with_suffix(_PARTS[suffix])).exists():
        raise DataError(f"{path} is one part of a recording; name its header, {header.name}")
    if suffix == ".dat" and is_bci2000(path):
        return read_bci2000(path, how)
    if suffix in _READERS and seems(path) != FORMATS[".txt"]:
        return _READERS[suffix](path, how)
    if suffix in FORMATS:
        return read_with_mne(path, how, suffix)
    instead = _INSTEAD.get(suffix) or (
        f"it seems to be {seems(path)}"
        if seems(path)
        else f"those that are end in {listed(sorted({*_READERS, *FORMATS}))}"
    )
    raise DataError(
        f"cannot read {path}: the format {suffix or 'without a suffix'} is not read; {instead}"
    )


def open_published(
    path: Path, channels: Sequence[str] | None = None, suffix: str | None = None
) -> Recording:
    """A published set's file. ``suffix=".edf"`` gives the format if its name does not."""
    recording = open_recording(path, ReadOptions(channels=channels), suffix)
    # Their readers count the rows of a table, whatever its time stamps say.
    return replace(recording, timeline=None) if path.suffix.lower() == ".csv" else recording
