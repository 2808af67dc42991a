"""The Python API. Every function takes the command line's settings.

They are given as overrides (``"dataset.path=data"``), or as keywords with nested sections as
dictionaries (``dataset={"name": "files", "path": "data"}``).
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cl_eeg.errors import SettingError
from cl_eeg.settings.compose import Settings, compose_values, dotted, parse

if TYPE_CHECKING:
    import pandas as pd
    from avalanche.benchmarks import NCScenario


def bench(*overrides: str, **settings: Any) -> pd.DataFrame:
    """Run a benchmark as ``python -m cl_eeg bench`` does, and return its rows of ``summary.csv``.

    ``strategies`` may hold classes as well as names. ``dataset`` may be the data itself: a mapping
    with ``X``, ``y`` and ``sfreq``, MNE Epochs, such Epochs by subject, or a MOABB dataset.

    Raises:
        ValueError: for a bad setting or bad data.
        CellsFailed: once all other cells have run, if any failed.
    """
    from cl_eeg.executors.pipeline import CellsFailed, run_plans
    from cl_eeg.leaderboard.report.summary import summarise
    from cl_eeg.planning.protocols import plan_for

    values = _values(overrides, settings)
    if any(values.get(key) for key in ("dry_run", "experiment", "debug")):
        raise SettingError(
            "dry_run, experiment and debug are for the command line: python -m cl_eeg bench"
        )
    plan = plan_for(values)
    for note in plan.notes:
        print("Note:", note)
    run = run_plans(plan)
    if run.results is None or run.failures:
        raise CellsFailed("\n".join(run.failure_lines()))
    return summarise(run.results)


def audit(*overrides: str, **settings: Any) -> dict[str, Any]:
    """Audit a dataset for confounds, and return what is stored as ``audit.json`` in ``out``."""
    from cl_eeg.planning.selection import select_data

    composed = compose_values(_values(overrides, settings))
    return select_data(composed).audit(Path(composed["out"]).expanduser())


def avalanche_benchmarks(*overrides: str, **settings: Any) -> list[NCScenario]:
    """The Avalanche benchmarks that ``bench`` would train on, for use with Avalanche itself.

    There is one for each subject, seed, fold and shot count. Each has ``class_names``, ``subject``,
    ``seed``, ``fold`` and ``shots``. Its examples are ``features``, standardised on the training
    trials of the first experience.
    """
    from cl_eeg.planning.benchmarks import make_benchmarks

    return make_benchmarks(compose_values(_values(overrides, settings)))


def _values(overrides: tuple[str, ...], settings: Mapping[str, Any]) -> Settings:
    if "dataset" in settings:
        from cl_eeg.scenarios.datasets.in_memory import as_section

        settings = {**settings, "dataset": as_section(settings["dataset"])}
    return parse(overrides) | dotted(settings)
