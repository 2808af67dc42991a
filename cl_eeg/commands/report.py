"""``report``: rebuild everything that follows from finished records, and upload them if asked."""

from __future__ import annotations

from pathlib import Path

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.leaderboard.report.build import write_report
from cl_eeg.leaderboard.report.terminal import print_ranking
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.run_folder import load_results, with_published
from cl_eeg.leaderboard.wandb_export.upload import MODES, upload
from cl_eeg.settings.compose import Settings, compose


def baseline_name(settings: Settings) -> str | None:
    return None if settings["baseline"] is None else str(settings["baseline"])


def check_baseline(name: str | None, comparisons: list[Comparison]) -> None:
    """A named baseline must be a row of some ranking. The others fall back on the default."""
    rows = [row for own in comparisons for ranking in own.rankings for row in ranking.rows]
    if name is not None and not any(row.is_called(name) for row in rows):
        raise not_a_choice("baseline", name, {row.label for row in rows})


def run(arguments: list[str]) -> int:
    settings = compose(arguments, "report")
    wandb = settings["wandb"]
    if wandb["mode"] not in MODES:
        raise not_a_choice("wandb.mode", wandb["mode"], MODES)
    if settings["out"] is None:
        raise SettingError("out must name the folder of a bench run")
    out = Path(settings["out"]).expanduser()
    baseline = baseline_name(settings)
    results = load_results(out, baseline=baseline)
    check_baseline(baseline, results.comparisons)
    page = write_report(out, baseline)
    print_ranking(with_published(results, out))
    print(f"\nReport: {page}")
    return 0 if upload(results, out, wandb["mode"], wandb["project"], wandb["entity"]) else 1
