"""The other public sets, on files built to the owners' layouts, and their downloads."""

import hashlib
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import mne
import numpy as np
import openpyxl
import pandas as pd
import pytest

from cl_eeg.cli import main
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.datasets.published import base, feis
from cl_eeg.scenarios.downloads.archives import read_members
from tests.scenarios.data import planting as plant
from tests.scenarios.data.planting import coded, ramp, read, refused, same


def test_sarmiento_unpacked(tmp_path):
    signal = ramp(23, 22657)
    days = ["Mon Dec 31 09:00:00 2018", *(f"Tue Jan  1 0{h}:00:00 2019" for h in (3, 2, 4, 5))]
    for vowel, day in enumerate(days, 1):
        path = plant.made(tmp_path / f"ST9/S9A{vowel}.mat")
        with h5py.File(path, "w", userblock_size=512) as file:
            file["ans"] = (signal + vowel / 4).T
        with path.open("r+b") as file:
            file.write(f"MATLAB 7.3 MAT-file, Created on: {day} HDF5".encode())
    trials = read("sarmiento2021", tmp_path)
    assert (trials.subject, len(trials), trials.y[27]) == ("9", 125, "vowel_2")
    same(trials.X[27], signal[2:16, 2 * 896 + 384 : 3 * 896] + 0.5)
    same(trials.rest[27], signal[2:16, 2 * 896 : 2 * 896 + 384] + 0.5)
    assert trials.order[::25].tolist() == [0, 50, 25, 75, 100]
    plant.halve(path)
    with refused("S9A5.mat as a MATLAB 7.3"):
        read("sarmiento2021", tmp_path)
    path.unlink()
    with refused("must hold s9A1.mat to s9A5.mat"):
        read("sarmiento2021", tmp_path)


def test_areeg_goes_by_title_and_time(tmp_path):
    takes = [("نعم", 1, "Zainab", 100), ("لا", 2, "zainab", 200), ("نعم", 3, "Zainab", 300)]
    takes += [("لا", 1, "Adam", 900)]
    for word, par, person, start in takes:
        path = tmp_path / word / f"par.{par} {word}_EPOCX_1.md.csv"
        plant.emotiv(path, ramp(3, 1200) + start, title=f"{person} {word}", start=start)
    first, second = (read("areeg_words", tmp_path, subject) for subject in (1, 2))
    assert first.y.tolist() == ["لا"] * 9 + ["نعم"] * 9
    same(first.X[11], ramp(3, 1200)[:, 256:384] + 300)
    assert len(set(first.group)) == 18
    assert (np.diff(first.order) > 0).all()
    same(second.X[0], ramp(3, 128) + 900)


def test_areeg_content_names_depend_on_neither_titles_nor_other_people(tmp_path):
    def names(folder, **starts):
        for person, start in starts.items():
            path = tmp_path / folder / f"word/par.{len(person)}_EPOCX.csv"
            plant.emotiv(path, ramp(3, 200) + start, title=person, start=start)
        settings = {"path": tmp_path / folder, "subject_names": "content"}
        return open_dataset({"name": "areeg_words", **settings}).subjects()

    (alone,), both = names("part", p01=900), names("full", Zainab=100, Adam=900)
    assert alone in both
    assert len(both) == 2
    trials = read("areeg_words", tmp_path / "full", alone, subject_names="content")
    same(trials.X[0], ramp(3, 128) + 900)
    with refused("repeats .* under another title"):
        names("twice", Zainab=100, Adam=100)


def test_ssvep_leaves_out_the_copied_session(tmp_path):
    signal = ramp(3, 1300)
    for time in ("2012.07.11-15.33.08", "2012.07.18-09.15.30"):
        plant.fif(tmp_path / f"subject07/record-[{time}]_raw.fif", signal)
        events = np.array([[50, 0, 3], [700, 0, 4]])
        mne.write_events(tmp_path / f"subject07/record-[{time}]-eve.fif", events)
    trials = read("ssvep_exo", tmp_path)
    assert trials.y.tolist() == ["21Hz", "17Hz"]
    same(trials.X, [signal[:, 50:550], signal[:, 700:1200]])


