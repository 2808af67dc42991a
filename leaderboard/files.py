"""Stored files: written whole or not at all, and read with a check of their version."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cl_eeg.atomic import replacing
from cl_eeg.leaderboard.errors import MALFORMED, ResultsError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside ``path``, flush to disk, and rename. A failure leaves the old file as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        with replacing(path, durable=True) as scratch:
            scratch.write_bytes(data)
    except OSError as error:
        raise ResultsError(f"cannot write {path}: {error.strerror or error}") from error


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")


def read_versioned(
    path: Path,
    kind: str,
    newest: int,
    shape: Any,
    upgrade: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> dict[str, Any]:
    """Read a JSON object of a known ``format_version``, or raise ``ResultsError``.

    Args:
        kind: what the messages call the file.
        shape: a ``TypedDict``, whose required keys the object must have after ``upgrade``.
    """
    try:
        content = json.loads(path.read_bytes(), parse_constant=_refuse_constant)
    except (OSError, ValueError, RecursionError) as error:
        raise ResultsError(f"{path}: not a readable {kind} ({error})") from error
    version = content.get("format_version") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise ResultsError(f"{path}: not a readable {kind}, as it has no format_version")
    if version > newest:
        raise ResultsError(f"{path}: {kind} format {version} needs a newer cl_eeg; upgrade it")
    try:
        content = upgrade(content)
    except MALFORMED as error:
        raise ResultsError(f"{path}: a malformed {kind} ({error!r})") from error
    missing = sorted(shape.__required_keys__ - content.keys())
    if missing:
        raise ResultsError(f"{path}: the {kind} lacks {', '.join(missing)}")
    return dict(content)


def slug(text: str) -> str:
    """A file name's worth of a label, safe on any system. Different labels may share one."""
    return re.sub(r"[^a-z0-9_]+", "-", text.lower())[:80].strip("-") or "unnamed"
