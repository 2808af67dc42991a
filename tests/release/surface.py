"""The public surface as a set of lines. Run with a released checkout first on PYTHONPATH, it
prints what ``COMMIT/surface.txt`` holds."""

import inspect
import json
from contextlib import suppress
from importlib import import_module
from itertools import product

from lightning.pytorch import LightningModule

import cl_eeg
import cl_eeg.strategies
from cl_eeg.cli import COMMANDS
from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.leaderboard.records.record import Record
from cl_eeg.settings.compose import compose, default_values, options, read_settings
from cl_eeg.settings.registry import resolve_strategies
from cl_eeg.strategies.backbones import BACKBONES
from cl_eeg.strategies.core.contract import Context
from cl_eeg.strategies.features import FEATURES

MEMBERS = {
    "Strategy": "setup_state learn predict stored_bytes features pretrain uses_sources context "
    "analyses search returning_classes examples_used row_caveats settings_file",
    "GradientStrategy": "examples loss train_on consolidate scores cross_entropy embed network "
    "seen old fit classification_loss",
    "Experience": "x y group classes session sessions",
    "Memory": "add sample draw joined tensors",
    "Decoder": "fit partial_fit predict predict_proba save load score get_params set_params",
}
VARIANTS = {
    **{budget: f"budget={budget}" for budget in ("quick", "paper")},
    **{track: f"track={track}" for track in ("encoded", "raw")},
}


def declared(cls):
    return {*dir(cls), *(name for base in cls.__mro__ for name in inspect.get_annotations(base))}


def arguments(name, function):
    """Each argument with its place, if it can be given by position."""
    for place, one in enumerate(inspect.signature(function).parameters.values()):
        where = place if one.kind is one.POSITIONAL_OR_KEYWORD else one.kind.name.lower()
        yield f"argument {name} {one.name} {where}"


def exported(name, value):
    """A function with its arguments, or a class with the public methods that we wrote for it."""
    yield f"name {name}"
    if inspect.isfunction(value):
        yield from arguments(name, value)
    elif inspect.isclass(value):
        for member, method in inspect.getmembers(value, inspect.isfunction):
            public = member == "__init__" or not member.startswith("_")
            if public and method.__module__.startswith("cl_eeg.") and not lightning_hook(member):
                yield from arguments(f"{name}.{member}", method)


def lightning_hook(name):
    """Lightning keeps these, whether or not we override them."""
    return name != "__init__" and hasattr(LightningModule, name)


def defaults(where, settings):
    """A default is part of the surface: a released command keeps its predictions."""
    return (
        f"setting {where} {key}={json.dumps(value, default=str)}"
        for key, value in flatten(settings, empty=True).items()
    )


def section(values, name):
    return {key.partition(".")[2]: values[key] for key in values if key.startswith(f"{name}.")}


def command_defaults(name):
    return read_settings([], import_module(f"cl_eeg.commands.{name}").SETTINGS).as_json()


def lines():
    for name in cl_eeg.__all__:
        yield f"name {name}"
        if name != "CellsFailed":
            yield from arguments(name, getattr(cl_eeg, name))
    for owner, names in MEMBERS.items():
        cls = getattr(cl_eeg, owner)
        for name in declared(cls) & set(names.split()):
            yield f"member {owner}.{name}"
            if inspect.isroutine(member := getattr(cls, name, None)):
                yield from arguments(f"{owner}.{name}", member)
    for name in cl_eeg.strategies.__all__:
        yield from exported(f"strategies.{name}", getattr(cl_eeg.strategies, name))
    yield from (f"member context.{name}" for name in inspect.get_annotations(Context))
    yield from (f"record {name}" for name in inspect.get_annotations(Record))
    named = {"command": COMMANDS, "features": FEATURES, "backbone": BACKBONES}
    for kind, names in (named | {"experiment": options("experiment")}).items():
        yield from (f"{kind} {name}" for name in names)
    yield from defaults("bench", default_values({}))
    for config in ("report", "leaderboard"):
        yield from defaults(config, command_defaults(config))
    for group in ("dataset", "scenario", "budget"):
        for name in options(group):
            yield from defaults(f"{group}={name}", section(default_values({group: name}), group))
    yield from (f"track {name}" for name in options("track"))
    for name, (where, setting) in product(options("strategy"), VARIANTS.items()):
        with suppress(SettingError):  # one that a track refuses has no defaults there
            (spec,) = resolve_strategies(compose([f"strategies=[{name}]", setting]))
            yield from defaults(f"{spec.name}@{where}", spec.settings)


if __name__ == "__main__":
    print(*sorted(set(lines())), sep="\n")
