"""Recordings as labs save them: channels, units, rates, time and events."""

import mne
import numpy as np
import pytest

from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.recordings.channels import kind_of
from cl_eeg.scenarios.recordings.events import pulses
from tests.scenarios.data import devices as d, planting as plant
from tests.scenarios.data.devices import MARKS, NAMES, ONSETS, WORDS, is_right
from tests.scenarios.data.planting import read, refused

WITHOUT_THIRD = WORDS[:2] + WORDS[3:]
LATENCIES = [128.0 * onset + 1 for onset in ONSETS]


def trials_of(path, **settings):
    return read("files", path, **{"duration": 1} | settings)


def noted(trials, text):
    return any(text in note for note in trials.notes)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("EEG", "FpZ|FCz|EEG Fpz-Cz|EEG FP1-REF|Fc5.|A32|E129|Sp1|M1|ch1|EXG Channel 0"),
        (
            "EEG",
            "AFFz|FCC5h|POOz|ECoG1",
        ),
        ("muscle", "Masseter|lip|UpperLip|EEG Throat|orbicularis oris|L_jaw"),
        ("EMG", "EMGlip|lipEMG|emglip|EMG2|LIPEMG|sEMGchin|EMGorbicularis"),
        ("marker", "MARKER|MarkerValueInt|Marker0|Status|TRIG|STI 014|Event|Label|TRIGin"),
        ("counter", "COUNTER|TIME_STAMP_ms|Sample Index|Epoch"),
        ("motion", "GYROX|Gyro 1|MOT.AccX|Accel Channel 0|x_dir|Z|GYROx|ACCy"),
        ("quality", "CQ_AF3|RAW_CQ|EQ.OVERALL|INTERPOLATED|BATTERY|HSI_TP9"),
        ("EOG", "VEOG|hEOG|EOG-left|EOG:ch01|HEO|EEG ROC-REF|EOGL|EOGh|vEOGupper|leftEOG"),
        ("ECG", "ECG I|EKG|EEG EKG1-REF"),
        ("auxiliary", "Right AUX|GSR1|Erg1|Resp|Plet|Temp|SpO2|Mic|POL DC01"),
    ],
)
def test_a_name_tells_the_kind_of_channel(kind, names):
    assert {name: kind_of(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), kind
    )


def test_only_signal_channels_are_read_unless_asked_for(tmp_path):
    others = [(name, "uV", d.line(), None) for name in ("COUNTER", "GYROX", "MARKER", "EXG1")]
    typed = d.eeg(names=["ECG I", "EOG left", "EMG chin"])
    path = d.edf(
        tmp_path / "a.edf", [*others, *d.eeg(), *typed, ("Skin", "degC", d.line(), None)], ()
    )
    trials = trials_of(d.listing(path))
    is_right(trials)
    assert all(noted(trials, name) for name in ("MARKER (marker)", "ECG I (ECG)", "Skin (in degC)"))
    is_right(trials_of(path), coded=True)
    asked = trials_of(d.listing(path), channels=["eog left", "MARKER"])
    assert asked.ch_names == ("EOG left", "MARKER")
    assert noted(asked, "Warning: the signal of MARKER hardly ever falls")


def test_a_recording_of_emg_stays_usable(tmp_path):
    names = ["EMG chin", "EMG2", "Masseter"]
    channels = [*d.eeg(names=names), ("ECG", "uV", d.line(), None)]
    is_right(trials_of(d.edf(tmp_path / "a.edf", channels)), names)
    raw = plant.raw(d.signal(), 128, marks=[(onset, 0, word) for onset, word in MARKS])
    raw.set_channel_types(dict.fromkeys(NAMES, "emg")).save(tmp_path / "a_raw.fif")
    is_right(trials_of(tmp_path / "a_raw.fif"))


