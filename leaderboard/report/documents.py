"""Tables as Markdown and LaTeX, and pages as HTML."""

from __future__ import annotations

import functools
import re
from pathlib import Path
from typing import Any

import jinja2

from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.table import Field, Table
from cl_eeg.leaderboard.stats.ranking import Comparison


def markdown_field(field: Field) -> str:
    text = escape.markdown(field.shown)
    text = f"**{text}**" if field.bold else text
    return f"[{text}]({field.link})" if field.link else text


def markdown_table(table: Table) -> str:
    """The grid alone."""
    rules = ["---:" if table.is_numeric(heading) else ":---" for heading in table.columns]
    lines = [
        [escape.markdown(heading) for heading in table.columns],
        rules,
        *([markdown_field(field) for field in line] for line in table.lines),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown_code(text: str) -> str:
    """A fenced block that no text can close early."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}sh\n{escape.plain(text)}\n{fence}"


def markdown_remarks(table: Table) -> str:
    """The grid with its warning, findings and footnotes."""
    warning = [f"**{escape.markdown(table.warning)}**"] if table.warning else []
    return "\n\n".join([*warning, markdown_table(table), *map(escape.markdown, table.remarks)])


def markdown_summary(table: Table) -> str:
    """A table that is not one comparison's, between its facts and its legend."""
    parts = (escape.markdown(table.facts), markdown_remarks(table), escape.markdown(table.legend))
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_ranking(comparison: Comparison, table: Table) -> str:
    """A ranked table that can stand alone: it carries its verdict and caveats."""
    verdict = escape.markdown(comparison.verdict.headline)
    lead = escape.markdown(f"{table.title}: {table.facts}")
    caveats = escape.markdown(" ".join([table.legend, *comparison.notes]))
    return f"**{verdict}** {lead}\n\n{markdown_remarks(table)}\n\n{caveats}\n"


def latex_ranking(comparison: Comparison, table: Table, name: str) -> str:
    """A two-column-wide ``booktabs`` table, shrunk to the page if it needs to be."""

    def line(texts: list[str]) -> str:
        dashed = (re.sub(r"^([\d.]+)-([\d.]+)$", r"\1–\2", text) for text in texts)
        signed = (
            re.sub(r"(?:^|(?<= to ))-(?=\d\.\d)", "$-$", escape.latex(text)) for text in dashed
        )
        return " & ".join(signed) + r" \\"

    lead = f"{table.title}: {table.facts}"
    said = [lead, comparison.verdict.headline, table.warning, *table.remarks, table.legend]
    caption = " ".join(filter(None, [*said, *comparison.notes]))
    alignment = "".join("r" if table.is_numeric(heading) else "l" for heading in table.columns)
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        r"\begin{table*}",
        r"\centering",
        rf"\caption{{{escape.latex(caption)}}}",
        rf"\label{{tab:{name}}}",
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line(list(table.columns)),
        r"\midrule",
        *(line([field.text for field in fields]) for fields in table.lines),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: escape.plain(value) if type(value) is str else value,
    )


def html_page(template: str, **values: Any) -> str:
    """Fill a template. Every value is escaped."""
    return _environment().get_template(template).render(**values)
