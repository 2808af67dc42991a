"""The readers on real files. Reference scores come from an analysis made without this package."""

import csv
import hashlib
import json
import shutil
from itertools import groupby

import numpy as np
import pytest
from scipy.io import loadmat
from scipy.signal import butter, sosfiltfilt, welch
from scipy.stats import spearmanr
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.scenarios.datasets import dataset_class, open_dataset
from cl_eeg.scenarios.datasets.published.base import checksums
from cl_eeg.scenarios.downloads.archives import read_members
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from tests.scenarios.data.planting import halve, read, refused, same
from tests.support import records

pytestmark = pytest.mark.slow


def score(trials, signal):
    """Shrinkage LDA on log-covariances in five bands, tested on the last 20% of each class."""
    features = []
    for band in ((1, 4), (4, 8), (8, 13), (13, 30), (30, 45)):
        x = sosfiltfilt(butter(4, band, "band", fs=trials.sfreq, output="sos"), signal)
        values, vectors = np.linalg.eigh(x @ x.transpose(0, 2, 1))
        logarithm = (vectors * np.log(values)[:, None]) @ vectors.transpose(0, 2, 1)
        features.append(logarithm[:, *np.triu_indices(x.shape[1])])
    features, test = np.hstack(features), np.zeros(len(trials), bool)
    for name in trials.classes:
        rows = np.flatnonzero(trials.y == name)
        test[rows[np.argsort(trials.order[rows])][-round(len(rows) / 5) :]] = True
    model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    return model.fit(features[~test], trials.y[~test]).score(features[test], trials.y[test])


def serve(folder, server, pattern="**/*.*"):
    """Stand in for the owners' host."""
    files = folder.glob(pattern)
    server.files = {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}
    server.folder = dataset_class(folder.name).github.folder


def sessions(trials):
    """Each session's name and size, after checking that they follow one another in time."""
    in_time = trials.session[np.argsort(trials.order)]
    assert len(set(trials.order)) == len(trials)
    return [(name, len(list(rows))) for name, rows in groupby(in_time)]


def test_sarmiento_downloads_and_reads_alike_unpacked(real_data, tmp_path, server):
    archive = real_data / "sarmiento2021/ST1.rar"
    server.files["ST1.rar"] = archive.read_bytes()
    trials = read("sarmiento2021")
    assert trials.X.shape == (125, 14, 512)
    same(trials.rest[25, :2, :2], [[4242.56, 4248.72], [4150.26, 4153.85]])
    for name, content in read_members(archive, r".*\.mat").items():
        (tmp_path / name).write_bytes(content)
    same(read("sarmiento2021", tmp_path).X, trials.X)
    damaged = bytearray(archive.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    (tmp_path / "ST1.rar").write_bytes(damaged)
    with refused("ST1.rar.* damaged"):
        read("sarmiento2021", tmp_path)
    halve(shutil.copyfile(archive, tmp_path / "ST1.rar"))
    with refused("ST1.rar.* cut short"):
        read("sarmiento2021", tmp_path)


def test_a_filled_folder_sets_the_subjects(real_data, monkeypatch):
    monkeypatch.setenv("CL_EEG_DATA", str(real_data))
    dataset = open_dataset({"name": "sarmiento2021"})
    on_disk = sorted(int(path.stem[2:]) for path in dataset.folder.glob("*.rar"))
    assert dataset.subjects() == [str(number) for number in on_disk]


def test_areeg_participants_and_no_names(real_data, monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("CL_EEG_DATA", str(real_data))
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path))
    dataset = open_dataset({"name": "areeg_words"})
    files = {subject: dataset.sources(subject) for subject in dataset.subjects()}
    assert [len(paths) for paths in files.values()] == [15, 16, 16, 16, 15, 16, 16, 16]
    for subject, paths in files.items():
        assert {path.read_bytes()[:9] for path in paths} == {f"title:p0{subject}".encode()}
    assert sum(" 2_EPOC" in path.name for path in files["8"][-3:]) >= 2  # the second takes
    assert main(["datasets", "dataset=areeg_words", "subjects=[7]"]) == 0
    assert "p07" not in "".join(capsys.readouterr())
    with np.load(next(tmp_path.rglob("*.npz"))) as entry:
        assert not any("p07" in str(entry[key].tolist()) for key in entry if key != "X")
    trials = dataset.read(7)
    same(trials.X[trials.y == "نعم"][0, :2, :2], [[4195, 4182.95], [4158.33, 4148.21]])
    by_content = open_dataset({"name": "areeg_words", "subject_names": "content"})
    assert by_content.sources("s10d262") == files["7"]  # protocols hold these names


