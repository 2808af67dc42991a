"""The files that together hold one recording."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from cl_eeg.scenarios.guard import reading

_COMPANIONS = {
    ".set": (".fdt",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),
    **dict.fromkeys((".dap", ".rs3", ".cef"), (".dat", ".dap", ".rs3", ".cef", ".ceo")),
    ".lay": (".dat",),
    ".data": (".head",),
}


def files_of(path: Path) -> Iterator[Path]:
    """Every file that holds a part of the recording at ``path``."""
    if path.is_dir():
        yield from sorted(file for file in path.rglob("*") if file.is_file())
        return
    yield path
    suffix = path.suffix.lower()
    others = [path.with_suffix(other) for other in _COMPANIONS.get(suffix, ())]
    if path.stem.lower().endswith(".cdt"):  # Curry's header or events, named in place of the data
        others = [*files_of(path.with_suffix(""))]
    elif suffix in (".vhdr", ".ahdr"):
        with reading(path, "a BrainVision header"):
            named = re.findall(r"(?:Data|Marker)File=(.+)", path.read_text("utf-8", "replace"))
        others = [path.with_name(Path(name.strip()).name) for name in named]
        others += [path.with_suffix(".eeg"), path.with_suffix(".vmrk")]
    elif suffix == ".set" and not others[0].exists():  # renamed, and its data file was not
        others = [
            f for f in sorted(path.parent.glob("*.fdt")) if not f.with_suffix(".set").exists()
        ]
    elif suffix == ".fif":  # MNE continues a large file as NAME-1.fif
        while (part := path.with_stem(f"{path.stem}-{len(others) + 1}")).exists():
            others.append(part)
    yield from (other for other in dict.fromkeys(others) if other.is_file())
