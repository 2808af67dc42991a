"""Every command and program in the README, the docs and ``examples/`` runs.

A page runs in an empty folder, and then in a clone, whose tracked files it must leave alone. A
``python`` block whose first line is ``# NAME.py`` is saved under that name, and so is a ``yaml``
block. A block after a ``<!-- not run: why -->`` line is left out. One after ``<!-- real data -->``
reads the real recordings, which a user's run would download.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support import ROOT, environment, snapshot

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- not run: [^>]+ -->\s*)?^```(bash|python|yaml)\n(.*?)^```", re.M | re.S)
NAMED = re.compile(r"# ([\w/]+\.(?:py|yaml))\n")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return [(kind, code) for skip, kind, code in BLOCK.findall(page.read_text()) if not skip]


@pytest.fixture(scope="module")
def run():
    """Runs a shell command in a folder, with a ``python`` that has paid for its imports."""
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        warm = [sys.executable, str(ROOT / "tests/warm_python.py"), f"{folder}/socket"]
        Path(folder, "python").write_text(f'#!/bin/sh\nexec {shlex.join(warm)} "$@"\n')
        Path(folder, "python").chmod(0o755)
        path = os.pathsep.join([folder, str(Path(sys.executable).parent), os.environ["PATH"]])

        def run(command, cwd, data=None):
            variables = (
                environment() | {"PATH": path} | ({"CL_EEG_DATA": str(data)} if data else {})
            )
            done = subprocess.run(
                ["bash", "-euo", "pipefail", "-c", command],
                **{"cwd": cwd, "env": variables, "stdin": subprocess.DEVNULL, "timeout": 900},
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
            return done.stdout

        with subprocess.Popen(warm, env=environment(), stdout=subprocess.PIPE) as server:
            try:
                assert server.stdout.readline() == b"ready\n"
                yield run
            finally:
                server.kill()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    return snapshot(tmp_path_factory.mktemp("repository") / "checkout")


def follow(page, folder, run, data):
    for kind, code in blocks(page):
        if saved := NAMED.match(code):
            (folder / saved[1]).parent.mkdir(parents=True, exist_ok=True)
            (folder / saved[1]).write_text(code)
        elif kind == "python":
            (folder / "shown.py").write_text(code)
            run("python shown.py", folder, data)
        elif kind == "bash":
            run(code, folder, data)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_pages_code_runs_and_changes_no_file_of_a_clone(
    page, run, repository, tmp_path, request
):
    data = (
        request.getfixturevalue("real_data") if "<!-- real data -->" in page.read_text() else None
    )
    (empty := tmp_path / "empty").mkdir()
    follow(page, empty, run, data)
    run(f"git clone --quiet {shlex.quote(str(repository))} clone", tmp_path)
    for records in empty.glob("**/records"):  # finished cells need not train twice
        shutil.copytree(
            records.parent,
            tmp_path / "clone" / records.parent.relative_to(empty),
            dirs_exist_ok=True,
        )
    follow(page, tmp_path / "clone", run, data)
    assert run("git status --porcelain --untracked-files=no", tmp_path / "clone") == ""


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.*")), ids=name_of)
def test_an_example_runs(example, run, tmp_path, request):
    is_real = "protocol=" in example.read_text() or "real recordings" in example.read_text()
    data = request.getfixturevalue("real_data") if is_real else None
    program = "bash" if example.suffix == ".sh" else "python"
    assert "accuracy" in run(shlex.join([program, str(example)]), tmp_path, data).lower()


def anchors(page):
    text = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
    headings = re.findall(r"^#+ (.*)", text, re.M)
    found = {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
    return found | set(re.findall(r'<a (?:id|name)="([^"]+)"', text))


@pytest.mark.parametrize("page", [*PAGES, ROOT / "leaderboard/README.md"], ids=name_of)
def test_links_lead_somewhere(page):
    def leads(file, anchor):
        target = page.parent / file if file else page
        return target.exists() and (
            not anchor or target.suffix != ".md" or anchor in anchors(target)
        )

    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    assert [link for link in links if not leads(*link)] == []
