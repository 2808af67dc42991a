"""Formats that MNE opens only with help, time axes, and the messages for what is not read."""

import ast
import graphlib
import struct

import numpy as np
import openpyxl
import pytest

from tests.scenarios.data import devices as d, planting as plant
from tests.scenarios.data.devices import CODES, NAMES, ONSETS, WORDS, is_right
from tests.scenarios.data.planting import read, refused
from tests.support import ROOT

SAMPLES = 128 * d.SECONDS
LABELS = [CODES[word] for word in WORDS]
EPOCHS = np.stack([d.signal()[:, 128 * onset - 64 : 128 * onset + 128] for onset in ONSETS])
TIMES = np.arange(-64, 128) / 128


def egi(path):
    header = struct.pack(">i6hi5hih", 4, 2024, 1, 2, 3, 4, 5, 0, 128, 3, 1, 0, 0, SAMPLES, 3)
    lines = [d.line(samples=1) == code for code in CODES.values()]
    body = np.vstack([d.signal(), *lines]).T.astype(">f4").tobytes()
    path.write_bytes(header + b"yes_no__stop" + body)


def nicolet(path):
    path.with_suffix(".head").write_text(
        f"start_ts=2020-01-01 00:00:00.000\nnum_samples={SAMPLES}\nsample_freq=128\n"
        "conversion_factor=0.1\nnum_channels=3\nelec_names=[C3,Cz,C4]\npat_id=1\nadm_id=1\n"
        "rec_id=1\nduration_in_sec=13\nsample_bytes=2\n"
    )
    path.write_bytes((10 * d.signal().T).round().astype("<i2").tobytes())


def nedf(path):
    montage = "".join(f"<Channel>{name}</Channel>" for name in NAMES)
    header = (
        "<nedf><NEDFversion>1.4</NEDFversion><NumberOfChannelsOfAccelerometer>3"
        "</NumberOfChannelsOfAccelerometer><EEGSettings><EEGSamplingRate>128</EEGSamplingRate>"
        f"<TotalNumberOfChannels>3</TotalNumberOfChannels><NumberOfRecordsOfEEG>{SAMPLES - 4}"
        f"</NumberOfRecordsOfEEG><EEGMontage>{montage}</EEGMontage></EEGSettings></nedf>"
    )
    steps = (d.signal().T * 1e-6 * 6 * 8388607 / 2.4).round().astype(int).tolist()
    rows = [
        b"\0" * 6 * (i % 5 == 0)
        + b"".join(v.to_bytes(3, signed=True) for v in row)
        + int(code).to_bytes(4)
        for i, (row, code) in enumerate(zip(steps[:-4], d.line(), strict=False))
    ]
    path.write_bytes(header.encode().ljust(10240, b"\0") + b"".join(rows))


def bci2000(path):
    header = (
        "HeaderLen= 400 SourceCh= 3 StatevectorLen= 1\r\n[ State Vector Definition ]\r\n"
        "StimulusCode 8 0 0 0\r\n[ Parameter Definition ]\r\nSource int SamplingRate= 128Hz\r\n"
        "Source list ChannelNames= 3 C3 Cz C4 // names\r\n"
        "Source floatlist SourceChOffset= 3 500 0 0 0 % % //\r\n"
        "Source floatlist SourceChGain= 3 0.1 0.05muV 1e-4mV 1 % % //"
    )
    rows = np.zeros(SAMPLES, [("signal", "<i2", 3), ("state", "u1")])
    rows["signal"], rows["state"] = d.signal().T / [0.1, 0.05, 0.1] + [500, 0, 0], d.line()
    path.write_bytes(header.encode().ljust(398) + b"\r\n" + rows.tobytes())


@pytest.mark.parametrize(
    ("name", "write", "channels"),
    [("a.raw", egi, ["E1", "E2", "E3"]), ("a.data", nicolet, NAMES), ("a.nedf", nedf, NAMES)],
)
def test_a_good_file_reads_and_a_cut_one_is_called_so(tmp_path, name, write, channels):
    write(path := tmp_path / name)
    is_right(read("files", d.listing(path)), channels)
    plant.halve(path)
    with refused("is cut short"):
        read("files", d.listing(path))


def test_the_cues_of_egi_and_nedf(tmp_path):
    egi(tmp_path / "a.raw")
    assert [label.strip("_") for label in read("files", tmp_path, duration=1).y] == WORDS
    nedf(tmp_path / "a.nedf")
    is_right(read("files", tmp_path / "a.nedf", duration=1), coded=True)


