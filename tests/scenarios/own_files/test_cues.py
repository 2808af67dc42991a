"""A file's cues become trials one for one, or a note counts those that do not."""

import numpy as np
import pytest

from tests.scenarios.data import devices as d, planting as plant
from tests.scenarios.data.devices import CODES, MARKS, NAMES, ONSETS, WORDS, is_right
from tests.scenarios.data.planting import read, refused

POINTS = [(onset, 0, word) for onset, word in MARKS]
X = np.stack([d.signal()[:, 128 * onset :][:, :128] for onset in ONSETS])
SAMPLES = 128 * d.SECONDS
NOISE = np.random.default_rng(1).normal(size=SAMPLES)


def trials_of(path, **settings):
    return read("files", path, **{"duration": 1} | settings)


def said(trials, kind=None):
    return " ".join(note for note in trials.notes if kind in (None, note.kind))


def annotated(folder, marks):
    return plant.fif(folder / "a_raw.fif", d.signal(), 128, marks=marks)


def triggered(folder, start=0, marks=(), **lines):
    """A recording with these trigger lines, from sample ``start`` on."""
    values = np.vstack([d.signal(), *(1e6 * line for line in lines.values())])[:, start:]
    raw = plant.raw(values, 128, [*NAMES, *lines], marks)
    raw.set_channel_types(dict.fromkeys(lines, "stim"), verbose="error")
    raw.save(folder / "a_raw.fif", overwrite=True, verbose="error")
    return folder / "a_raw.fif"


def table(folder, header, rows):
    (folder / "a.csv").write_text("\n".join([header, *(",".join(map(str, r)) for r in rows), ""]))
    return folder / "a.csv"


def bids(folder, rows, header="onset\tduration\ttrial_type\tvalue"):
    d.edf(folder / "sub-1/eeg/sub-1_task-a_eeg.edf", d.eeg(), ())
    text = "\n".join([header, *("\t".join(map(str, row)) for row in rows)])
    (folder / "sub-1/eeg/sub-1_task-a_events.tsv").write_text(text)
    return folder


@pytest.mark.parametrize("name", ["BAD-blink", "BADmuscle", "bad/jump", "badsegment", "Bad2"])
def test_every_spelling_of_a_bad_span(tmp_path, name):
    path = annotated(tmp_path, [*POINTS, (5.3, 0.3, name)])
    is_right(trials_of(path), words=WORDS[:2] + WORDS[3:])
    listed = trials_of(d.listing(path))
    assert (len(listed), "lines 4" in said(listed, "warning")) == (6, True)


@pytest.mark.parametrize("word", ["bad", "edge", "boundary", "bad dog", "badger"])
def test_a_word_that_names_a_bad_span_can_be_a_class(tmp_path, word):
    words = [word if each == "no" else each for each in WORDS]
    path = annotated(tmp_path, [(onset, 0, w) for onset, w in zip(ONSETS, words, strict=True)])
    asked, plain = trials_of(path, classes=["yes", word, "stop"]), trials_of(path)
    assert asked.y.tolist() == words
    plant.same(asked.X, X)
    assert len(plain) == 6 if word == "badger" else f"{word} (2)" in said(plain)


def test_a_cue_that_is_written_twice_is_one_trial(tmp_path):
    rows = [(onset, 1, word, 1) for onset, word in MARKS * 2]
    listing = d.listing(annotated(tmp_path, POINTS + [(t + 0.005, 0, w) for t, w in MARKS]))
    listing.write_text(listing.read_text() + "\n" + listing.read_text().partition("\n")[2])
    for path in (tmp_path / "a_raw.fif", listing, bids(tmp_path / "bids", rows)):
        is_right(trials := trials_of(path))
        assert "6 repeated" in said(trials)


@pytest.mark.parametrize("lag", [0, 1 / 128])
def test_one_signal_with_two_labels(tmp_path, lag):
    trials = trials_of(annotated(tmp_path, [*POINTS, (1 + lag, 0, "yes")]))
    assert "two labels" in said(trials, "warning")


@pytest.mark.parametrize("key", [128, 100, 4096])
@pytest.mark.parametrize("pressed", [(20, 30), (-5, 5), (90, 110)], ids=["in", "before", "after"])
def test_a_key_pressed_while_a_cue_is_held(tmp_path, key, pressed):
    line = d.line(samples=100)
    for onset, span in zip(ONSETS, [pressed, (40, 50)] * 3, strict=True):
        line[128 * onset + span[0] : 128 * onset + span[1]] += key
    is_right(trials := trials_of(triggered(tmp_path, STI=line), classes=[1, 2, 3]), coded=True)
    assert f"{key} (6)" in said(trials)


def test_a_trigger_at_the_first_sample(tmp_path):
    is_right(trials_of(triggered(tmp_path, 128, STI=d.line())), coded=True)
    begun = trials_of(triggered(tmp_path, 130, STI=d.line()))
    is_right(begun, words=WORDS[1:], coded=True)
    assert "1 trigger is left out" in said(begun)


