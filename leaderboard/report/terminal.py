"""The ranked table in the terminal."""

from __future__ import annotations

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from cl_eeg.leaderboard.report import escape
from cl_eeg.leaderboard.report.side_by_side import even_and_skewed
from cl_eeg.leaderboard.report.table import Field, Table, backbone, tabulate
from cl_eeg.leaderboard.report.view import View
from cl_eeg.leaderboard.stats.row import group
from cl_eeg.leaderboard.stats.run_folder import Results

_COLOURS = {"confounded": "bold red", "unknown": "bold yellow", "passed": "bold green"}
_LABEL_WIDTH = 24


def _text(console: Console, text: str, style: str = "") -> Text:
    """Never markup, and never a character that the output cannot encode."""
    encoded = escape.plain(text).encode(console.encoding, "backslashreplace")
    return Text(encoded.decode(console.encoding), style)


def _say(console: Console, text: str, style: str = "") -> None:
    """Whole sentences stay on one line when piped, so that they can be searched for."""
    console.print(_text(console, text, style), soft_wrap=not console.is_terminal)


def _width(heading: str, fields: list[Field]) -> int:
    return min(max(len(heading), *(cell_len(field.shown) for field in fields)), _LABEL_WIDTH)


def _print_grid(console: Console, table: Table) -> None:
    """Columns that do not fit go on in a second table: no number is ever cut."""
    widths = {name: _width(name, fields) for name, fields in table.columns.items()}
    for name in ("Features", "Backbone"):  # said once, below all tables
        widths.pop(name, None)
    if sum(widths.values()) + len(widths) - 1 > console.width:
        widths.pop("Gain CI", None)  # the report has it, and one table reads better than two
    parts: list[list[str]] = [[name for name in ("Rank", "Strategy") if name in widths]]
    for name in list(widths)[len(parts[0]) :]:
        if sum(widths[shown] + 1 for shown in parts[-1]) + widths[name] > console.width:
            parts.append(["Strategy"])
        parts[-1].append(name)
    for names in parts:
        grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=0, safe_box=True)
        for name in names:
            numeric = table.is_numeric(name) and name != "Rank"
            grid.add_column(
                _text(console, name),
                justify="right" if numeric else "left",
                width=widths[name],
                overflow="fold",
            )
        for line in zip(*(table.columns[name] for name in names), strict=True):
            grid.add_row(
                *(
                    _text(console, field.shown, "bold" * (field.mine or field.bold))
                    for field in line
                )
            )
        console.print(grid)


def print_table(table: Table) -> None:
    """Print a table that is not one ranking's."""
    console = Console()
    console.print()
    _say(console, table.title, "bold")
    _print_grid(console, table)
    _say(console, table.legend, "dim")


def print_ranking(results: Results, view: View | None = None) -> None:
    """Print each comparison's tables, with the audit's verdict above and its evidence below."""
    console, view = Console(), view or View()
    for comparison in (shown := view.apply(results.comparisons)):
        verdict = comparison.verdict
        tables = [tabulate(comparison, ranking, view.columns) for ranking in comparison.rankings]
        for table in tables:
            console.print()
            _say(console, table.title, "bold")
            _say(console, table.facts)
            _say(console, verdict.headline, _COLOURS[verdict.name])
            _print_grid(console, table)
            for remark in table.remarks:
                _say(console, remark)
            if table.warning:
                _say(console, table.warning, "yellow")
        console.print()
        rows = {row.label: row for ranking in comparison.rankings for row in ranking.rows}
        pipelines = group(rows.values(), lambda row: (row.features, backbone(row)))
        for (features, network), users in pipelines.items():
            names = ", ".join(row.name for row in users)
            network = "no" if network == "none" else network
            _say(console, f"{features} features, {network} backbone: {names}", "dim")
        for legend in dict.fromkeys(table.legend for table in tables):
            _say(console, legend, "dim")
        _say(console, f"Audit: {verdict.summary}")
        for note in comparison.notes:
            _say(console, f"Note: {note}")
    for table in even_and_skewed(shown):
        print_table(table)
