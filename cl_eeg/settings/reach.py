"""Saying so where a setting that the user gave does not reach a command, or a strategy."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cl_eeg.errors import SettingError
from cl_eeg.settings.schema import Reach, RunSettings, reach_of

if TYPE_CHECKING:
    from cl_eeg.settings.registry import Spec

# Version 0.1 let every command take these, and scripts pass one list to several commands. Where
# they have no effect they cannot change the answer either. This list never grows.
_TOLERATED = (
    *("dataset", "preprocess", "subjects", "seeds", "strategies", "strategy", "baseline"),
    *("scenario", "split", "test_fraction", "folds", "track", "budget", "features", "backbone"),
    *("pretrained", "freeze", "memory", "align", "window", "callbacks", "scheduler", "tune", "out"),
    *("force", "curves", "jobs", "threads", "device", "executor", "ray", "slurm", "wandb"),
)


class SettingNote(NamedTuple):
    """What the user should know of one setting or strategy. It prints as one sentence."""

    key: str
    remark: str

    def __str__(self) -> str:
        return f"{self.key} {self.remark}"


def refuse_unused(keys: Iterable[str], command: Reach) -> None:
    """Refuse the dotted keys that a command or function does not honour.

    Those that version 0.1 took, and that cannot change the answer, only get a warning.
    """
    name = str(command.name).lower()
    unused = [key for key in keys if reach_of(key) and command not in reach_of(key)]
    tolerated = ("budget",) if command is Reach.DECODER else _TOLERATED
    for key in unused:
        if key.partition(".")[0] not in tolerated:
            raise SettingError(f"{name} has no use for {key}; leave it out")
    if unused:
        print(f"warning: {name} has no use for {', '.join(unused)}", file=sys.stderr)


def unreached(run: RunSettings, specs: Sequence[Spec]) -> Iterator[SettingNote]:
    """A note for each given setting that misses a strategy, or that this run leaves idle."""
    tuned = run.tune.trials > 1
    # What a strategy has no use for on a stream, it still uses to pretrain.
    ignored = {spec.name: () if run.scenario.uses_sources else spec.ignores for spec in specs}
    for key, value in run.values().items():
        for_strategies = key == "pretrained" or reach_of(key) & (Reach.STRATEGY_FILES | Reach.FITS)
        if key in run.given and value and for_strategies:
            reasons = {s.name: _why_missed(key, s, ignored[s.name], tuned) for s in specs}
            if parts := [
                f"{', '.join(name for name in reasons if reasons[name] == why)} ({why})"
                for why in dict.fromkeys(filter(None, reasons.values()))
            ]:
                yield SettingNote(key, f"does not reach {'; '.join(parts)}.")
    for spec in specs:
        for name in ignored[spec.name]:
            if (key := f"strategy.{spec.name}.{name}") in run.given:
                yield SettingNote(key, f"has no effect: {spec.name} has no use for it.")
    if tuned and (fixed := [spec.name for spec in specs if not spec.search]):
        yield SettingNote("tune.trials", f"does not reach {', '.join(fixed)} (nothing to search).")
    for key in sorted(run.given):
        if cause := _why_idle(key, run):
            yield SettingNote(key, f"has no effect with {cause}.")


def _why_missed(key: str, spec: Spec, ignored: Sequence[str], tuned: bool) -> str:
    """Why a strategy does not follow this run-wide setting; empty if it does."""
    leaf = key.rpartition(".")[2]
    followers = [name for name, source in spec.sources.items() if source == key]
    if leaf not in spec.settings or leaf in ignored:
        return "" if followers and leaf not in followers else "no use for it"
    if leaf not in followers:
        return f"set by strategy.NAME.{leaf}"
    return "only the first try of tune.trials" if tuned and leaf in spec.search else ""


def _why_idle(key: str, run: RunSettings) -> str:
    """The other setting that leaves this one without effect; empty if there is none."""
    section = key.partition(".")[0]
    if key == ("test_fraction" if run.split == "kfold" else "folds"):
        return f"split={run.split}"
    if section in ("ray", "slurm") and run.executor != section:
        return f"executor={run.executor}"
    if section == "wandb" and key != "wandb.mode" and run.wandb.mode == "disabled":
        return "wandb.mode=disabled"
    return ""
