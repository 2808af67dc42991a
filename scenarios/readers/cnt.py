"""The two formats that share ``.cnt``: Neuroscan's, and ANT's, which is a RIFF file."""

from __future__ import annotations

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.errors import require_extra
from cl_eeg.scenarios.guard import (
    check_channels,
    check_claim,
    check_size,
    omitted_markers,
    reading,
)
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording


def read_cnt(path: Path, how: ReadOptions) -> Recording:
    """Either kind, told by its first bytes."""
    import mne

    with reading(path, "a Neuroscan or ANT file") as caught:
        with path.open("rb") as file:
            header = file.read(900)
        if header[:4] in (b"RIFF", b"RF64"):
            return _read_ant(path, header, how)
        raw = mne.io.read_raw_cnt(path, **_layout(path, header))
        return Recording.from_raw(raw, path, how).without_markers(omitted_markers(caught))


def _read_ant(path: Path, header: bytes, how: ReadOptions) -> Recording:
    """Not through MNE, which asks for the patient: without one, that crashes the interpreter."""
    require_extra("antio", "ant", f"{path} is an ANT Neuro recording, and reading it")
    from antio import parser, read_cnt

    (claimed,) = struct.unpack_from("<I" if header[:4] == b"RIFF" else "<Q", header, 4)
    check_claim(claimed, path.stat().st_size, path)
    cnt = read_cnt(path)
    check_size(8 * cnt.get_channel_count() * cnt.get_sample_count(), f"{path}, unpacked,")
    names, units, *_ = parser.read_info(cnt)
    rate = how.rate(cnt.get_sample_frequency(), path)
    raw = Recording.from_array(parser.read_data(cnt), rate, names, path).raw
    raw.set_meas_date(parser.read_meas_date(cnt))
    onsets, lengths, labels, _, unplugged = parser.read_triggers(cnt)
    marks = zip(onsets, lengths, labels, strict=True)
    events = [Event(at / rate, n / rate, label) for at, n, label in marks if label != "impedance"]
    recording = replace(Recording.from_raw(raw, path, how), events=events).in_units(units, how)
    return recording.spliced_at(at / rate for at in unplugged["start"] + unplugged["stop"])


def _layout(path: Path, header: bytes) -> dict[str, Any]:
    """MNE's options. No field says if a sample has 16 or 32 bits, and their count is often 0."""
    (channels,) = struct.unpack_from("<H", header, 370)
    (samples,) = struct.unpack_from("<i", header, 864)
    (end,) = struct.unpack_from("<I", header, 886)  # of the samples; the events follow
    check_channels(channels, path)
    start, size = 900 + 75 * channels, path.stat().st_size
    check_claim(max(end, start) + 9, size, path)
    if size < 2e9 and end - start in (2 * channels * samples, 4 * channels * samples):
        return {}
    count = min(max(end - start, 0) // (4 * channels), 5000)
    halves = np.fromfile(path, "<i2", 2 * channels * count, offset=start).astype(float)
    change = np.abs(np.diff(halves.reshape(count, channels, 2), axis=0)).mean(axis=0)
    low, high = np.median(change, axis=0)  # the upper half of a 32-bit sample hardly moves
    return {
        "data_format": "int32" if low > 10 * high else "int16",
        "recompute_n_samples": size < 2e9,
    }
