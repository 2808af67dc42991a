"""``reference=joint``: one reference for all strategies, computed once."""

import json

import pytest

import cl_eeg
from cl_eeg.cli import main
from cl_eeg.worker import references
from tests.support import TINY, records, run_records

RUN = (*TINY, "subjects=[1]", "dataset.n_classes=4", "scenario=one_by_one", "reference=joint")


@pytest.fixture
def fits(monkeypatch):
    """The size of each course that a reference is fitted on."""
    sizes, fit_once = [], references.fit_once

    def counted(kind, settings, course):
        sizes.append(len(course.steps[0]))
        return fit_once(kind, settings, course)

    monkeypatch.setattr(references, "fit_once", counted)
    return sizes


@pytest.mark.parametrize("more", ["track=encoded", "budget=online"])
def test_all_strategies_are_measured_against_what_joint_predicts(tmp_path, fits, more):
    asked = ("strategies=[joint,naive,riemann]", "strategy.naive.lr=0.1", more)
    found = {r["strategy"]: r for r in run_records(tmp_path, *RUN, *asked).values()}
    assert sorted(fits) == [16, 24, 32]
    for record in found.values():
        assert record["reference_pred"] == found["joint"]["y_pred"]
        assert record["reference"] == record["settings"]["reference"] == "joint"
        assert record["reference_settings"] == found["joint"]["settings"]["strategy"]
    assert found["joint"]["metrics"]["intransigence"] == 0


def test_a_later_run_reuses_it_unless_it_is_damaged_or_its_settings_differ(tmp_path, fits):
    (first,) = run_records(tmp_path, *RUN, "strategies=[riemann]").values()
    found = run_records(tmp_path, *RUN, "strategies=[joint]", "strategy.joint.lr=0.1")
    assert [record["reference_pred"] for record in found.values()] == [first["reference_pred"]] * 2
    assert len(fits) == 3
    min(tmp_path.glob("references/*/*.json")).write_text("{")
    run_records(tmp_path, *RUN, "strategies=[bof]")
    assert fits[3:] == [16]
    run_records(tmp_path, *RUN, "strategies=[riemann]", "budget.lr=0.1")
    assert len(fits) == 7


def test_a_protocol_lends_its_reference_and_audit_to_the_same_data(tmp_path, fits, monkeypatch):
    monkeypatch.setattr("cl_eeg.executors.pipeline.write_report", lambda *_, **__: None)
    board, first, second = (tmp_path / name for name in ("board", "first", "second"))
    cl_eeg.bench(*RUN, "strategies=[riemann]", out=first)
    for step in ("define", "add"):
        assert main(["leaderboard", step, f"out={first}", f"path={board}", "protocol=p"]) == 0
    fits.clear()
    monkeypatch.setattr("cl_eeg.planning.selection.audit_subjects", None)
    asked = ("protocol=p", f"board={board}", "strategies=[riemann]", "strategy.riemann.window=0.5")
    table = cl_eeg.bench(*asked, out=second)
    assert not fits
    (computed,), (borrowed,) = records(first).values(), records(second).values()
    assert borrowed["reference_accuracy"] == computed["reference_accuracy"]
    assert borrowed["reference_settings"] == computed["reference_settings"]
    audits = [json.loads((out / "audit.json").read_text()) for out in (first, second)]
    assert audits[0]["fingerprints"] == audits[1]["fingerprints"]
    assert set(table.verdict) == {audits[0]["verdict"]}
    assert main(["leaderboard", "add", f"out={second}", f"path={board}", "protocol=p"]) == 0
