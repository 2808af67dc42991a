"""Sending finished results to Weights & Biases, without ever prompting, hanging or raising.

The upload runs in a process of its own (``worker``). That keeps W&B's chatter, environment
and global run out of the caller's, and lets a stalled upload be stopped.
"""

from __future__ import annotations

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.stats.run_folder import Results

# Lightning's logger does nothing in a process that these give a rank other than 0.
_RANKS = ("RANK", "LOCAL_RANK", "SLURM_PROCID", "JSM_NAMESPACE_RANK")
_WORKER = "cl_eeg.leaderboard.wandb_export.worker"


def _patience() -> float:
    """Seconds that the upload may go without progress."""
    text = os.environ.get("CL_EEG_WANDB_TIMEOUT", "120")
    if not text.isdecimal():
        raise ResultsError(f"CL_EEG_WANDB_TIMEOUT must be a whole number of seconds, not {text!r}")
    return float(text)


def _environment(folder: Path, mode: str) -> dict[str, str]:
    # Offline runs refer to staged copies of their files, so those lie beside them.
    defaults = {"WANDB_DATA_DIR": str(folder), "WANDB_ERROR_REPORTING": "false"}
    # These would tie every run to one that the caller has open.
    inherited = ("WANDB_SERVICE", "WANDB_RUN_ID", "WANDB_SWEEP_ID", "WANDB_RESUME")
    kept = {name: value for name, value in os.environ.items() if name not in inherited + _RANKS}
    paths = [str(Path(__file__).absolute().parents[3]), os.environ.get("PYTHONPATH")]
    return (
        defaults | kept | {"WANDB_MODE": mode, "PYTHONPATH": os.pathsep.join(filter(None, paths))}
    )


def _follow(stream: IO[bytes], patience: float) -> str:
    """Read the worker's messages until the last, and return that."""
    messages: queue.Queue[dict[str, str]] = queue.Queue()

    def listen() -> None:
        with stream:
            for line in stream:
                if line.endswith(b"\n"):
                    messages.put(json.loads(line))
        messages.put({"error": "the upload ended early"})

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            message = messages.get(timeout=patience)
        except queue.Empty:
            raise ResultsError(f"no progress in {patience:.0f} s (CL_EEG_WANDB_TIMEOUT)") from None
        if "error" in message:
            raise ResultsError(message["error"])
        if "done" in message:
            return message["done"]


def _run_worker(job: dict[str, Any]) -> str:
    patience = _patience()
    with tempfile.TemporaryFile() as order:
        order.write(json.dumps(job | {"patience": patience}).encode())
        order.seek(0)
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", _WORKER],
            stdin=order,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_environment(Path(job["out"]) / "wandb", job["mode"]),
        )
    try:
        assert worker.stdout
        return _follow(worker.stdout, patience)
    finally:
        worker.kill()  # W&B's own service ends when its parent does
        worker.wait()


def upload(
    results: Results,
    out: Path,
    mode: str,
    project: str,
    entity: str | None,
    failed: Collection[str] | None = None,
) -> bool:
    """Log what has not been logged yet. On any failure, print one warning and return False.

    ``failed`` names the failed cells to log. Without it, all that ``out`` holds are logged.
    """
    if mode == "disabled":
        return True
    names = [cell.path.name for cell in results.cells]
    job: dict[str, Any] = {"out": str(out.absolute()), "names": names, "mode": mode}
    job |= {"failed": None if failed is None else list(failed)}
    try:
        print(_run_worker(job | {"project": project, "entity": entity}))
    except (ResultsError, OSError) as error:
        cause = escape.plain(str(error)).rstrip(". ")
        print(f"warning: W&B upload failed: {cause}. The results are in {out}.", file=sys.stderr)
        return False
    return True
