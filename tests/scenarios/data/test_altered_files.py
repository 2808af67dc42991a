"""Seeded properties of the parsers, and headers that claim more than their file holds."""

import csv
import json
import struct
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.readers.by_suffix import open_recording
from cl_eeg.scenarios.readers.manifest import read_manifest
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from tests.scenarios.data import devices as d, planting as plant
from tests.support import ROOT

pytestmark = pytest.mark.slow

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=25)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])
SEPARATORS = st.sampled_from(",;\t")


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """By name: a file of each kind that we parse, its bytes, and the settings it needs."""
    folder = tmp_path_factory.mktemp("altered")
    signal = d.stream("amp", "EEG", np.arange(200) / 128, d.signal().T[:200], 128)
    np.save(folder / "a.npy", d.signal())
    paths = [
        d.edf(folder / "a.edf", d.eeg(), lost=(2,)),
        d.gdf(folder / "a.gdf", b"uV"),
        d.neuroscan(folder / "a.cnt", "<i2"),
        d.xdf(folder / "a.xdf", d.stream("cues", "Markers", [1], ["yes"]), signal),
        folder / "a.npy",
    ]
    found = {path.name: (path, path.read_bytes(), ReadOptions(sfreq=128)) for path in paths}
    for name, (lines, _, rate, needs) in d.texts().items():
        how = ReadOptions(channels=needs.get("channels"), sfreq=rate)
        found[name] = (folder / "a.txt", "\n".join([*lines[:120], ""]).encode(), how)
    return found


def samples(path, content, how):
    path.write_bytes(content)
    recording = open_recording(path, how)
    recording.annotations()
    return recording.signal(0, recording.raw.n_times / recording.sfreq)


KINDS = ["a.edf", "a.gdf", "a.cnt", "a.xdf", "a.npy", *d.texts()]


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(data=st.data())
def test_a_cut_file_is_refused_or_gives_its_first_samples(files, kind, data):
    path, content, how = files[kind]
    whole = samples(path, content, how)
    with suppress(DataError):
        part = samples(path, content[: -data.draw(st.integers(1, len(content)))], how)
        np.testing.assert_array_equal(part, whole[:, : part.shape[1]])


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(
    at=st.integers(0, 1400),
    new=st.binary(min_size=1, max_size=3) | st.sampled_from([b"9", b"-", b"\n", b",", b'"']),
)
def test_an_altered_file_is_refused_in_one_line_or_read(files, kind, at, new):
    path, content, how = files[kind]
    try:
        assert samples(path, content[:at] + new + content[at + len(new) :], how).size
    except DataError as error:
        assert "\n" not in str(error)
        assert path.name in str(error)


@seeded
@given(
    values=st.lists(st.tuples(*[st.floats(-1e5, 1e5, width=32)] * 2), min_size=2, max_size=9),
    separator=SEPARATORS,
    encoding=ENCODINGS,
)
def test_a_table_of_samples_round_trips(files, values, separator, encoding):
    rows = [("C3", "C4"), *((repr(a), repr(b)) for a, b in values)]
    text = "".join(separator.join(row) + "\n" for row in rows)
    read = samples(files["plain"][0], text.encode(encoding), ReadOptions(sfreq=100))
    np.testing.assert_allclose(read.T, values, rtol=1e-6, atol=1e-30)


@seeded
@given(
    rows=st.lists(
        st.tuples(st.text('aZé語1,;"<= ', min_size=1).map(lambda t: f"x{t}x"), st.floats(0, 1e5)),
        min_size=1,
    ),
    separator=SEPARATORS,
    encoding=ENCODINGS,
    cut=st.integers(1, 40),
)
def test_a_manifest_round_trips_and_a_cut_one_keeps_its_earlier_rows(
    files, rows, separator, encoding, cut
):
    path = files["plain"][0].with_name("t.csv")
    with path.open("w", encoding=encoding, newline="") as file:
        table = [("path", "label", "onset"), *(("a.edf", *row) for row in rows)]
        csv.writer(file, delimiter=separator).writerows(table)
    assert [(e.label, e.onset) for e in read_manifest(path, similar="keep")] == rows
    path.write_bytes(path.read_bytes()[:-cut])
    with suppress(DataError):
        earlier = [(e.label, e.onset) for e in read_manifest(path, similar="keep")][:-1]
        assert earlier == rows[: len(earlier)]


CAPPED = """
import json, resource, sys
from pathlib import Path
import h5py, mne, pymatreader, pyxdf
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.readers.by_suffix import open_recording

used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29,) * 2)
for name in sys.argv[1:]:
    try:
        open_recording(Path(name), ReadOptions(sfreq=128))
    except DataError as error:
        print(json.dumps(str(error)))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_large_claims_are_refused_under_a_cap_on_memory(files, tmp_path):
    expected = {}

    def claim(name, at, new, message):
        content = files[f"a.{name.rpartition('.')[2]}"][1]
        at = content.index(at) if isinstance(at, bytes) else at
        (tmp_path / name).write_bytes(content[:at] + new + content[at + len(new) :])
        expected[tmp_path / name] = message

    claim("records.edf", 236, b"99999999", "cut short")
    claim("samples.edf", 256 + 216 * 4, b"99999999", "cut short")
    claim("channels.gdf", 252, b"\xff\xff\xff\x7f", "the limit is 1 to 4096")
    claim("end.cnt", 886, struct.pack("<I", 2**31), "cut short")
    claim("chunk.xdf", 5, struct.pack("<I", 2**31), "cut short")
    claim("samples.xdf", struct.pack("<BIB", 4, 1, 8), b"\4\xff\xff\xff\x7f", "announces more")
    claim("shape.npy", b"(3, 1664)", b"(3, 500000000), }", "cut short")
    expected[plant.mat(tmp_path / "a.set", srate=128, nbchan=64, pnts=1e9)] = "limit is 16 GiB"
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(17 * 2**30)
    expected[tmp_path / "sparse.csv"] = "limit is 16 GiB"
    command = [sys.executable, "-c", CAPPED, *map(str, expected)]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    (tmp_path / "sparse.csv").unlink()
    for error, message in zip(map(json.loads, said.splitlines()), expected.values(), strict=True):
        assert message in error
        assert "(" not in error  # no parser's failure, such as a MemoryError, gave the message
