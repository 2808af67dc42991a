"""Rewrite the generated tables of docs/reference/settings.md.

python benchmarks/settings_tables.py
"""

import re
from collections.abc import Iterator
from pathlib import Path

from cl_eeg.cli import COMMANDS
from cl_eeg.scenarios.experiences.definitions import scenario_classes
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.settings.describe import Row, class_rows, run_rows
from cl_eeg.settings.schema import COMMAND_REACHES, Reach, reach_of

PAGE = Path(__file__).parents[1] / "docs/reference/settings.md"


def cells(row: Row) -> list[str]:
    """A setting's key, default and meaning. What could be taken for markup is set as code."""
    marked = re.sub(r"\{.*?\}|\[.*?\]|\S*(?:\w[=_:]|\.[A-Z])\S*[\w\]]", r"`\g<0>`", row.help)
    meaning = row._replace(help=marked).meaning(quote="`")
    return [f"`{row.key}`", f"`{row.default.replace(',', ', ')}`", meaning]


def run_table() -> Iterator[list[str]]:
    """The run-wide settings, each with those who honour it beside ``bench``."""
    for row in run_rows(Reach.BENCH):
        if not row.key.startswith(("dataset.", "scenario.", "preprocess.")):
            others = reach_of(row.key) & COMMAND_REACHES & ~Reach.BENCH
            names = (str(one.name).lower().replace("decoder", "Decoder") for one in others)
            yield [*cells(row), ", ".join(f"`{name}`" for name in names)]


def scenario_table() -> Iterator[list[str]]:
    """The scenarios' settings. One that several declare alike stands once."""
    having: dict[Row, list[str]] = {}
    for name, kind in sorted(scenario_classes().items()):
        for row in class_rows(kind, "scenario."):
            having.setdefault(row, []).append(f"`{name}`")
    return ([*cells(row), ", ".join(names)] for row, names in sorted(having.items()))


def current_page() -> str:
    """The page, with each table filled in below its heading row."""
    tables = {
        "| Command | Does |": ([f"`{name}`", does] for name, does in COMMANDS.items()),
        "| Setting | Default | Meaning | Beside `bench` |": run_table(),
        "| Setting | Default | Meaning | Scenarios |": scenario_table(),
        "| Setting | Default | Step |": map(cells, class_rows(Preprocess, "preprocess.")),
    }
    page = PAGE.read_text(encoding="utf-8")
    for head, rows in tables.items():
        before, after = re.split(rf"{re.escape(head)}\n(?:\|.*\n)*", page)
        lines = [["---"] * (head.count("|") - 1), *rows]
        page = before + head + "".join(f"\n| {' | '.join(line)} |" for line in lines) + "\n" + after
    return page


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
