"""The papers' experiments, shortened, on noise written in each dataset's layout."""

import re
import socket

import mne
import numpy as np
import pytest
from scipy.stats import ttest_1samp

from cl_eeg.cli import main
from cl_eeg.experiments.definition import load_experiment
from cl_eeg.scenarios.datasets.published import nguyen2017
from cl_eeg.settings.compose import compose_values, options, parse
from tests.scenarios.data import planting as plant
from tests.support import TINY, records

pytestmark = pytest.mark.slow

WORDS = ["arriba", "abajo", "izquierda", "derecha", "seleccionar"]
SHORT = ("budget=quick", "budget.max_steps=2", "subjects=1", "seeds=0", "folds=2")
SIMULATED = ("dataset=simulated", *TINY, *SHORT)


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: pytest.fail("a download began"))


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    root, noise = tmp_path_factory.mktemp("layouts"), np.random.default_rng(0).normal
    np.savez(
        root / "torres.npz", X=noise(size=(20, 2, 128)), y=WORDS * 4, sfreq=128, subject=[1] * 20
    )
    for folder, classes in (("Short_words", 3), ("Long_words", 2)):
        trials = plant.cells(noise(size=(classes, 3, 64, 1280)))
        plant.mat(root / f"nguyen2017/{folder}/sub-01.mat", **{nguyen2017.IMAGERY: trials})
    for folder, variable in (("Training", "epo_train"), ("Validation", "epo_validation")):
        names = plant.cells([["Fz", "Cz"]])
        epochs = {"x": noise(size=(795, 2, 10)), "y": np.tile(np.eye(5), 2), "clab": names}
        plant.mat(root / f"bcic2020/{folder} set/Data_Sample01.mat", **{variable: epochs})
    scalp = mne.create_info([f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)], 256, "eeg")
    for subject in (1, 2):
        codes = [[1, 1 + row % 11, 1] for row in range(44)]
        table = np.hstack([noise(size=(44, 6 * 4096)), codes])
        plant.mat(root / f"coretto2017/S0{subject}_EEG.mat", EEG=table)
        stem = root / f"nieto2022/derivatives/sub-0{subject}/ses-01/sub-0{subject}_ses-01_"
        epochs = mne.EpochsArray(1e-6 * noise(size=(9, 128, 1153)), scalp, tmin=-0.5)
        epochs.save(plant.made(f"{stem}eeg-epo.fif"))
        events = [[5000 * (row + 1), row % 4, row % 3, 1] for row in range(9)]
        np.savetxt(f"{stem}events.dat", events, "%d", ",")
    return {folder.name: folder for folder in root.iterdir()} | {"files": root / "torres.npz"}


def parts(*overrides):
    return [compose_values(part.values) for part in load_experiment(parse(overrides)).parts]


def without_notes(output):
    return [line for line in output.splitlines() if not line.startswith("Note: ")]


def table(output):
    """The comparison's lines, cut into their columns."""
    body = output.partition("Paper (quoted)\n")[2].partition("\n\n")[0]
    return [re.split(r"\s{2,}", line) for line in body.splitlines()]


