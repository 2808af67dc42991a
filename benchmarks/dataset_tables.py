"""Rewrite the tables in docs/reference/datasets.md from the datasets' cards and settings.

python benchmarks/dataset_tables.py
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from cl_eeg.scenarios.datasets import NAMES, Dataset, dataset_class
from cl_eeg.scenarios.datasets.published.base import Published
from cl_eeg.scenarios.options import settings_of

PAGE = Path(__file__).parents[1] / "docs/reference/datasets.md"
Rows = Iterator[tuple[str, ...]]
# The settings of `files` have a page of their own.
SETS = {f"`{name}`": dataset_class(name) for name in NAMES if name != "files"}


def overview() -> Rows:
    """What each set holds."""
    yield "`dataset=`", "What it is", "Classes", "Subjects", "One trial", "Cue order", "Download"
    for name, kind in SETS.items():
        card, download = kind.card, kind().download if issubclass(kind, Published) else ""
        yield name, card.headline, card.classes, card.subjects, card.trial, card.cue_order, download


def sources() -> Rows:
    """Whom to cite, and how each set is read."""
    yield "Set", "Cite", "Licence", "Reader tried on", "Remarks"
    for name, kind in SETS.items():
        yield name, kind.card.citation, kind.card.licence, kind.card.tried_on, kind.card.remarks


def settings() -> Rows:
    """Every setting but those that all sets share."""
    yield "Set", "`dataset.`", "Default", "Meaning"
    for name, kind in SETS.items():
        for key, declared in settings_of(kind).items():
            if key not in settings_of(Dataset):
                default = json.dumps(declared.default, separators=(",", ":")).replace('"', "")
                choices = ", ".join(f"`{choice}`" for choice in declared.choices or ())
                meaning = declared.help + f" ({choices})" * bool(choices)
                yield name, f"`{key}`", f"`{default}`", meaning


def with_fresh_tables(page: str) -> str:
    """The page, with the rows under each table's heading written anew."""
    for table in (overview, sources, settings):
        head, *rows = (f"| {' | '.join(row)} |\n" for row in table())
        before, after = re.split(rf"{re.escape(head)}(?:\|.*\n)*", page)
        rule = "| --- " * (head.count("|") - 1) + "|\n"
        page = "".join([before, head, rule, *rows, after])
    return page


if __name__ == "__main__":
    PAGE.write_text(with_fresh_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
