"""Which of a user's files their code depends on, wherever those lie.

Imports are followed by reading the source, so that one inside a function counts before it has
run, and are looked up as Python would look them up.
"""

from __future__ import annotations

import ast
import hashlib
import importlib.util
import site
import sys
import sysconfig
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from cl_eeg.common import PACKAGE
from cl_eeg.user_code.code_digest import imported_names

# Calls that load code by a name or path that only the running program knows.
_DYNAMIC = {
    *("import_module", "__import__", "resolve_name", "spec_from_file_location"),
    *("run_path", "run_module", "exec", "SourceFileLoader"),
}
_loaded_as: dict[Path, bytes] = {}  # the source of each module when this process first met it
_strays: set[Path] = set()


@dataclass
class UserCode:
    """Some files of a user's, and all of the user's that they import.

    Attributes:
        ours: the modules of this package that they import.
        certain: false if they may load code that is not among ``sources``, or read a value that
            is not in ``state``.
        state: a digest of the code as it is loaded, and of the values that it can reach.
        names: the names in that code.
    """

    sources: dict[Path, bytes] = field(default_factory=dict)
    ours: set[str] = field(default_factory=set)
    certain: bool = True
    state: str = ""
    names: frozenset[str] = frozenset()

    @property
    def digest(self) -> str:
        """Never the same twice where the code is not known, so that its cells always run."""
        if not self.certain:
            return uuid.uuid4().hex
        parts = [*sorted(self.sources.values()), self.state.encode()]
        return hashlib.sha256(b"\0".join(parts)).hexdigest()


def trace(roots: Iterable[tuple[Path, str]]) -> UserCode:
    """Follow the imports of these (file, module name) pairs."""
    code, pending, missing = UserCode(), list(roots), False
    packages = {name.partition(".")[0] for _, name in pending}  # the user's, even if installed
    pending += [found for _, name in pending if "." in name for found in _locate(name) or ()]
    while pending:
        path, module = pending.pop()
        if path in code.sources:
            continue
        source = code.sources[path] = path.read_bytes().replace(b"\r\n", b"\n")
        if path.suffix != ".py":
            continue
        package = module if path.name == "__init__.py" else module.rpartition(".")[0]
        for name in (*imported_names(source, package), *_loaded_by_name(source)):
            top = (name or "").partition(".")[0]
            if name is None:
                code.certain = False
            elif top == "cl_eeg":
                code.ours.add(name)
            elif top not in sys.stdlib_module_names:
                found = _locate(name)
                missing |= found is None
                pending += [one for one in found or () if top in packages or is_users(one[0])]
    if missing and any(b"sys.path" in source for source in code.sources.values()):
        code.certain = False  # it may be found once the program has changed the path
    return code


def is_users(path: Path) -> bool:
    """Whether a module is neither ours, nor Python's, nor a library from a package index."""
    path = path.resolve()
    for folder in _installed_folders():
        if path.is_relative_to(folder):
            return path.relative_to(folder).parts[0] in _installed_directly(folder)
    ours = [PACKAGE.resolve(), *(part.resolve() for part in PACKAGE.iterdir() if part.is_symlink())]
    return not any(map(path.is_relative_to, (*ours, Path(sysconfig.get_path("stdlib")).resolve())))


def users_modules() -> dict[str, Path]:
    """The user's modules that this process has loaded."""
    return {
        name: Path(file)
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and is_users_file(file)
    }


def is_outdated(code: UserCode) -> bool:
    """Whether this process holds a module of it that has been edited since it was loaded."""
    outdated = False
    for name, path in users_modules().items():
        if path in code.sources:
            if path not in _loaded_as and _compiled_from_older(name, path):
                _loaded_as[path] = b""
            outdated |= _loaded_as.setdefault(path, code.sources[path]) != code.sources[path]
    return outdated


def unload(code: UserCode) -> None:
    """Make the next import of these files run them as they are now."""
    for name, path in users_modules().items():
        if path in code.sources and name != "__main__":
            del sys.modules[name]
            parent, _, leaf = name.rpartition(".")
            getattr(sys.modules.get(parent), "__dict__", {}).pop(leaf, None)
            _loaded_as.pop(path, None)
            with suppress(OSError):  # it can miss an edit made within the same second
                Path(importlib.util.cache_from_source(str(path))).unlink()
    importlib.invalidate_caches()


