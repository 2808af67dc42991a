"""A strategy's state as JSON and arrays, so that reading it back runs no code that a file names.

Objects are stored as their class and attributes. Only layers, scikit-learn's estimators and the
strategies' own classes are taken, and they are rebuilt without calling them.
"""

from __future__ import annotations

from collections import Counter, OrderedDict, defaultdict, deque
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np
import torch
from sklearn.base import BaseEstimator
from torch import nn

_SEQUENCES = {kind.__name__: kind for kind in (list, tuple, set, deque, torch.Size)}
_MAPPINGS = {kind.__name__: kind for kind in (dict, OrderedDict, Counter)}
_FACTORIES = {kind.__name__: kind for kind in (int, float, list, set, dict)}
_LIBRARIES = {"torch.nn.": nn.Module, "braindecode.": nn.Module, "sklearn.": BaseEstimator}
_OURS = "cl_eeg.strategies."
_USERS = "own"


class CannotStore(TypeError):
    """Something in the state has no such form."""


def _is_allowed(cls: Any) -> bool:
    return isinstance(cls, type) and (
        cls.__module__.startswith(_OURS)
        or any(cls.__module__.startswith(p) and issubclass(cls, b) for p, b in _LIBRARIES.items())
    )


def attributes(item: Any, blank: Any = None) -> dict[str, Any]:
    """Its attributes, less those that are as in ``blank``: a library's own are not ours to keep."""
    fresh = {} if blank is None else vars(blank)

    def untouched(name: str, value: Any) -> bool:
        empty = isinstance(value, dict | set | list) and not value
        return name in fresh and (empty or value is fresh[name] or isinstance(value, torch.device))

    return {k: v for k, v in vars(item).items() if k == "training" or not untouched(k, v)}


class Writer:
    """Turns objects into ``nodes`` and ``arrays``. One that is met twice is stored once.

    Args:
        given: objects that the reader will supply, by name.
        users: the user's classes that may be stored, by name.
    """

    def __init__(self, given: Mapping[str, Any], users: Mapping[str, type]) -> None:
        self.nodes: list[Any] = []
        self.arrays: dict[str, Any] = {}
        self._users = users
        self._met = {id(item): ({"given": name}, item) for name, item in given.items()}

    def write(self, item: Any) -> Any:
        """A JSON value that stands for ``item``."""
        if item is None or type(item) in (bool, int, float, str):
            return item
        if id(item) not in self._met:
            reference: dict[str, Any] = {"node": len(self.nodes)}
            self._met[id(item)] = reference, item
            self.nodes.append(None)
            self.nodes[reference["node"]] = self._node(item)
        return self._met[id(item)][0]

    def _node(self, item: Any) -> list[Any]:
        kind = type(item)
        if kind in (torch.Tensor, nn.Parameter) and not item.is_sparse:
            learns = item.requires_grad if kind is nn.Parameter else None
            # A convolution rounds by its weights' layout, so training would go on differently.
            channels_last = item.ndim == 4 and item.stride(1) == 1
            return ["tensor", self._array(item.detach().cpu().numpy()), learns, channels_last]
        if (kind is np.ndarray or isinstance(item, np.generic)) and not item.dtype.hasobject:
            return ["array" if kind is np.ndarray else "number", self._array(item)]
        if kind in (range, slice):
            return [kind.__name__, item.start, item.stop, item.step]
        if kind is np.random.Generator and isinstance(item.bit_generator, np.random.PCG64):
            return ["generator", item.bit_generator.state]
        if kind in _SEQUENCES.values():
            return [
                kind.__name__,
                [self.write(part) for part in item],
                getattr(item, "maxlen", None),
            ]
        if kind is defaultdict and item.default_factory in _FACTORIES.values():
            return ["defaultdict", item.default_factory.__name__, self.write(dict(item))]
        if kind in _MAPPINGS.values():
            return [kind.__name__, [[self.write(k), self.write(v)] for k, v in item.items()]]
        if isinstance(item, tuple) and hasattr(kind, "_fields"):
            return ["named", self._class(kind), [self.write(part) for part in item]]
        if not hasattr(item, "__dict__") or isinstance(item, tuple | list | dict):
            raise CannotStore(f"it holds a {kind.__qualname__}")
        name, held = (
            self._class(kind),
            attributes(item, nn.Module() if isinstance(item, nn.Module) else None),
        )
        return ["object", name, {key: self.write(value) for key, value in held.items()}]

    def _array(self, array: Any) -> str:
        self.arrays[name := f"a{len(self.arrays)}"] = array
        return name

    def _class(self, kind: type) -> list[str]:
        if self._users.get(kind.__qualname__) is kind:
            return [_USERS, kind.__qualname__]
        if (
            not _is_allowed(kind)
            or getattr(import_module(kind.__module__), kind.__name__, 0) is not kind
        ):
            raise CannotStore(f"it holds a {kind.__qualname__} of {kind.__module__}")
        return [kind.__module__, kind.__name__]


class Reader:
    """The reverse of :class:`Writer`. Nodes of the wrong shape raise Python's usual errors."""

    def __init__(
        self,
        nodes: list[Any],
        arrays: Mapping[str, Any],
        given: Mapping[str, Any],
        users: Mapping[str, type],
    ) -> None:
        self._nodes, self._arrays, self._given, self._users = nodes, arrays, given, users
        self._made: dict[int, Any] = {}

    def read(self, value: Any) -> Any:
        """The object that a value of :meth:`Writer.write` stands for."""
        if not isinstance(value, dict):
            return value
        if "given" in value:
            return self._given[value["given"]]
        if (number := value["node"]) not in self._made:
            self._made[number] = self._make(number, *self._nodes[number])
        return self._made[number]

    def _make(self, number: int, kind: str, *parts: Any) -> Any:
        if kind == "tensor":
            tensor = torch.from_numpy(self._arrays[parts[0]])
            if any(parts[2:]):
                tensor = torch.empty_like(tensor, memory_format=torch.channels_last).copy_(tensor)
            return tensor if parts[1] is None else nn.Parameter(tensor, parts[1])
        if kind in ("array", "number"):
            return self._arrays[parts[0]] if kind == "array" else self._arrays[parts[0]][()]
        if kind in ("range", "slice"):
            return (range if kind == "range" else slice)(*parts)
        if kind == "generator":
            generator = np.random.default_rng()
            generator.bit_generator.state = parts[0]
            return generator
        if kind in _SEQUENCES:
            items = [self.read(part) for part in parts[0]]
            return deque(items, parts[1]) if kind == "deque" else _SEQUENCES[kind](items)
        if kind == "defaultdict":
            return defaultdict(_FACTORIES[parts[0]], self.read(parts[1]))
        if kind in _MAPPINGS:
            return _MAPPINGS[kind]({self.read(key): self.read(value) for key, value in parts[0]})
        cls: Any = self._class(*parts[0])
        if kind == "named":
            return tuple.__new__(cls, map(self.read, parts[1]))
        item = self._made[number] = object.__new__(cls)  # first, as its parts may refer to it
        if isinstance(item, nn.Module):
            nn.Module.__init__(item)
        vars(item).update({key: self.read(value) for key, value in parts[1].items()})
        return item

    def _class(self, module: str, name: str) -> type:
        if module == _USERS:
            return self._users[name]
        known = module.startswith((_OURS, *_LIBRARIES))
        found: Any = getattr(import_module(module), name) if known else None
        if not _is_allowed(found):
            raise TypeError(f"{module}.{name} is not a class that a decoder may hold")
        return found
