"""The Python API. Every function takes the command line's settings.

They are given as overrides (``"dataset.path=data"``), or as keywords with nested sections as
dictionaries (``dataset={"name": "files", "path": "data"}``).
"""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from cl_eeg.common import flatten
from cl_eeg.errors import SettingError
from cl_eeg.settings.arguments import read_arguments
from cl_eeg.settings.compose import dotted, parse
from cl_eeg.settings.describe import as_columns, run_rows
from cl_eeg.settings.schema import Overrides, Reach

if TYPE_CHECKING:
    import pandas as pd
    from avalanche.benchmarks import CLScenario

_COMMAND_LINE_ONLY = ("dry_run", "experiment", "debug")


def bench(
    *overrides: str, sweep: Mapping[str, Iterable[Any]] | None = None, **settings: Any
) -> pd.DataFrame:
    """Run a benchmark as ``python -m cl_eeg bench`` does, and write its report into ``out``.

    Cells that ``out`` already holds, from the same data, settings and code, are reused. One line
    says how many.

    Args:
        *overrides: settings as on the command line, ``"-m"`` and ``"--config-name"`` included.
        sweep: values to run in turn, by dotted key, as ``{"memory": [20, 80]}``. Every
            combination is run.
        **settings: settings as Python values, with sections as dictionaries. ``strategies`` may
            hold classes. ``dataset`` may be the data itself: a mapping with ``X`` (trials,
            channels, samples), ``y`` and ``sfreq``, MNE Epochs, such Epochs by subject, or a MOABB
            dataset.

    Returns:
        This run's rows of ``summary.csv``, one for each strategy and ranking. Among the columns
        are ``strategy``, ``accuracy``, ``forgetting``, ``intransigence`` and the audit's
        ``verdict``, and in a sweep each swept setting.

    Raises:
        ValueError: for a bad setting or bad data.
        CellsFailed: once all other cells have run, if any failed.

    Examples:
        >>> table = bench("subjects=[1]", strategies=["riemann"], track="encoded-v2")
        Ran 1 cell(s) and reused 0.
        >>> list(table.strategy)
        ['riemann']
    """
    from cl_eeg.executors.pipeline import CellsFailed, run_plans
    from cl_eeg.leaderboard.board.tidy import result_tables
    from cl_eeg.leaderboard.report.summary import summarise
    from cl_eeg.leaderboard.report.sweeps import swept_values
    from cl_eeg.planning.sweep import combinations, plan_sweep, split_sweep

    given = read_arguments(overrides)
    single, swept = split_sweep(given.overrides) if given.multirun else (given.overrides, {})
    values = given.from_file | _values(single, settings)
    if given.show or any(values.get(key) for key in _COMMAND_LINE_ONLY):
        raise SettingError(
            "dry_run, experiment, debug and --cfg are for the command line: python -m cl_eeg bench"
        )
    planned = plan_sweep(values, combinations({**swept, **flatten(sweep or {})}))
    for note in planned.notes:
        print("Note:", note)
    planned.store()
    run = run_plans(*planned.merged())
    print(f"Ran {run.ran} cell(s) and reused {len(run.cells) - run.ran}.")
    if run.results is None or run.failures:
        raise CellsFailed("\n".join(run.failure_lines()))
    if len(planned.points) > 1:
        return result_tables(run.results, swept_values(run.out)).summary
    return summarise(run.results)


def audit(*overrides: str, **settings: Any) -> dict[str, Any]:
    """Audit a dataset for confounds. Settings are given as to ``bench``.

    Returns:
        What is stored as ``audit.json`` in ``out``: the ``verdict``, its ``summary``, and the
        ``checks``, each with a ``title``, a ``status`` and its ``evidence``.

    Examples:
        >>> audit("subjects=[1]", "dataset.blocked=true")["verdict"]
        'confounded'
    """
    from cl_eeg.planning.protocols import data_for, settings_for

    run = settings_for(_values(overrides, settings), Reach.AUDIT)
    return dict(data_for(run).audit(run.out))


def avalanche_benchmarks(*overrides: str, **settings: Any) -> list[CLScenario]:
    """The Avalanche benchmarks that ``bench`` would train on. Settings are given as to ``bench``.

    Returns:
        One benchmark for each subject, seed, fold and shot count, with ``class_names``,
        ``subject``, ``seed``, ``fold`` and ``shots``. It is an ``NCScenario`` unless classes come
        back. Its examples are ``features``, standardised on the first experience's training trials.

    Examples:
        >>> (benchmark,) = avalanche_benchmarks("subjects=[1]", scenario="one_by_one")
        >>> len(benchmark.train_stream)
        4
    """
    from cl_eeg.planning.benchmarks import make_benchmarks
    from cl_eeg.planning.protocols import data_for, settings_for

    run = settings_for(_values(overrides, settings), Reach.AVALANCHE_BENCHMARKS)
    if run.protocol:
        data_for(run)  # refuses data that is not the protocol's
    return make_benchmarks(run)


def _values(overrides: Iterable[str], settings: Mapping[str, Any]) -> Overrides:
    if "dataset" in settings:
        from cl_eeg.scenarios.datasets.in_memory import as_section

        settings = {**settings, "dataset": as_section(settings["dataset"])}
    return parse(list(overrides)) | dotted(settings)


def _list_settings() -> None:
    """End each function's docstring with the settings that it honours, for ``help``."""
    for function in (bench, audit, avalanche_benchmarks):
        rows = run_rows(Reach[function.__name__.upper()])
        listed = as_columns([row for row in rows if row.key not in _COMMAND_LINE_ONLY], width=92)
        heading = "\n    Settings and their defaults:\n"
        function.__doc__ = f"{function.__doc__}{heading}{textwrap.indent(listed, ' ' * 6)}\n"


_list_settings()
