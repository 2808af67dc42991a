"""Real W&B runs: offline, and online against a stand-in on loopback."""

import base64
import json
import os
import re
import struct
from itertools import repeat
from pathlib import Path

import numpy as np
import pytest

from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.records.metrics import METRICS, Metric
from cl_eeg.leaderboard.report.plots import gallery
from cl_eeg.leaderboard.stats.run_folder import read_run as read_folder
from cl_eeg.leaderboard.wandb_export import upload as wandb_upload, worker
from cl_eeg.leaderboard.wandb_export.failures import describe_failure, read_failures
from cl_eeg.leaderboard.wandb_export.runs import list_runs
from tests.leaderboard import wandb_server
from tests.leaderboard.factory import make_record, sweep, write_run

pytestmark = pytest.mark.slow

RECORDS = sweep({"<script>": 0.8, "naive": 0.1}, 3, first=2, options={"k": 3})
BLOCK = 32768


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    """No test sees the user's own login or settings, or any server but the stand-in."""
    for name in [name for name in os.environ if name.startswith("WANDB_")]:
        monkeypatch.delenv(name)
    for name in ("WANDB_CONFIG_DIR", "WANDB_CACHE_DIR", "WANDB_DIR", "NETRC"):
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.setenv("WANDB_ERROR_REPORTING", "false")
    monkeypatch.chdir(tmp_path)
    with wandb_server.serve() as server:
        monkeypatch.setenv("WANDB_BASE_URL", server.url)
        yield server


@pytest.fixture
def out(tmp_path):
    return write_run(tmp_path / "out", RECORDS, "confounded")


def upload(out, mode):
    return wandb_upload.upload(read_folder(out), out, mode, "cl_eeg", None)


@pytest.fixture
def send(out, monkeypatch):
    """The worker's job in this process, which saves its imports. It retries once."""
    import wandb

    monkeypatch.setenv("WANDB_API_KEY", "0" * 40)
    monkeypatch.setenv("WANDB_DATA_DIR", str(out))
    monkeypatch.setenv("WANDB_SILENT", "true")
    for name, value in {"MAX": 1, "WAIT_MIN_SECONDS": 1, "WAIT_MAX_SECONDS": 1}.items():
        monkeypatch.setenv(f"WANDB__FILE_STREAM_RETRY_{name}", str(value))
    monkeypatch.setattr(gallery, "figure_jobs", lambda comparison: [])

    def send(records, patience=0):
        names = [f"{record['key']}.json" for record in records]
        job = worker.Job(str(out), names, "online", "cl_eeg", None, None, patience)
        return worker.log_all(job, lambda: None)

    yield send
    wandb.teardown()


def fail(out, name, record):
    (out / "logs").mkdir(exist_ok=True)
    (out / "logs" / f"{name}.error.txt").write_text("Traceback:\n  ...\nValueError: <b>\n")
    if record:
        describe_failure(out, name, record, "it <broke>")


def read_run(path):
    """The messages of a ``.wandb`` file, by kind. It is a LevelDB log of protocol buffers."""
    from wandb.proto.wandb_internal_pb2 import Record

    data, at, pending, found = path.read_bytes(), 7, b"", {}
    while at < len(data):
        if BLOCK - at % BLOCK < 7:
            at += BLOCK - at % BLOCK
            continue
        _, length, part = struct.unpack_from("<IHB", data, at)
        pending, at = pending + data[at + 7 : at + 7 + length], at + 7 + length
        if part in (1, 4):  # a whole message, or its last part
            record, pending = Record.FromString(pending), b""
            kind = record.WhichOneof("record_type")
            found.setdefault(kind, []).append(getattr(record, kind))
    return found


def values(items):
    return {item.key or ".".join(item.nested_key): json.loads(item.value_json) for item in items}


def test_the_team_and_project_come_from_the_environment_unless_given(out, cli, monkeypatch):
    jobs = []
    monkeypatch.setattr(wandb_upload, "_run_worker", jobs.append)
    monkeypatch.setattr(gallery, "figure_jobs", lambda *_, **__: [])
    monkeypatch.setenv("WANDB_ENTITY", "team")
    monkeypatch.setenv("WANDB_PROJECT", "words")
    for given in ([], ["wandb.project=cl_eeg", "wandb.entity=me"]):
        assert cli("report", f"out={out}", "wandb.mode=offline", *given)[0] == 0
    assert [(job["entity"], job["project"]) for job in jobs] == [
        ("team", "words"),
        ("me", "cl_eeg"),
    ]


