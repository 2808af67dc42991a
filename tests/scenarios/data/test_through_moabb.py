"""The sets that MOABB downloads: in the owners' layout, and through the real MOABB."""

import io
import pickle
import sys
import zipfile

import mne
import numpy as np
import pytest

from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.datasets.published import aguilera2025, nguyen2017
from cl_eeg.scenarios.datasets.published._through_moabb import moabb_datasets
from cl_eeg.scenarios.experiences.splits import make_splits
from cl_eeg.scenarios.preparation.prepared import prepare
from tests.scenarios.data import planting as plant
from tests.scenarios.data.planting import coded, ramp, read, refused, same

SCALP = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]


@pytest.fixture
def moabb(tmp_path):
    pytest.importorskip("moabb")
    with moabb_datasets(tmp_path, "importing MOABB") as datasets:
        return datasets


def moabb_raw(root, name, session, **options):
    """What MOABB's own loader makes of the same files."""
    with moabb_datasets(root, "MOABB's loader") as datasets:
        return getattr(datasets, name)(**options).get_data([1])[1][session]["0"]


def zipped(name, path):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.write(path, name)
    return content.getvalue()


def coretto(path):
    """Rows 0-10 are imagined codes 11 down to 1, row 2 with a blink; row 11 is pronounced."""
    signal = coded(12, 6, 4096)
    codes = [[1, 11 - row, 1 + (row == 2)] for row in range(11)] + [[2, 6, 1]]
    plant.mat(path, EEG=np.hstack([signal.reshape(12, -1), codes]))
    return signal


def test_coretto_keeps_blinks_and_the_last_second(tmp_path):
    signal = coretto(tmp_path / "Base de Datos Habla Imaginada/S07/S07_EEG.mat")
    words = read("coretto2017", tmp_path, "07")
    assert words.y.tolist() == ["izquierda", "derecha", "atras", "adelante", "abajo", "arriba"]
    same(words.X, signal[:6])
    assert (words.sfreq, words.ch_names[2]) == (1024, "C3")
    vowels = read("coretto2017", tmp_path, subset="vowels")
    assert dict(zip(vowels.ids, vowels.y, strict=True))[10] == "vowel_a"
    clean = read("coretto2017", tmp_path, subset="all", drop_blinks=True)
    assert clean.ids.tolist() == [0, 1, *range(3, 11)]
    assert "dropped 1 of 11" in clean.notes[-1]
    same(read("coretto2017", tmp_path, mode="pronounced").X, signal[11:])


def test_coretto_agrees_with_moabb_on_a_planted_file(tmp_path, monkeypatch, moabb):
    signal = coretto(tmp_path / "MNE-pressel2016-data/S01/sub-01_eeg.mat")
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    ours = read("moabb", moabb_name="Pressel2016")
    same(ours.X, signal[:11])
    loaded = moabb_raw(tmp_path, "Pressel2016", "0")
    assert [d for d in loaded.annotations.description if "BAD" not in d] == ours.y.tolist()


def test_moabb_downloads_whole_or_not_at_all(tmp_path, monkeypatch, server, moabb, capfd):
    signal = coretto(tmp_path / "made.mat")
    archive = zipped("sub-02_eeg.mat", tmp_path / "made.mat")
    monkeypatch.setattr(moabb.pressel2016, "_ZENODO_BASE", server.url)
    dataset = open_dataset({"name": "coretto2017"})
    for content, cut in ((archive, {"S02.zip"}), (b"<html>", set())):
        server.files, server.cut = {"S02.zip": content}, cut
        with refused("cannot download coretto2017 .*zenodo"):
            dataset.read("2")
        assert [path.name for path in dataset.folder.iterdir()] == [".downloaded-by-cl-eeg"]
    capfd.readouterr()
    server.files, server.faults = {"S02.zip": archive}, [(429, {"Retry-After": "7"})] * 2
    same(dataset.read("2").X, signal[:6])
    server.files = {}
    assert len(dataset.read("2")) == 6
    assert len(dataset.subjects()) == 15
    assert (server.waited[-1], capfd.readouterr().out) == (7, "")


def test_a_downloaded_archive_cannot_write_outside_its_folder(tmp_path, monkeypatch, server, moabb):
    (tmp_path / "text").write_text("text")
    (tmp_path / "data").mkdir()
    server.files["S01.zip"] = zipped("../../../../outside", tmp_path / "text")
    monkeypatch.setattr(moabb.pressel2016, "_ZENODO_BASE", server.url)
    with refused("cannot download"):
        read("coretto2017", tmp_path / "data")
    assert not list(tmp_path.rglob("outside"))


