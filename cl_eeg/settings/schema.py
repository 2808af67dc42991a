"""The settings of a run. Each is one field, with its type, default, help and whom it reaches.

The checks, the command line, ``--help`` and the docs' tables all follow from the fields.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, field
from enum import Flag, auto
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from cl_eeg.errors import SettingError
from cl_eeg.scenarios.datasets import Dataset
from cl_eeg.scenarios.experiences.scenario import Scenario
from cl_eeg.scenarios.experiences.splits import SPLITS
from cl_eeg.scenarios.options import (
    Options,
    Setting,
    cache_by_class,
    setting,
    settings_of,
    without_added_defaults,
)
from cl_eeg.scenarios.preparation.preprocess import Preprocess

#: What a user gave, by dotted key, before it is checked.
Overrides = dict[str, object]
#: One strategy's keyword arguments. Its class or YAML file says which there are.
StrategySettings = dict[str, object]


class Reach(Flag):
    """Whom a setting reaches."""

    # The commands and functions that honour it. The others refuse it.
    BENCH = auto()
    SEARCH = auto()
    AUDIT = auto()
    DATASETS = auto()
    STRATEGIES = auto()
    AVALANCHE_BENCHMARKS = auto()
    CHECK_STRATEGY = auto()
    DECODER = auto()

    STRATEGY_FILES = auto()  # a strategy's YAML file may take its value, as ${memory}
    FITS = auto()  # where given, it is added to each strategy that Lightning trains
    PROTOCOL = auto()  # a leaderboard's protocol fixes it
    RECORD = auto()  # records store it, so it is in the cache key; declare a new one as `added`
    CACHE_KEY = auto()  # no record stores it, but another value runs a cell again
    WHOLE_RUN = auto()  # it says where or how the work is done, and cannot be swept


_TRAINS = Reach.BENCH | Reach.SEARCH
_SPLITS = _TRAINS | Reach.AVALANCHE_BENCHMARKS
_READS = _SPLITS | Reach.AUDIT | Reach.DATASETS
_BUILDS = _TRAINS | Reach.STRATEGIES | Reach.CHECK_STRATEGY | Reach.DECODER
_DATA = _READS | Reach.CHECK_STRATEGY | Reach.PROTOCOL
_SHARED = _BUILDS | Reach.STRATEGY_FILES
#: All commands and functions.
COMMAND_REACHES = _READS | _BUILDS
_HOW = Reach.BENCH | Reach.WHOLE_RUN
_ONE_PASS = _SPLITS | Reach.PROTOCOL


@dataclass(frozen=True, kw_only=True)
class Budget(Options):
    """How long strategies train. The defaults are in ``configs/budget``."""

    section = "budget"

    name: str = setting(MISSING, "", reach=_SHARED | _ONE_PASS)
    epochs: int = setting(MISSING, "passes over each experience", least=1)
    batch_size: int = setting(MISSING, "examples in a batch", least=1)
    lr: float = setting(0.001, "the learning rate", above=0)
    max_steps: int | None = setting(None, "ends every fit after this many steps", least=1)
    update: int | None = setting(
        None, "under budget=online, the trials in each update", least=1, reach=_ONE_PASS
    )
    opening: int | None = setting(
        None,
        "under budget=online, the trials of each class that the first update waits for",
        least=1,
        reach=_ONE_PASS,
    )

    def _check(self) -> None:
        online = self.name == "online"
        for key in ("update", "opening"):
            wanted = "a whole number" if online else "left out unless budget=online"
            self._need(key, (getattr(self, key) is not None) == online, wanted)


@dataclass(frozen=True, kw_only=True)
class Tune(Options):
    """Tuning within each cell."""

    section = "tune"

    trials: int = setting(
        0, "settings to try for each strategy and cell, on validation trials", least=0
    )


@dataclass(frozen=True, kw_only=True)
class Ray(Options):
    """Where ``executor=ray`` runs."""

    section = "ray"

    address: str | None = setting("auto", "of a running cluster")


@dataclass(frozen=True, kw_only=True)
class Wandb(Options):
    """The upload to Weights & Biases."""

    section = "wandb"

    mode: Literal["disabled", "offline", "online"] = setting("disabled", "upload the results")
    project: str = setting("cl_eeg", "unless given, WANDB_PROJECT comes before this default")
    entity: str | None = setting(None, "the team; null means WANDB_ENTITY, else your default")

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """W&B's own environment variables fill in what is not given."""
        found = {key: os.environ.get(f"WANDB_{key.upper()}") for key in ("project", "entity")}
        given = {key: value for key, value in settings.items() if value or key not in found}
        return super().from_settings({key: found[key] for key in found if found[key]} | given)


