"""Writers of small files in the owners' formats, in which every value tells where it lies."""

import struct
from datetime import UTC, datetime
from pathlib import Path

import edfio
import mne
import numpy as np
import pytest
from scipy.io import savemat

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.errors import DataError


def read(name, path=None, subject=None, **settings):
    dataset = open_dataset({"name": name, "path": path, **settings})
    return dataset.read(subject or dataset.subjects()[0])


def refused(pattern):
    """Expect a DataError of one line."""
    return pytest.raises(
        (DataError, SettingError), match=pattern, check=lambda error: "\n" not in str(error)
    )


def coded(trials, channels, samples):
    """Distinct values, so that a swapped axis or a shifted window shows."""
    return np.arange(trials * channels * samples, dtype=float).reshape(trials, channels, samples)


def ramp(channels, samples):
    """A continuous signal: the sample's number, plus 100 for each channel."""
    return np.arange(samples) + 100.0 * np.arange(channels)[:, None]


def same(actual, expected):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, atol=0.05, rtol=0)


def made(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return Path(path)


def mat(path, **variables):
    savemat(made(path), variables)
    return path


def cells(rows):
    array = np.empty((len(rows), len(rows[0])), object)
    for i, j in np.ndindex(array.shape):
        array[i, j] = rows[i][j]
    return array


def raw(microvolts, sfreq=100, names=("C3", "Cz", "C4"), marks=(), day=None):
    """An MNE recording with (onset, duration, label) marks."""
    recording = mne.io.RawArray(
        microvolts * 1e-6, mne.create_info(list(names), sfreq, "eeg"), verbose="error"
    )
    if day:
        recording.set_meas_date(datetime(2024, 1, day, tzinfo=UTC))
    if marks:
        recording.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    return recording


def fif(path, *arguments, **options):
    raw(*arguments, **options).save(made(path), overwrite=True, verbose="error")
    return path


def edf(path, microvolts, sfreq, names, marks=(), bdf=False):
    """Whole microvolts are stored exactly."""
    signal, file, top = (
        (edfio.BdfSignal, edfio.Bdf, 2**23) if bdf else (edfio.EdfSignal, edfio.Edf, 2**15)
    )
    signals = [
        signal(row, sfreq, label=name, physical_dimension="uV", physical_range=(-top, top - 1))
        for name, row in zip(names, microvolts, strict=True)
    ]
    annotations = [edfio.EdfAnnotation(*mark) for mark in marks] or None
    file(signals, annotations=annotations).write(made(path))
    return path


def emotiv(path, microvolts, names=("AF3", "T7", "O1"), title="Layla word", start=1.7e9):
    samples = microvolts.shape[1]
    lines = [
        f"title:{title}, start timestamp:{start:.6f}, headset type:EPOCX, "
        f"sampling rate:eeg_128;mot_32, samples:{samples}    , version:2.2, ",
        ",".join(["Timestamp", "EEG.Counter", *(f"EEG.{n}" for n in names), "EEG.RawCq", "CQ.AF3"]),
    ]
    for i, row in enumerate(microvolts.T):
        lines.append(",".join(f"{v:.6f}" for v in [start + i / 128, i % 128, *row, 512]) + ",")
    made(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def cnt(path, microvolts, sfreq, names):
    """A 32-bit Neuroscan file."""
    header = bytearray(900 + 75 * len(names))
    data = microvolts.T.astype("<i4").tobytes()
    struct.pack_into("<H", header, 370, len(names))
    struct.pack_into("<H", header, 376, sfreq)
    struct.pack_into("<i", header, 864, microvolts.shape[1])
    struct.pack_into("<i", header, 886, len(header) + len(data))
    for i, name in enumerate(names):
        at = 900 + 75 * i
        struct.pack_into("10s", header, at, name.encode())
        struct.pack_into("<ff", header, at + 19, np.cos(i) * (1 + i), np.sin(i) * (1 + i))
        struct.pack_into("<f", header, at + 59, 204.8)
        struct.pack_into("<f", header, at + 71, 1)
    made(path).write_bytes(header + data + struct.pack("<Bii", 2, 0, 0))


def xdf(path, microvolts, sfreq, marks):
    """An EEG stream and a stream of (seconds, text) markers, on a clock that starts at 1000 s."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, kind, channels, rate, form, samples):
        key = struct.pack("<I", number)
        info = (
            f"<info><name>{kind}</name><type>{kind}</type><channel_count>{channels}"
            f"</channel_count><nominal_srate>{rate}</nominal_srate>"
            f"<channel_format>{form}</channel_format></info>"
        )
        body = b"".join(struct.pack("<Bd", 8, 1000 + time) + value for time, value in samples)
        return (
            chunk(2, key + info.encode())
            + chunk(3, key + struct.pack("<BI", 4, len(samples)) + body)
            + chunk(6, key + b"<info><sample_count>0</sample_count></info>")
        )

    signal = [(i / sfreq, row.astype("<f4").tobytes()) for i, row in enumerate(microvolts.T)]
    texts = [(time, bytes([1, len(text)]) + text.encode()) for time, text in marks]
    made(path).write_bytes(
        b"XDF:"
        + chunk(1, b"<info><version>1.0</version></info>")
        + stream(1, "EEG", len(microvolts), sfreq, "float32", signal)
        + stream(2, "Markers", 1, 0, "string", texts)
    )
    return path


def halve(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