def test_a_missing_extra_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "moabb", None)
    for settings in ({"name": "nieto2022"}, {"name": "moabb", "moabb_name": "Kalunga2016"}):
        with refused(r"needs moabb: in the checkout, .*--extra=moabb.*\[moabb\]"):
            read(**settings)


def nguyen(path, classes, channels=64, each=2):
    signal = coded(classes * each, channels, 1280)
    rest = -signal[..., :512]
    grids = [plant.cells(np.split(x, classes)) for x in (signal, rest)]
    plant.mat(path, **dict(zip((nguyen2017.IMAGERY, nguyen2017.REST), grids, strict=True)))
    return np.delete(signal[:, :64], [0, 9, 32, 63], axis=1)


@pytest.mark.parametrize(
    ("condition", "file", "subject", "classes", "hop"),
    [
        ("vowels", "sub_5b_ch80_v_eog_removed_256Hz", "2", ["vowel_a", "vowel_i", "vowel_u"], 256),
        ("short_words", "sub_5_ch64_s_eog_removed_256Hz", "3", ["out", "in", "up"], 256),
        ("long_words", "sub_7_ch64_l_eog_removed_256Hz", "4", ["cooperate", "independent"], 358),
        ("short_long", "sub_14_ch64_sl_eog_removed_256Hz_bw20", "6", ["cooperate", "in"], 358),
    ],
)
def test_nguyen_conditions(tmp_path, condition, file, subject, classes, hop):
    signal = nguyen(tmp_path / f"{file}.mat", len(classes), 80 if "ch80" in file else 64)
    (tmp_path / f"{file}_8s.mat").write_text("an analysis file, not a subject")
    whole = read("nguyen2017", tmp_path, condition=condition)
    assert (whole.subject, whole.order) == (subject, None)
    assert whole.y.tolist() == np.repeat(classes, 2).tolist()
    same(whole.X, signal)
    same(whole.rest, -signal[..., :512])
    cut = read("nguyen2017", tmp_path, condition=condition, windows=True)
    same(cut.X[5], signal[1, :, 2 * hop : 2 * hop + 512])
    assert cut.group.tolist() == [row // 3 for row in range(len(cut))]


@pytest.mark.parametrize("name", ["chronological", "kfold", "random"])
def test_nguyens_windows_share_no_sample_across_a_split(tmp_path, name):
    nguyen(tmp_path / "Short_words/sub-01.mat", 3, each=5)
    dataset = open_dataset({"name": "nguyen2017", "path": tmp_path, "windows": True})
    trials = prepare(dataset, 1, {"demean": False}).load()
    for split in make_splits(trials, name):
        assert len(split.test) == 9
        assert not np.intersect1d(trials.X[split.train, 0], trials.X[split.test, 0]).size


def test_nguyen_agrees_with_moabb(tmp_path, monkeypatch, server, moabb):
    planted = tmp_path / "MNE-nguyen2017l-data/Long_words/sub-01.mat"
    nguyen(planted, 2)
    server.files["Long_words.zip"] = zipped("sub-01.mat", planted)
    monkeypatch.setattr(moabb.nguyen2017, "_ZENODO_BASE", server.url)
    ours = read("nguyen2017", condition="long_words", windows=True)
    loaded = moabb_raw(tmp_path, "Nguyen2017_L", "0").pick("eeg")
    assert list(loaded.annotations.description) == ours.y.tolist()
    assert tuple(loaded.ch_names) == ours.ch_names


def nieto_raw(path, triggers, seconds, sfreq=1024):
    signal = np.zeros((137, seconds * sfreq))
    signal[:128] = ramp(128, signal.shape[1])
    signal[128:130] = [[4], [10]]
    for time, code, samples in triggers:
        signal[136, round(time * sfreq) :][:samples] = code
    names = [*SCALP, *(f"EXG{n}" for n in range(1, 9)), "Status"]
    plant.edf(path, signal, sfreq, names, bdf=True)
    return signal[:128] - 7


NIETO = "sub-{0:02}/ses-{1:02}/eeg/sub-{0:02}_ses-{1:02}_task-innerspeech_eeg.bdf"


def test_nieto_raw_is_cut_at_the_action_and_referenced(tmp_path):
    triggers = [(0.2, 22, 9), (1, 33, 9), (1.75, 44, 9), (3, 31, 1), (5, 44, 9)]
    triggers += [(6, 23, 9), (7, 34, 9)]
    signal = nieto_raw(tmp_path / NIETO.format(10, 1), triggers, 10)
    inner = read("nieto2022", tmp_path)
    assert inner.y.tolist() == ["right"]  # the one-sample pulse is no cue
    same(inner.X[0], signal[:, 1792 : 1792 + 2560])
    same(inner.rest[0], signal[:, 512:1024])
    assert any("1 trials whose triggers are missing" in note for note in inner.notes)
    both = read("nieto2022", tmp_path, conditions=["inner", "visualized"], target="condition")
    assert both.y.tolist() == ["inner", "visualized"]
    same(both.X[1], signal[:, 7680:])


def test_nieto_through_moabb_starts_half_a_second_earlier(tmp_path, monkeypatch, server, moabb):
    made = tmp_path / "made.bdf"
    signal = nieto_raw(made, [(0.2, 22, 9), (1, 32, 9), (1.5, 44, 9)], 5)
    server.files = {NIETO.format(1, session): made.read_bytes() for session in (1, 2, 3)}
    monkeypatch.setattr(moabb.nieto2022, "_OPENNEURO_URL", f"{server.url}/")
    ours = read("nieto2022")
    assert (ours.session.tolist(), ours.order.tolist()) == (["1", "2", "3"], [0, 1, 2])
    same(ours.X[2], signal[:, 1536:4096])
    (loaded,) = moabb_raw(tmp_path, "Nieto2022", "1").annotations
    assert (loaded["description"], loaded["onset"]) == (f"inner/{ours.y[0]}", 2)


def nieto_derivatives(folder, subject, count, sfreq):
    stem = folder / f"derivatives/sub-0{subject}/ses-01/sub-0{subject}_ses-01_"
    signal = coded(count, 128, int(4.5 * sfreq) + 1) % 9973
    epochs = mne.EpochsArray(signal * 1e-6, mne.create_info(SCALP, sfreq, "eeg"), tmin=-0.5)
    epochs.save(plant.made(f"{stem}eeg-epo.fif"))
    rows = np.arange(count)
    table = np.column_stack([rows * 5000 + 9, (rows + 1) % 4, rows * 0 + 1, rows * 0 + 1])
    return signal, table, plant.made(f"{stem}events.dat")


@pytest.mark.parametrize("form", ["csv", "pickle 2", "pickle 4", "fortran"])
def test_nieto_derivatives(tmp_path, form):
    signal, table, events = nieto_derivatives(tmp_path, 1, 5, 256)
    if form == "csv":
        np.savetxt(events, table, "%d", ",", header="Time,Class,Condition,Session", comments="")
    else:
        stored = np.asfortranarray(table, "i4") if form == "fortran" else table
        events.write_bytes(pickle.dumps(stored, 4 if form == "pickle 4" else 2))
    trials = read("nieto2022", tmp_path)
    assert trials.y.tolist() == ["down", "right", "left", "up", "down"]
    same(trials.X, signal[..., 256:896])
    same(trials.rest, signal[..., :128])
    events.write_bytes(pickle.dumps(table[:4]))
    with refused("has 5 trials but .* lists 4"):
        read("nieto2022", tmp_path)


def test_nieto_relabels_subject_3_and_runs_no_pickle(tmp_path):
    _, table, events = nieto_derivatives(tmp_path, 3, 122, 4)
    table.dump(events)
    trials = read("nieto2022", tmp_path, conditions=["visualized"])
    assert trials.ids.tolist() == list(range(1080, 1120))

    class WritesAFile:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    events.write_bytes(pickle.dumps(WritesAFile()))
    with refused("does not hold rows"):
        read("nieto2022", tmp_path)
    assert not (tmp_path / "ran").exists()


def aguilera(path):
    """Three cues of three markers each; the last two cues are of one word."""
    signal = ramp(25, 15000)
    cues = [(1, 3), (12.8, 1), (24.6, 1)]
    marks = [(t + 1.4 * n, 0, f"OVTK_StimulationId_Label_0{c}") for t, c in cues for n in range(3)]
    starts = [round(500 * mark[0]) for mark in marks]
    marks = sorted([*marks, (1.5, 1, "OVTK_StimulationId_Beep")])
    plant.edf(path, signal, 500, [*(f"Channel {n}" for n in range(24)), "Gyro 1"], marks)
    return np.stack([signal[:24, start : start + 700] for start in starts])


def test_aguilera_keeps_a_cues_markers_in_one_group(tmp_path):
    expected = aguilera(tmp_path / "S3.edf")
    trials = read("aguilera2025", tmp_path)
    same(trials.X, expected)
    assert trials.y.tolist() == ["derecha"] * 3 + ["avanzar"] * 6
    assert trials.ch_names[-6:] == ("Pz", "M1", "M2", "AFz", "CPz", "POz")
    for duration in (0.5, 1.4, 2):
        groups = read("aguilera2025", tmp_path, duration=duration).group
        assert groups.tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]


