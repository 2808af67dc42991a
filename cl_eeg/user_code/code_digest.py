"""A digest of the code of ours that a strategy runs, so that an edit reruns its cells alone."""

from __future__ import annotations

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path

from cl_eeg.common import PACKAGE

_RUNNER = "cl_eeg.worker.run_cell"
_FOLLOWED = (
    "cl_eeg.strategies.",
    "cl_eeg.worker.",
    "cl_eeg.scenarios.experiences.",
    "cl_eeg.leaderboard.records.metrics",
)


def code_digest(modules: Iterable[str], more: str = "") -> str:
    """Digest these modules of ours, the runner, what they import, and ``more``.

    Imports are followed by reading the source: importing it would load torch.
    """
    contents: dict[Path, bytes] = {}
    pending = [*modules, _RUNNER]
    for module in pending:
        if locate(module) is None:
            raise ModuleNotFoundError(f"a cache key covers {module}, which does not exist")
    while pending:
        path = locate(module := pending.pop())
        if path and path not in contents:  # `from module import name` may name no module
            contents[path] = path.read_bytes().replace(b"\r\n", b"\n")
            names = imported_names(contents[path], module.rpartition(".")[0])
            pending += [home(name) for name in names if name.startswith(_FOLLOWED)]
    return hashlib.sha256(b"\0".join([*sorted(contents.values()), more.encode()])).hexdigest()[:16]


def home(name: str) -> str:
    """The module behind an exported name, such as ``cl_eeg.Memory``; any other name as it is."""
    return _homes().get(name, name)


@lru_cache(maxsize=1)
def _homes() -> dict[str, str]:
    homes = {}
    for package, folder in (("cl_eeg", PACKAGE), ("cl_eeg.strategies", PACKAGE / "strategies")):
        for name in imported_names((folder / "__init__.pyi").read_bytes(), package):
            module, _, leaf = name.rpartition(".")
            if name.startswith("cl_eeg.strategies.") and not locate(name):
                homes[f"{package}.{leaf}"] = module
    return homes


@lru_cache(maxsize=2048)
def locate(module: str) -> Path | None:
    """The file of a module of ours."""
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem / "__init__.py", Path(f"{stem}.py")) if p.is_file()), None)


@lru_cache(maxsize=512)
def imported_names(source: bytes, package: str) -> list[str]:
    """Every module that this source may import, anywhere in it, by its full name."""

    def names(node: ast.AST) -> Iterator[str]:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.rsplit(".", node.level - 1)[0] if node.level else ""
            base = ".".join(filter(None, [above, node.module]))
            yield base
            yield from (f"{base}.{alias.name}".lstrip(".") for alias in node.names)

    try:
        return [name for node in ast.walk(ast.parse(source)) for name in names(node) if name]
    except SyntaxError:  # importing it will report that
        return []