def test_bci2000_has_its_names_offsets_and_gains(tmp_path):
    bci2000(tmp_path / "a.dat")
    is_right(trials := read("files", tmp_path / "a.dat", duration=1), coded=True)
    assert abs(trials.X.mean()) < 0.5


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.cdt", "pip install curryreader"),
        ("a.dat", "pip install curryreader"),
        ("a.cdt.dpa", "pip install curryreader"),
        ("a.mff/", "pip install mffpy"),
        ("a.mefd/", "pip install pymef"),
        ("a.easy", "the format .easy is not read"),
        ("a.parquet", "the format .parquet is not read"),
        ("a.xyz", "the format .xyz is not read"),
        ("a.snirf", "damaged or of another type"),
    ],
)
def test_what_is_not_read_is_not_called_cut_short(tmp_path, monkeypatch, name, message):
    monkeypatch.setattr("cl_eeg.scenarios.readers.mne_raw.find_spec", lambda _: None)
    plant.made(tmp_path / (name + "signal" * name.endswith("/"))).write_bytes(b"\1" * 999)
    with refused(message) as caught:
        read("files", tmp_path / name, duration=1)
    assert "cut short" not in str(caught.value)


def test_an_xdf_footer_that_counts_in_floats(tmp_path):
    channels = [(name, "EEG", "uV") for name in NAMES]
    *chunks, _ = d.stream("amp", "EEG", np.arange(SAMPLES) / 128, d.signal().T, 128, channels)
    footer = (6, b"<info><sample_count>15000.0</sample_count></info>")
    cues = d.stream("cues", "Markers", ONSETS, WORDS)
    is_right(read("files", d.xdf(tmp_path / "a.xdf", [*chunks, footer], cues), duration=1))


def test_a_recording_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [[*NAMES, "marker"], *np.vstack([d.signal(), d.line()]).T[:520].tolist()]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    is_right(read("files", tmp_path / "a.xlsx", duration=1, sfreq=128), words=WORDS[:2], coded=True)


def fieldtrip(path, before=(64,) * 6, trialinfo=LABELS):
    """Trials that begin this many samples before their cue."""
    data = {
        "trial": plant.cells([[x[:, 64 - n :] for x, n in zip(EPOCHS, before, strict=True)]]),
        "time": plant.cells([[TIMES[64 - n :] for n in before]]),
        "sampleinfo": [
            [128 * t - n + 1, 128 * t + 128] for t, n in zip(ONSETS, before, strict=True)
        ],
        "label": np.array(NAMES, object),
    }
    return plant.mat(path, data=data | {"fsample": 128, "trialinfo": trialinfo})


@pytest.mark.parametrize("before", [(64,) * 6, (64, 32, 40, 64, 50, 33)], ids=["equal", "unequal"])
def test_fieldtrip_trials_count_from_time_zero(tmp_path, before):
    is_right(trials := read("files", fieldtrip(tmp_path / "a.mat", before)), coded=True)
    assert trials.order.tolist() == list(range(6))
    plant.same(trials.rest, EPOCHS[..., 64 - min(before) : 64])


def test_the_column_of_trialinfo_is_asked_for(tmp_path):
    path = fieldtrip(tmp_path / "a.mat", trialinfo=np.column_stack([ONSETS, LABELS]))
    with refused(r"trialinfo has 2 columns; set dataset.events .* 2 \(3 values\)"):
        read("files", path)
    is_right(read("files", path, events=2), coded=True)


@pytest.mark.parametrize("axis", [{"times": TIMES}, {"t": 1000 * TIMES}, {"xmin": -0.5}])
def test_the_time_axes_of_other_toolboxes(tmp_path, axis):
    epochs = {"x": EPOCHS, "y": LABELS, "fs": 128, "clab": np.array(NAMES, object)}
    is_right(read("files", plant.mat(tmp_path / "a.mat", epo=epochs | axis)), coded=True)


def test_no_module_of_scenarios_imports_itself_through_others():
    imports = {}
    for file in (ROOT / "scenarios").rglob("[!_]*.py"):
        name = ".".join(("cl_eeg", *file.relative_to(ROOT).with_suffix("").parts))
        nodes = [n for n in ast.walk(ast.parse(file.read_text())) if isinstance(n, ast.ImportFrom)]
        imports[name] = {n.module for n in nodes} | {
            f"{n.module}.{a.name}" for n in nodes for a in n.names
        }
    assert "cl_eeg.scenarios.recordings.recording" in imports["cl_eeg.scenarios.readers.edf"]
    graphlib.TopologicalSorter(imports).prepare()  # which raises on a cycle
