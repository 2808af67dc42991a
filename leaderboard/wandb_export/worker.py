"""The process that logs to W&B through Lightning's logger. ``upload`` starts it.

It reads a job from stdin, and writes a line of JSON to stdout for each step that it finishes.
"""

from __future__ import annotations

import json
import os
import re
import shlex
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from cl_eeg.common import digest
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import write_atomically
from cl_eeg.leaderboard.stats.run_folder import read_run
from cl_eeg.leaderboard.wandb_export.failures import read_failures
from cl_eeg.leaderboard.wandb_export.runs import Run, list_runs

FORMAT_VERSION = 1


@dataclass
class Job:
    out: str
    names: list[str]
    mode: str
    project: str
    entity: str | None
    failed: list[str] | None
    patience: float


def _send(job: Job, run: Run) -> str:
    """Log a run, and return its id. Online, that is only once the server has shown it back."""
    import wandb
    from lightning.pytorch.loggers import WandbLogger

    logger = WandbLogger(
        name=run.name[:128],
        save_dir=job.out,
        project=job.project,
        entity=job.entity,
        mode=job.mode,
        group=run.group,
        job_type=run.kind,
        resume=None,
        tags=run.tags,
        notes=run.notes,
        config={**run.config, "digest": run.key},
        settings=wandb.Settings(
            console="off",
            disable_git=True,
            x_disable_meta=True,
            x_disable_stats=True,
            x_save_requirements=False,
        ),
    )
    sent = logger.experiment
    path, folder, log = sent.path, Path(sent.dir), Path(sent.settings.log_internal)
    try:
        artifact = run.write(logger)
    finally:
        sent.finish()
    if job.mode == "online":
        try:
            if artifact is not None:
                artifact.wait()
            _confirm(path, folder, job.patience / 4)
        except (ValueError, wandb.Error) as error:
            statuses = re.findall(r'HTTP error","status":(\d+)', log.read_text("latin-1"))
            cause = f"it answered {statuses[-1]}" if statuses else error
            lack = f"the server lacks the run {run.name!r}"
            raise ResultsError(f"{lack} ({cause}); see {log}") from None
    return str(sent.id)


def _confirm(path: str, folder: Path, seconds: float) -> None:
    """Read a run back, as the client finishes one without complaint when its data was refused.

    The client sends nothing after a refused part of the history and summary, and the end of the
    run goes last. So a run that the server calls finished has both. Files travel apart.
    """
    import wandb

    media = (file for file in (folder / "media").rglob("*") if file.is_file())
    files = {(file.relative_to(folder).as_posix(), file.stat().st_size) for file in media}
    api, deadline, pause = wandb.Api(), time.monotonic() + seconds, 0.25
    while True:
        api.flush()
        held = api.run(path)
        lacking = files - {(file.name, file.size) for file in held.files()}
        if held.state == "finished" and not lacking:
            return
        if time.monotonic() + pause > deadline:  # the server may take a while to show its data
            raise ResultsError(f"no {min(lacking)[0]}" if lacking else "its end never arrived")
        time.sleep(pause)
        pause = min(2 * pause, 4)


def _log_in(job: Job) -> str:
    """Check the login, settle the entity, and return the server's address."""
    import wandb

    if not wandb.login(prompt=False):
        raise ResultsError("not logged in; run `wandb login`, or set wandb.mode=offline")
    api = wandb.Api()
    job.entity = job.entity or api.default_entity
    return str(api.settings["base_url"])


def log_all(job: Job, progress: Callable[[], None]) -> str:
    """Log the runs that have no receipt, then the Report. Return a line for the user."""
    out = Path(job.out)
    server = _log_in(job) if job.mode == "online" else None
    receipts = out / "wandb" / "logged" / digest([server, job.entity, job.project], 16)
    comparisons, failures = read_run(out, job.names).comparisons, read_failures(out, job.failed)

    def receipt(key: str, **content: str) -> None:
        text = json.dumps({"format_version": FORMAT_VERSION, **content})
        write_atomically(receipts / key, text)
        progress()

    progress()
    runs = list(list_runs(comparisons, failures, out))
    new = [run for run in runs if not (receipts / run.key).exists()]
    for run in new:
        receipt(run.key, run=_send(job, run))
    if job.mode == "offline":
        folder = shlex.quote(str(out / "wandb"))
        return f"W&B: {len(new)} new offline runs. To send them: wandb sync {folder}/offline-run-*"
    ids = {run.key: json.loads((receipts / run.key).read_bytes()).get("run") for run in runs}
    if not (receipts / (key := digest(ids, 16))).exists():
        from cl_eeg.leaderboard.wandb_export.report import save_report

        receipt(key, url=save_report(comparisons, failures, ids, job.project, str(job.entity)))
    return f"W&B: {len(new)} new runs. Report: {json.loads((receipts / key).read_bytes())['url']}"


def main() -> None:
    messages = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever the libraries print is not a message

    def say(**message: str) -> None:
        print(json.dumps(message), file=messages, flush=True)

    try:
        done = log_all(Job(**json.load(sys.stdin)), say)
        if wandb := sys.modules.get("wandb"):
            wandb.teardown()
        say(done=done)
    except Exception as error:  # any failure of W&B must end as one line
        say(error=str(error) or type(error).__name__)


if __name__ == "__main__":
    main()
