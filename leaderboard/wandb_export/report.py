"""The W&B Report: each benchmark's verdict, ranked tables, panels over its runs, and figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import wandb_workspaces.reports.v2 as wr

from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.documents import markdown_ranking
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.stats.ranking import Comparison
from cl_eeg.leaderboard.stats.row import group
from cl_eeg.leaderboard.wandb_export.failures import Failure
from cl_eeg.leaderboard.wandb_export.runs import content_key


def _panels() -> list[Any]:
    return [
        wr.LinePlot(title="Accuracy over experiences", x="experience", y=["step/accuracy"]),
        wr.ScatterPlot(title="Forgetting against intransigence", x="intransigence", y="forgetting"),
        wr.ScatterPlot(title="Accuracy against memory", x="stored_bytes", y="accuracy", log_x=True),
    ]


def _failed(failures: list[Failure]) -> list[Any]:
    causes = group(failures, lambda own: (own.identity.get("strategy", own.cell), own.error))
    lines = (f"{name}, {len(own)} cell(s): {error}" for (name, error), own in causes.items())
    return [
        wr.CalloutBlock(f"{len(failures)} cell(s) failed, and are missing from the rows below."),
        wr.MarkdownBlock("\n".join(f"- {escape.markdown(line)}" for line in lines)),
    ]


def save_report(
    benchmarks: list[Comparison],
    failures: list[Failure],
    ids: Mapping[str, str | None],
    project: str,
    entity: str,
) -> str:
    """Save a new Report and return its address. ``ids`` has each run's id, by its key."""

    def grid(title: str, keys: list[str], panels: list[Any]) -> Any:
        # A refused attempt leaves a partial run with the same key. Older receipts hold no id.
        own = [ids[key] for key in keys]
        chosen = f"Metric('ID') in {own}" if all(own) else f"Config('digest') in {keys}"
        runs = wr.Runset(entity, project, title, filters=chosen)
        return wr.PanelGrid(runsets=[runs], panels=panels)

    blocks = _failed(failures) if failures else []
    for benchmark in benchmarks:
        verdict = benchmark.verdict
        blocks += [
            wr.H1(benchmark.title),
            wr.CalloutBlock(f"Track: {benchmark.track}. Audit: {verdict.name}. {verdict.summary}"),
        ]
        for ranking in benchmark.rankings:
            table = tabulate(benchmark, ranking)
            keys = [content_key(benchmark, row, failures) for row in ranking.rows]
            blocks.append(wr.MarkdownBlock(markdown_ranking(benchmark, table)))
            blocks.append(grid(table.title, keys, _panels()))
        figures = wr.MediaBrowser(media_keys=["figures"], layout=wr.Layout(w=24, h=20))
        blocks.append(grid("Figures", [content_key(benchmark, None, failures)], [figures]))
    report = wr.Report(project, entity, title="cl_eeg results", blocks=blocks, width="fixed")
    return str(report.save().url)
