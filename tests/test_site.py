"""The site builds, and every link in it leads somewhere."""

import json
import re
import subprocess
import sys
from functools import cache
from html import unescape
from urllib.parse import unquote, urlsplit

import pytest

import cl_eeg
from tests.support import ROOT, environment

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", str(folder)]
    done = subprocess.run(command, cwd=ROOT, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder


@cache
def anchors(page):
    return set(re.findall(r' id="([^"]+)"', page.read_text("utf-8")))


def broken_links(page):
    for link in set(re.findall(r'<\w[^<>]* (?:href|src)="([^"]*)"', page.read_text("utf-8"))):
        address = urlsplit(unescape(link))
        target = (page.parent / unquote(address.path)).resolve() if address.path else page
        target = target / "index.html" if target.is_dir() else target
        leads = target.is_file() and (not address.fragment or address.fragment in anchors(target))
        if not (address.scheme or leads):
            yield link


def test_every_link_leads_to_a_file_and_an_anchor(site):
    pages = [page for page in site.rglob("*.html") if page.name != "404.html"]
    assert len(pages) > 80
    assert [(page.name, link) for page in pages for link in broken_links(page)] == []


def test_a_broken_link_would_be_found(tmp_path):
    (page := tmp_path / "a.html").write_text(
        '<a id="x" href="a.html#x"></a><a href="#y"></a><img src="b.png">'
    )
    assert sorted(broken_links(page)) == ["#y", "b.png"]


def test_the_reference_has_every_public_name(site):
    found = anchors(site / "reference/api.html")
    assert [name for name in cl_eeg.__all__ if f"cl_eeg.{name}" not in found] == []


def test_the_search_covers_the_manual_the_reference_and_the_board(site):
    index = json.loads((site / "search/search_index.json").read_bytes())
    wanted = {"tutorial.html", "reference/api.html#cl_eeg.Decoder", "leaderboard/methods/twin.html"}
    assert wanted <= {entry["location"] for entry in index["docs"]}
