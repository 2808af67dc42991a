"""The leaderboard, through its commands."""

import json
import shlex

import pandas as pd
import pytest

from cl_eeg.commands._rebuild import departures
from cl_eeg.leaderboard.board import paths
from cl_eeg.leaderboard.board.protocol import borrowed_references, cell_key
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.records.metrics import METRICS, Metric
from cl_eeg.leaderboard.report.summary import summarise
from cl_eeg.leaderboard.stats.run_folder import Results, read_run
from cl_eeg.settings.compose import compose
from cl_eeg.settings.registry import resolve_strategies
from tests.leaderboard.factory import sweep, write_run

DEFINE = ("leaderboard", "define", "protocol=toy", "command=python -m cl_eeg bench seeds=[0,1]")
ADD = ("leaderboard", "add", "protocol=toy")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def board(tmp_path, cli):
    write_run(tmp_path / "results", sweep(subjects=3, first=2), "confounded")
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == 0
    return tmp_path / "leaderboard"


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def edit(path, change):
    content = json.loads(path.read_bytes())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize(
    "run",
    [
        {"first": 2, "seeds": (0, 1)},
        {"first": 2, "reference": "joint"},
        {"scenario": "new_subject", "first": 4, "shots": (2, None)},
        {"classes": [f"/w{n}/" for n in range(40)], "first": 39, "trials": 2},
    ],
)
def test_the_board_gives_back_the_runs_summary(tmp_path, cli, run):
    out = write_run(tmp_path / "results", sweep(subjects=3, **run))
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == 0
    (standing,), problems = read_board(tmp_path / "leaderboard")
    stored = Results(standing.cells, {"protocol": standing.protocol["audit"]})
    assert problems == []
    pd.testing.assert_frame_equal(summarise(stored).assign(protocol=""), summarise(read_run(out)))


def test_a_strategy_may_ignore_the_source_subjects_but_not_change_them(tmp_path, cli):
    run = {"subjects": 2, "scenario": "new_subject", "first": 4}
    alone = sweep({"alone": 0.5}, **run, transfer=None)
    for record in alone:
        record["metrics"] = {k: v for k, v in record["metrics"].items() if "source" not in k}
    write_run(tmp_path / "results", alone + sweep(**run))
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == 0
    assert cli("leaderboard", "verify")[1] == "toy: 4 entries verified\n"
    others = sweep({"mine": 0.5}, **run)
    others[0]["transfer"]["subjects"] = ["9"]
    assert "source subjects" in cli(*ADD, f"out={write_run(tmp_path / 'mine', others)}")[2]


def test_a_new_metric_reaches_old_entries_and_breaks_none(board, monkeypatch):
    steps = Metric("Steps", "how many there are", lambda answers: answers.last + 1)
    monkeypatch.setitem(METRICS, "steps", steps)
    (standing,), problems = read_board(board)
    assert problems == [] and set(summarise(Results(standing.cells, {}))["steps"]) == {3}


def test_a_protocol_lends_its_joint_reference_and_its_audit(tmp_path, cli):
    records = sweep(subjects=2, first=2, reference="joint")
    write_run(tmp_path / "results", records)
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == 0
    (standing,), _ = read_board(tmp_path / "leaderboard")
    lent = {cell_key(record): record["reference_pred"] for record in records}
    assert borrowed_references(standing.protocol) == lent
    assert not any("reference_pred" in path.read_text() for path in standing.entries)
    assert standing.protocol["audit"]["fingerprints"] == {
        r["subject"]: r["data_fingerprint"] for r in records
    }
    own = write_run(tmp_path / "own", sweep({"mine": 0.5}, 2, first=2))
    assert "reference is own, not joint" in cli(*ADD, f"out={own}")[2]


def _set_last_step(entry, change):
    entry["cells"][0]["y_pred"][-1] = change(entry["cells"][0]["y_pred"][-1])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda e: e["figures"]["all"].update(accuracy=0.99), "accuracy is given as 0.99"),
        (lambda e: e["figures"]["all"].update(luck=1), "no such figure"),
        (lambda e: _set_last_step(e, lambda said: "a" * len(said)), "recomputes to"),
        (lambda e: _set_last_step(e, lambda said: said[1:]), "test split"),
        (lambda e: e["cells"][0]["y_pred"].__setitem__(0, "b" * 20), "not yet seen"),
        (lambda e: e["cells"][0].update(stored_bytes=1), "stored_bytes"),
        (lambda e: e["cells"].pop(), "subject 3, seed 0, fold 0 is missing"),
        (lambda e: e["cells"].append(e["cells"][0]), "repeated"),
        (lambda e: e.update(protocol="0" * 16), "other settings or splits"),
        (lambda e: e.update(strategy="renamed"), "edited"),
        (lambda e: e.update(cells=None), "malformed"),
        (lambda e: e.update(author=None), "author must be text"),
        (lambda e: e.update(format_version=99), "newer"),
    ],
)
def test_verify_and_build_reject_a_bad_entry(board, cli, change, cause):
    edit(path := next(board.glob("results/toy/entries/twin-*")), change)
    for step in ("verify", "build"):
        status, _, errors = cli("leaderboard", step)
        assert status == 1 and errors.count("\n") == 1 and path.name in errors and cause in errors
    assert not (board / "index.html").exists()


