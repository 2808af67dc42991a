"""``report``: rebuild all that follows from finished records, and make a paper's table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from cl_eeg.console.progress import progress_bar
from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.board.tidy import read_published
from cl_eeg.leaderboard.records.metrics import METRICS
from cl_eeg.leaderboard.report import paper, terminal
from cl_eeg.leaderboard.report.build import write_report
from cl_eeg.leaderboard.report.view import View
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import Row
from cl_eeg.leaderboard.stats.run_folder import Results, read_run, with_published
from cl_eeg.leaderboard.wandb_export.upload import upload
from cl_eeg.scenarios.options import Options, setting
from cl_eeg.settings.compose import read_settings
from cl_eeg.settings.schema import Wandb

_FOR_THE_PAPER = ("strategies", "protocols", "columns", "names", "spread", "bold")


@dataclass(frozen=True, kw_only=True)
class ReportSettings(Options):
    """The settings of ``report``. Any from ``strategies`` to ``bold`` asks for a paper's table."""

    out: Path = setting(Path("results"), "a folder that bench wrote")
    baseline: str | None = setting(None, "the row that the others are tested against")
    strategies: list[str] | None = setting(None, "the rows to show, in this order")
    protocols: list[str] | None = setting(None, "the paper's columns; null means all that ran")
    columns: list[str] | None = setting(None, "the metrics to show", choices=METRICS)
    names: dict[str, str] = setting({}, "display names of rows, protocols, datasets and metrics")
    spread: Literal["sd", "ci", "none"] = setting("sd", "what follows each mean in the paper")
    bold: bool = setting(True, "whether the paper's table has the best of a column in bold")
    board: Path | None = setting(None, "where protocols that did not run in out are looked up")
    wandb: Wandb = field(default_factory=Wandb)

    def _check(self) -> None:
        self._need("board", bool(self.protocols or not self.board), "left out without protocols=")
        texts = all(isinstance(name, str | int | float) for name in self.names.values())
        self._need("names", texts, "like names.replay=ER")


SETTINGS = ReportSettings


def _rows(comparisons: Sequence[Comparison]) -> list[Row]:
    return [row for one in comparisons for ranking in one.rankings for row in ranking.rows]


def check_baseline(name: str | None, comparisons: Sequence[Comparison]) -> None:
    """A named baseline must be a row of some ranking. The others fall back on the default."""
    rows = _rows(comparisons)
    if name is not None and not any(row.is_called(name) for row in rows):
        raise not_a_choice("baseline", name, {row.label for row in rows})


def _protocols(settings: ReportSettings, ran: list[Comparison]) -> list[Comparison]:
    """The comparisons of the named protocols. One that did not run here has its published rows."""
    found = []
    for name in dict.fromkeys(settings.protocols or ()):
        here = [comparison for comparison in ran if comparison.protocol == name]
        found += here or read_published(name, settings.board, settings.baseline).comparisons
        if not here:
            print(f"Note: {name} did not run in {settings.out}, so it has published rows only.")
    return found


def _view(settings: ReportSettings, comparisons: list[Comparison]) -> View:
    """The user's choices, each of which must name something that these comparisons have."""
    rows = _rows(comparisons)
    known = {name for row in rows for name in (row.label, row.strategy)}
    # A class may be named as it was for bench, with its file.
    chosen = [
        name if name in known else name.rpartition(":")[2] for name in settings.strategies or ()
    ]
    nameable = {
        name for one in comparisons for name in (one.protocol, one.cells[0].dataset) if name
    }
    for what, names, choices in (
        ("strategy", chosen, known),
        ("key of names", settings.names, {*known, *nameable, *METRICS}),
    ):
        for name in (name for name in names if name not in choices):
            raise not_a_choice(what, name, choices)
    for name in settings.columns or ():
        if not any(row.by_subject(name) for row in rows):
            raise SettingError(f"columns: no row here has the metric {name}")
    display = {key: str(name) for key, name in settings.names.items()}
    view = View(chosen or None, settings.columns, display, settings.spread, settings.bold)
    shown = _rows(view.apply(comparisons))
    if len({row.name for row in shown}) < len({row.label for row in shown}):
        raise SettingError("names gives two rows the same name")
    return view


def run(arguments: list[str]) -> int:
    """Exit with 1 if the upload to W&B failed."""
    settings = read_settings(arguments, ReportSettings)
    out, baseline, wandb = settings.out, settings.baseline, settings.wandb
    for_paper = any(one.partition("=")[0].partition(".")[0] in _FOR_THE_PAPER for one in arguments)
    with progress_bar("Reading the records"):
        published_only = settings.protocols and not (out / "records").exists()
        ran = Results([], {}) if published_only else read_run(out, baseline=baseline)
        results = with_published(replace(ran, baseline=baseline), out)
        columns = _protocols(settings, results.comparisons) or results.comparisons
    view = _view(settings, columns)
    check_baseline(baseline, view.apply(columns))
    written = []
    with progress_bar("Writing the report"):
        if ran.cells:
            written.append(("Report", write_report(out, baseline, view, results)))
        if for_paper:
            table = paper.paper_table(columns, view, baseline)
            written += [("For a paper", path) for path in paper.write_paper(out, table)]
    terminal.print_ranking(results, view)
    if for_paper:
        terminal.print_table(table.table("For a paper"))
    print("", *(f"{what}: {path}" for what, path in written), sep="\n")
    return 0 if upload(ran, out, wandb.mode, wandb.project, wandb.entity) else 1
