"""Parallel, interrupted and cluster runs give the records of a serial one."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from cl_eeg.cli import main
from cl_eeg.executors.local import _places
from tests.support import TINY, environment, records, run_records

pytestmark = pytest.mark.slow

# While the file `trap` exists, subject after subject meets it in the middle of a Lightning fit.
TRAPPED = """
import os, signal, time
from pathlib import Path
from cl_eeg import GradientStrategy

class Trapped(GradientStrategy):
    def loss(self, x, y):
        trap = Path(__file__).with_name("trap")
        action = trap.read_text() if trap.exists() else None
        if action:
            gpus = os.environ.get("CUDA_VISIBLE_DEVICES", "")
            trap.with_name(f"caught-{os.getpid()}").write_text(gpus)
        if action == "die once":
            trap.unlink(missing_ok=True)
        if action in ("die", "die once"):
            os.kill(os.getpid(), signal.SIGKILL)
        while action == "wait" and trap.exists():
            time.sleep(0.05)
        return self.cross_entropy(x, y)
"""


def sweep(folder):
    (folder / "trapped.py").write_text(TRAPPED)
    return *TINY, f"strategies=[lwf,{folder / 'trapped.py'}:Trapped,bof]"


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    return run_records(folder, *sweep(folder))


def on_track(track):
    return *TINY, f"track={track}", "strategies=[naive,lwf,replay]"


@pytest.fixture(scope="module")
def serial_by_track(tmp_path_factory):
    return {
        track: run_records(tmp_path_factory.mktemp(track), *on_track(track))
        for track in ("encoded", "raw")
    }


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)


@contextmanager
def started(folder, *arguments):
    command = [sys.executable, "-m", "cl_eeg", "bench", *sweep(folder), f"out={folder}", *arguments]
    process = subprocess.Popen(
        command,
        env=environment(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("jobs", "stop"), [(1, "Ctrl-C"), (2, "Ctrl-C"), (2, "SIGKILL")])
def test_a_stopped_run_leaves_no_worker_and_the_same_command_completes_it(
    tmp_path, serial, jobs, stop
):
    (tmp_path / "trap").write_text("wait")
    with started(tmp_path, f"jobs={jobs}") as process:
        until(lambda: len(list(tmp_path.glob("caught-*"))) == jobs)
        workers = psutil.Process(process.pid).children(recursive=True)
        assert len(workers) >= 2 * (jobs - 1)
        if stop == "SIGKILL":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGINT)
            assert process.wait(60) == 130
            assert "Traceback" not in process.stderr.read()
        until(lambda: all(map(gone, workers)), 30)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("records/*.json")}
    assert len(kept) == jobs
    (tmp_path / "trap").unlink()
    assert run_records(tmp_path, *sweep(tmp_path)) == serial
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_the_other_tracks_are_the_same_in_parallel_and_resumed(tmp_path, serial_by_track):
    for track, expected in serial_by_track.items():
        out = tmp_path / track
        assert main(["bench", *on_track(track), "jobs=2", f"out={out}"]) == 0
        assert records(out) == expected
        for path in sorted(out.glob("records/*.json"))[::2]:
            path.unlink()
        assert run_records(out, *on_track(track)) == expected


def test_a_parallel_and_a_serial_run_can_share_one_out(tmp_path, serial, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "98,99")  # no machine has them, so the CPU is used
    (tmp_path / "trap").write_text("wait")
    with started(tmp_path, "jobs=2") as one, started(tmp_path) as two:
        until(lambda: len(list(tmp_path.glob("caught-*"))) == 3)
        until(
            lambda: (
                {path.read_text() for path in tmp_path.glob("caught-*")} == {"98", "99", "98,99"}
            ),
            30,
        )
        (tmp_path / "trap").unlink()
        assert (one.wait(180), two.wait(180)) == (0, 0)
        said = one.stderr.read() + two.stderr.read()
    assert [line for line in said.splitlines() if line] == []
    unkeyed = dict.fromkeys(("code", "key"))  # they cover the variable, which Trapped reads
    found, expected = (
        {n: r | unkeyed for n, r in run.items()} for run in (records(tmp_path), serial)
    )
    assert found == expected


@pytest.mark.parametrize(
    ("device", "visible", "expected"),
    [
        ("auto", None, ["GPU-a", "GPU-b", "GPU-a"]),
        ("cuda", "3, 1,-1,0", ["3", "1", "3"]),
        ("cuda", "", [None] * 3),
        ("cpu", None, [None] * 3),
    ],
)
def test_workers_take_the_gpus_in_turn(tmp_path, monkeypatch, device, visible, expected):
    (tmp_path / "nvidia-smi").write_text("#!/bin/sh\necho GPU-a; echo GPU-b")
    (tmp_path / "nvidia-smi").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible or "")
    if visible is None:
        monkeypatch.delenv("CUDA_VISIBLE_DEVICES")
    assert [place.get("CUDA_VISIBLE_DEVICES") for place in _places(3, device, 1)] == expected


def test_a_cell_that_kills_its_worker_fails_alone(tmp_path, serial, capsys):
    (tmp_path / "trap").write_text("die")
    assert main(["bench", *sweep(tmp_path), "subjects=[1]", "jobs=2", f"out={tmp_path}"]) == 1
    assert "Trapped failed in 1 cell(s): its worker process died" in capsys.readouterr().err
    found = records(tmp_path)
    assert sorted(record["strategy"] for record in found.values()) == ["bof", "lwf"]
    assert found == {name: serial[name] for name in found}


def test_ray_on_two_nodes_survives_a_killed_worker(tmp_path, serial, serial_by_track, monkeypatch):
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")  # Ray then binds to loopback only
    monkeypatch.setenv("RAY_worker_niceness", "0")  # or the other tests starve its workers
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    from ray._private.node import Node
    from ray.cluster_utils import Cluster

    # Ray's API server asks the cloud providers' metadata addresses, even with usage statistics off.
    monkeypatch.setattr(Node, "start_api_server", lambda *arguments, **options: None)
    node = {"num_cpus": 1, "node_ip_address": "127.0.0.1", "object_store_memory": 10**8}
    cluster = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
    try:
        cluster.add_node(**node)
        cluster.wait_for_nodes()
        (tmp_path / "trap").write_text("die once")
        on_ray = ("executor=ray", f"ray.address={cluster.address}")
        assert main(["bench", *sweep(tmp_path), *on_ray, f"out={tmp_path}"]) == 0
        for track, expected in serial_by_track.items():
            assert main(["bench", *on_track(track), *on_ray, f"out={tmp_path / track}"]) == 0
            assert records(tmp_path / track) == expected
    finally:
        cluster.shutdown()
    assert list(tmp_path.glob("caught-*"))
    assert records(tmp_path) == serial


def test_slurm_jobs_through_submitits_local_stand_in(tmp_path, serial, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    arguments = [*sweep(tmp_path), "executor=slurm", "slurm.cluster=local", f"out={tmp_path}"]
    assert main(["bench", *arguments]) == 0
    assert records(tmp_path) == serial


def test_slurm_without_sbatch_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert main(["bench", *TINY, "executor=slurm", f"out={tmp_path}"]) == 2
    assert "found no sbatch" in capsys.readouterr().err
