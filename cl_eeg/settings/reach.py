"""Saying so where a setting that the user gave does not reach a strategy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cl_eeg.settings.compose import Settings
from cl_eeg.settings.registry import Spec

_FOR_STRATEGIES = (
    *("features", "backbone", "memory", "align", "window", "pretrained", "callbacks", "scheduler"),
    *("budget.epochs", "budget.batch_size", "budget.lr", "budget.max_steps"),
)


def unreached(run: Settings, specs: Sequence[Spec]) -> Iterator[str]:
    """One line for each such setting."""
    given, tuned = getattr(run, "given", ()), run["tune"]["trials"] > 1
    # What a strategy has no use for on a stream, it still uses to pretrain.
    ignored = {s.name: () if run["scenario"]["name"] == "new_subject" else s.ignores for s in specs}
    for key in (key for key in _FOR_STRATEGIES if key in given and run.values().get(key)):
        own, leaf = {}, key.rpartition(".")[2]
        for spec in specs:
            takers = [name for name, source in spec.sources.items() if source == key]
            if leaf not in spec.settings or leaf in ignored[spec.name]:
                own[spec.name] = "" if takers and leaf not in takers else "no use for it"
            elif leaf not in takers:
                own[spec.name] = f"set by strategy.NAME.{leaf}"
            elif tuned and leaf in spec.search:
                own[spec.name] = "only the first try of tune.trials"
        if parts := [
            f"{', '.join(name for name in own if own[name] == why)} ({why})"
            for why in dict.fromkeys(filter(None, own.values()))
        ]:
            yield f"{key} does not reach {'; '.join(parts)}."
    for spec in specs:
        for name in ignored[spec.name]:
            if f"strategy.{spec.name}.{name}" in given:
                yield f"strategy.{spec.name}.{name} has no effect: {spec.name} has no use for it."
    if tuned and (fixed := [spec.name for spec in specs if not spec.search]):
        yield f"tune.trials does not reach {', '.join(fixed)} (nothing to search)."
    idle = "test_fraction" if run["split"] == "kfold" else "folds"
    if idle in given:
        yield f"{idle} has no effect with split={run['split']}."
