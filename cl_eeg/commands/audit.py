"""``audit``: say whether a dataset's scores can be put down to the task, and why."""

from __future__ import annotations

import shutil
import textwrap

from cl_eeg.leaderboard.report import escape
from cl_eeg.planning.protocols import data_for, settings_for
from cl_eeg.settings.compose import parse
from cl_eeg.settings.schema import Reach


def run(arguments: list[str]) -> int:
    """Print the verdict and its evidence. Any verdict is a result, so the exit status is 0."""
    settings = settings_for(parse(arguments), Reach.AUDIT)
    data = data_for(settings)
    audit = data.audit(settings.out)
    width = min(100, shutil.get_terminal_size().columns)
    caveat = data.dataset.modality.caveat
    title = escape.plain(data.dataset.label) + f" ({caveat})" * bool(caveat)
    print(f"{title}, {len(audit['subjects'])} subject(s): {audit['verdict']}")
    print(textwrap.fill(audit["summary"], width), end="\n\n")
    for check in audit["checks"]:
        print(f"{check['status']:<8} {check['title']}")
        print(textwrap.indent(textwrap.fill(check["evidence"], width - 9), " " * 9))
    for note in dict.fromkeys(note for one in data.subjects for note in one.index.notes):
        print(textwrap.fill("Note: " * (note.kind != "warning") + escape.plain(note), width))
    print(f"\nSaved as {settings.out / 'audit.json'}")
    return 0