def test_triggers_on_a_second_line_are_counted(tmp_path):
    path = triggered(tmp_path, STI001=1 * (d.line() == 1), STI002=1 * (d.line() == 2))
    assert "STI002 (2)" in said(trials_of(path))


@pytest.mark.parametrize(
    "line",
    [30 * NOISE, 0.6 * NOISE, 5 * np.sin(np.arange(SAMPLES) / 50), (NOISE / 3).cumsum().round()],
    ids=["noise", "few levels", "slow", "whole numbers"],
)
def test_an_analogue_line_is_no_cues(tmp_path, line):
    rows = np.vstack([d.signal(), line]).T
    for path in (triggered(tmp_path, STI=line), table(tmp_path, "C3,Cz,C4,Trigger", rows)):
        with refused("analogue"):
            trials_of(path, sfreq=128)
    is_right(trials_of(triggered(tmp_path, STI=line, TRIG=d.line())), coded=True)
    is_right(trials_of(triggered(tmp_path, marks=POINTS, STI=line)))


def test_an_xdf_stream_is_sampled_only_if_its_stamps_say_so(tmp_path):
    clock, words = np.arange(SAMPLES) / 128, ["yes", "yes", "no"]
    signal = d.stream("amp", "EEG", clock, d.signal().T, 128, [(n, "EEG", "uV") for n in NAMES])
    sparse = d.stream("cues", "Markers", [3, 7, 11], [[CODES[word]] for word in words], 100)
    is_right(trials_of(d.xdf(tmp_path / "a.xdf", signal, sparse)), words=words, coded=True)
    names = {0: ""} | {code: word for word, code in CODES.items()}
    held = d.stream("cues", "Markers", clock, [names[code] for code in d.line(samples=99)], 128)
    is_right(trials_of(d.xdf(tmp_path / "a.xdf", signal, held)))


def test_class_zero_in_a_table(tmp_path):
    codes = [CODES[word] - 1 for word in WORDS]
    rows = [[*row, i, codes[i]] for i in range(6) for row in X[i].T]
    numbered = read("files", table(tmp_path, "C3,Cz,C4,trial_id,label", rows), sfreq=128)
    path = table(tmp_path, "C3,Cz,C4,label", [[*row[:3], row[4]] for row in rows])
    for trials in (numbered, read("files", path, sfreq=128, classes=[0, 1, 2])):
        assert trials.y.tolist() == list(map(str, codes))
        plant.same(trials.X, X)
    assert "2 stretches of 0" in said(read("files", path, sfreq=128))


def test_trials_of_one_label_that_run_together_are_noted(tmp_path):
    rows = [[*row, WORDS[i]] for i in (0, 1, 3, 2) for row in X[i].T]
    trials = trials_of(table(tmp_path, "C3,Cz,C4,label", rows), sfreq=128)
    assert "1 stretches of one label are twice as long" in said(trials)