def test_bcic(tmp_path):
    signal, names = coded(15, 3, 795), ["Fp1", "Fz", "PO10"]
    for folder, variable, part in (("Training", "train", 0), ("Validation", "validation", 5)):
        y = np.eye(5)[[1, 2, 3, 4, 0]].T
        epochs = {"x": signal[part : part + 5].T, "y": y, "clab": plant.cells([names])}
        plant.mat(tmp_path / f"{folder} set/Data_Sample02.mat", **{f"epo_{variable}": epochs})
    with h5py.File(plant.made(tmp_path / "Test set/Data_Sample02.mat"), "w") as file:
        file["epo_test/x"] = signal[10:]
        texts = [file.create_dataset(n, data=[[ord(c)] for c in n], dtype="u2") for n in names]
        file.create_dataset("epo_test/clab", data=[[t.ref] for t in texts], dtype=h5py.ref_dtype)
    with refused("lacks Track3_Answer Sheet_Test.xlsx; fetch it"):
        read("bcic2020", tmp_path)
    assert len(read("bcic2020", tmp_path, parts=["training", "validation"])) == 10
    book = openpyxl.Workbook()
    book.active.title = "Track3"
    for row in [["heading"]] * 3 + [[None, n, 1, n, 6 - n] for n in range(1, 6)]:
        book.active.append(row)
    book.save(tmp_path / "Test set/Track3_Answer Sheet_Test.xlsx")
    trials = read("bcic2020", tmp_path)
    same(trials.X, signal[..., 128:640])
    same(trials.rest, signal[..., :128])
    assert trials.y[[0, 9, 10, 11]].tolist() == ["help me", "hello", "yes", "thank you"]
    assert (trials.order, trials.ch_names) == (None, tuple(names))
    assert "both sides of any split" in trials.notes[0]


def test_karaone(tmp_path):
    folder = tmp_path / "p/spoclab/users/szhao/EEG/data/MM05"
    signal = ramp(5, 30_000)
    plant.cnt(folder / "Acquisition 232 Data.cnt", signal, 1000, ["FP1", "M1", "CZ", "VEO", "OZ"])
    plant.mat(
        folder / "epoch_inds.mat",
        clearing_inds=plant.cells([[[1, 3000], [10001, 13000], [20001, 23000]]]),
        thinking_inds=plant.cells([[[4001, 8950], [14001, 15000], [24001, 28900]]]),
    )
    labels = plant.made(folder / "kinect_data/labels.txt")
    labels.write_text("/iy/\r\npat\r\ngnaw\r\n")
    trials = read("karaone", tmp_path, "MM05")
    assert (trials.y.tolist(), trials.ch_names) == (["/iy/", "gnaw"], ("FP1", "CZ", "OZ"))
    same(trials.X[1], signal[::2, 24000:28500])
    same(trials.rest[1], signal[::2, 21000:23000])
    assert "1 dropped" in trials.notes[0]
    labels.write_text("pat\n")
    with refused("1 prompts for 3"):
        read("karaone", tmp_path)


def test_feis(tmp_path):
    signal = coded(2, 14, 1280)
    table = pd.DataFrame(np.hstack(signal).T, columns=feis.CHANNELS)
    table.insert(0, "Epoch", np.repeat([0, 1], 1280))
    table.insert(0, "Time:256Hz", np.arange(2560) / 256)
    table = table.assign(Label=np.repeat(["goose", "n"], 1280), Stage="thinking", Flag="")
    for folder in ("01", "chinese-1"):
        with zipfile.ZipFile(plant.made(tmp_path / folder / "thinking.zip"), "w") as archive:
            archive.writestr("thinking.csv", table.to_csv(index=False))
    table[:-1].to_csv(plant.made(tmp_path / "12/thinking.csv"), index=False)
    assert open_dataset({"name": "feis", "path": tmp_path}).subjects() == ["1", "12"]
    trials = read("feis", tmp_path)
    same(trials.X, signal)
    assert trials.y.tolist() == ["goose", "n"]
    with refused("epoch 1 must have 1280 rows"):
        read("feis", tmp_path, 12)


def test_nexus_shows_emg_and_never_the_speaker(tmp_path, capsys):
    midnight = 1698105600
    rows = [f"{word},{midnight + time},Zainab,0" for word, time in (("b", 9), ("a", -9), ("b", 1))]
    (table := tmp_path / "metadata.csv").write_text("\n".join(["cls,id,speaker,session", *rows]))
    for time in (9, -9, 1):
        np.save(tmp_path / f"{midnight + time}.npy", np.full((1504, 8), float(time)))
    trials = read("nexus", tmp_path)
    same(trials.X[:, 0, 0], [-9, 1, 9])
    assert set(trials.session) == {"2023-10-23_0"}  # midnight does not divide a session
    assert main(["datasets", "dataset=nexus", f"dataset.path={tmp_path}"]) == 0
    shown = "".join(capsys.readouterr())
    assert (shown.count("EMG, not EEG"), "Zainab" in shown) == (2, False)
    np.save(tmp_path / f"{midnight + 1}.npy", np.zeros((900, 8)))
    with refused(f"{midnight + 1}.npy must hold over 1500 rows"):
        read("nexus", tmp_path)
    table.write_text("cls,id,speaker,session\na,Zainab,0")
    with refused("metadata.csv: line 2 needs a cls, and numbers as id and session$"):
        read("nexus", tmp_path)