def test_only_a_protocols_prose_may_be_edited(board, cli):
    path = board / "results/toy/protocol.json"
    edit(path, lambda protocol: protocol.update(title="A better title"))
    assert cli("leaderboard", "verify") == (0, "toy: 3 entries verified\n", "")
    edit(path, lambda protocol: protocol["audit"].update(verdict="passed"))
    assert "edited" in cli("leaderboard", "verify")[2]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda rs: rs.pop(), "lacks 1 of the protocol's 3 cells, such as subject 3"),
        (lambda rs: rs[-1]["train_ids"].append(0), "training split"),
        (lambda rs: rs[-1]["test_ids"].reverse(), "test split"),
        (lambda rs: rs[-1]["y_true"].reverse(), "true labels"),
        (lambda rs: rs[-1]["experiences"].reverse(), "class order"),
        (lambda rs: rs[-1].update(data_fingerprint="other"), "its data"),
        (lambda rs: rs[-1]["metrics"].update(accuracy=0.99), "accuracy is given as 0.99"),
        (lambda rs: [r["settings"].update(budget="paper") for r in rs], "budget is paper"),
    ],
)
def test_add_refuses_a_run_that_breaks_the_protocol(board, cli, tmp_path, change, cause):
    change(records := sweep({"good": 0.5, "mine": 0.7}, 3, first=2))
    before = files(board)
    status, _, errors = cli(*ADD, f"out={write_run(tmp_path / 'mine', records)}")
    assert status == 2 and errors.count("\n") == 1 and cause in errors
    assert files(board) == before


def test_nothing_is_made_or_overwritten_by_accident(board, cli, tmp_path):
    before = files(board)
    other = f"out={write_run(tmp_path / 'other', sweep({'twin': 0.9}, 3, first=2))}"
    assert "Did you mean toy?" in cli("leaderboard", "add", "protocol=tooy")[2]
    assert "lower-case" in cli(*DEFINE, "protocol=../up")[2]
    assert "never changes" in cli(*DEFINE)[2]
    assert "replace=true" in cli(*ADD, other)[2]
    assert cli(*ADD)[0] == 0
    assert files(board) == before
    assert cli(*ADD, other, "replace=true")[0] == 0 and files(board) != before
    (board / "README.md").write_text("Mine")
    assert cli("leaderboard", "build")[0] == 2 and (board / "README.md").read_text() == "Mine"


def test_define_asks_for_what_it_cannot_know(cli, tmp_path):
    real = {"simulated": False, "subjects": 2}
    write_run(tmp_path / "results", sweep(**real) + sweep(**real, dataset="ssvep"))
    assert "1 for ssvep, new_word; 2 for toy, new_word" in cli(*DEFINE)[2]
    assert "speech=true" in cli(*DEFINE, "benchmark=1")[2]
    assert cli(*DEFINE, "benchmark=1", "speech=false")[0] == cli(*ADD)[0] == 0
    cli("leaderboard", "build")
    assert "This data is not speech." in (tmp_path / "leaderboard/protocols/toy.md").read_text()


def test_the_derived_command_composes_to_the_runs_settings(cli, tmp_path):
    classes = "dataset.classes=['a b',اختر,$(x)]"
    asked = compose(["scenario=few_shot", "dataset.drift=0.5", "preprocess.notch=50", classes])
    records = sweep(subjects=2, shots=(1, 3), seeds=(4,))
    for record in records:
        record["settings"]["dataset"] = {"name": "simulated", **asked.dataset.as_json()}
        record["settings"]["preprocess"] = asked.preprocess.as_json()
        record["settings"]["scenario"] = {"name": "few_shot"}
        record["settings"]["split"] |= {"name": "kfold", "folds": 3}
    write_run(tmp_path / "results", records)
    again = compose(shlex.split(cli(*DEFINE[:3])[1].splitlines()[-1])[4:])
    assert (again.dataset, again.preprocess) == (asked.dataset, asked.preprocess)
    assert (again.split, again.folds, again.seeds) == ("kfold", 3, [4])
    assert (again.subjects, again.scenario.shots) == (["1", "2"], [1, 3])


