"""The report: one self-contained page, and its figures and tables as files for a paper."""

from __future__ import annotations

import base64
import json
import logging
import re
from pathlib import Path
from typing import Any

import pandas as pd

from cl_eeg.common import digest
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.files import slug
from cl_eeg.leaderboard.report import documents, escape, sweeps
from cl_eeg.leaderboard.report.across import summaries
from cl_eeg.leaderboard.report.analyses import codeword_table
from cl_eeg.leaderboard.report.outputs import Outputs, fingerprint
from cl_eeg.leaderboard.report.significance_tables import pair_values, significance_tables
from cl_eeg.leaderboard.report.summary import FORMAT_VERSION, summarise, write_summary
from cl_eeg.leaderboard.report.table import tabulate
from cl_eeg.leaderboard.stats.ranking import Comparison, Ranking
from cl_eeg.leaderboard.stats.run_folder import load_results, with_published

_PIXELS_PER_POINT = 1.75


def _names(comparisons: list[Comparison]) -> list[str]:
    """File names; comparisons whose titles give the same one get a digest of their settings."""
    slugs = [slug(comparison.title) for comparison in comparisons]
    return [
        name if slugs.count(name) == 1 else f"{name}-{digest([own.title, own.settings])[:6]}"
        for name, own in zip(slugs, comparisons, strict=True)
    ]


def _stored(
    name: str, caption: str, contents: dict[str, bytes], outputs: Outputs
) -> dict[str, str]:
    paths = {kind: f"figures/{name}.{kind}" for kind in contents}
    for kind, content in contents.items():
        outputs.write(paths[kind], content)
    return {"caption": caption, **paths}


def _figures(comparison: Comparison, name: str, outputs: Outputs) -> list[dict[str, str]]:
    shown = [name, comparison.title, comparison.verdict.name, *comparison.caveats]
    key = fingerprint((cell.path for cell in comparison.cells), shown)
    if not (figures := outputs.old_figures(key)):
        logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it announces its font cache
        from cl_eeg.leaderboard.report.plots.gallery import draw_figures

        for figure, caption, contents in draw_figures(comparison):
            figures.append(_stored(f"{name}-{figure}", caption, contents, outputs))
    outputs.claim_figures(key, figures)
    return figures


def _embedded(figure: dict[str, str], out: Path) -> dict[str, Any]:
    svg = (out / figure["svg"]).read_bytes()
    points = float(re.findall(rb'<svg[^>]*? width="([\d.]+)pt"', svg)[0])
    data = base64.b64encode(svg).decode()
    return {**figure, "data": data, "width": round(points * _PIXELS_PER_POINT)}


def _ranking(
    comparison: Comparison, ranking: Ranking, name: str, out: Path, outputs: Outputs
) -> dict[str, Any]:
    table = tabulate(comparison, ranking)
    if ranking.shots is not None:
        name += f"-{'refresher' if ranking.refreshes else 'shots'}{ranking.shots}"
    files = {"Markdown": f"tables/{name}.md", "LaTeX": f"tables/{name}.tex"}
    outputs.write(files["Markdown"], documents.markdown_ranking(comparison, table))
    outputs.write(files["LaTeX"], documents.latex_ranking(comparison, table, name))
    if pairs := pair_values(ranking):
        files["paired tests as CSV"] = path = f"tables/{name}-pairs.csv"
        context = {"verdict": comparison.verdict.name, "simulated": comparison.simulated}
        frame = pd.DataFrame(pairs).assign(
            **context, format_version=FORMAT_VERSION, track=comparison.track
        )
        write_summary(frame, out / path)
        outputs.claim(path)
    further = [*significance_tables(ranking), *filter(None, map(codeword_table, ranking.rows))]
    return {"table": table, "further": further, "files": files}


def _section(comparison: Comparison, name: str, out: Path, outputs: Outputs) -> dict[str, Any]:
    methods = {row.label: row.cells[0].method for r in comparison.rankings for row in r.rows}
    settings = {"shared": comparison.cells[0].comparison} | {
        f"strategy {label}": method for label, method in sorted(methods.items())
    }
    return {
        "name": name,
        "comparison": comparison,
        "rankings": [_ranking(comparison, own, name, out, outputs) for own in comparison.rankings],
        "figures": [_embedded(figure, out) for figure in _figures(comparison, name, outputs)],
        "settings": {
            label: json.dumps(json.loads(text), ensure_ascii=False)
            for label, text in settings.items()
        },
    }


def _write(out: Path, baseline: str | None) -> None:
    # Every bench may rewrite an audit, so audits count by their content.
    audits = [path.read_text("latin-1") for path in sorted(out.glob("audits/*.json"))]
    inputs = [*out.glob("records/*.json"), *out.glob("published/*/*.json"), out / sweeps.FILE]
    outputs = Outputs(out, fingerprint(inputs, [audits, baseline]))
    if outputs.up_to_date():
        return
    results = with_published(load_results(out, baseline=baseline), out)
    write_summary(summarise(results), out / "summary.csv")
    outputs.claim("summary.csv")
    named = zip(results.comparisons, _names(results.comparisons), strict=True)
    sections = [_section(comparison, name, out, outputs) for comparison, name in named]
    across = summaries(results.comparisons)
    for own in across:
        outputs.write(f"figures/{own.name}.svg", own.forest)
        text = f"**{escape.markdown(own.table.title)}.** {documents.markdown_summary(own.table)}"
        outputs.write(f"tables/{own.name}.md", text)
    swept = [_embedded(_stored(*own, outputs), out) for own in sweeps.sweep_figures(out, results)]
    page = documents.html_page(
        "report.html", sections=sections, across=across, swept=swept, records=len(results.cells)
    )
    outputs.write("report.html", page)
    outputs.finish()


def write_report(out: Path, baseline: str | None = None) -> Path:
    """Bring ``summary.csv``, ``report.html``, ``figures/`` and ``tables/`` up to date in ``out``.

    Returns the page's path. Only comparisons whose records or verdict changed are drawn again.
    """
    try:
        _write(out, baseline)
    except OSError as error:
        raise ResultsError(f"cannot report on {error.filename or out}: {error.strerror}") from error
    return out / "report.html"
