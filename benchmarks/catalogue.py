"""Rewrite the generated tables of docs/reference/methods.md.

python benchmarks/catalogue.py
"""

import re
from itertools import groupby
from pathlib import Path

from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.strategy_defaults import built_in_config
from cl_eeg.strategies.avalanche.catalogue import UNSUPPORTED

PAGE = Path(__file__).parents[1] / "docs/reference/methods.md"
HEAD = "| Strategy | Idea | Reference | Stores trials | Checked against |"
REFUSED_HEAD = "| class | why |"


def table() -> str:
    """One row for each strategy, under its family. The name links to its code."""
    lines = [HEAD, "| --- | --- | --- | --- | --- |"]
    for family, members in groupby(catalogue().items(), lambda entry: entry[1].family):
        lines.append(f"| **{family[0].upper()}{family[1:]}** | | | | |")
        for name, about in members:
            module = built_in_config(name)["target"].partition(":")[0]
            code = module.removeprefix("cl_eeg.").replace(".", "/")
            lines.append(
                f"| [`{name}`](../../{code}.py) | {about.idea} | {about.reference} "
                f"| {'yes' if about.stores_trials else 'no'} | {about.checked_against} |"
            )
    return "\n".join(lines) + "\n"


def refused_table() -> str:
    """The classes of Avalanche that cannot enter, with the reasons that the adapter gives."""
    rows = [f"| `{name}` | {why} |" for name, why in UNSUPPORTED.items()]
    return "\n".join([REFUSED_HEAD, "| --- | --- |", *rows]) + "\n"


if __name__ == "__main__":
    page = PAGE.read_text(encoding="utf-8")
    for head, rows in ((HEAD, table()), (REFUSED_HEAD, refused_table())):
        before, after = re.split(rf"{re.escape(head)}\n(?:\|.*\n)*", page)
        page = before + rows + after
    PAGE.write_text(page, encoding="utf-8")