def test_an_entry_says_where_it_departs_from_the_defaults(cli, tmp_path):
    specs = resolve_strategies(compose(["strategies=[naive]"]))
    specs += resolve_strategies(compose(["strategies=[lwf]", "budget.epochs=99"]))
    records = sweep({"Mine": 0.5}, 2)
    for spec in specs:
        for record in sweep({spec.name: 0.5}, 2):
            record["settings"]["strategy"] = spec.settings
            records.append(record)
    write_run(tmp_path / "results", records)
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == 0
    (standing,), _ = read_board(tmp_path / "leaderboard")
    mine, lwf, naive = ([field.text for field in line] for line in standing.provenance.lines)
    assert standing.command.endswith(" 'strategies=[naive]'") and naive[1:3] == ["defaults", ""]
    assert lwf[1] == "set by the author" and "not built in" in mine[2]
    assert resolve_strategies(compose(shlex.split(lwf[2])[4:]))[0].settings == specs[1].settings
    assert "lwf: Run with epochs=99." in standing.comparison.notes


def test_the_defaults_for_precomputed_features_are_no_departure():
    (spec,) = resolve_strategies(compose(["dataset=torres2016", "strategies=[naive]"]))
    stored = {"budget": "quick", "strategy": spec.settings, "tune": {"trials": 0}}
    for dataset in ({"name": "torres2016"}, {"name": "files", "precomputed": True}):
        assert departures("naive", stored | {"dataset": dataset}) == ""
    assert "features" in departures("naive", stored | {"dataset": {"name": "nexus"}})


def test_no_path_of_the_machine_is_published(cli, tmp_path):
    secret = tmp_path / "private_folder"
    records = sweep(options={"weights": f"{secret}/w.pt"}, notes=[f"Read {secret}/a.npz for /a/."])
    for record in records:
        record["settings"]["dataset"]["path"] = str(secret)
    write_run(tmp_path / "results", records, summary=f"See {secret}/b.npz")
    assert cli(*DEFINE)[0] == cli(*ADD)[0] == cli("leaderboard", "build")[0] == 0
    published = b"".join(files(tmp_path / "leaderboard").values())
    assert b"private_folder" not in published and b"Read a.npz for /a/." in published
    assert paths.without_folders([r"C:\Users\A B\w.pt", "/iy/"]) == ["w.pt", "/iy/"]


def test_build_fills_marked_tables_and_check_notices_when_they_are_stale(board, cli, tmp_path):
    marked = "<!-- leaderboard: {} -->\nold\n<!-- /leaderboard -->\n".format
    example = f"```\n{marked('example')}```\n"
    (readme := tmp_path / "README.md").write_text(f"Top\n{marked('toy')}{example}{marked('*')}End")
    check = ("leaderboard", "build", "check=true")
    assert cli(*check)[0] == 1 and not (board / "README.md").exists()
    assert cli("leaderboard", "build")[0] == cli(*check)[0] == 0
    text = readme.read_text()
    assert text.startswith("Top\n") and text.endswith("End") and example in text
    assert "| joint |" in text and "| toy | confounded | simulated | spectral |" in text
    readme.write_text(marked("toy top=2"))
    assert cli("leaderboard", "build")[0] == 0
    brief = readme.read_text()
    assert "| twin |" in brief and "| naive |" not in brief and "Audit: confounded" in brief
    for page in ("protocols/toy.md", "protocols/toy.html"):
        for fact in ("confounded", "quick budget", "strategies=[joint,naive,twin]"):
            assert fact in (board / page).read_text()

    readme.write_text(text.replace("| joint |", "| mine |"))
    status, _, errors = cli(*check)
    assert status == 1 and errors.count("\n") == 1 and str(readme) in errors
    for bad, cause in ((marked("tooy"), "choose from"), ("<!-- leaderboard: toy -->\n", "has no")):
        readme.write_text(bad + "Mine\n" + marked("toy"))
        assert cause in cli("leaderboard", "build")[2] and "Mine" in readme.read_text()


def test_a_protocol_fixes_its_track(board, tmp_path, cli):
    out = f"out={write_run(tmp_path / 'raw', sweep({'mine': 0.5}, 3, first=2, track='raw'))}"
    assert "track is raw, not spectral" in cli(*ADD, out)[2]
    assert cli(*DEFINE, out, "protocol=raw")[0] == cli(*ADD, out, "protocol=raw")[0] == 0
    assert "track is spectral, not raw" in cli(*ADD, "protocol=raw")[2]
    assert [own.comparison.track for own in read_board(board)[0]] == ["raw", "spectral"]


def test_derived_commands_carry_the_track(cli, tmp_path):
    records = []
    for name, changes in (("naive", []), ("lwf", ["budget.epochs=99"])):
        (spec,) = resolve_strategies(compose([f"strategies=[{name}]", "track=encoded", *changes]))
        records += sweep(
            {name: 0.5}, 2, track="encoded", dataset="simulated", options=spec.settings
        )
    write_run(tmp_path / "results", records)
    assert cli(*DEFINE[:3])[0] == cli(*ADD)[0] == 0
    (standing,), _ = read_board(tmp_path / "leaderboard")
    assert compose(shlex.split(standing.command)[4:]).track == "encoded"
    assert standing.command.endswith(" 'strategies=[naive]'")
    command = standing.provenance.columns["Command"][0].text
    assert resolve_strategies(compose(shlex.split(command)[4:]))[0].settings == spec.settings
