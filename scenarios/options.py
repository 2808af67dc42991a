"""Declaring settings as typed fields, and checking values with errors that name the setting."""

from __future__ import annotations

import json
import math
import operator
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, field, fields, replace
from enum import Flag
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    Any,
    ClassVar,
    Literal,
    Self,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

from cl_eeg.errors import SettingError, nearest, not_a_choice

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")
_BOUNDS = {"least": operator.ge, "above": operator.gt, "most": operator.le, "below": operator.lt}
_NOUNS = {
    bool: "true or false",
    str: "text",
    Path: "a path",
    type: "a class",
    NoneType: "null",
    dict: "like {key:value}",
}


def listed(names: Iterable[object], most: int = 60) -> str:
    """Names for a one-line message."""
    words = [str(name) for name in names]
    more = f", and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more


@dataclass(frozen=True)
class Setting:
    """What is declared of one setting.

    Attributes:
        kind: its annotation: ``bool``, ``int``, ``float``, ``str``, ``Path``, ``None``, a
            ``Literal``, a list, a dictionary, a class, or a union of these.
        least, above, most, below, choices: limits on the value, or on each item of a list.
        aliases: for a value that other libraries take, what to suggest in its place.
        reach: for a run-wide setting, whom it reaches.
        added: it came after its section's first release. Records leave it out while it is at its
            default, so that older protocols still accept them.
    """

    kind: Any = Any
    default: Any = field(default_factory=lambda: MISSING)
    help: str = ""
    least: float | None = None
    above: float | None = None
    most: float | None = None
    below: float | None = None
    choices: Collection[Any] | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    reach: Flag | None = None
    added: bool = False

    @property
    def kinds(self) -> tuple[Any, ...]:
        """The members of a union, or the one kind."""
        is_union = get_origin(self.kind) in (Union, UnionType)
        return get_args(self.kind) if is_union else (self.kind,)

    @property
    def item(self) -> Setting | None:
        """If it takes a list, the same for one item."""
        for kind in self.kinds:
            if _base(kind) is list:
                return replace(self, kind=get_args(kind)[0], default=MISSING)
        return None

    @property
    def entry(self) -> Setting:
        """If it takes a dictionary, the same for one of its values."""
        kinds = [get_args(kind)[1] for kind in self.kinds if _base(kind) is dict and get_args(kind)]
        return Setting(kinds[0] if kinds else Any)

    @property
    def names(self) -> list[Any]:
        """The choices, where they are fixed."""
        literals = (get_args(kind) for kind in self.kinds if _base(kind) is Literal)
        return [*(self.choices or ()), *(name for names in literals for name in names)]

    def takes(self, *bases: Any) -> bool:
        """Whether one of these, such as ``str`` or ``dict``, is among its kinds."""
        return any(_base(kind) in bases for kind in self.kinds)

    def checked(self, key: str, value: Any) -> Any:
        """``value`` in the declared type, or a :class:`SettingError` that names ``key``."""
        if hasattr(value, "tolist"):
            value = value.tolist()
        if value is None and self.takes(NoneType, Any):
            return None
        if value is None and (self.default is False or self.default == []):
            return type(self.default)()
        is_list = isinstance(value, list | tuple | range)
        only_list = all(_base(kind) in (list, NoneType) for kind in self.kinds)
        if (item := self.item) and (is_list or (only_list and value is not None)):
            items = [item.checked(f"each of {key}", one) for one in (value if is_list else [value])]
            if not items and self.default != []:
                raise SettingError(f"{key} is empty")
            return items
        for kind in self.kinds:
            if (fitted := self._as(_base(kind), value)) is not MISSING:
                return fitted
        hint = ""
        if is_list:
            hint = "; to run each value in turn, add --multirun"
        elif meant := self.aliases.get(str(value)) or nearest(value, self.names):
            hint = f". Did you mean {meant}?"
        raise SettingError(f"{key} must be {self._expected()}, not {value!r}{hint}")

    def _as(self, base: Any, value: Any) -> Any:
        """``value`` as this one kind, or ``MISSING``."""
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if base is Literal or self.choices is not None:
            return value if value in self.names and not isinstance(value, bool) else MISSING
        if base in (int, float):
            if not (is_number and isinstance(value, int | base)) or math.isnan(value):
                return MISSING
            for name, limit in self._limits().items():
                if math.isinf(value) or not _BOUNDS[name](value, limit):
                    return MISSING
            return float(value) if isinstance(self.default, float) else value
        if base in (str, Path):  # a subject or class may be given as a number
            if not (is_number or isinstance(value, str | os.PathLike)):
                return MISSING
            if base is str:
                return str(value)
            return Path(str(value)).expanduser() if value != "" else MISSING
        if base is dict:
            return dict(value) if isinstance(value, Mapping) else MISSING
        return value if base is Any or isinstance(value, base) else MISSING

    def _limits(self) -> dict[str, float]:
        return {name: limit for name in _BOUNDS if (limit := getattr(self, name)) is not None}

    def _expected(self) -> str:
        words = {"least": "of at least", "most": "at most"}
        span = " and".join(f" {words.get(k, k)} {v:.10g}" for k, v in self._limits().items())
        if self.least is not None and self.most is not None:
            span = f" from {self.least:g} to {self.most:g}"
        nouns = _NOUNS | {int: f"a whole number{span}", float: f"a number{span}", list: "a list"}
        fixed = (Literal, str, int, float) if self.choices else (Literal,)
        bases = [base for base in map(_base, self.kinds) if base not in fixed]
        parts = ["one of " * (len(self.names) > 1) + listed(self.names)] if self.names else []
        return ", or ".join(parts + [nouns.get(base) or f"a {base.__name__}" for base in bases])


