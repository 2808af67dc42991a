"""Slurm's commands are stand-ins. submitit is real, and so are the signals that end a job."""

import multiprocessing
import os
import re
from itertools import repeat

import pytest
from submitit.core.submission import process_job

from cl_eeg.errors import SettingError
from cl_eeg.executors import slurm
from cl_eeg.planning.plan import make_plan
from cl_eeg.settings.compose import compose
from tests.support import TINY, records, run_records

pytestmark = pytest.mark.slow

COMMANDS = {
    "sbatch": """last=$(sed -n 's/^#SBATCH --array=0-\\([0-9]*\\).*/\\1/p' "$1")
        if [ "${last:-0}" -ge 3 ]; then echo "Invalid job array specification" >&2; exit 1; fi
        id=$(( $(ls scripts | wc -l) + 1 )); cp "$1" scripts/$id; echo Submitted batch job $id""",
    "scontrol": "cat config",
    "squeue": "cat queue",
    "scancel": 'echo "$1" >> cancelled',
    "srun": "exit 1",
}
# In the middle of a fit, it gets what Slurm sends at a time limit: a warning, then SIGTERM.
STOPPED = """
import os, signal
from cl_eeg import GradientStrategy

class Stopped(GradientStrategy):
    def loss(self, x, y):
        if os.environ.get("STOP"):
            os.kill(os.getpid(), signal.SIGUSR2)
            os.kill(os.getpid(), signal.SIGTERM)
        return self.cross_entropy(x, y)
"""


class Cluster:
    """Runs a submitted job whenever the executor looks. A job's fate is the state that ends it."""

    def __init__(self, folder):
        self.folder, self.states, self.fates = folder, {}, iter([])
        for part in ("bin", "scripts"):
            (folder / part).mkdir()
        for name, code in COMMANDS.items():
            (folder / "bin" / name).write_text(f"#!/bin/sh\ncd '{folder}'\n{code}\n")
            (folder / "bin" / name).chmod(0o755)
        (folder / "config").write_text("MaxArraySize            = 3\nMaxJobCount = 10000\n")
        (folder / "stopped.py").write_text(STOPPED)
        self.sweep = *TINY, "subjects=[1]", f"strategies=[ncm,{folder}/stopped.py:Stopped,naive]"

    def execute(self, *arguments, fates=()):
        self.fates = iter(fates)
        plan = make_plan(compose([*self.sweep, *arguments, f"out={self.folder}"]))
        return slurm.execute(plan.pending(), plan.settings, self.schedule)

    def options(self):
        scripts = sorted(self.folder.glob("scripts/*"), key=lambda path: int(path.name))
        return [dict(re.findall(r"#SBATCH --([\w-]+)=(.*)", own.read_text())) for own in scripts]

    def schedule(self, unit):
        jobs = {path.name.removesuffix("_submitted.pkl") for path in self.folder.rglob("*ted.pkl")}
        for job in sorted(jobs):
            if self.states.get(job, "PENDING") in ("PENDING", "SUSPENDED", "RUNNING"):
                self.states[job] = fate = next(self.fates, "COMPLETED")
                if fate not in ("SUSPENDED", "RUNNING", "FAILED"):
                    process = multiprocessing.get_context("fork").Process(
                        target=self.node, args=(job, fate != "COMPLETED")
                    )
                    process.start()
                    process.join()
        listed = (f"{job} {state}\n" for job, state in self.states.items() if state != "forgotten")
        (self.folder / "queue").write_text("".join(listed))

    def node(self, job, stop):
        os.environ.update(SUBMITIT_EXECUTOR="slurm", SLURM_JOB_ID=job, STOP="1" * stop)
        process_job(self.folder / "slurm")


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(slurm, "_PAUSE", 0.01)
    monkeypatch.setattr(slurm, "_LONGEST_PAUSE", 0)
    return Cluster(tmp_path)


@pytest.fixture(scope="module", autouse=True)
def serial(tmp_path_factory):
    """It also imports what the jobs need, before they are forked."""
    folder = tmp_path_factory.mktemp("serial")
    return run_records(folder, *Cluster(folder).sweep)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], {"mem": "8GB"}),
        (["device=cuda", "slurm.mem_gb=2"], {"mem": "2GB", "gpus-per-node": "1"}),
        (
            ["device=cuda", "slurm.slurm_gres=gpu:a100:1", "slurm.mem_gb=null"],
            {"gres": "gpu:a100:1"},
        ),
        (["slurm.slurm_mem_per_cpu=3G"], {"mem-per-cpu": "3G"}),
    ],
)
def test_a_job_asks_for_memory_and_a_gpu_in_one_way_each(cluster, arguments, expected):
    cluster.execute(*arguments, fates=repeat("FAILED"))
    for options in cluster.options():
        assert {k: v for k, v in options.items() if re.search("mem|gpu|gres", k)} == expected
    assert cluster.options()


@pytest.mark.parametrize(
    ("config", "arrays"),
    [
        ("MaxArraySize = 3", ["0-2%2", "0-1%2"]),
        ("MaxArraySize = 1001\nSchedulerParameters = a,max_array_tasks=2", ["0-1%2"] * 2 + [None]),
    ],
)
def test_no_array_is_larger_than_slurm_allows(cluster, config, arrays):
    (cluster.folder / "config").write_text(config)
    assert cluster.execute("strategies=[ncm]", "seeds=[0,1,2,3,4]", "jobs=2") == []
    assert [options.get("array") for options in cluster.options()] == arrays
    assert len(records(cluster.folder)) == 5


def test_a_refusal_is_one_error(cluster, capsys):
    (cluster.folder / "config").unlink()
    with pytest.raises(SettingError, match="not submitted: Invalid job array specification"):
        cluster.execute("seeds=[0,1,2,3]")
    assert "Invalid" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fates", "submissions"),
    [
        (["TIMEOUT"], 2),
        (["PREEMPTED"] * 4, 5),
        (["SUSPENDED", "SUSPENDED", "PENDING"], 1),  # the last: pre-empted, and requeued by Slurm
        (["RUNNING", "forgotten"], 2),
    ],
)
def test_a_job_that_is_cut_short_goes_on_from_its_last_cell(cluster, serial, fates, submissions):
    stamps, schedule = set(), cluster.schedule

    def watched(unit):
        schedule(unit)
        stamps.update(path.stat().st_mtime_ns for path in cluster.folder.glob("records/*"))

    cluster.schedule = watched
    assert cluster.execute(fates=fates) == []
    assert records(cluster.folder) == serial and len(stamps) == len(serial)
    assert len(cluster.options()) == submissions
    assert not list(cluster.folder.glob("logs/*.error.txt"))


def test_a_cell_that_never_fits_the_time_limit_fails_alone(cluster):
    (failure,) = cluster.execute(fates=["TIMEOUT"] * 4)
    assert "Stopped" in failure.cell and "raise slurm.timeout_min" in failure.error
    assert len(records(cluster.folder)) == 2


def test_a_cancelled_job_stays_cancelled(cluster):
    assert len(cluster.execute(fates=["CANCELLED"])) == 2 and len(cluster.options()) == 1


def test_ctrl_c_cancels_the_jobs(cluster):
    def interrupt(unit):
        raise KeyboardInterrupt

    cluster.schedule = interrupt
    with pytest.raises(KeyboardInterrupt):
        cluster.execute("seeds=[0,1]")
    assert (cluster.folder / "cancelled").read_text().split() == ["1_0", "1_1"]
