"""The report: one self-contained page, and its figures and tables as files."""

from __future__ import annotations

import base64
import gc
import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from cl_eeg.common import digest
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report import documents, escape, parallel, sweeps
from cl_eeg.leaderboard.report.across import summaries
from cl_eeg.leaderboard.report.analyses import codeword_table
from cl_eeg.leaderboard.report.outputs import Outputs, StoredFigure, fingerprint
from cl_eeg.leaderboard.report.side_by_side import even_and_skewed
from cl_eeg.leaderboard.report.significance_tables import pair_values, significance_tables
from cl_eeg.leaderboard.report.summary import FORMAT_VERSION, as_csv, summary_lines
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.report.view import View
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.run_folder import Results, read_run, with_published

_PIXELS_PER_POINT = 1.75
_ROWS_WORTH_A_FORK = 4
Named = Mapping[str, Comparison]  # by the start of its files' names


def _named(comparisons: list[Comparison]) -> Named:
    """Comparisons whose titles give the same file name get a digest of their settings."""
    slugs = [slug(comparison.title) for comparison in comparisons]
    return {
        name if slugs.count(name) == 1 else f"{name}-{digest([one.title, one.settings])[:6]}": one
        for name, one in zip(slugs, comparisons, strict=True)
    }


@contextmanager
def _drawing(
    named: Named, view: View, outputs: Outputs
) -> Iterator[Callable[[], dict[str, list[StoredFigure]]]]:
    """Start on the figures that have changed. Yield a function that finishes, and returns all."""
    keys = {
        name: fingerprint(
            (cell.path for cell in one.cells),
            [name, one.title, one.verdict.name, one.caveats, view.strategies, view.names],
        )
        for name, one in named.items()
    }
    figures = {name: outputs.old_figures(key) for name, key in keys.items()}
    stale, jobs = [name for name in named if not figures[name]], []
    if stale:
        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it announces its font cache
        from cl_eeg.leaderboard.report.plots.gallery import figure_jobs

        every_row = view.strategies is not None
        jobs = [
            (name, job) for name in stale for job in figure_jobs(named[name], every_row=every_row)
        ]
    many = sum(len(named[name].rankings[-1].rows) for name in stale) >= _ROWS_WORTH_A_FORK

    with parallel.started([job for _, job in jobs], parallel.spare_cores() * many) as drawn:

        def finish() -> dict[str, list[StoredFigure]]:
            for (name, _), figure in zip(jobs, drawn(), strict=True):
                if figure:
                    stored = outputs.write_figure(f"{name}-{figure.name}", *figure[1:])
                    figures[name].append(stored)
            for name, key in keys.items():
                outputs.claim_figures(key, figures[name])
            return figures

        yield finish


def _embedded(figure: StoredFigure, out: Path) -> dict[str, Any]:
    svg = (out / figure["svg"]).read_bytes()
    points = float(re.findall(rb'<svg[^>]*? width="([\d.]+)pt"', svg)[0])
    data = base64.b64encode(svg).decode()
    return {**figure, "data": data, "width": round(points * _PIXELS_PER_POINT)}


def _ranking(
    comparison: Comparison, ranking: Ranking, name: str, view: View, outputs: Outputs
) -> dict[str, Any]:
    table = tabulate(comparison, ranking, view.columns)
    if ranking.shots is not None:
        name += f"-{ranking.design['count']}{ranking.shots}"
    files = {"Markdown": f"tables/{name}.md", "LaTeX": f"tables/{name}.tex"}
    outputs.write(files["Markdown"], documents.markdown_ranking(comparison, table))
    outputs.write(files["LaTeX"], documents.latex_ranking(comparison, table, name))
    if pairs := pair_values(ranking):
        files["paired tests as CSV"] = path = f"tables/{name}-pairs.csv"
        context = {
            "verdict": comparison.verdict.name,
            "simulated": comparison.simulated,
            "format_version": FORMAT_VERSION,
            "track": comparison.track,
            "modality": comparison.cells[0].modality.signal,
        }
        outputs.write(path, as_csv([pair | context for pair in pairs]))
    further = [*significance_tables(ranking), *filter(None, map(codeword_table, ranking.rows))]
    return {"table": table, "further": further, "files": files}


def _section(comparison: Comparison, name: str, view: View, outputs: Outputs) -> dict[str, Any]:
    methods = {row.label: row.cells[0].method for r in comparison.rankings for row in r.rows}
    settings = {"shared": comparison.cells[0].comparison} | {
        f"strategy {label}": method for label, method in sorted(methods.items())
    }
    return {
        "name": name,
        "comparison": comparison,
        "rankings": [_ranking(comparison, one, name, view, outputs) for one in comparison.rankings],
        "settings": {
            label: json.dumps(json.loads(text), ensure_ascii=False)
            for label, text in settings.items()
        },
    }


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """Drawing makes many objects, and searching them for garbage at Python's rate costs a tenth."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_fewer_collections()
def _write(out: Path, results: Results, view: View, outputs: Outputs) -> None:
    shown = view.apply(results.comparisons)
    with _drawing(named := _named(shown), view, outputs) as finish_drawing:
        outputs.write("summary.csv", as_csv(summary_lines(results)))
        sections = [_section(one, name, view, outputs) for name, one in named.items()]
        across = summaries(shown)
        for summary in across:
            outputs.write(f"figures/{summary.name}.svg", summary.forest)
            title, text = summary.table.title, documents.markdown_summary(summary.table)
            outputs.write(f"tables/{summary.name}.md", f"**{escape.markdown(title)}.** {text}")
        swept = [outputs.write_figure(*figure) for figure in sweeps.sweep_figures(out, results)]
        figures = cache(finish_drawing)  # the page's first tables are filled in before it is called
        page = documents.html_page(
            "report.html",
            sections=sections,
            figures=lambda name: [_embedded(figure, out) for figure in figures()[name]],
            across=across,
            skewed=even_and_skewed(shown),
            swept=[_embedded(figure, out) for figure in swept],
            records=len(results.cells),
        )
    outputs.write("report.html", page)
    outputs.finish()


def write_report(
    out: Path, baseline: str | None = None, view: View | None = None, results: Results | None = None
) -> Path:
    """Bring ``summary.csv``, ``report.html``, ``figures/`` and ``tables/`` up to date in ``out``.

    Only comparisons whose records or verdict changed are drawn again.

    Args:
        view: the rows, columns and names to show. ``summary.csv`` always has all.
        results: what the caller has read. If that is all of ``out``, it is not read again.

    Returns:
        The page's path.
    """
    view = view or View()
    try:
        # Every bench may rewrite an audit, so audits count by their content.
        audits = [path.read_text("latin-1") for path in sorted(out.glob("audits/*.json"))]
        inputs = [*out.glob("records/*.json"), *out.glob("published/*/*.json")]
        shown = [audits, baseline, asdict(view)]
        outputs = Outputs(out, fingerprint([*inputs, out / sweeps.FILE], shown))
        if not outputs.up_to_date():
            if not results or {cell.path for cell in results.cells} != set(inputs):
                results = with_published(read_run(out, baseline=baseline), out)
            _write(out, results, view, outputs)
    except OSError as error:
        raise ResultsError(f"cannot report on {error.filename or out}: {error.strerror}") from error
    return out / "report.html"