def has_strayed(covered: Collection[Path], loaded_before: Collection[str]) -> bool:
    """Whether a cell of this process has loaded a module of the user's that is not ``covered``.

    A library can do that for them, by a name in a configuration, where reading finds no import.
    """
    new = {name: path for name, path in users_modules().items() if name not in loaded_before}
    _strays.update(path for path in new.values() if path not in covered)
    return not _strays <= set(covered)


def note_sources(code: UserCode) -> None:
    """Remember the source of the files that are not loaded yet: a cell may load them."""
    loaded = set(users_modules().values())
    _loaded_as.update({path: text for path, text in code.sources.items() if path not in loaded})


@cache
def is_users_file(file: str) -> bool:
    """The same, for a module's ``__file__``."""
    path = Path(file)
    return (
        path.is_absolute()
        and not _is_inside_a_library(str(path.parent))
        and is_users(path)
        and path.is_file()
    )


@cache
def _is_inside_a_library(folder: str) -> bool:
    """This settles the thousands of modules that torch loads a folder at a time."""
    path = Path(folder).resolve()
    installed = any(path != root and path.is_relative_to(root) for root in _installed_folders())
    return installed and not is_users(path)


@cache
def _installed_folders() -> list[Path]:
    folders = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("platlib")]
    folders += [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    return list(dict.fromkeys(Path(folder).resolve() for folder in folders))


@cache
def _installed_directly(folder: Path) -> set[str]:
    """What pip put here from a folder or a repository. That is a user's own work."""
    names = set()
    for origin in folder.glob("*.dist-info/direct_url.json"):
        with suppress(OSError):
            if '"archive_info"' not in origin.read_text():
                lines = origin.with_name("RECORD").read_text().splitlines()
                names |= {line.partition(",")[0].partition("/")[0] for line in lines}
    return names - {"cl_eeg", "__pycache__"}


def _locate(name: str) -> list[tuple[Path, str]] | None:
    """The files that importing ``name`` runs, without running any. None if there is no such."""
    found: list[tuple[Path, str]] = []
    parts = name.split(".")
    spec: ModuleSpec | None = None
    for depth in range(1, len(parts) + 1):
        module = ".".join(parts[:depth])
        inside = list(spec.submodule_search_locations or ()) if spec else None
        spec = getattr(sys.modules.get(module), "__dict__", {}).get("__spec__")
        with suppress(ImportError, ValueError, KeyError):
            if spec is None and inside is None:
                spec = importlib.util.find_spec(module)
            elif spec is None:  # by its last part, which spares a look at the unloaded parent
                spec = PathFinder.find_spec(parts[depth - 1], inside)
        if spec is None:
            return found if depth > 1 else None  # `from module import name` may name no module
        if spec.has_location and spec.origin and Path(spec.origin).is_file():
            found.append((Path(spec.origin), module))
    return found


def _loaded_by_name(source: bytes) -> Iterator[str | None]:
    """What calls such as ``import_module`` load; None where only the running program knows."""
    with suppress(SyntaxError):
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call):
                called = getattr(node.func, "attr", getattr(node.func, "id", None))
                first = getattr(node.args[0], "value", None) if node.args else None
                if called in ("import_module", "__import__") and isinstance(first, str):
                    yield None if first.startswith(".") else first
                elif called in _DYNAMIC:
                    yield None


def _compiled_from_older(name: str, path: Path) -> bool:
    """Whether the bytecode that the import left behind is of another version of the file."""
    try:
        header = Path(vars(sys.modules[name])["__cached__"]).read_bytes()[4:16]
    except (OSError, KeyError, TypeError):
        return False
    status = path.stat()
    stamp = b"".join(
        (int(n) % 2**32).to_bytes(4, "little") for n in (status.st_mtime, status.st_size)
    )
    return header[:4] == bytes(4) and header[4:] != stamp
