"""The recordings in a folder: whose they are, and in which order they were made."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from cl_eeg.common import natural
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.readers import bids

RECORDINGS = r".*\.(fif|fif\.gz|edf|bdf|gdf|vhdr|set|cnt|xdf)"
#: Devices' own formats, which a folder often holds beside an export of the same recording.
NATIVE = r".*\.(nedf|cdt|lay|raw|nxe|ahdr|dat)"
#: Recordings that are folders.
BUNDLES = (".mff", ".mefd", ".ds")
_NOT_A_RECORDING = re.compile(r"[-_](eve|annot|ica|ave|cov|proj|trans)\.fif|split-(?!0*1_)\d+_")
_COPIES = {"derivatives", "sourcedata"}


def by_subject(root: Path, paths: Iterable[Path]) -> dict[str, list[Path]]:
    """The subject is a ``sub-`` part of the path, else the first subfolder, else the file."""
    paths = [path for path in paths if not _NOT_A_RECORDING.search(path.name)]
    # The same trials twice would stand on both sides of a split.
    paths = [p for p in paths if not _COPIES & set(p.relative_to(root).parts)] or paths
    paths = [path for path in paths if path.suffix.lower() != ".xdf"] or paths
    parts = {part for path in paths for part in list(files_of(path))[1:]}
    found: dict[str, list[Path]] = {}
    for path in (path for path in paths if path not in parts):
        inside = path.relative_to(root)
        stem = re.sub(r"([-_](raw|epo|eeg))?\.\w+(\.gz)?$", "", inside.parts[0])
        name = inside.parts[0] if len(inside.parts) > 1 else stem
        found.setdefault(bids.entity("sub", f"{root.name}/{inside}") or name, []).append(path)
    return found


def positions(
    paths: Sequence[Path], dates: Sequence[float | None], notes: list[str]
) -> Sequence[float | None]:
    """A number for each file that rises with time: its date, else what BIDS says of it."""
    if len(paths) == 1:
        return [0]
    if _distinct(dates) or _distinct(dates := [bids.acquired(path) for path in paths]):
        return dates
    keys = [f"{bids.entity('ses', p.name) or 1} {bids.entity('run', p.name) or 1}" for p in paths]
    numbered = all(re.fullmatch(r"\d+ \d+", key) for key in keys) and all(map(bids.is_bids, paths))
    if numbered and _distinct(keys) and len({bids.entity("task", p.name) for p in paths}) == 1:
        notes.append("The files lack distinct dates; they are ordered by session and run number.")
        return [natural(keys).index(key) for key in keys]
    notes.append("Trial order is unknown: the files lack distinct recording dates.")
    return [None] * len(paths)


def _distinct(values: Sequence[object]) -> bool:
    return None not in values and len(set(values)) == len(values)
