"""Tables as Markdown and LaTeX, and pages as HTML."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.table import Field, Table
from cl_eeg.leaderboard.report.wording import as_ours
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


def _latex_field(field: Field) -> str:
    if field.value is None:
        return escape.latex(as_ours(field.text) if field.mine else field.text)
    text = re.sub(r"^([\d.]+)-([\d.]+)$", r"\1–\2", field.text.removesuffix("*"))
    text = re.sub(r"(?<!-)-(?=\d)", "$-$", escape.latex(text))
    return (rf"\textbf{{{text}}}" if field.bold else text) + r"\rlap{$^*$}" * field.text.endswith(
        "*"
    )


def latex_table(
    columns: Sequence[tuple[str, list[Field]]],
    caption: str,
    name: str,
    *,
    above: Sequence[str] = (),
    below: str = "",
    wide: bool = True,
) -> str:
    """A ``booktabs`` table of columns with their headings, shrunk to the page if it needs to be.

    Args:
        name: for its label, ``tab:NAME``.
        above: lines of LaTeX over the headings.
        below: text in small print under the table.
        wide: whether it spans both columns of a page that has two.
    """
    kind = "table*" if wide else "table"
    numeric = (any(field.value is not None for field in fields) for _, fields in columns)
    body = zip(*(fields for _, fields in columns), strict=True)
    lines = [
        r"% Needs \usepackage{booktabs,graphicx}",
        rf"\begin{{{kind}}}",
        r"\centering",
        rf"\caption{{{escape.latex(caption)}}}",
        rf"\label{{tab:{name}}}",
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join('r' if right else 'l' for right in numeric)}}}",
        r"\toprule",
        *above,
        " & ".join(escape.latex(heading) for heading, _ in columns) + r" \\",
        r"\midrule",
        *(" & ".join(map(_latex_field, fields)) + r" \\" for fields in body),
        r"\bottomrule",
        r"\end{tabular}}",
        *[rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {escape.latex(below)}}}"]
        * bool(below),
        rf"\end{{{kind}}}",
    ]
    return "\n".join(lines) + "\n"


def latex_ranking(comparison: Comparison, table: Table, name: str) -> str:
    """A ranked table, with its findings, legend and notes in small print below it."""
    caption = f"{table.title}: {table.facts} {comparison.verdict.headline}"
    below = " ".join(filter(None, [table.warning, *table.remarks, table.legend, *comparison.notes]))
    return latex_table(list(table.columns.items()), caption, name, below=below)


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