def test_a_new_metric_does_not_send_a_run_again(out, monkeypatch):
    before = [run.key for run in list_runs(read_folder(out).comparisons, [], out)]
    monkeypatch.setitem(METRICS, "one", Metric("One", "always", lambda answers: 1))
    assert [run.key for run in list_runs(read_folder(out).comparisons, [], out)] == before


def test_an_offline_run_holds_the_records_values(out, server, tmp_path, monkeypatch, capfd):
    (tmp_path / "wandb_workspaces.py").write_text("raise ImportError('only the Report needs it')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    for name in ("SLURM_PROCID", "RANK", "LOCAL_RANK"):  # as under srun -n 4
        monkeypatch.setenv(name, "1")
    fail(out, "lost", make_record("<script>", "4", options={"k": 3}))
    (out / "curves").mkdir()
    for record, loss in zip(RECORDS[:2], (1, 3), strict=True):
        (out / "curves" / f"{record['key']}.csv").write_text(f"fit,epoch,loss\n0,0,{loss}\n0,1,1\n")
    assert upload(out, "offline")
    assert capfd.readouterr().err == "" and server.calls == []
    runs = {run["run"][0].display_name: run for run in map(read_run, out.rglob("run-*.wandb"))}
    assert set(runs) == {"<script>", "naive", "leaderboard", "failed cells"}
    del runs["failed cells"]
    assert {run["run"][0].run_group for run in runs.values()} == {"toy (simulated), new_word"}
    assert all("track: spectral" in run["run"][0].tags for run in runs.values())

    run, own = runs["<script>"], RECORDS[:3]
    config = values(run["run"][0].config.update)
    assert config["track"] == "spectral"
    assert (config["budget"], config["strategy"]) == ("quick", {"name": "<script>", "k": 3})
    steps = [values(message.item) for message in run["history"]][:3]
    history = [values(message.item) for message in run["history"]]
    assert [one["curves/loss"] for one in history if "curves/loss" in one] == [2, 1]
    diagonals = [[row[-1] for row in record["accuracy_matrix"]] for record in own]
    assert [step["step/new_accuracy"] for step in steps] == pytest.approx(np.mean(diagonals, 0))
    summary = values(item for message in run["summary"] for item in message.update)
    assert (summary["verdict"], summary["failed_cells"]) == ("confounded", 1)
    for name in ("accuracy", "forgetting", "intransigence"):
        mean = pytest.approx(np.mean([record["metrics"][name] for record in own]))
        assert summary[name] == mean and steps[-1][f"step/{name}"] == mean

    table = json.loads(next(out.rglob("leaderboard_*.table.json")).read_bytes())
    best = dict(zip(table["columns"], table["data"][0], strict=True))
    assert (best["strategy"], best["accuracy"]) == ("<script>", summary["accuracy"])
    (artifact,) = [own for own in runs["leaderboard"]["artifact"] if own.type == "records"]
    staged = {file.path: Path(file.local_path).read_bytes() for file in artifact.manifest.contents}
    stored = [*out.glob("records/*"), *out.glob("audits/*")]
    assert staged == {path.relative_to(out).as_posix(): path.read_bytes() for path in stored}

    assert best["failed_cells"] == 1
    tables = "".join(path.read_text() for path in out.rglob("*cells_*.table.json"))
    assert tables.count("it <broke>") == 2  # in the row's cells, and among all failed ones
    page = next(out.rglob("figures_*.html")).read_text()
    figures = [base64.b64decode(data) for data in re.findall('base64,([^"]+)', page)]
    assert len(figures) > 3 and all(b"Audit: confounded" in svg for svg in figures)
    assert "<script>" not in page

    assert upload(out, "offline") and len(list(out.rglob("run-*.wandb"))) == 4


def test_a_failed_cell_marks_its_own_row_and_no_other(out):
    def runs(cells=None):
        found = list_runs(read_folder(out).comparisons, read_failures(out, cells), out)
        return {run.name: run for run in found}

    whole = runs()
    fail(out, "other-track", make_record("naive", "4", options={"k": 3}, track="encoded"))
    fail(out, "other-settings", make_record("naive", "4", options={"k": 4}))
    fail(out, "undescribed", None)
    fail(out, "lost", make_record("<script>", "4", options={"k": 3}))
    assert [own.error for own in read_failures(out)] == ["it <broke>"] * 3 + ["ValueError: <b>"]
    assert [name for name, run in runs().items() if "incomplete" in run.tags] == ["<script>"]
    assert [name for name in whole if runs()[name].key == whole[name].key] == ["naive"]
    assert [run.key for run in runs([]).values()] == [run.key for run in whole.values()]


def test_a_refused_run_is_sent_again_and_the_report_shows_only_whole_runs(out, server, send):
    records = sweep({"<script>": 0.8}, 3, track="encoded")
    write_run(out, records, "confounded")
    fail(out, "lost", make_record("ewc"))
    server.faults["file_stream"] = repeat(403)
    with pytest.raises(ResultsError, match=r"lacks the run .*it answered 403"):
        send(records)
    (refused,) = server.runs
    server.faults.clear()
    assert re.match("W&B: 3 new runs.*report1", send(records))
    assert re.match("W&B: 0 new runs.*report1", send(records))
    (view,) = [variables for name, variables in server.calls if name == "upsertview"]
    assert (view["entityName"], view["projectName"]) == ("lab", "cl_eeg")
    blocks = json.loads(view["spec"])["blocks"]
    text = "\n".join(block["content"] for block in blocks if block["type"] == "markdown-block")
    accuracy = np.mean([record["metrics"]["accuracy"] for record in records])
    assert f"| &lt;script&gt; | {accuracy:.3f} |" in text
    assert "- ewc, 1 cell(s): it &lt;broke&gt;" in text
    assert "Track: encoded. Audit: confounded" in view["spec"] and refused not in view["spec"]
    ids = {run["displayName"]: name for name, run in server.runs.items()}
    scores, figures = (json.dumps(block) for block in blocks if block["type"] == "panel-grid")
    assert ids["<script>"] in scores and ids["leaderboard"] in figures and '"figures"' in figures


@pytest.mark.parametrize(
    ("refused", "status", "held"),
    [
        *(("file_stream", status, 0) for status in (401, 429, 500, wandb_server.DROP)),
        ("/storage/", 403, 0),
        ("createArtifact(", 403, 1),
        ("query Run(", 403, 0),
    ],
)
def test_there_is_no_receipt_for_what_the_server_lacks(out, server, send, refused, status, held):
    server.faults[refused] = repeat(status)
    with pytest.raises(ResultsError, match="the server lacks the run"):
        send(RECORDS[:1])
    assert len(list(out.glob("wandb/logged/*/*"))) == held


def test_passing_faults_and_a_server_that_lags_are_waited_out(server, send, monkeypatch):
    server.faults["file_stream"] = iter([429, 200, wandb_server.DROP])
    answer, lags = server.answer, iter([True])

    def late(query, variables):
        reply = answer(query, variables)
        if "query Run(" in query and next(lags, False):
            reply["project"]["run"]["state"] = "running"
        return reply

    monkeypatch.setattr(server, "answer", late)
    assert "2 new runs" in send(RECORDS[:1], patience=120)
    assert not list(server.faults["file_stream"]) and not list(lags)


def failure(out, mode, capfd):
    """The one line of a failed upload, which must leave the records as they were."""
    assert upload(out, mode) is False
    shown, warning = capfd.readouterr()
    assert shown == "" and warning.count("\n") == 1 and len(read_folder(out).cells) == 6
    return warning


def test_a_missing_login_does_not_prompt(out, capfd):
    assert "wandb login" in failure(out, "online", capfd)


def test_a_server_that_keeps_failing_is_given_up(out, server, monkeypatch, capfd):
    monkeypatch.setenv("WANDB_API_KEY", "0" * 40)
    monkeypatch.setenv("CL_EEG_WANDB_TIMEOUT", "2")
    server.faults[""] = repeat(503)
    assert "no progress in 2 s" in failure(out, "online", capfd)
