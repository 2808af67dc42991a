"""Loading a user's class or function from ``module:name`` or ``FILE.py:name``."""

from __future__ import annotations

import hashlib
import inspect
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.strategies.core.contract import Strategy
from cl_eeg.user_code import tracing
from cl_eeg.user_code.live_state import is_made_by_type, live_state

_LOOSE = "_strategy_file_"
_LIBRARIES = (
    "cl_eeg.",
    "torch.",
    "lightning.",
    "pytorch_lightning.",
    "avalanche.",
    "abc.",
    "builtins.",
    "typing.",
)


def load(target: str, folder: Path, setting: str) -> Any:
    """What ``target`` names. Files and packages are looked for in ``folder`` too."""
    where, _, name = target.rpartition(":")
    module = _load_module(where, folder, setting)
    if (found := getattr(module, name, None)) is None:
        home = module.__name__
        defined = [k for k, v in vars(module).items() if getattr(v, "__module__", None) == home]
        what = "class" if setting == "strategies" else "name"
        raise not_a_choice(f"{what} in {where}", name, getattr(module, "__all__", defined))
    return found


def load_class(target: str | type, folder: Path) -> type[Strategy]:
    """The strategy class that ``target`` names."""
    found = load(target, folder, "strategies") if isinstance(target, str) else target
    if not (isinstance(found, type) and issubclass(found, Strategy)):
        raise SettingError(
            f"strategy {target} must be a subclass of cl_eeg.Strategy, or of "
            "cl_eeg.GradientStrategy, which is a LightningModule"
        )
    if inspect.isabstract(found):
        raise SettingError(
            f"strategy {target} lacks {', '.join(sorted(found.__abstractmethods__))}"
        )
    return found


def load_traced(target: Any, folder: Path, setting: str) -> tuple[Any, tracing.UserCode]:
    """A user's class or function, with the files and the values that it depends on.

    A process that lives on, such as a notebook's, may hold older modules. They are loaded again,
    unless the caller has handed over the object itself: then its code is not known.
    """
    by_name = isinstance(target, str)
    found = load(target, folder, setting) if by_name else target
    code = _trace(found, target, folder)
    if by_name and tracing.is_outdated(code):
        tracing.unload(code)
        found = load(target, folder, setting)
        code = _trace(found, target, folder)
    code.certain &= not tracing.is_outdated(code)
    tracing.note_sources(code)

    def is_users(module: str) -> bool:
        source = _source_of(module)
        if source is None:  # a notebook's, or one of Python's own
            return module == "__main__" or module not in sys.modules
        return source[0] in code.sources or tracing.is_users_file(str(source[0]))

    code.state, complete, code.names = live_state(found, is_users, lazy_imports=not by_name)
    # What cannot be hashed in a module that we loaded by name came from its files.
    code.certain &= complete or by_name
    return found, code


def users_classes(cls: type) -> list[type]:
    """The classes behind a strategy that its author wrote, the most basic first."""
    return [
        base
        for base in cls.__mro__[::-1]
        if is_made_by_type(base) or not f"{base.__module__}.".startswith(_LIBRARIES)
    ]


def _trace(found: Any, target: Any, folder: Path) -> tracing.UserCode:
    parts: list[Any] = users_classes(found) if isinstance(found, type) else [found]
    names = [str(getattr(part, "__module__", None)) for part in parts]
    if isinstance(target, str):  # it may only pass on what another module defines
        names.append(_load_module(target.rpartition(":")[0], folder, "").__name__)
    roots = [_source_of(name) for name in names if not f"{name}.".startswith(_LIBRARIES)]
    code = tracing.trace(filter(None, roots))
    code.certain &= None not in roots and not any(map(is_made_by_type, parts))
    return code


def _source_of(module: str) -> tuple[Path, str] | None:
    """The file of a loaded module, and its name from there. None in a notebook."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file is None or not Path(file).is_file():
        return None
    loose = module == "__main__" or module.startswith(_LOOSE)
    return Path(file).absolute(), Path(file).stem if loose else module


def _load_module(where: str, folder: Path, setting: str) -> ModuleType:
    if where.startswith("cl_eeg."):
        return import_module(where)
    path = folder / Path(where).expanduser() if where.endswith(".py") else None
    if path is not None and not path.is_file():
        raise SettingError(f"{setting}: there is no file {path}")
    for beside in map(str, [path.parent, folder] if path else [folder]):
        if beside not in sys.path:
            # Their package comes first, as with `python -m`. A file's neighbours shadow nothing.
            sys.path.insert(len(sys.path) if path else 0, beside)
    try:
        return _run_file(path) if path else import_module(where)
    except Exception as error:
        raise SettingError(f"cannot load {where}: {type(error).__name__}: {error}") from error


def _run_file(path: Path) -> ModuleType:
    """Run the source itself: cached bytecode can miss an edit made within the same second."""
    source = path.read_bytes()
    name = f"{_LOOSE}{hashlib.sha256(bytes(path) + source).hexdigest()[:12]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