def test_aguileras_game_has_no_spoken_word_and_none_of_the_owners_errors(tmp_path):
    signal = ramp(24, 9000)
    marks = [(1.5 * n, "AVANZAR" if n % 2 else "Derecha") for n in range(1, 10)]
    marks = sorted([*marks, (2.9, "Spoken AVANZAR")])
    game = plant.xdf(tmp_path / "S8.xdf", signal, 500, marks)
    trials = read("aguilera2025", tmp_path, paradigm="game")
    assert trials.ids.tolist() == [0, 1, 2, 5, 7, 8]  # the owners list the 4th, 5th and 7th
    assert trials.y[:2].tolist() == ["avanzar", "derecha"]
    same(trials.X[1], signal[:, 1500:2200])
    assert sum(map(len, aguilera2025._ERRORS.values())) == 37
    with refused("duration must be at most 1.4"):
        read("aguilera2025", tmp_path, paradigm="game", duration=2)
    plant.halve(game)
    with refused("cut short"):
        read("aguilera2025", tmp_path, paradigm="game")


def test_aguilera_agrees_with_moabb(tmp_path, monkeypatch, moabb):
    module = moabb.aguilera_rodriguez2025
    for paradigm, urls in (("cued", module._SUBJECT_URLS), ("game", module._SUBJECT_URLS_GAMIFIED)):
        ids = [urls[n].split("/")[-2][:8] for n in range(1, 16)]
        assert ids == aguilera2025.FILE_IDS[paradigm].split()
    place = module._SUBJECT_URLS[1].split("/", 3)[3]
    expected = aguilera(tmp_path / "MNE-aguilerarodriguez2025-data" / place)
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    ours = read("aguilera2025")
    same(ours.X, expected)
    loaded = moabb_raw(tmp_path, "AguileraRodriguez2025", "1", sessions=[1])
    assert tuple(loaded.ch_names[:19]) == ours.ch_names[:19]  # then the owners differ
    assert [d for d in loaded.annotations.description if "BAD" not in d] == ours.y.tolist()