@pytest.mark.parametrize(
    ("unit", "scale", "pad"),
    [
        ("uV", 1, b"\0"),
        ("\xb5V", 1, b" "),
        ("\xc2\xb5V", 1, b" "),
        ("uv", 1, b" "),
        ("mV", 1e-3, b"\0"),
        ("nV", 1000, b" "),
        ("", 1, b" "),
        ("", 1e-6, b" "),
    ],
)
def test_units_of_edf(tmp_path, unit, scale, pad):
    trials = trials_of(d.edf(tmp_path / "a.edf", d.eeg(unit, scale), pad=pad))
    is_right(trials)
    assert noted(trials, "a.edf names no unit") == (not unit)


@pytest.mark.parametrize("unit", [b"uV", b"\xb5V"])
def test_units_of_gdf(tmp_path, unit):
    is_right(trials_of(d.gdf(tmp_path / "a.gdf", unit)), coded=True)


def test_files_in_different_units(tmp_path):
    d.edf(tmp_path / "s/a.edf", d.eeg())
    path = d.edf(tmp_path / "s/b.edf", d.eeg("", 1000))
    is_right(trials_of(tmp_path, unit="nV"), words=WORDS * 2)
    trials = trials_of(tmp_path)
    assert noted(trials, "no electrode gives the amplitude of b.edf (2.8e+04 µV)")
    assert noted(trials, "a.edf (28 µV) and b.edf (2.8e+04 µV) seem to be in different units")
    d.edf(path, d.eeg(""))
    is_right(trials_of(tmp_path), words=WORDS * 2)


@pytest.mark.parametrize("bdf", [False, True])
def test_channels_at_different_rates(tmp_path, bdf):
    others = [
        ("Throat", "uV", d.signal(1, 512)[0], 500),
        ("Trigger", "", d.line(256), None if bdf else 7),
    ]
    path = d.edf(tmp_path / f"a.{'bdf' if bdf else 'edf'}", others + d.eeg(), (), bdf=bdf)
    is_right(trials_of(path), coded=True)
    is_right(trials_of(path, channels=["C4", "C3"]), ["C4", "C3"], coded=True)
    is_right(trials_of(path, channels=["C3", "Throat"]), ["C3", "Throat"], 512, coded=True)


@pytest.mark.parametrize("bdf", [False, True])
def test_gaps_in_edf_plus_d(tmp_path, bdf):
    channels = [*d.eeg(), ("Status", "", d.line(), None)]
    path = d.edf(tmp_path / "a.edf", channels, lost=(2, 6), bdf=bdf)  # a BDF may be named so
    is_right(trials_of(path))
    is_right(trials_of(d.listing(path)))
    is_right(trials_of(path, events="triggers"), coded=True)
    trials = trials_of(d.listing(d.edf(path, channels, lost=(5,), bdf=bdf)))
    is_right(trials, words=WITHOUT_THIRD)
    assert noted(trials, "left out 1 trials that cross a gap")


def test_annotations_in_latin_1(tmp_path):
    path = d.edf(tmp_path / "a.edf", d.eeg(), [(1, "sí")], encoding="latin-1")
    assert trials_of(path).y.tolist() == ["sí"]


@pytest.mark.parametrize("idle", [0, 0xFF00, 0xF8, 0x14FF00])
def test_biosemi_status_bits_and_idle_lines(tmp_path, idle):
    status = d.line(idle=idle)
    status[:200] |= 1 << 16
    status[600:700] |= 1 << 16
    path = d.edf(tmp_path / "a.bdf", [*d.eeg(), ("Status", "Boolean", status, None)], (), bdf=True)
    is_right(trials_of(path), coded=True)


@pytest.mark.parametrize(
    ("levels", "lengths", "codes"),
    [
        ([255, 1, 255, 2, 255], [50, 4, 50, 4, 50], [1, 2]),  # a port that rests at 255
        ([0, 1, 2, 1, 2, 1], [50] * 6, [1, 2, 1, 2, 1]),  # each code is held until the next
        ([0, 9, 1, 9, 2, 9], [5, 90, 9, 90, 9, 90], [9, 1, 9, 2, 9]),  # 9 is fixation
        ([0, 1, 3, 2, 0, 1, 0], [50, 1, 8, 1, 50, 8, 50], [3, 1]),  # bits that settle apart
        (
            [0, 1, 3, 1, 3, 2, 3, 2],
            [50] * 8,
            [1, 3, 1, 3, 2, 3, 2],
        ),  # held, and no key adds to them
        ([0, 8, 9, 8, 10, 8, 9, 0], [90, 90, 9, 90, 9, 90, 9, 9], [8, 9, 8, 10, 8, 9]),
    ],
)
def test_trigger_lines(levels, lengths, codes):
    assert [code for _, code in pulses("STI", np.repeat(levels, lengths), [])] == codes