def test_ssvep_downloads_and_decodes(real_data, server):
    serve(real_data / "ssvep_exo", server, "subject02/*")
    trials = read("ssvep_exo", subject=2)
    assert trials.X.shape == (64, 8, 1280)
    assert sessions(trials) == [("1", 32), ("2", 32)]
    assert score(trials, trials.X[..., 256:]) == pytest.approx(0.92, abs=0.1)
    for hertz in (13, 17, 21):  # each label is at its own frequency
        power = np.abs(np.fft.rfft(trials.X)[..., 5 * hertz - 2 : 5 * hertz + 3]).mean(axis=(1, 2))
        assert max(trials.classes, key=lambda c: power[trials.y == c].mean()) == f"{hertz}Hz"


def test_openvep_forms_agree(real_data, tmp_path):
    packed = real_data / "openvep/openvep.npz"
    stored = read("files", packed)
    for name, run in zip(checksums("openvep"), np.split(stored.X, 5), strict=True):
        np.save(tmp_path / name, run.astype(float))
    for trials in (read("openvep", packed.parent), read("openvep", tmp_path)):
        same(np.concatenate([trials.rest, trials.X], axis=-1), stored.X)
        for key in ("y", "order", "session"):
            assert getattr(trials, key).tolist() == getattr(stored, key).tolist()


def test_thielen_downloads_and_its_labels_are_the_codes(real_data, server):
    serve(real_data / "thielen2021", server)
    trials, whole = read("thielen2021", subject=2), read("thielen2021", subject=2, duration=10.5)
    assert server.asked == ["thielen2021_sub-02.npz"]
    assert (trials.X.shape, trials.sfreq) == ((100, 8, 504), 240)
    assert all(len(set(cues)) == 20 for cues in trials.y[np.argsort(trials.order)].reshape(5, 20))
    with np.load(real_data / "thielen2021" / server.asked[0]) as stored:
        np.testing.assert_array_equal(whole.X, stored["X"])
        assert trials.y.tolist() == [f"code{code:02}" for code in stored["y"]]
    cycles = Preprocess(window=2.1, demean=False).apply(whole)
    np.testing.assert_array_equal(cycles.X[::5], trials.X)
    assert cycles.group.tolist() == np.repeat(range(100), 5).tolist()


def test_nexus_downloads_without_its_traps(real_data, server):
    serve(real_data / "nexus", server)
    trials = read("nexus")
    assert (trials.X.shape, len(trials.classes)) == ((522, 8, 1500), 30)  # 524 rows, one id twice
    days = ["2023-10-23_0", "2023-10-25_1", "2023-10-25_2", "2023-10-25_3"]
    assert sessions(trials) == list(zip(days, [301, 87, 52, 82], strict=True))
    assert trials.y[[0, 159, 160]].tolist() == ["enter", "air", "near"]
    stored = np.load(real_data / "nexus/1698051433.npy")[1:1501].T
    before, after = (welch(x, 250, nperseg=250)[1].sum(axis=0) for x in (stored, trials.X[0]))
    assert (after[[50, 100]] < before[[50, 100]] / 10).all()
    assert after[2:35] == pytest.approx(before[2:35], rel=0.05)


def test_somach_downloads_one_study_and_drops_short_trials(real_data, server):
    serve(real_data / "somach", server, "covert*/*/*")
    trials = read("somach")
    assert (trials.X.shape, server.asked) == ((606, 2, 250), ["archive"])
    assert sessions(trials) == [("2026-02-24_A", 379), ("2026-02-25_B", 150), ("2026-02-25_C", 77)]
    assert "928 of 1534 trials are shorter than 1 s" in trials.notes[1]
    tables = sorted(server.files, key=lambda name: name[-19:])
    for row in (0, 400, 605):
        lines = server.files[tables[trials.ids[row]]].decode().splitlines()
        table = list(csv.DictReader(lines))[:250]
        assert trials.X[row].T.tolist() == [[int(r["CH1"]), int(r["CH2"])] for r in table]
        assert trials.y[row] == table[0]["Label"]