@dataclass(frozen=True, kw_only=True)
class RunSettings(Options):
    """All settings of a run, checked. ``compose`` makes it from what a user gave.

    Attributes:
        given: the dotted keys that the user gave.
    """

    # What to run
    dataset: Dataset = setting(MISSING, "the recordings; dataset.KEY sets its own", reach=_DATA)
    preprocess: Preprocess = setting(MISSING, "steps on each trial", reach=_DATA | Reach.DECODER)
    subjects: list[str] | None = setting(None, "null means all", reach=_DATA)
    seeds: list[int] = setting(
        [0],
        "a seed draws the weights, the class order and any random split",
        least=0,
        below=2**32,
        reach=_SPLITS | Reach.PROTOCOL,
    )
    strategies: list[str | type] = setting(
        ["naive", "joint", "lwf", "icarl", "twin", "ncm", "siamese", "bof"],
        "names, FILE.py:Class or module:Class; in Python, classes too",
        reach=_TRAINS | Reach.STRATEGIES,
    )
    strategy: dict[str, Any] = setting(
        {}, "one strategy's settings, as in strategy.twin.centroids=3", reach=_BUILDS
    )
    protocol: str | None = setting(
        None,
        "a leaderboard's protocol; it fixes the data and splits, and adds the published rows",
        reach=_READS | Reach.STRATEGIES | _HOW,
    )
    board: Path | None = setting(
        None,
        "the folder of that leaderboard; null means the published one",
        reach=_READS | Reach.STRATEGIES | _HOW,
    )
    experiment: str | None = setting(
        None, "a paper's table; it sets the dataset, split, repeats and budget", reach=_HOW
    )
    baseline: str | None = setting(
        None, "the row that all others are compared with; null takes a default", reach=_HOW
    )
    reference: Literal["own", "joint"] = setting(
        "own",
        "what intransigence is measured against: each strategy's own fit on all trials so far, "
        "or joint's. The track sets it",
        reach=Reach.BENCH | Reach.PROTOCOL | Reach.RECORD,
        added=True,
    )

    # What arrives when
    scenario: Scenario = setting(
        MISSING, "the stream; scenario.KEY sets its own", reach=_SPLITS | Reach.PROTOCOL
    )
    split: str = setting(
        "chronological",
        "which trials are for testing; validation reads no test trial",
        choices=SPLITS,
        reach=_SPLITS | Reach.PROTOCOL,
    )
    test_fraction: float = setting(
        0.2, "of each class", above=0, below=1, reach=_SPLITS | Reach.PROTOCOL
    )
    folds: int = setting(
        5,
        "for split=kfold",
        least=2,
        reach=Reach.BENCH | Reach.AVALANCHE_BENCHMARKS | Reach.PROTOCOL,
    )

    # Training
    track: str = setting(
        "spectral",
        "the input, the network and the tuned settings",
        reach=(_BUILDS & ~Reach.DECODER) | _SPLITS | Reach.PROTOCOL | Reach.RECORD,
        added=True,
    )
    budget: Budget = setting(MISSING, "the networks' sizes and the training time", reach=_SHARED)
    features: str = setting(
        "psd",
        "of the strategies that share a network: a name or FILE.py:function. The track sets it",
        reach=_SHARED | Reach.AVALANCHE_BENCHMARKS,
    )
    backbone: str = setting("conv", "their network, likewise", reach=_SHARED)
    pretrained: str | None = setting(
        None,
        "the backbone's first weights: a safetensors file, or OWNER/MODEL on a hub",
        reach=_BUILDS,
    )
    freeze: bool = setting(False, "keep those weights as they are", reach=_BUILDS)
    input_scale: float | None = setting(
        None,
        "with pretrained: multiply the signal by this, instead of standardising it",
        above=0,
        reach=_BUILDS,
    )
    memory: float = setting(
        0.25,
        "what rehearsal may keep: below 1, a share of the training trials; above, a count",
        above=0,
        reach=_SHARED,
    )
    align: bool = setting(False, "Euclidean alignment, for every strategy", reach=_SHARED)
    window: float | None = setting(
        None, "seconds; every strategy then classifies windows, which vote", above=0, reach=_SHARED
    )
    callbacks: list[Any] = setting(
        [],
        "Lightning's, each as FILE.py:Class, a {_target_: ...} dictionary or an instance",
        reach=_BUILDS | Reach.FITS,
    )
    scheduler: str | None = setting(
        None,
        "FILE.py:function, which makes one of the optimizer and the number of epochs",
        reach=_BUILDS | Reach.FITS,
    )
    validation_fraction: float = setting(
        0.0,
        "the share of each experience's training trials that is held out, and gives val_loss "
        "and val_accuracy",
        least=0,
        below=1,
        reach=_BUILDS | Reach.FITS,
    )
    tune: Tune = setting(Tune(), "", reach=Reach.BENCH)

    # Running
    out: Path = setting(Path("results"), "the output folder", reach=_TRAINS | Reach.AUDIT | _HOW)
    dry_run: bool = setting(False, "list the work, and do none of it", reach=_TRAINS | _HOW)
    debug: bool = setting(
        False, "run one short cell in this process, with the full traceback", reach=_HOW
    )
    force: bool = setting(
        False, "run finished cells again, after a change that no key can see", reach=_HOW
    )
    curves: list[Literal["csv", "tensorboard", "wandb"]] = setting(
        [], "keep each epoch's loss and self.log values", reach=_HOW
    )
    loggers: list[Any] = setting(
        [],
        "Lightning's, given as callbacks are. They get the scores after each experience",
        reach=_HOW,
    )
    jobs: int | Literal["auto"] = setting(
        1,
        "worker processes. The command line's default is auto: as many as cores and memory allow",
        least=1,
        aliases={"-1": "auto"},
        reach=_HOW,
    )
    threads: int = setting(
        1,
        "in each worker; another count can change the last digits of a result",
        least=1,
        reach=_TRAINS | Reach.DECODER | Reach.CACHE_KEY | _HOW,
    )
    device: Literal["auto", "cpu", "cuda", "mps"] = setting(
        "auto",
        "auto takes a CUDA GPU where there is one",
        aliases={"gpu": "cuda", "cuda:0": "cuda", "0": "cuda"},
        reach=_TRAINS | Reach.CACHE_KEY | _HOW,
    )
    executor: Literal["local", "ray", "slurm"] = setting("local", "where cells run", reach=_HOW)
    ray: Ray = setting(Ray(), "", reach=_HOW)
    slurm: dict[str, Any] = setting(
        {}, "submitit's parameters, as in slurm.timeout_min=120", reach=_HOW
    )
    wandb: Wandb = setting(Wandb(), "", reach=_HOW)

    given: frozenset[str] = field(default=frozenset(), metadata={"setting": None})

    def _check(self) -> None:
        if "wandb" in self.curves and self.wandb.mode == "disabled":
            raise SettingError("curves=wandb needs wandb.mode=offline or wandb.mode=online")

    def values(self, reach: Reach | None = None) -> Overrides:
        """The values by dotted key: all, or those that reach ``reach``."""
        return {key: value for key, value in _leaves(self) if not reach or reach & reach_of(key)}

    def recorded(self) -> Overrides:
        """What a record stores beyond the first release's settings, such as the track."""
        return without_added_defaults(self.values(Reach.RECORD), leaves_of(RunSettings))


