"""A digest of a user's class or function as this process holds it, which its files do not show.

A script may set a global in a loop, build a class in a factory, or go on with a module whose file
has been edited. So the digest covers the loaded bytecode, and every value that it can reach.
Values are pickled only to be hashed: nothing is unpickled.
"""

from __future__ import annotations

import abc
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple


class LiveState(NamedTuple):
    """What was found.

    Attributes:
        complete: false if the code can reach a value that cannot be hashed.
        names: the names and strings in the user's code that was reached.
    """

    digest: str
    complete: bool
    names: frozenset[str]


def live_state(root: Any, is_users: Callable[[str], bool], lazy_imports: bool) -> LiveState:
    """Hash ``root``, and all of the user's that it can reach.

    Args:
        is_users: whether the module of this name is the user's. A library counts by name alone.
        lazy_imports: also follow imports inside functions, where the module is loaded already.
    """
    content = hashlib.sha256()
    hasher, complete = _Hasher(content.update, is_users, lazy_imports), True
    for value in hasher.pending(root):
        try:
            hasher.dump(value)
        except Exception:  # an object's own __reduce__ may raise anything
            content.update(type(value).__qualname__.encode())
            complete = False
    complete &= "globals" not in hasher.names
    return LiveState(content.hexdigest(), complete, frozenset(hasher.names))


def names_in(code: CodeType) -> Iterator[str]:
    """The globals, attributes and strings that some bytecode names, in nested functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_in(constant)
        elif isinstance(constant, str):
            yield constant


class _Hasher(pickle.Pickler):
    """Pickles values. A user's function, class or module is numbered, and its parts are queued."""

    def __init__(
        self, write: Callable[[bytes], None], is_users: Callable[[str], bool], lazy_imports: bool
    ) -> None:
        super().__init__(SimpleNamespace(write=write), protocol=4)
        self.fast = True  # no memo, which would tell equal strings from identical ones
        self.names: set[str] = set()
        self._is_users, self._lazy_imports = is_users, lazy_imports
        self._numbers: dict[int, int] = {}
        self._queue: list[Any] = []

    def pending(self, root: Any) -> Iterator[Any]:
        """The values to dump. Dumping one may add more."""
        self._queue.append(root)
        return iter(self._queue)

    def persistent_id(self, value: Any) -> Any:
        """What stands for a value that pickle cannot write, or not the same way twice."""
        if isinstance(value, FunctionType | type | ModuleType):
            return self._reference(value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_varnames
        if isinstance(value, set | frozenset):
            return ("set", *sorted(value, key=repr))
        if isinstance(value, MappingProxyType):
            return (dict(value),)
        if isinstance(value, property):
            return value.fget, value.fset
        if isinstance(value, cached_property):
            return (value.func,)
        if isinstance(value, staticmethod | classmethod):
            return (value.__func__,)
        if hasattr(type(value), "cache_info") and hasattr(value, "__wrapped__"):
            return (value.__wrapped__,)
        if (torch := sys.modules.get("torch")) and isinstance(value, torch.Tensor):
            return (value.detach().cpu().numpy(),)  # its pickle holds an address
        return None

    def _reference(self, value: Any) -> Any:
        parts: Callable[[Any], Iterator[Any]]
        if isinstance(value, ModuleType):
            module, parts = value.__name__, _module_parts
        elif isinstance(value, type):
            module, parts = value.__module__, _class_parts
        else:
            module, parts = value.__globals__.get("__name__"), self._function_parts
        if not self._is_users(str(module)) and not is_made_by_type(value):
            name = getattr(value, "__qualname__", "")
            wrapped = isinstance(value, FunctionType) and vars(value).get("__wrapped__")
            return module, name, wrapped  # a library's decorator may hold a user's function
        if id(value) not in self._numbers:
            self._numbers[id(value)] = len(self._numbers)
            self._queue.extend(parts(value))
        return ("user's", self._numbers[id(value)])

    def _function_parts(self, function: FunctionType) -> Iterator[Any]:
        names = sorted(set(names_in(function.__code__)))
        self.names.update(names)
        yield function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)
        for cell in function.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # not assigned yet
                yield None
        for name in names:
            if name in function.__globals__ and not name.startswith("__"):
                yield name, function.__globals__[name]
            elif self._lazy_imports and name in sys.modules and name != "__main__":
                yield sys.modules[name] if self._is_users(name) else None
        if {"environ", "getenv"} & set(names):
            yield {name: value for name, value in sorted(os.environ.items()) if name in names}
        if "argv" in names:
            yield sys.argv[1:]


def _class_parts(cls: type) -> Iterator[Any]:
    yield cls.__name__, cls.__bases__
    for name, value in sorted(vars(cls).items()):
        if isinstance(value, FunctionType) or not name.startswith(("__", "_abc_")):
            yield name, value


def _module_parts(module: ModuleType) -> Iterator[Any]:
    return (item for item in sorted(vars(module).items()) if not item[0].startswith("__"))


def is_made_by_type(value: object) -> bool:
    """Whether it is a class from ``type(name, (Strategy,), ...)``, which claims to be ``abc``'s."""
    return (
        isinstance(value, type) and value.__module__ == "abc" and not hasattr(abc, value.__name__)
    )