def test_somach_phases_follow_the_clock_not_their_numbers(real_data):
    trials = read("somach", real_data / "somach", study="phases", duration=0.5)
    names = ["1_Overt", "2_Whispered", "3_Mouthing", "6_Covert", "5_Exaggerated"]
    assert [name for name, _ in sessions(trials)] == [f"2026-02-11_{name}" for name in names]


@pytest.mark.parametrize("name", ["thielen2021", "somach", "torres2016"])
def test_checksums_that_no_download_above_reaches(real_data, name):
    for file, sha256 in checksums(name).items():
        assert hashlib.sha256((real_data / name / file).read_bytes()).hexdigest() == sha256


def test_feis_fixation_is_real_eeg_at_chance(real_data):
    dataset = open_dataset({"name": "feis", "path": real_data / "feis", "phase": "fixation"})
    assert dataset.subjects() == list("123456")
    trials = dataset.read(1)
    assert (trials.X.shape, len(trials.classes), trials.y[0]) == ((160, 14, 256), 16, "goose")
    same(trials.X[0, :2, :2], [[4246.41, 4247.82], [4212.69, 4211.92]])
    assert "negative control" in trials.notes[1]
    assert score(trials, trials.X) < 0.2  # of 32 test trials; chance is 0.06


def test_torres_downloads_and_keeps_every_trial_that_is_not_empty(real_data, server):
    serve(real_data / "torres2016", server, "S3.mat")
    assert (read("torres2016", subject=3).X.shape, server.asked) == ((132, 70, 1), ["S3.mat"])
    dataset = open_dataset({"name": "torres2016", "path": real_data / "torres2016"})
    subjects = [dataset.read(subject) for subject in dataset.subjects()]
    assert (len(subjects), sum(map(len, subjects))) == (27, 4009)
    warned = [one.subject for one in subjects if any(n.kind == "warning" for n in one.notes)]
    assert warned == ["25"]
    ties = []
    for trials in subjects[6:12]:  # spaced or repeated windows make this 0.5
        blocks = loadmat(dataset.folder / f"S{trials.subject}.mat", simplify_cells=True)["Dataset"]
        lengths = [len(trial["Instance"]) for block in blocks for trial in block["Word"]]
        ties.append(spearmanr(np.abs(np.diff(trials.X)).mean(axis=(1, 2)), lengths)[0])
    assert abs(np.mean(ties)) < 0.15


def test_torres_audits_as_confounded(real_data, tmp_path):
    data = {"name": "torres2016", "path": real_data / "torres2016"}
    audit = cl_eeg.audit(dataset=data, subjects=[1, 3, 25], out=tmp_path)
    checks = {check["name"]: check for check in audit["checks"]}
    assert audit["verdict"] == "confounded"
    assert checks["order"]["values"]["flagged"] == ["1", "3", "25"]
    assert checks["overlap"]["values"]["trials"] == {"25": 60}
    assert checks["marker"]["status"] == "passed"
    assert checks["decodable"]["values"]["accuracy"] > 0.5


def test_myodisco_comes_in_one_archive_and_passes_the_audit(real_data, server, tmp_path):
    serve(real_data / "myodisco", server)
    trials = read("myodisco", subject=7)
    assert (trials.X.shape, server.asked) == ((398, 8, 200), ["archive"])  # one file, on both days
    assert sessions(trials) == [("day1", 199), ("day2", 199)]
    names = json.loads((real_data / "myodisco/S7/day1/metadata.json").read_text())
    assert trials.y[:10].tolist() == [cue["class_name"] for cue in list(names.values())[3:13]]
    audit = cl_eeg.audit(dataset="myodisco", subjects=[4, 7], out=tmp_path)
    decodable = audit["checks"][-1]["values"]["accuracy"]
    assert (audit["verdict"], decodable > 0.8, server.asked) == ("passed", True, ["archive"])


def test_myodisco_runs_in_every_kind_of_scenario(real_data, tmp_path, monkeypatch):
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    classes = ["extension", "flexion", "hand_close", "z_rest"]
    data = {"name": "myodisco", "path": real_data / "myodisco", "classes": classes}
    for scenario in ("groups", "new_word_later", "new_session", "subject_stream"):
        subjects = [1, 2] if scenario == "subject_stream" else [1]
        settings = {"scenario": scenario, "subjects": subjects, "strategies": ["riemann"]}
        assert cl_eeg.bench(dataset=data, out=tmp_path, **settings)["accuracy"].min() > 0.7
    labels = {(record["modality"], record["paradigm"]) for record in records(tmp_path).values()}
    assert labels == {("EMG", "gesture")}
