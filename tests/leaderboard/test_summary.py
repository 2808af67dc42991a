"""Loading a folder, and the summary and terminal table made of it."""

import csv
import json

import pytest

from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.records.record import Record
from cl_eeg.leaderboard.report.summary import summarise
from cl_eeg.leaderboard.report.terminal import print_ranking
from cl_eeg.leaderboard.stats.run_folder import read_run
from cl_eeg.notes import Flag
from tests.leaderboard.factory import AWKWARD, make_record, sweep, write_run
from tests.support import ROOT

COLUMNS = (
    "dataset scenario strategy subjects accuracy accuracy_low accuracy_high old_accuracy "
    "new_accuracy forgetting intransigence chance stored_bytes train_seconds verdict"
)


def summary_of(out, records, **audit):
    return summarise(read_run(write_run(out, records, **audit)))


def test_seeds_are_averaged_within_a_subject_first(tmp_path):
    records = [make_record(subject="1", skill=1, seed=seed) for seed in range(3)]
    records.append(make_record(subject="2", skill=0))
    frame = summary_of(tmp_path, records)
    assert " ".join(frame.columns[:15]) == COLUMNS
    assert frame["subjects"].item() == 2
    assert frame["accuracy"].item() == pytest.approx((1 + records[-1]["metrics"]["accuracy"]) / 2)


@pytest.mark.parametrize(
    ("change", "variants", "ranked_together"),
    [
        ({"options": {"centroids": 3}}, {"centroids=1", "centroids=3"}, True),
        ({"code": "0123456789"}, {"code=c0dec0de", "code=01234567"}, True),
        ({"budget": "paper"}, {"budget=quick", "budget=paper"}, False),
        ({"shots": (5,)}, {""}, False),
    ],
)
def test_different_runs_are_never_averaged(tmp_path, change, variants, ranked_together):
    usual = {"skills": {"twin": 0.5}, "options": {"centroids": 1}}
    frame = summary_of(tmp_path, sweep(**usual) + sweep(**usual | change))
    assert list(frame["records"]) == [6, 6]
    assert set(frame["variant"]) == variants
    assert frame["rank_worst"].max() == (2 if ranked_together else 1)


def test_another_backbone_is_not_called_other_code(tmp_path):
    runs = [
        sweep(skills={"twin": 0.5}, options={"backbone": name}, code=f"{name} code")
        for name in ("conv", "mlp")
    ]
    frame = summary_of(tmp_path, runs[0] + runs[1])
    assert set(frame["variant"]) == {"backbone=conv", "backbone=mlp"}


@pytest.mark.parametrize(
    ("audited", "change", "shown"),
    [
        ("passed", {}, "passed"),
        (None, {}, "unknown"),
        ("passed", {"data_fingerprint": "changed"}, "unknown"),
        ("passed", {"subject": "never audited"}, "unknown"),
        ("confounded", {"subject": "never audited"}, "confounded"),
    ],
)
def test_a_pass_covers_only_the_audited_data(tmp_path, audited, change, shown):
    write_run(tmp_path, sweep(), audited)
    frame = summary_of(tmp_path, [make_record("later") | change], verdict=None)
    assert frame.set_index("strategy")["verdict"]["later"] == shown


@pytest.mark.parametrize(
    "content",
    [
        '{"format_version": 1, "dataset"',
        "[]",
        {"format_version": 99},
        {"design": {}},
        {"y_pred": [["up"]]},
        {"strategy": 7},
        {"track": "raw"},
        {"flags": "one"},
        {"stored_bytes": float("nan")},
    ],
)
def test_an_unreadable_record_is_skipped_by_name(tmp_path, caplog, content):
    text = content if isinstance(content, str) else json.dumps(make_record() | content)
    (write_run(tmp_path, sweep()) / "records" / "bad.json").write_text(text)
    assert len(read_run(tmp_path).cells) == 18
    (warning,) = caplog.messages
    assert "bad.json" in warning


def test_an_unreadable_audit_gives_unknown(tmp_path, caplog):
    (audit,) = write_run(tmp_path, sweep()).glob("audits/*")
    audit.write_text(audit.read_text().replace("passed", "fine"))
    assert read_run(tmp_path).comparisons[0].verdict.name == "unknown"
    assert audit.name in caplog.text


def test_only_the_named_records_are_read(tmp_path):
    records = sweep()
    names = [f"{record['key']}.json" for record in records[:2]]
    assert len(read_run(write_run(tmp_path, records), names).cells) == 2
    with pytest.raises(ResultsError, match="no readable records"):
        read_run(tmp_path / "elsewhere")


def test_no_label_is_a_spreadsheet_formula(awkward_run):
    with (awkward_run / "summary.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    assert {line["strategy"] for line in lines} == set(AWKWARD) - {"=1+1"} | {"'=1+1"}
    assert min(float(line["intransigence"]) for line in lines) < 0
    assert {line["shots"] for line in lines} == {"1", "8"}


def test_the_terminal_shows_labels_verdict_and_caveats(awkward_run, capsys):
    print_ranking(read_run(awkward_run))
    shown = capsys.readouterr().out
    for text in (*AWKWARD, "confounded", "(simulated)", "Chance is 0.167", "<i>a note</i>", "mlp"):
        assert text in shown


def test_the_widest_table_keeps_every_number_within_80_columns(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    records = sweep({"pretrain_finetune\x1b[2J": 0.5}, 1, scenario="new_subject")
    print_ranking(read_run(write_run(tmp_path, records)))
    shown = capsys.readouterr().out
    lines = [line for line in shown.splitlines() if line.startswith(("1 ", "pretrain"))][1:]
    assert max(map(len, lines)) <= 80
    assert f"{records[0]['metrics']['source_forgetting']:.2f}" in "".join(lines)
    assert "Epochs" in shown and "over its test trials" in shown and "\x1b" not in shown


def test_a_ranking_holds_one_track_and_names_it(tmp_path, capsys):
    old, named = sweep(seeds=(0,)), [record | {"track": "spectral"} for record in sweep(seeds=(1,))]
    results = read_run(write_run(tmp_path, old + named + sweep(track="encoded")))
    assert [(b.track, b.title, len(b.cells)) for b in results.comparisons] == [
        ("encoded", "toy (simulated), new_word, encoded track", 18),
        ("spectral", "toy (simulated), new_word", 36),
    ]
    assert list(summarise(results)["track"]) == ["encoded"] * 3 + ["spectral"] * 3
    print_ranking(results)
    assert "spectral track" in capsys.readouterr().out


def test_of_one_kind_of_flag_a_row_shows_the_least_amount(tmp_path):
    records = [
        make_record(subject=subject, flags=[Flag(f"keeps {kept}", "quota", kept), f"Odd {kept}."])
        for subject, kept in zip("12", (20, 3), strict=True)
    ]
    (ranking,) = read_run(write_run(tmp_path, records)).comparisons[0].rankings
    assert ranking.rows[0].flags == ["Odd 20.", "Odd 3.", "keeps 3"]


def test_stale_stored_metrics_are_not_used(tmp_path):
    record = make_record(skill=1) | {"metrics": {"accuracy": 0.1}, "accuracy_matrix": None}
    assert summary_of(tmp_path, [record])["accuracy"].item() == 1


def test_the_docs_name_every_column_and_field(tmp_path):
    pages = (ROOT / "docs/explanation/metrics.md", ROOT / "docs/reference/outputs.md")
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    columns = set(summary_of(tmp_path, sweep()).columns) - METRICS.keys()
    assert [name for name in (*columns, *Record.__annotations__) if f"`{name}`" not in text] == []