def _leaves(options: Options, prefix: str = "") -> Iterator[tuple[str, Any]]:
    if prefix and "name" not in settings_of(type(options)) and hasattr(options, "name"):
        yield f"{prefix}name", options.name
    for name in settings_of(type(options)):
        value = getattr(options, name)
        if isinstance(value, Options):
            yield from _leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def section_class(declared: Setting) -> type[Options] | None:
    """The class of a setting that is a section of further settings."""
    kind = declared.kind
    return kind if isinstance(kind, type) and issubclass(kind, Options) else None


@cache_by_class
def leaves_of(options: type[Options], prefix: str = "") -> dict[str, Setting]:
    """The settings of a class and of its sections, by dotted key."""
    leaves: dict[str, Setting] = {}
    for name, declared in settings_of(options).items():
        section = section_class(declared)
        leaves |= leaves_of(section, f"{prefix}{name}.") if section else {prefix + name: declared}
    return leaves


@cache
def reach_of(key: str) -> Reach:
    """Whom a dotted key of a run reaches: as it declares, or else as its section does."""
    leaves = leaves_of(RunSettings)
    section = settings_of(RunSettings).get(key.partition(".")[0])
    for declared in (leaves.get(key), leaves.get(f"{key}.name"), section):
        if declared and isinstance(declared.reach, Reach):
            return declared.reach
    return Reach(0)
