"""Every command and program shown in the README and docs runs, page by page, in an empty folder.

A ``python`` block whose first line is ``# NAME.py`` is saved under that name. A block after a
``<!-- not run: why -->`` line is left out.
"""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, environment

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(<!-- not run: [^>]+ -->\s*)?^```(bash|python)\n(.*?)^```", re.M | re.S)


def blocks(page):
    return [(kind, code) for skip, kind, code in BLOCK.findall(page.read_text()) if not skip]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_pages_code_runs(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for kind, code in blocks(page):
        saved = re.match(r"# (\w+\.py)\n", code)
        script = tmp_path / (saved[1] if saved else "shown")
        script.write_text(code)
        command = ["bash", "-euo", "pipefail"] if kind == "bash" else [sys.executable]
        if not saved:
            done = subprocess.run(
                [*command, script],
                cwd=tmp_path,
                env=environment() | {"PATH": path},
                capture_output=True,
                text=True,
                timeout=900,
            )
            assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_findings_table_follows_from_the_leaderboard():
    table = runpy.run_path(ROOT / "benchmarks/findings.py")["table"](ROOT / "leaderboard")
    assert table in (ROOT / "docs/findings.md").read_text()
