"""Joins the leaderboard, and the repository's files that the manual links to, into the site."""

import html
import json
import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

from cl_eeg.commands._board import describe_board
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.pages.build import board_pages

ROOT = Path(__file__).parent.resolve()
DOCS, BOARD = ROOT / "docs", ROOT / "leaderboard"
RELATIVE_LINK = re.compile(r"(?<=\]\()\.\./[^)#]+")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the board's pages and results, and a page for each linked file outside ``docs``."""
    standings, problems = read_board(BOARD)
    if problems:
        raise PluginError("\n".join(problems))
    pages = board_pages(describe_board(BOARD, standings, manual="../"))
    for name, text in pages.items():
        if name.endswith(".html"):
            files.append(File.generated(config, f"leaderboard/{name}", content=text))
    for path in BOARD.glob("results/**/*.json"):
        address = path.relative_to(ROOT).as_posix()
        files.append(File.generated(config, address, abs_src_path=str(path)))
    linked = {
        (page.parent / link).resolve()
        for page in DOCS.rglob("*.md")
        for link in RELATIVE_LINK.findall(page.read_text("utf-8"))
    }
    for path in sorted(linked):
        address = _address(path)
        if address.startswith("source/") and path.exists():
            files.append(File.generated(config, address, content=_shown(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Lead each link that leaves ``docs`` to the site's copy of its target."""
    folder = (DOCS / page.file.src_uri).parent

    def moved(link: re.Match[str]) -> str:
        target = DOCS / _address((folder / link[0]).resolve())
        return Path(os.path.relpath(target, folder)).as_posix()

    is_source = page.file.src_uri.startswith("source/")
    return markdown if is_source else RELATIVE_LINK.sub(moved, markdown)


def on_post_build(config: MkDocsConfig) -> None:
    """Put the board's pages into the search index, each with its text before the first table."""
    site = Path(config.site_dir)
    index = site / "search" / "search_index.json"
    content = json.loads(index.read_bytes())
    for page in sorted(site.glob("leaderboard/**/*.html")):
        source = page.read_text("utf-8")
        title = source.partition("<title>")[2].partition("</title>")[0]
        opening = source.partition("</nav>")[2].partition("<table")[0]
        text = html.escape(html.unescape(re.sub(r"<[^>]*>", " ", opening)))
        location = page.relative_to(site).as_posix()
        content["docs"].append({"location": location, "title": f"Results: {title}", "text": text})
    index.write_text(json.dumps(content), "utf-8")


def _address(path: Path) -> str:
    """Where a file of the repository stands in the site."""
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    if path == BOARD / "README.md":
        return "leaderboard/index.html"
    name = path.relative_to(ROOT).as_posix()
    return f"source/{name}" if path.suffix == ".ipynb" else f"source/{name}.md"


def _shown(path: Path) -> str:
    """A file, or a folder's files, as a page. A notebook stays as it is, for download."""
    if path.suffix == ".ipynb":
        return path.read_text("utf-8")
    parts = [f"---\nsearch:\n  exclude: true\n---\n# `{path.relative_to(ROOT).as_posix()}`"]
    for file in sorted(path.glob("[!.]*.*")) if path.is_dir() else [path]:
        language = {".pyi": "python"}.get(file.suffix, file.suffix.lstrip("."))
        parts += [f"## `{file.name}`"] * path.is_dir()
        parts.append(f"``````{language}\n{file.read_text('utf-8')}\n``````")
    return "\n\n".join(parts) + "\n"
