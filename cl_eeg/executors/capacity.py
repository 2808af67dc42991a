"""What this process may use: cores, memory and GPUs, within any Slurm or container limit."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from cl_eeg.executors import program_output

VISIBLE_GPUS = "CUDA_VISIBLE_DEVICES"
_CGROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# The files of a control group's limit and use, and the line of its statistics on what can be freed.
_V2 = "memory.max", "memory.current", "inactive_file"
_V1 = "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"


def cores() -> int:
    """The CPUs that we may use. loky heeds the affinity mask and a container's quota."""
    from loky import cpu_count

    slurm = _number("SLURM_CPUS_PER_TASK") or _number("SLURM_CPUS_ON_NODE")
    return min(filter(None, [int(cpu_count()), slurm]))


def free_bytes() -> int:
    """The memory that further processes may take."""
    import psutil

    per_cpu = _number("SLURM_MEM_PER_CPU") * (_number("SLURM_CPUS_ON_NODE") or cores())
    slurm_megabytes = _number("SLURM_MEM_PER_NODE") or per_cpu
    limits = [slurm_megabytes * 2**20 - psutil.Process().memory_info().rss] * bool(slurm_megabytes)
    return int(min(psutil.virtual_memory().available, *limits, *_room_in_cgroups(), 2**62))


def gpus(device: str) -> list[str]:
    """The GPUs that this ``device`` setting may use, found without importing torch."""
    if device not in ("auto", "cuda"):
        return []
    if VISIBLE_GPUS in os.environ:  # CUDA reads no further than an entry such as -1
        entries = map(str.strip, os.environ[VISIBLE_GPUS].split(","))
        return list(takewhile(lambda entry: entry[:1].isalnum(), entries))
    return (program_output("nvidia-smi", "--query-gpu=uuid", "--format=csv,noheader") or "").split()


def _number(variable: str) -> int:
    """The whole number in an environment variable, or 0."""
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else 0


def _room_in_cgroups() -> Iterator[int]:
    """The bytes left under each limit of our Linux control group and those above it."""
    try:
        memberships = [line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, group in memberships:
        if controllers not in ("", "memory"):
            continue
        limit, used, freeable = _V1 if controllers else _V2
        path = Path(group.lstrip("/"))
        for folder in (_CGROUPS / controllers / part for part in (path, *path.parents)):
            with suppress(OSError, ValueError, KeyError):  # no limit reads as "max"
                stats = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                room = int((folder / limit).read_text()) - int((folder / used).read_text())
                yield room + int(stats[freeable])