def test_annotations_or_triggers(tmp_path):
    channels = [*d.eeg(), ("Status", "", d.line(), None)]
    path = d.edf(tmp_path / "a.bdf", channels, [(0, "Recording starts")], bdf=True)
    is_right(trials := trials_of(path), coded=True)
    assert noted(trials, "dataset.events=annotations")
    assert trials_of(path, events="annotations").y.tolist() == ["Recording starts"]
    d.edf(path, channels, bdf=True)
    is_right(trials_of(path))
    for settings in ({"events": "triggers"}, {"events": "status"}, {"classes": [1, 2, 3]}):
        is_right(trials_of(path, **settings), coded=True)
    with refused("dataset.events: .* has no 'cue'; choose from annotations, triggers, C3"):
        trials_of(path, events="cue")


@pytest.mark.parametrize("form", [{}, {"nested": True, "fdt": True}])
def test_eeglab_boundaries(tmp_path, form):
    # Before the first sample, at both ends of a trial, inside another, and after the last sample.
    boundaries = [0.5, 128.5, 256.5, 700.5, 1664.5]
    events = {"type": WORDS + ["boundary"] * 5, "latency": LATENCIES + boundaries}
    events["duration"] = [np.empty(0)] * 6 + [900.0, np.nan, 900.0, 900.0, 0.0]
    path = d.eeglab(tmp_path / "a.set", d.signal(), events, **form)
    for trials in (trials_of(path), trials_of(d.listing(path))):
        is_right(trials, words=WITHOUT_THIRD)
        assert noted(trials, "a.set: left out 1 trials that cross a gap or a boundary")


def test_a_pause_in_brainvision(tmp_path):
    marks = [(onset, 0, word) for onset, word in MARKS]
    plant.raw(d.signal(), 128, marks=marks).export(path := tmp_path / "a.vhdr", verbose="error")
    with path.with_suffix(".vmrk").open("a") as file:
        file.write("Mk99=New Segment,,700,1,0,20240102100000000000\n")
    is_right(trials_of(d.listing(path)), words=WITHOUT_THIRD)
    with refused("name its header, a.vhdr"):
        trials_of(path.with_suffix(".eeg"))


@pytest.mark.parametrize("form", [{}, {"nested": True, "fdt": True}])
def test_eeglab_epochs_are_named_by_the_event_at_time_zero(tmp_path, form):
    data = np.stack([d.signal()[:, 128 * t - 32 : 128 * t + 128] for t in ONSETS], axis=2)
    events = {
        "type": [kind for word in WORDS for kind in ("fixation", word, "key")],
        "latency": [160.0 * i + at for i in range(6) for at in (5, 33, 90)],
        "epoch": np.repeat(np.arange(1.0, 7), 3),
        "code": np.repeat([float(d.CODES[word]) for word in WORDS], 3),
    }
    path = d.eeglab(tmp_path / "a.set", data, events, -0.25, **form)
    is_right(trials := trials_of(path))
    assert trials.rest.shape == (6, 3, 32)
    is_right(trials_of(path, events="code"), coded=True)


def test_eeglab_in_matlab_7_3(tmp_path):
    sizes = {"nbchan": 3, "pnts": 1664, "trials": 1, "srate": 128, "xmin": 0}
    fields = {"event": {"type": WORDS, "latency": LATENCIES}, "chanlocs": {"labels": list(NAMES)}}
    is_right(trials_of(d.mat73(tmp_path / "a.set", data=d.signal(), **sizes, **fields)))
    is_right(trials_of(d.mat73(tmp_path / "b.set", EEG={"data": d.signal(), **sizes, **fields})))