KALUNGA = "MNE-ssvepexo-data/zenodo/2392979/subject01_run{}_raw.fif"


def test_any_moabb_dataset_by_name(tmp_path, moabb, monkeypatch):
    signal = ramp(3, 1200)
    for run in (1, 2):
        stim = np.zeros((1, 1200))
        stim[0, [100, 700]] = [2, 4] if run == 1 else [3, 1]
        info = mne.create_info(["Oz", "O1", "O2", "STI"], 100, ["eeg"] * 3 + ["stim"])
        raw = mne.io.RawArray(np.vstack([signal * run * 1e-6, stim]), info)
        raw.save(plant.made(tmp_path / KALUNGA.format(run)))
    dataset = open_dataset({"name": "moabb", "moabb_name": "Kalunga2016", "path": tmp_path})
    assert (dataset.label, len(dataset.subjects())) == ("Kalunga2016", 12)
    trials = prepare(dataset, 1, {"demean": False}).load()
    assert trials.y.tolist() == ["13", "17", "21", "rest"]
    same(trials.X[3], 2 * signal[:, 900:1100])  # the interval is 2-4 s, and nothing is filtered
    assert len(dataset.sources("1")) == 2
    with refused("no 'Kalunga2061'.* Kalunga2016"):
        read("moabb", tmp_path, moabb_name="Kalunga2061")
    monkeypatch.setitem(sys.modules, "moabb.datasets", None)  # a cache hit must not import it
    assert prepare(dataset, 1, {"demean": False}).shape == (3, 200)