def test_openvibe_joins_events_in_one_cell(tmp_path):
    cells = [f"32779:{code}" if code == 1 else code or "" for code in d.line(samples=1)]
    rows = [[i / 128, i // 32, *d_row, cells[i], "", ""] for i, d_row in enumerate(d.signal().T)]
    path = table(tmp_path, "Time:128Hz,Epoch,C3,Cz,C4,Event Id,Event Date,Event Duration", rows)
    is_right(trials_of(path, classes=[1, 2, 3]), coded=True)


def test_a_marker_column_without_a_heading(tmp_path):
    signal, line = d.signal(4, 256).T, d.line(256, samples=1)
    rows = [[1.6e9 + i / 256, *row, *[line[i]] * (i > 150)] for i, row in enumerate(signal)]
    names = ["TP9", "AF7", "AF8", "TP10"]
    is_right(
        trials_of(table(tmp_path, ",".join(["timestamps", *names]), rows)), names, 256, coded=True
    )
    with refused("line 153: .* name that column"):
        trials_of(table(tmp_path, "time,C1,C2,C3,C4", rows))


@pytest.mark.parametrize("settings", [{}, {"sfreq": 256}])
def test_onsets_follow_the_time_stamps(tmp_path, settings):
    stamps = np.arange(254 * 20) / 254
    (listing := tmp_path / "t.csv").write_text(
        "path,label,onset,duration\na.csv,a,1,1\na.csv,b,18,1"
    )
    table(tmp_path, "time,C3", zip(stamps.round(4), stamps, strict=True))
    trials = read("files", listing, **settings)
    assert trials.sfreq == settings.get("sfreq", 254)
    np.testing.assert_allclose(trials.X[:, 0, 0], [1, 18], atol=1 / 254)


def test_bids_types_and_values(tmp_path):
    two_codes = [(t, 1, word, CODES[word] + 10 * (t > 6)) for t, word in MARKS]
    for settings in ({}, {"classes": list(CODES)}):
        is_right(trials_of(bids(tmp_path, two_codes), **settings))
    general = [(0.5, 0, "n/a", 9), *((t, 1, "stimulus", CODES[word]) for t, word in MARKS)]
    trials = trials_of(bids(tmp_path, general))
    assert trials.y.tolist() == [f"stimulus/{CODES[word]}" for word in WORDS]
    assert "1 rows" in said(trials)
    assert len(trials_of(tmp_path, classes=["stimulus/1", "stimulus/2"])) == 4


@pytest.mark.parametrize(("unit", "scale"), [("ms", 1000), ("samples", 128)])
def test_onsets_in_another_unit(tmp_path, unit, scale):
    folder = bids(tmp_path / "bids", [(scale * t, scale, word, 1) for t, word in MARKS])
    rows = [(annotated(tmp_path, ()).name, word, scale * t, scale) for t, word in MARKS]
    for path in (folder, table(tmp_path, "path,label,onset,duration", rows)):
        with refused(f"seem to be in \\w+: set dataset.onset_unit={unit}"):
            read("files", path)
        is_right(read("files", path, onset_unit=unit))
    with refused("dataset.onset_unit must be s"):
        trials_of(tmp_path / "a_raw.fif", onset_unit=unit)


@pytest.mark.parametrize(
    ("key", "value", "unused_by"),
    [
        ("task", "a", {"recording", "manifest", "array"}),
        ("signal", "X", {"recording", "manifest", "bids"}),
        ("axes", ["trials", "channels", "samples"], {"recording", "manifest", "bids"}),
    ],
)
def test_a_setting_for_other_files_is_warned_of(tmp_path, key, value, unused_by):
    recording = annotated(tmp_path, POINTS)
    np.savez(tmp_path / "a.npz", X=X, y=WORDS, sfreq=128)
    paths = {
        "recording": recording,
        "manifest": table(tmp_path, "path,label,onset", [(recording.name, w, t) for t, w in MARKS]),
        "array": tmp_path / "a.npz",
        "bids": bids(tmp_path / "bids", [(t, 1, word, 1) for t, word in MARKS]),
    }
    warnings = {
        form: said(trials_of(path, **{key: value}), "warning") for form, path in paths.items()
    }
    assert {form for form in paths if f"dataset.{key}" in warnings[form]} == unused_by


def test_the_events_of_a_cropped_recording_are_still_seconds(tmp_path):
    trials = trials_of(bids(tmp_path, [(t + 12 * k, 1, w, 1) for k in range(99) for t, w in MARKS]))
    is_right(trials)
    assert "588 trials that reach outside" in said(trials)


@pytest.mark.parametrize("form", ["{}.0", "0{}"])
def test_one_number_in_two_spellings(tmp_path, form):
    labels = [(form if t > 6 else "{}").format(CODES[word]) for t, word in MARKS]
    path = annotated(tmp_path, [(t, 0, label) for t, label in zip(ONSETS, labels, strict=True)])
    rows = [(path.name, label, t) for t, label in zip(ONSETS, labels, strict=True)]
    with refused("is almost"):
        trials_of(listing := table(tmp_path, "path,label,onset", rows))
    assert "almost the same" in said(trials_of(path), "warning")
    np.savez(tmp_path / "a.npz", X=X, y=labels, sfreq=128, ch_names=NAMES)
    for each in (listing, path, tmp_path / "a.npz"):
        is_right(trials_of(each, similar_names="merge", classes=[1, 2, 3]), coded=True)


@pytest.mark.parametrize("level", [0, 4200])
def test_a_channel_that_goes_flat(tmp_path, level):
    flat = X.copy()
    flat[4:, 2] = level
    np.savez(tmp_path / "a.npz", X=flat, y=WORDS, sfreq=128)
    warning = said(read("files", tmp_path / "a.npz"), "warning")
    assert "ch3 (2)" in warning
    assert "preprocess.reject_flat" in warning


def test_tables_as_a_spreadsheet_saves_them(tmp_path):
    rows = [(f"{t};1;{word}",) for t, word in MARKS]
    is_right(trials_of(bids(tmp_path, rows, "Onset;Duration;Trial Type")))
    rows = np.vstack([np.arange(SAMPLES) / 128, d.signal() / [[1], [1000], [1]], d.line()]).T
    path = table(tmp_path, "time,C3,Cz,C4,marker\ns,uV,mV,µV,code", rows)
    is_right(trials_of(path), ["C3", "Cz (mV)", "C4"], coded=True)


def test_a_held_code_that_may_be_two_cues_is_noted(tmp_path):
    line = np.repeat([0, 1, 2, 2, 1, 2, 1], [128, *[256] * 6])
    assert "1 times holds a code" in said(trials_of(triggered(tmp_path, STI=line)))


def test_markers_outside_the_signal_are_counted(tmp_path):
    events = {"type": [*WORDS, "yes"], "latency": [128.0 * t + 1 for t in (*ONSETS, 20)]}
    is_right(trials := trials_of(d.eeglab(tmp_path / "a.set", d.signal(), events)))
    assert "1 markers outside" in said(trials)
