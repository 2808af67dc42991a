"""The W&B Report, in the leaderboard's order: the answers, then each comparison in full."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import wandb_workspaces.reports.v2 as wr

from cl_eeg.leaderboard.pages.answers import Finding
from cl_eeg.leaderboard.pages.questions import in_board_order
from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.documents import markdown_ranking
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.stats.across import Member, Pool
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


def _answers(comparisons: list[Comparison]) -> list[Any]:
    """For each comparison, whether a method beats the baseline, and how surely."""
    lines = []
    for comparison in comparisons:
        finding = Finding("", Pool([Member(comparison, comparison.rankings[-1])]))
        about = ", ".join([f"audit {comparison.verdict.name}", *comparison.caveats])
        said = [f"{comparison.title} ({about}):", finding.headline, finding.certainty]
        if level := ", ".join(row.label for row in finding.level_with_best):
            said.append(f"{finding.level_heading}: {level}.")
        lines.append(f"- {escape.markdown(' '.join(said))}")
    return [wr.H1("Answers"), wr.MarkdownBlock("\n".join(lines))] if lines else []


def _failed(failures: list[Failure]) -> list[Any]:
    causes = group(failures, lambda one: (one.identity.get("strategy", one.cell), one.error))
    lines = (f"{name}, {len(cells)} cell(s): {error}" for (name, error), cells in causes.items())
    return [
        wr.CalloutBlock(f"{len(failures)} cell(s) failed, and are missing from the rows below."),
        wr.MarkdownBlock("\n".join(f"- {escape.markdown(line)}" for line in lines)),
    ]


def save_report(
    comparisons: list[Comparison],
    failures: list[Failure],
    ids: Mapping[str, str | None],
    project: str,
    entity: str,
) -> str:
    """Save a new Report and return its address. ``ids`` has each run's id, by its key."""

    def grid(title: str, keys: list[str], panels: list[Any]) -> Any:
        # A refused attempt leaves a partial run with the same key. Older receipts hold no id.
        found = [ids[key] for key in keys]
        chosen = f"Metric('ID') in {found}" if all(found) else f"Config('digest') in {keys}"
        runs = wr.Runset(entity, project, title, filters=chosen)
        return wr.PanelGrid(runsets=[runs], panels=panels)

    comparisons = sorted(comparisons, key=in_board_order)
    blocks = [*(_failed(failures) if failures else []), *_answers(comparisons)]
    for comparison in comparisons:
        verdict = comparison.verdict
        blocks += [
            wr.H1(comparison.title),
            wr.CalloutBlock(f"Track: {comparison.track}. Audit: {verdict.name}. {verdict.summary}"),
        ]
        for ranking in comparison.rankings:
            table = tabulate(comparison, ranking)
            keys = [content_key(comparison, row, failures) for row in ranking.rows]
            blocks.append(wr.MarkdownBlock(markdown_ranking(comparison, table)))
            blocks.append(grid(table.title, keys, _panels()))
        figures = wr.MediaBrowser(media_keys=["figures"], layout=wr.Layout(w=24, h=20))
        blocks.append(grid("Figures", [content_key(comparison, None, failures)], [figures]))
    report = wr.Report(project, entity, title="cl_eeg results", blocks=blocks, width="fixed")
    return str(report.save().url)
