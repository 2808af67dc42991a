"""Remembering what a report wrote, so that the next redoes only what has changed."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

from cl_eeg.common import digest, source_digest
from cl_eeg.leaderboard.errors import MALFORMED
from cl_eeg.leaderboard.files import read_versioned, write_atomically

FORMAT_VERSION = 1
_REPORTING = ("files.py", "records", "stats", "report")
_GENERATED = re.compile(r"(figures|tables)/[\w-]+\.\w+")


class StoredFigure(TypedDict):
    """A figure's caption, and the paths of its files within ``out``."""

    caption: str
    svg: str
    pdf: str


class _Memo(TypedDict):
    inputs: str  # digest of all that the report was made from
    files: dict[str, list[int]]  # the stamp of each file written, by path within `out`
    figures: dict[str, list[StoredFigure]]  # by digest of what a comparison's figures show


def stamp(path: Path) -> list[int] | None:
    """Changes whenever the file does."""
    try:
        status = path.stat()
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns]


def fingerprint(paths: Iterable[Path], extra: Any = None) -> str:
    """A digest of these files' stamps, of the code that reports on them, and of ``extra``."""
    code = source_digest(*(f"leaderboard/{part}" for part in _REPORTING), "common.py", "notes.py")
    return digest([sorted((path.name, stamp(path) or []) for path in paths), code, extra], 16)


class Outputs:
    """The files of one report, beside those of the last."""

    def __init__(self, out: Path, inputs: str) -> None:
        self._out, self._path = out, out / ".report.json"
        self._new = _Memo(inputs=inputs, files={}, figures={})
        self._old = _Memo(inputs="", files={}, figures={})
        with suppress(*MALFORMED):  # without a memo, everything is made again
            memo = read_versioned(self._path, "memo", FORMAT_VERSION, _Memo)
            files, figures = dict(memo["files"]), dict(memo["figures"])
            self._old = _Memo(inputs=memo["inputs"], files=files, figures=figures)

    def _intact(self, name: str) -> bool:
        return stamp(self._out / name) == self._old["files"].get(name, False)

    def up_to_date(self) -> bool:
        same = self._old["inputs"] == self._new["inputs"]
        return same and all(map(self._intact, self._old["files"]))

    def claim(self, name: str) -> None:
        """Count a file as part of this report."""
        self._new["files"][name] = stamp(self._out / name) or []

    def write(self, name: str, content: str | bytes) -> None:
        write_atomically(self._out / name, content)
        self.claim(name)

    def write_figure(self, name: str, caption: str, files: Mapping[str, bytes]) -> StoredFigure:
        for kind, content in files.items():
            self.write(f"figures/{name}.{kind}", content)
        return {"caption": caption, "svg": f"figures/{name}.svg", "pdf": f"figures/{name}.pdf"}

    def old_figures(self, key: str) -> list[StoredFigure]:
        """The figures last drawn under this key, if all their files are as they were left."""
        with suppress(*MALFORMED):
            figures = self._old["figures"][key]
            if all(self._intact(one["svg"]) and self._intact(one["pdf"]) for one in figures):
                return figures
        return []

    def claim_figures(self, key: str, figures: list[StoredFigure]) -> None:
        self._new["figures"][key] = figures
        for figure in figures:
            self.claim(figure["svg"])
            self.claim(figure["pdf"])

    def finish(self) -> None:
        """Remove the last report's leftovers, unless they were edited, and remember this one."""
        for name in self._old["files"].keys() - self._new["files"].keys():
            if _GENERATED.fullmatch(name) and self._intact(name):
                (self._out / name).unlink(missing_ok=True)
        write_atomically(self._path, json.dumps({"format_version": FORMAT_VERSION, **self._new}))
