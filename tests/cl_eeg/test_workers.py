"""How many workers start, what each is handed, and what a wait shows."""

import time
from itertools import groupby
from types import SimpleNamespace

import pytest

from cl_eeg.console import progress
from cl_eeg.executors import capacity, schedule
from cl_eeg.planning import selection
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from tests.support import TINY

GB = 10**9
FOUR = "strategies=[naive,lwf,ewc,replay]"
LARGE = (*TINY[:-1], "dataset.n_subjects=4", "budget.epochs=500", FOUR)


@pytest.fixture(autouse=True)
def no_limits(monkeypatch, tmp_path):
    for name in ("CPUS_PER_TASK", "CPUS_ON_NODE", "MEM_PER_NODE", "MEM_PER_CPU"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    monkeypatch.setattr("loky.cpu_count", lambda: 8)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=64 * GB))
    monkeypatch.setattr(capacity, "_CGROUPS", tmp_path)
    monkeypatch.setattr(capacity, "_MEMBERSHIP", tmp_path / "membership")


def workers(*overrides):
    plan = make_plan(compose(["jobs=auto", *overrides]))
    return schedule.count_workers(plan.units, plan.settings.jobs)


@pytest.mark.parametrize(
    ("environment", "overrides", "expected"),
    [
        ({}, LARGE, 8),
        ({}, (*LARGE, "threads=4"), 2),
        ({}, (*LARGE, "jobs=20"), 20),
        ({}, (*LARGE, "subjects=[1]", "strategies=[naive]"), 1),
        ({}, (*TINY, FOUR), 1),
        ({"SLURM_CPUS_PER_TASK": "3", "SLURM_CPUS_ON_NODE": "6"}, LARGE, 3),
        ({"SLURM_MEM_PER_NODE": "500"}, LARGE, 1),
        ({"CUDA_VISIBLE_DEVICES": "98,99"}, LARGE, 2),
    ],
)
def test_the_default_count_of_workers(monkeypatch, environment, overrides, expected):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert workers(*overrides) == expected


@pytest.mark.parametrize(
    ("membership", "folder", "files"),
    [("0::/a/b", "a", capacity._V2), ("3:cpu:/\n4:memory:/a", "memory", capacity._V1)],
)
def test_a_containers_memory_limit_holds(tmp_path, membership, folder, files):
    (tmp_path / "membership").write_text(membership)
    (tmp_path / folder).mkdir()
    limit, used, freeable = files
    for name, text in ((limit, 5 * GB), (used, 3 * GB), ("memory.stat", f"{freeable} {GB // 2}")):
        (tmp_path / folder / name).write_text(f"{text}\n")
    assert capacity.free_bytes() == 2.5 * GB
    assert workers(*LARGE) == 2


@pytest.mark.parametrize(
    ("subjects", "count", "sizes"), [(4, 2, [4] * 4), (3, 2, [4, 4, 2, 2]), (1, 4, [1] * 4)]
)
def test_a_unit_is_divided_only_to_keep_workers_busy(subjects, count, sizes):
    plan = make_plan(compose([*LARGE, f"dataset.n_subjects={subjects}"]))
    handed = schedule.hand_out(plan.units, count)
    assert [len(unit.cells) for unit in handed] == sizes
    assert sorted(c.name for unit in handed for c in unit.cells) == sorted(
        c.name for c in plan.cells
    )


def test_the_longest_work_comes_first_and_a_subject_stays_together():
    short, long = (
        make_plan(compose([*LARGE, "seeds=[0,1]", f"dataset.trials_per_class={n}"])).units
        for n in (10, 40)
    )
    handed = schedule.hand_out([*short, *long], 2)
    assert [len(unit.cells[0].stream.train) for unit in handed] == [96] * 8 + [24] * 8
    assert len(list(groupby(handed, lambda unit: unit.subject.fingerprint))) == 8


def test_a_child_reads_on_while_the_parent_imports(tmp_path, monkeypatch):
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path))
    monkeypatch.setattr(selection, "_SLOW_SECONDS", 0)

    def until_all_are_read():
        deadline = time.monotonic() + 60
        while len(list(tmp_path.glob("trials-*/*.npz"))) < 4:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        calls.append("imported")

    calls = []
    data = selection.select_data(compose(LARGE), until_all_are_read)
    assert ([one.index.subject for one in data.subjects], calls) == (list("1234"), ["imported"])


@pytest.mark.parametrize(("switch", "shown"), [("1", True), ("0", False)])
def test_a_wait_shows_through_a_pipe_though_nothing_finishes(monkeypatch, capsys, switch, shown):
    monkeypatch.setenv("CL_EEG_PROGRESS", switch)
    monkeypatch.setattr(progress, "_SHORTEST_SILENCE", 0.01)
    monkeypatch.setattr(progress, "_TICK", 0.005)
    with progress.progress_bar("Training", 7) as bar:
        deadline = time.monotonic() + (30 if shown else 0.05)
        while not bar.lines and time.monotonic() < deadline:
            time.sleep(0.005)
    assert ("Training: 0/7" in capsys.readouterr().err) == shown