@pytest.mark.parametrize(("kind", "count"), [("<i2", 0), ("<i4", 0), ("<i2", 1664), ("<i4", 77)])
def test_neuroscan(tmp_path, kind, count):
    is_right(trials_of(d.neuroscan(tmp_path / "a.cnt", kind, count)), coded=True)


def test_ant(tmp_path, monkeypatch):
    pyeep = pytest.importorskip("antio.libeep").pyeep
    channels = pyeep.create_channel_info()
    for name in (*NAMES, "BIP1"):
        pyeep.add_channel(channels, name, "ref", "uV")
    handle = pyeep.write_cnt(str(path := tmp_path / "a.cnt"), 128, channels, 0)
    pyeep.add_samples(handle, d.signal(4).T.ravel().tolist(), 4)
    pyeep.close(handle)
    is_right(trials_of(d.listing(path)))
    plant.halve(path)
    with refused("a.cnt is cut short"):
        trials_of(path)
    monkeypatch.setattr("cl_eeg.errors.find_spec", lambda _: None)
    with refused(r'an ANT Neuro recording.* pip install ".\[ant\]"'):
        trials_of(path)


def lsl(stamps, keep=slice(None), **options):
    channels = [(name, "EEG", "millivolts") for name in NAMES] + [("X9", "Trigger", "")]
    values = np.vstack([d.signal() / 1000, d.line()]).T
    return d.stream("amp", "EEG", stamps[keep], values[keep], 128, channels, **options)


def test_xdf_with_drift_jitter_and_a_gap(tmp_path):
    clock = 500 + np.arange(1664) / 127
    cues = d.stream("cues", "Markers", clock[np.multiply(ONSETS, 128)], WORDS)
    jitter = np.random.default_rng(0).normal(0, 0.004, 1664)
    path = d.xdf(tmp_path / "a.xdf", cues, lsl(clock + jitter, np.r_[:270, 370:1664]))
    is_right(trials_of(path))
    is_right(trials_of(path, events="X9"), coded=True)
    is_right(trials_of(d.xdf(path, cues, lsl(clock, np.r_[:700, 712:1664]))), words=WITHOUT_THIRD)


def test_xdf_whose_clock_was_reset(tmp_path):
    true = 500 + np.arange(1664) / 128
    own = np.where(true < 506.5, true + 9000, true - 400)
    offsets = [(own[i], true[i] - own[i]) for i in range(0, 1664, 100)]
    cues = d.stream("cues", "Markers", np.add(ONSETS, 500), WORDS)
    is_right(trials_of(d.xdf(tmp_path / "a.xdf", lsl(own, offsets=offsets), cues)))
    with refused("a.xdf: the signal's clock was reset"):
        trials_of(d.xdf(tmp_path / "a.xdf", lsl(own), cues))


def test_xdf_streams_are_chosen_by_name(tmp_path):
    clock = np.arange(1664) / 128
    path = d.xdf(
        tmp_path / "a.xdf",
        lsl(clock),
        d.stream("second", "EEG", clock, d.signal(2).T, 128),
        d.stream("cues", "Markers", ONSETS, WORDS),
        d.stream("codes", "Markers", ONSETS, [[d.CODES[word]] for word in WORDS]),
    )
    with refused(r"set dataset.signal to one of amp \(EEG\), second"):
        trials_of(path)
    is_right(trials_of(path, signal="amp", events="cues"))
    is_right(trials_of(path, signal="second", events="codes"), ["ch1", "ch2"], coded=True)


def bids(root, name="sub-01/eeg/sub-01_task-words", events=True):
    """A recording whose own markers are wrong, and whose fourth channel is an eye's."""
    channels = [*d.eeg(), ("E9", "uV", d.signal(1)[0], 500)]
    path = d.edf(root / f"{name}_eeg.edf", channels, [(2, "S1"), (4, "S2")] * events)
    rows = "".join(f"{t}\tn/a\t{word}\t{d.CODES[word]}\n" for t, word in MARKS)
    if events:
        table = f"onset\tduration\ttrial_type\tcode\n0.5\t0\tn/a\tn/a\n{rows}"
        (root / f"{name}_events.tsv").write_text(table)
    types = "name\ttype\nC3\tEEG\nCz\tEEG\nC4\tEEG\nE9\tVEOG\n"
    (root / "task-words_channels.tsv").write_text(types)  # inherited by every recording
    return path