def _base(kind: Any) -> Any:
    """An annotation without its parameters, with all kinds of list, and of mapping, as one."""
    origin = get_origin(kind) or kind
    return {Sequence: list, tuple: list, Mapping: dict}.get(origin, origin)


def setting(default: Any, help: str, **limits: Any) -> Any:
    """A field of :class:`Options`. Its annotation and ``limits`` say which values it takes.

    Examples:
        >>> @dataclass(frozen=True, kw_only=True)
        ... class Noise(Options):
        ...     section = "noise"
        ...     level: float = setting(0.5, "its share of the power", least=0, most=1)
        >>> Noise(level=2)
        Traceback (most recent call last):
        cl_eeg.errors.SettingError: noise.level must be a number from 0 to 1, not 2
    """
    declared = {"setting": Setting(default=default, help=help, **limits)}
    if isinstance(default, list | dict):
        return field(default_factory=default.copy, metadata=declared)
    return field(default=default, metadata=declared)


def checked(key: str, value: Any, kind: Any, **limits: Any) -> Any:
    """Check one value as a field of this annotation and these limits would be."""
    return Setting(kind, **limits).checked(key, value)


def without_added_defaults(
    values: Mapping[str, Value], declared: Mapping[str, Setting]
) -> dict[str, Value]:
    """``values`` without the ``added`` settings that are at their defaults."""
    unsaid = [(key, one.default) for key, one in declared.items() if one.added]
    return {key: value for key, value in values.items() if (key, value) not in unsaid}


def cache_by_class(function: Function) -> Function:
    """``functools.cache`` for a function of a dataclass, which mypy takes to be unhashable."""
    return cast(Function, cache(function))


@cache_by_class
def settings_of(options: type[Options]) -> dict[str, Setting]:
    """The settings of a class by name, in the order of its fields."""
    kinds = get_type_hints(options)
    return {
        one.name: replace(
            one.metadata.get("setting", Setting(default=one.default)), kind=kinds[one.name]
        )
        for one in fields(options)
        if one.metadata.get("setting", True)
    }


@dataclass(frozen=True, kw_only=True)
class Options:
    """A section of settings. A subclass declares each with :func:`setting`.

    Every value is checked when the object is made. ``_check`` holds the rules between values.
    """

    section: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for name, declared in settings_of(type(self)).items():
            object.__setattr__(self, name, declared.checked(self._key(name), getattr(self, name)))
        self._check()

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """Build from a plain mapping; keys that are left out keep their defaults."""
        for key in settings.keys() - settings_of(cls).keys():
            raise not_a_choice("setting", cls._key(key), map(cls._key, settings_of(cls)))
        return cls(**settings)

    def as_json(self) -> dict[str, Any]:
        """The settings as a record holds them: JSON values, with 2.0 and 2 spelt alike."""

        def number(text: str) -> float:
            return int(float(text)) if float(text).is_integer() else float(text)

        values = without_added_defaults(asdict(self), settings_of(type(self)))
        return json.loads(json.dumps(values, default=str), parse_float=number)

    @classmethod
    def _key(cls, name: str) -> str:
        return f"{cls.section}.{name}" if cls.section else name

    def _check(self) -> None:
        """Check the rules that tie one value to another."""

    def _need(self, key: str, holds: bool, what: str) -> None:
        if not holds:
            raise SettingError(f"{self._key(key)} must be {what}, not {getattr(self, key)!r}")
