"""Continuous recordings in the formats that are left to MNE."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, reading
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording


def read_with_mne(path: Path, how: ReadOptions) -> Recording:
    import mne

    with reading(path, "a recording") as caught:
        header = path.read_text("latin-1") if path.suffix.lower() == ".vhdr" else ""
        if channels := re.search(r"NumberOfChannels\s*=\s*(\d+)", header):
            check_channels(int(channels[1]), path)
        raw = mne.io.read_raw(path)
        said = " ".join(str(warning.message) for warning in caught)
        samples = re.search(r"^DataPoints\s*=\s*(\d+)", header, re.MULTILINE)
        if "Invalid tag" in said or (samples and int(samples[1]) > raw.n_times):
            raise DataError(f"{path} is cut short: it ends before its header says it should")
        recording = Recording.from_raw(raw, path, how)
    return replace(recording, markers_lost="outside data range" in said)