@pytest.mark.parametrize("name", options("experiment"))
def test_every_experiment_runs_on_its_datasets_layout(name, paths, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("cl_eeg.commands.bench.describe_cost", lambda *_: "")  # tested below
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    full = parts(f"experiment={name}", "dataset.path=anywhere")
    assert {settings.budget.name for settings in full} == {"paper"}
    shots = ["scenario.shots=[1,2]"] * (full[0].scenario.name == "few_shot")
    path = f"dataset.path={paths[full[0].dataset.name]}"
    status = main(["bench", f"experiment={name}", path, *SHORT, *shots, f"out={tmp_path}"])
    output, errors = capsys.readouterr()
    assert (status, errors) == (0, "")
    lines = [line for line in table(output) if not re.search(r"subject ([2-9]|10)", str(line))]
    assert lines
    assert [line for line in lines if line[-2] == "-"] == []
    assert "not the paper's data" not in output


def test_the_cost_comes_first_and_our_figures_are_the_records(tmp_path, capsys):
    arguments = ["bench", "experiment=thesis_table_a2", *SIMULATED, f"out={tmp_path}"]
    assert main([*arguments, "seeds=0,1"]) == 0
    output = capsys.readouterr().out
    assert without_notes(output)[0].startswith("2 of 2 cells to run: about")
    mean = np.mean([record["metrics"]["accuracy"] for record in records(tmp_path).values()])
    assert table(output)[0] == ["bof", "accuracy", f"{100 * mean:.2f}", "58.74"]
    assert table(output)[1] == ["bof", "recall of arriba", "-", "67.41"]
    assert "These are not the paper's data" in output
    assert "you set: dataset=simulated" in output
    assert "Codewords of bof" in (tmp_path / "report.html").read_text()


def test_differences_are_paired_by_subject(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    main(["bench", "experiment=zablocki_table3", *SIMULATED, "subjects=1,2", f"out={tmp_path}"])
    score = {
        (r["subject"], r["strategy"]): r["metrics"]["accuracy"] for r in records(tmp_path).values()
    }
    gain = score["2", "pretrain_finetune"] - score["2", "target_only"]
    line = table(capsys.readouterr().out)[1]
    assert line[1:] == ["accuracy, subject 2", f"{100 * gain:.2f}", "0.60"]


def test_a_dry_run_costs_all_runs_and_writes_nothing(tmp_path, capsys):
    out = tmp_path / "out"
    assert (
        main(["bench", "experiment=thesis_table_a5", *SIMULATED, "dry_run=true", f"out={out}"]) == 0
    )
    *cells, cost = without_notes(capsys.readouterr().out)
    assert len(set(cells)) == 6
    assert cost.startswith("6 of 6 cells to run")
    assert not out.exists()


def test_overrides_win_and_reach_only_the_runs_that_have_them():
    overrides = "seeds=7", "scenario.shots=[2]", "strategy.tl1.patience=3"
    forest, _, transfer = parts("experiment=tamm_table1", *overrides)
    assert (forest.seeds, forest.folds, forest.strategy) == ([7], 10, {})
    assert (transfer.scenario.shots, transfer.strategy) == ([2], {"tl1.patience": 3})


@pytest.mark.parametrize("name", [name for name in options("experiment") if "twin" in name])
def test_the_twins_tables_show_the_literal_reading_beside_ours(name):
    starts = {"copy": [], "fresh": []}
    for part in load_experiment(parse([f"experiment={name}", "dataset.path=x"])).parts:
        start = part.values.get("strategy.twin.later_start", "copy")
        assert ("literal" in part.label) == (start == "fresh")
        starts[start].append((part.values.get("strategy.twin.centroids"), part.quoted["twin"]))
    assert starts["copy"] == starts["fresh"]


def test_the_published_features_stand_in_unless_other_data_is_named(paths, real_data):
    def data(*overrides):
        settings = parts("experiment=twin_table3_torres", *overrides)[0]
        return settings.dataset.name, settings.preprocess.resample, settings.scenario.shots[-1]

    public = ("torres2016", None, 23)
    assert data() == data("dataset=torres2016") == public
    assert data(f"dataset.path={real_data / 'torres2016'}") == public
    assert data(f"dataset.path={paths['files']}") == ("files", 128, 25)
    assert data(f"dataset.path={paths['files']}", "dataset.precomputed=true") == ("files", None, 25)


def test_a_thesis_table_runs_on_the_real_features(real_data, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("CL_EEG_DATA", str(real_data))
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    fewer = "subjects=[1,5,25]", "seeds=0"
    assert main(["bench", "experiment=thesis_table_a2", *fewer, f"out={tmp_path}"]) == 0
    scores = [100 * record["metrics"]["accuracy"] for record in records(tmp_path).values()]
    low, high = np.clip(ttest_1samp(scores, 0).confidence_interval(), 0, 100)
    ours = [f"{np.mean(scores):.2f}", f"{low:.1f} to {high:.1f}"]
    assert table(capsys.readouterr().out)[0] == ["bof", "accuracy", *ours, "58.74"]
    assert np.mean(scores) > 45  # read as a signal, and demeaned, they score 25


def test_only_a_departure_from_the_protocol_counts_as_a_change():
    overrides = "experiment=lee_table4_bcic", "jobs=4", "dataset.path=x", "folds=5", "seeds=3"
    assert load_experiment(parse(overrides)).changes == {"seeds": 3}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["experiment=tamm_table"], "Did you mean tamm_table1?"),
        (["experiment=thesis_figure4_7"], "set dataset.path"),
        (["experiment=tamm_table1", "scenario.shot=1"], "unknown setting 'scenario.shot'"),
        (["experiment=tamm_table1", "strategy.tl4.lr=1"], "tl4"),
        (["experiment=tamm_table1", "dataset=nothing"], "unknown dataset"),
    ],
)
def test_a_mistake_is_one_line(arguments, message, capsys):
    assert main(["bench", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
