"""A user's callbacks and loggers, given by name, as Hydra ``_target_`` dictionaries, or as objects.

Settings and records hold text, so each gets a name that says all of its arguments:

- ``FILE.py:name`` or ``module:name`` is called without arguments;
- ``package.Class:{"patience": 3}`` was a dictionary;
- ``package.module:Class(patience=3)#1a2b3c4d`` is an instance, and the digest covers its state.
"""

from __future__ import annotations

import copy
import inspect
import json
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from cl_eeg.errors import SettingError
from cl_eeg.strategies.core.parts import names_users_code
from cl_eeg.user_code import plugins
from cl_eeg.user_code.live_state import live_state
from cl_eeg.user_code.tracing import UserCode

_BASES = {"callbacks": "Callback", "loggers": "Logger"}


class CallbackInstance(str):
    """The name of a callback that was given as an object. It carries a copy of that object."""

    original: Any


def name_of(given: Any, setting: str) -> str:
    """The name of one entry of ``callbacks``, or of one of ``loggers`` that is not an object."""
    if isinstance(given, Mapping):
        return _name_of_dictionary(given, setting)
    if isinstance(given, str):
        if not names_users_code(given):
            raise SettingError(
                f"{setting} takes FILE.py:name, module:name, an instance or a dictionary such as "
                f"{{_target_: lightning.pytorch.{setting}.CLASS}}, not {given!r}"
            )
        return given
    _require_kind(given, setting)
    state = live_state(given, is_users=lambda module: False, lazy_imports=False).digest[:8]
    kind = type(given)
    name = CallbackInstance(f"{kind.__module__}:{kind.__name__}({_arguments(given)})#{state}")
    try:
        name.original = copy.deepcopy(given)
    except Exception as error:  # whatever it holds may raise anything
        raise SettingError(
            f"{setting}: each fit gets a copy of {kind.__name__}, which cannot be copied: {error}"
        ) from error
    return name


def maker(name: str, folder: Path, setting: str) -> Callable[[], Any]:
    """A function that gives a new callback or logger of this name each time."""
    if isinstance(name, CallbackInstance):
        return lambda: copy.deepcopy(name.original)
    if (config := _dictionary_in(name)) is None:
        found: Callable[[], Any] = plugins.load(name, folder, setting)
        return found
    from hydra.utils import instantiate

    for section in _with_targets(config):
        section["_target_"] = plugins.load(_with_colon(section["_target_"]), folder, setting)
    return lambda: instantiate(config, _convert_="all")


def make(given: Any, setting: str) -> Any:
    """The callback or logger that an entry stands for. An object is handed back as it is."""
    if isinstance(given, str | Mapping):
        name = name_of(given, setting)
        make_one = maker(name, Path.cwd(), setting)
        try:
            given = make_one()
        except Exception as error:  # a user's constructor may raise anything
            cause = error.__cause__ or error  # Hydra wraps it
            raise SettingError(
                f"{setting}: cannot make {name}: {type(cause).__name__}: {cause}"
            ) from error
    _require_kind(given, setting)
    return given


def trace_callback(name: str) -> UserCode:
    """The user's code behind a callback, once it is clear that the callback can be made."""
    targets: list[Any] = [name]
    if isinstance(name, CallbackInstance):
        targets = [name.original]
    elif (config := _dictionary_in(name)) is not None:
        targets = [_with_colon(section["_target_"]) for section in _with_targets(config)]
    code = UserCode()
    for target in targets:
        _, more = plugins.load_traced(target, Path.cwd(), "callbacks")
        code.sources |= more.sources
        code.ours |= more.ours
        code.names |= more.names
        code.state += more.state
        code.certain &= more.certain
    make(name, "callbacks")
    return code


def _require_kind(given: Any, setting: str) -> None:
    bases = {(base.__module__.partition(".")[0], base.__name__) for base in type(given).__mro__}
    if not any(
        package.endswith("lightning") and name == _BASES[setting] for package, name in bases
    ):
        advice = f"; write {given.__name__}(...)" if isinstance(given, type) else ""
        raise SettingError(f"{setting}: {given!r} is not a Lightning {_BASES[setting]}{advice}")


def _name_of_dictionary(given: Mapping[str, Any], setting: str) -> str:
    resolved: Any = (
        OmegaConf.to_container(given, resolve=True) if OmegaConf.is_config(given) else given
    )
    arguments = dict(resolved)
    if not isinstance(target := arguments.pop("_target_", None), str):
        raise SettingError(f"{setting}: a dictionary needs _target_: package.Class, unlike {given}")
    try:
        return f"{target}:{json.dumps(arguments, sort_keys=True, default=os.fspath)}"
    except TypeError as error:
        raise SettingError(
            f"{setting}: the arguments of {target} are not all JSON values; give an instance"
        ) from error


def _dictionary_in(name: str) -> dict[str, Any] | None:
    target, found, arguments = name.partition(":{")
    return {"_target_": target, **json.loads("{" + arguments)} if found else None


def _with_targets(value: Any) -> Iterator[dict[str, Any]]:
    """The dictionaries that have a ``_target_``, at any depth."""
    if isinstance(value, dict | list):
        for part in list(value.values() if isinstance(value, dict) else value):
            yield from _with_targets(part)
    if isinstance(value, dict) and "_target_" in value:
        yield value


def _with_colon(target: str) -> str:
    return target if names_users_code(target) else ":".join(target.rpartition(".")[::2])


def _arguments(instance: Any) -> str:
    """For the reader: the constructor's plain arguments, where it keeps them under their names."""
    parameters = inspect.signature(type(instance)).parameters
    return ", ".join(
        f"{name}={value!r}"
        for name, value in vars(instance).items()
        if name in parameters
        and isinstance(value, bool | int | float | str)
        and value != parameters[name].default
    )
