"""What each W&B run holds, and how it is written to Lightning's logger."""

from __future__ import annotations

import base64
import csv
import html
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from cl_eeg.common import digest
from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.records import metrics
from cl_eeg.leaderboard.records.scored import ScoredRecord
from cl_eeg.leaderboard.report.summary import RELEASED_METRICS, summarise_row
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.row import Row, group
from cl_eeg.leaderboard.wandb_export.failures import Failure, missing_from


@dataclass
class Run:
    """``key`` names it by what it holds. ``write`` returns the Artifact that it logged, if any."""

    key: str
    name: str
    kind: str
    write: Callable[[Any], Any]
    group: str | None = None
    notes: str | None = None
    tags: list[str] = field(default_factory=list)
    config: dict[str, Any] = field(default_factory=dict)


def _keyed(cell: ScoredRecord) -> dict[str, float]:
    """Only the released metrics enter a key, or a new one would send every run again."""
    return {name: value for name, value in cell.scores.items() if name in RELEASED_METRICS}


def content_key(comparison: Comparison, row: Row | None, failures: Sequence[Failure]) -> str:
    """The key of a row's run, or of the comparison's own, so that nothing is logged twice."""
    cells = (row or comparison).cells
    held = [[c.strategy, c.method, c.subject, c.seed, c.fold, c.shots, _keyed(c)] for c in cells]
    rows = [row] if row else [one for ranking in comparison.rankings for one in ranking.rows]
    failed = [failure.line() for one in rows for failure in missing_from(one, failures)]
    curves = [cell.path.stem for cell in cells if row and _curve_file(cell).is_file()]
    kind = False if row else "leaderboard"  # receipts that users hold have False for a row
    return digest([cells[0].comparison, comparison.verdict.name, kind, held, *failed, *curves], 16)


def list_runs(comparisons: list[Comparison], failures: list[Failure], out: Path) -> Iterator[Run]:
    """A run for the failed cells, one for each row, and one for each comparison."""
    if lines := [failure.line() for failure in failures]:
        write = partial(_log_table, name="failed_cells", lines=lines)
        yield Run(digest(lines, 16), "failed cells", "failures", write)
    for comparison in comparisons:
        tags = [f"audit: {comparison.verdict.name}", f"track: {comparison.track}"]
        tags += ["simulated"] * comparison.simulated + comparison.caveats
        config = {**json.loads(comparison.cells[0].comparison), "track": comparison.track}
        notes = " ".join([comparison.verdict.headline, *comparison.notes])
        run = partial(Run, group=comparison.title[:128], notes=notes)
        for ranking, row in ((one, row) for one in comparison.rankings for row in one.rows):
            missing = missing_from(row, failures)
            method = json.loads(row.cells[0].method)
            method["strategy"]["name"] = row.strategy
            yield run(
                content_key(comparison, row, failures),
                row.label + ("" if ranking.shots is None else f", shots={ranking.shots}"),
                "strategy",
                partial(_log_row, comparison, ranking, row, missing),
                tags=tags + ["incomplete"] * bool(missing),
                config={**config, **method, "shots": ranking.shots},
            )
        key = content_key(comparison, None, failures)
        overview = partial(_log_overview, comparison, failures, out)
        yield run(key, "leaderboard", "leaderboard", overview, tags=tags, config=config)


def _per_experience(cell: ScoredRecord) -> dict[tuple[int, str], float]:
    a = cell.matrix.tolist()
    values: dict[tuple[int, str], float] = {}
    for k, accuracy in enumerate(cell.steps):
        step = {
            "accuracy": accuracy,
            "old_accuracy": a[k][0],
            "new_accuracy": a[k][k],
            "forgetting": metrics.forgetting(a[: k + 1]),
            "intransigence": metrics.intransigence(a[: k + 1], cell.reference_accuracy),
        }
        values |= {(k + 1, name): value for name, value in step.items() if value is not None}
    return values


def _curve_file(cell: ScoredRecord) -> Path:
    return cell.path.parents[1] / "curves" / f"{cell.path.stem}.csv"


def _curves(cell: ScoredRecord) -> dict[tuple[int, str], float]:
    """What ``curves=`` has stored of the cell's training, by epoch counted over all its fits."""
    if not _curve_file(cell).is_file():
        return {}
    with _curve_file(cell).open(encoding="utf-8", newline="") as file:
        rows = enumerate(csv.DictReader(file))
        return {(k, name): float(value) for k, row in rows for name, value in row.items() if value}


def _log_table(logger: Any, name: str, lines: list[dict[str, Any]]) -> None:
    columns = list(dict.fromkeys(column for line in lines for column in line))
    logger.log_table(name, columns, [[line.get(column) for column in columns] for line in lines])


def _log_row(
    comparison: Comparison, ranking: Ranking, row: Row, missing: list[Failure], logger: Any
) -> None:
    means = row.average(_per_experience)
    for k in sorted({k for k, _ in means}):
        step = {f"step/{name}": value for (at, name), value in means.items() if at == k}
        logger.log_metrics({"experience": k, **step}, step=k)
    if curves := row.average(_curves):
        logger.experiment.define_metric("curves/*", step_metric="epochs_trained")
        for k, keys in sorted(group(curves, lambda key: key[0]).items()):
            values = {f"curves/{name}": curves[k, name] for _, name in keys}
            logger.experiment.log({"epochs_trained": k + 1, **values})
    where = ("subject", "seed", "fold")
    lines = [{name: getattr(cell, name) for name in where} | cell.scores for cell in row.cells]
    lines += [{name: one.line()[name] for name in (*where, "error")} for one in missing]
    _log_table(logger, "cells", lines)
    line = summarise_row(comparison, ranking, row) | {"failed_cells": len(missing)}
    for relative in ("rank", "rank_worst", "p_chance"):  # these change as other rows arrive
        del line[relative]
    logger.experiment.summary.update(line)


def _figures(comparison: Comparison) -> str:
    """The report's figures on one page. W&B takes no SVG as an image, but does within HTML."""
    from cl_eeg.leaderboard.report.plots.gallery import figure_jobs

    figures = (
        f'<figure style="margin:1em"><img style="max-width:100%" alt="" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(files["svg"]).decode()}">'
        f'<figcaption style="max-width:26em">{html.escape(caption)}</figcaption></figure>'
        for _, caption, files in filter(None, (draw() for draw in figure_jobs(comparison)))
    )
    style = "display:flex;flex-wrap:wrap;background:white;font:12px sans-serif"
    return f'<!doctype html><meta charset="utf-8"><body style="{style}">{"".join(figures)}</body>'


def _log_overview(comparison: Comparison, failures: list[Failure], out: Path, logger: Any) -> Any:
    import wandb

    lines = [
        summarise_row(comparison, ranking, row) | {"failed_cells": len(missing_from(row, failures))}
        for ranking in comparison.rankings
        for row in ranking.rows
    ]
    _log_table(logger, "leaderboard", lines)
    page = wandb.Html(_figures(comparison), inject=False, data_is_not_path=True)
    logger.log_metrics({"figures": page})
    artifact = wandb.Artifact(f"records-{slug(comparison.title)}", type="records")
    audit = out / "audits" / f"{comparison.cells[0].data_key}.json"
    for path in [cell.path for cell in comparison.cells] + [audit] * audit.is_file():
        artifact.add_file(str(path), f"{path.parent.name}/{path.name}")
    return logger.experiment.log_artifact(artifact)