def test_somach_refuses_what_it_cannot_cut(tmp_path):
    for name, rows in (("UP_001_20260224_081408", 250), ("DOWN_001_20260224_081409", 249)):
        path = plant.made(tmp_path / f"session_A/{name}.csv")
        path.write_text("Timestamp,CH1,CH2,Label,Phase\n" + "0,1,2,UP,x\n" * rows)
    with refused("dataset.duration: no trial of DOWN .* lasts 1 s"):
        read("somach", tmp_path)
    assert read("somach", tmp_path, classes=["UP"]).notes[0].startswith("EMG, not EEG")
    path.write_text(path.read_text()[:-6])
    with refused("081409.csv has a row that is not whole"):
        read("somach", tmp_path, duration=0.5)


def test_a_missing_libarchive_is_named(tmp_path):
    (tmp_path / "ST1.rar").write_bytes(b"Rar!")
    command = [sys.executable, "-m", "cl_eeg", "datasets", "dataset=sarmiento2021"]
    done = subprocess.run(
        [*command, f"dataset.path={tmp_path}"],
        env=os.environ | {"LIBARCHIVE": str(tmp_path / "absent.so")},
        capture_output=True,
        text=True,
    )
    assert (done.returncode != 0, done.stderr.count("\n")) == (True, 1)
    assert "ST1.rar needs the system library libarchive" in done.stderr


@pytest.mark.parametrize("name", ["areeg_words", "bcic2020", "karaone", "feis"])
def test_sets_without_a_download_say_what_to_fetch_and_where(name):
    with refused(rf"put .*\.(org|edu|com|io)/.* in .*{name}, or set dataset.path"):
        read(name)


@pytest.mark.parametrize("content", [b"", b"<html>Not found</html>" * 20])
@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("sarmiento2021", "ST1.rar"),
        ("coretto2017", "S01_EEG.mat"),
        ("nguyen2017", "Short_words/sub-01.mat"),
        ("nieto2022", "sub-01_ses-01_task-innerspeech_eeg.bdf"),
        ("nieto2022", "sub-01_ses-01_eeg-epo.fif"),
        ("bcic2020", "Training set/Data_Sample01.mat"),
        ("feis", "01/thinking.zip"),
        ("aguilera2025", "S1.edf"),
        ("areeg_words", "word/par.1_EPOCX.csv"),
        ("ssvep_exo", "subject01/record-[1]_raw.fif"),
        ("openvep", "openvep.npz"),
        ("thielen2021", "thielen2021_sub-01.npz"),
        ("nexus", "metadata.csv"),
        ("torres2016", "S1.mat"),
        ("myodisco", "S1/day1/R_0_C_0_EMG.csv"),
        ("somach", "session_A/UP_001_20260224_081408.csv"),
    ],
)
def test_empty_and_wrong_files_are_named(tmp_path, name, file, content, capfd):
    plant.made(tmp_path / file).write_bytes(content)
    with refused(re.escape(Path(file).name)):
        read(name, tmp_path)
    assert capfd.readouterr() == ("", "")


def test_myodisco_cuts_where_the_energy_is_and_orders_by_repetition(tmp_path):
    for number, (repetition, gesture) in enumerate([(2, 9), (10, 0), (10, 1)]):
        rows = np.zeros((400 + number, 8), int)
        rows[90 * number :][:200] = number + 1
        path = plant.made(tmp_path / f"S3/day2/R_{repetition}_C_{gesture}_EMG.csv")
        np.savetxt(path, rows, "%d", ",")
    trials = read("myodisco", tmp_path)
    assert trials.y[np.argsort(trials.order)].tolist() == ["z_rest", "double_tap", "extension"]
    same(trials.X, np.ones((3, 8, 200)) * [[[1]], [[2]], [[3]]])


def test_a_missing_folder_is_an_error_not_a_download(tmp_path):
    with refused("nowhere does not exist"):
        read("sarmiento2021", tmp_path / "nowhere")


def test_openvep_downloads_once_and_resumes(tmp_path, server, monkeypatch):
    runs = coded(320, 8, 350).reshape(5, 64, 8, 350)
    for name, run in zip(base.checksums("openvep"), runs, strict=True):
        np.save(tmp_path / name, run)
        server.files[name] = (tmp_path / name).read_bytes()
    sums = {name: hashlib.sha256(body).hexdigest() for name, body in server.files.items()}
    with refused("wrong checksum"):  # these are not the published files
        read("openvep")
    monkeypatch.setattr(base, "checksums", lambda _: sums)
    server.cut = {list(sums)[2]}
    with refused("cannot download"):
        read("openvep")
    server.cut, server.asked = set(), []
    trials = read("openvep")
    assert server.asked == list(sums)[2:]
    same(trials.X[65], runs[1, 1, :, 50:])
    assert trials.y[:3].tolist() == ["target24", "target07", "target20"]


def test_archives_are_read_in_memory_and_within_the_limit(tmp_path):
    path = plant.made(tmp_path / "in/archive.zip")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("../thinking.csv", "content")
        archive.writestr("large.csv", "content")
        archive.getinfo("large.csv").file_size = 2**40
    assert read_members(path, "thinking.csv") == {"thinking.csv": b"content"}
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]
    with refused("unpacked, takes .* the limit"):
        read_members(path, "large.csv")