def test_bids_sidecars_and_copies(tmp_path):
    path = bids(tmp_path)
    bids(tmp_path / "derivatives/filtered")
    bids(tmp_path / "sourcedata")
    for place in (tmp_path, tmp_path / "sub-01", path):
        is_right(trials_of(place))
    is_right(trials_of(tmp_path, events="code"), coded=True)
    assert trials_of(tmp_path, events="annotations").y.tolist() == ["S1", "S2"]
    sources = open_dataset({"name": "files", "path": tmp_path}).sources("01")
    assert [file.name.rpartition("_")[2] for file in sources] == [
        "eeg.edf",
        "events.tsv",
        "channels.tsv",
    ]
    with refused("no column word; .*onset, duration, trial_type, code"):
        trials_of(tmp_path, events="word")


def test_bids_sessions_runs_and_tasks(tmp_path):
    names = [f"sub-01/ses-{s}/eeg/sub-01_ses-{s}_task-words_run-{r}" for s, r in ("11", "12", "21")]
    for name in names:
        bids(tmp_path, name)
    bids(tmp_path, "sub-01/ses-1/eeg/sub-01_ses-1_task-rest", events=False)
    is_right(trials := trials_of(tmp_path), words=WORDS * 3)
    assert ("".join(trials.session[::6]), trials.order.tolist()) == ("112", list(range(18)))
    assert noted(trials, "task-rest_eeg.edf, which has no events")
    for session, rows in (("1", zip(names[:2], (3, 2), strict=True)), ("2", [(names[2], 1)])):
        table = "".join(f"{name[13:]}_eeg.edf\t2024-01-0{day}T10:00:00\n" for name, day in rows)
        scans = tmp_path / f"sub-01/ses-{session}/sub-01_ses-{session}_scans.tsv"
        scans.write_text(f"filename\tacq_time\n{table}")
    assert trials_of(tmp_path).order[::6].tolist() == [12, 6, 0]
    bids(tmp_path, "sub-01/ses-1/eeg/sub-01_ses-1_task-aloud")
    assert noted(trials_of(tmp_path, channels=NAMES), "tasks aloud, words are pooled")
    assert len(trials_of(tmp_path, task="words")) == 18


def test_a_folder_that_mne_bids_wrote(tmp_path):
    from mne_bids import BIDSPath, write_raw_bids

    raw = plant.raw(d.signal(4), 128, [*NAMES, "E9"], [(t, 1, word) for t, word in MARKS], day=2)
    raw.set_channel_types({"E9": "eog"})
    place = BIDSPath(subject="a", session="x", task="words", root=tmp_path, datatype="eeg")
    with mne.use_log_level("error"):
        write_raw_bids(raw, place, event_id=d.CODES, format="BrainVision", allow_preload=True)
    is_right(trials := read("files", tmp_path))
    assert (trials.subject, set(trials.session)) == ("a", {"x"})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.edf", b"version https://git-lfs.github.com/spec/v1\n", "seems to be a Git LFS pointer"),
        ("a.set", b"<!DOCTYPE html><html>" * 20, "seems to be a web page"),
        ("a.cnt", b"PK\x03\x04" + bytes(30), "seems to be a ZIP archive"),
    ],
)
def test_a_file_of_another_kind_is_named_as_that(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with refused(message):
        trials_of(tmp_path / name)


def test_new_settings_enter_the_identity_only_when_set():
    def keys(**settings):
        return set(open_dataset({"name": "files", "path": "a", **settings}).identity)

    released = "name path classes channels sfreq duration fit offset rest encoding"
    assert keys() == set(released.split())
    assert keys(unit="mV") - keys() == {"unit"}
