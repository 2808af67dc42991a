"""A saved decoder: an ``.npz`` file of arrays, with all else as JSON under ``about``."""

from __future__ import annotations

import inspect
import json
import sys
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from lightning.pytorch import LightningModule

from cl_eeg.atomic import replacing
from cl_eeg.decoding.confidence import Calibration
from cl_eeg.decoding.fitted import Fitted
from cl_eeg.decoding.migrations import FORMAT_VERSION, migrate
from cl_eeg.decoding.montage import Montage
from cl_eeg.decoding.recipe import Recipe
from cl_eeg.decoding.state import CannotStore, Reader, Writer, attributes
from cl_eeg.decoding.vocabulary import Vocabulary
from cl_eeg.scenarios.errors import DataError
from cl_eeg.settings.strategy_defaults import built_in_config
from cl_eeg.strategies.core.contract import Context, has_hook, is_built_in
from cl_eeg.strategies.core.errors import StrategyError
from cl_eeg.strategies.core.parts import LOADED, names_users_code
from cl_eeg.strategies.core.reuse import ResultCache
from cl_eeg.user_code.tracing import users_modules
from cl_eeg.worker.learner import Learner

_DAMAGE = (OSError, EOFError, zipfile.BadZipFile, LookupError, TypeError, AttributeError)


class Saved(NamedTuple):
    """All that a decoder is. ``parameters`` are its arguments."""

    fitted: Fitted
    montage: Montage
    parameters: dict[str, Any]
    labels: Any


def save(path: Path, decoder: Saved) -> None:
    """Write it whole, or leave the file as it was."""
    fitted, montage, parameters, labels = decoder
    learner, recipe = fitted.learner, fitted.recipe
    strategy, name = learner.strategy, _name_of(parameters["strategy"])
    given = {"context": learner.context, "strategy": strategy}
    writer = Writer(given, _users_classes(recipe))
    lightning = LightningModule() if isinstance(strategy, LightningModule) else None
    if lightning is not None:
        _ = lightning.hparams  # made on first use, which a fit is
    context = {k: v for k, v in vars(learner.context).items() if k not in ("shared", "controls")}
    state = {
        "parameters": parameters | {"strategy": name},
        "labels": labels,
        "recipe": vars(replace(recipe, target=name)),
        "context": context,
        "montage": vars(montage),
        "calibration": fitted.calibration and vars(fitted.calibration),
        "vocabulary": fitted.vocabulary and vars(fitted.vocabulary),
        "learner": vars(learner),
        "strategy": attributes(strategy, lightning),
    }
    state["fitted"] = {key: value for key, value in vars(fitted).items() if key not in state}
    try:
        parts = {key: writer.write(value) for key, value in state.items()}
    except CannotStore as error:
        raise StrategyError(f"{name} cannot be saved without pickling: {error}") from error
    about = json.dumps({"format_version": FORMAT_VERSION, "nodes": writer.nodes, **parts})
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, about=np.frombuffer(about.encode(), np.uint8), **writer.arrays)


def load(path: Path, own_code: bool) -> Saved:
    """What :func:`save` was given."""
    try:
        with zipfile.ZipFile(path), np.load(path, allow_pickle=False) as file:
            arrays = dict(file)
        about = json.loads(arrays["about"].tobytes())
        if (version := about["format_version"]) > FORMAT_VERSION:
            raise DataError(f"{path}: decoder format {version} needs a newer cl_eeg; upgrade it")
        migrate(about)
        return _rebuild(path, about, arrays, own_code)
    except (*_DAMAGE, ImportError, json.JSONDecodeError) as error:
        raise DataError(
            f"{path}: not a readable decoder ({type(error).__name__}: {error})"
        ) from error


def _rebuild(path: Path, about: Any, arrays: Any, own_code: bool) -> Saved:
    given: dict[str, Any] = {}
    users: dict[str, type] = {}
    read = Reader(about["nodes"], arrays, given, users).read
    recipe = Recipe(**read(about["recipe"]))
    named = [
        name
        for name in (recipe.target, *(part for _, part in recipe.parts))
        if names_users_code(name)
    ]
    if named and not own_code:
        raise DataError(
            f"{path} needs the code in {', '.join(map(str, named))}. If you trust the file, load "
            "it with own_code=True"
        )
    if not names_users_code(recipe.target):
        recipe.target = built_in_config(str(recipe.target))["target"]
    context = Context(**read(about["context"]), shared=ResultCache(capacity=0))
    fitted = Fitted(recipe, **read(about["fitted"]))
    learner = fitted.learner = Learner(recipe.load(), recipe.settings, context)
    given |= {"context": context, "strategy": learner.strategy}
    users |= _users_classes(recipe)
    vars(learner).update(read(about["learner"]))
    vars(learner.strategy).update(read(about["strategy"]))
    if calibration := read(about["calibration"]):
        fitted.calibration = Calibration(**calibration)
    if vocabulary := read(about["vocabulary"]):
        fitted.vocabulary = Vocabulary(**vocabulary)
    kind = type(learner.strategy)
    fitted.scored |= is_built_in(kind) and has_hook(kind, "scores")
    montage = Montage(**read(about["montage"]) or {"sfreq": recipe.sfreq, "shape": recipe.shape})
    return Saved(fitted, montage, read(about["parameters"]), read(about["labels"]))


def _name_of(strategy: str | type) -> str:
    if isinstance(strategy, str):
        return strategy
    if "." in strategy.__qualname__:
        raise StrategyError(
            f"{strategy.__qualname__} cannot be saved: define it at a module's top level"
        )
    return f"{strategy.__module__}:{strategy.__name__}"


def _users_classes(recipe: Recipe) -> dict[str, type]:
    """The user's classes in the modules behind the strategy and its parts, or imported there."""
    users = {"__main__", *users_modules()}
    roots = [*recipe.load().__mro__, *(LOADED[part] for _, part in recipe.parts)]
    modules = [sys.modules[root.__module__] for root in roots if root.__module__ in users]
    members = [member for module in modules for member in vars(module).values()]
    members += [
        m
        for one in members
        if inspect.ismodule(one) and one.__name__ in users
        for m in vars(one).values()
    ]
    return {m.__qualname__: m for m in members if isinstance(m, type) and m.__module__ in users}
