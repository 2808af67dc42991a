"""Continuous recordings in the formats that are left to MNE."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_claim, check_size, omitted_markers, reading
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording

_CURRY = "a Curry recording"
#: What ``mne.io.read_raw`` opens and we have no reader for, and EGI's ``.raw``.
FORMATS = {
    ".fif": "a FIF file",
    **dict.fromkeys((".vhdr", ".ahdr"), "a BrainVision recording"),
    **dict.fromkeys((".cdt", ".dat", ".dap", ".rs3", ".dpa", ".dpo", ".cef"), _CURRY),
    **dict.fromkeys((".sqd", ".con"), "a KIT recording"),
    ".raw": "an EGI simple binary file",
    ".mff": "an EGI MFF recording",
    ".data": "a Nicolet recording",
    ".nedf": "a Neuroelectrics recording",
    ".eeg": "a Nihon Kohden recording",
    ".lay": "a Persyst recording",
    ".mefd": "a MEF3 recording",
    ".nxe": "an eXimia recording",
    ".ns3": "a Blackrock recording",
    ".ds": "a CTF recording",
    ".bin": "an Artemis or FIL recording",
    ".snirf": "a SNIRF file",
    ".hdr": "a NIRx recording",
    ".txt": "a BOXY recording",
    ".asc": "an EyeLink recording",
}
_EGI_WIDTHS = {2: 2, 4: 4, 6: 8}  # by version, the bytes of a sample
_PACKAGES = {
    _CURRY: "curryreader",
    "an EGI MFF recording": "mffpy",
    "a MEF3 recording": "pymef",
    "a Neuroelectrics recording": "defusedxml",
}


def read_with_mne(path: Path, how: ReadOptions, suffix: str) -> Recording:
    """A recording in the format that ``FORMATS`` has for ``suffix``."""
    kind = FORMATS[suffix]
    with reading(path, kind) as caught:
        if (package := _PACKAGES.get(kind)) and find_spec(package) is None:
            raise DataError(f"reading {path} as {kind} needs {package}: run pip install {package}")
        header = path.read_text("latin-1") if suffix == ".vhdr" else ""
        if channels := re.search(r"NumberOfChannels\s*=\s*(\d+)", header):
            check_channels(int(channels[1]), path)
        raw = _open(path, suffix)
        said = " ".join(str(warning.message) for warning in caught)
        samples = re.search(r"^DataPoints\s*=\s*(\d+)", header, re.MULTILINE)
        short = "Invalid tag" in said or "sample count from header" in said or _lacks_its_end(raw)
        if short or (samples and int(samples[1]) > raw.n_times):
            raise DataError(f"{path} is cut short: it ends before its header says it should")
        recording = Recording.from_raw(raw, path, how)
    return replace(recording, markers_lost=omitted_markers(caught))


def _open(path: Path, suffix: str) -> Any:
    """An MNE ``Raw``. These formats need more than ``read_raw`` gives their readers."""
    import mne

    size = path.stat().st_size
    if suffix == ".raw":
        check_claim(_egi_bytes(path), size, path)
        return mne.io.read_raw_egi(path)
    if suffix == ".data":
        if not (head := path.with_suffix(".head")).is_file():
            raise DataError(f"{path} would be a Nicolet recording, but {head.name} is missing")
        counts = _stated(head.read_text("latin-1"), ("num_samples=", "num_channels="))
        check_claim(2 * counts[0] * counts[1], size, path)
        return mne.io.read_raw_nicolet(path, "eeg")
    if suffix == ".nedf":  # of which MNE cannot read every span by itself
        with path.open("rb") as file:
            header = file.read(10240).decode("latin-1")
        samples, channels = _stated(header, ("<NumberOfRecordsOfEEG>", "<TotalNumberOfChannels>"))
        check_claim(len(header) + samples * (3 * channels + 1), size, path)
        check_size(4 * size, f"{path}, unpacked,")
        return mne.io.read_raw_nedf(path, preload=True)
    if FORMATS[suffix] == _CURRY:
        return _open_curry(path)
    return (mne.io.read_raw_eyelink if suffix == ".asc" else mne.io.read_raw)(path)


def _open_curry(path: Path) -> Any:
    """By any of its files. Their header tells the size of samples that are saved as floats."""
    import mne

    parts = {part.suffix.lower(): part for part in files_of(path)}
    data = parts.get(".cdt") or parts.get(".dat")
    head = parts.get(".dpa") or parts.get(".dpo") or parts.get(".dap")
    if data and head and "ASCII" not in (header := head.read_text("latin-1")):
        samples, channels = _stated(header, (r"NumSamples\s*=", r"NumChannels\s*="))
        if "2912E8D8" not in header:  # which marks a compressed file
            check_claim(4 * samples * channels, data.stat().st_size, data)
    return mne.io.read_raw_curry(data or path)


def _lacks_its_end(raw: Any) -> bool:
    """Whether its first sample can be read, and its last cannot."""
    raw.get_data([0], 0, 1)
    try:
        raw.get_data([0], raw.n_times - 1)
    except (ValueError, RuntimeError, OSError, AssertionError, IndexError):
        return True
    return False


def _stated(header: str, keys: Iterable[str]) -> list[int]:
    """The whole number after each key; 0 if the key is missing."""
    return [int((re.findall(rf"{key}\s*(\d+)", header) or [0])[0]) for key in keys]


def _egi_bytes(path: Path) -> int:
    """The size that the header of an unsegmented EGI file announces; 0 for any other file."""
    with path.open("rb") as file:
        header = file.read(36)
    version, channels, samples, codes = (
        int.from_bytes(header[start:end], "big")
        for start, end in ((0, 4), (22, 24), (30, 34), (34, 36))
    )
    return (
        (36 + 4 * codes + samples * (channels + codes) * _EGI_WIDTHS[version])
        if version in _EGI_WIDTHS
        else 0
    )
