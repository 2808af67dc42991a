"""The report and a protocol's page in headless Chromium."""

import shutil

import pytest

from cl_eeg.cli import main
from tests.leaderboard.factory import AWKWARD

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["report", "leaderboard"])
def path(request, awkward_run, tmp_path_factory):
    """The page, copied away from all other files."""
    folder = tmp_path_factory.mktemp("page")
    source = awkward_run / "report.html"
    if request.param == "leaderboard":
        shared = [f"path={folder / 'board'}", f"out={awkward_run}", "protocol=toy"]
        for step in (["define", "command=</pre><b>", "title=<b>A, B</b>"], ["add"], ["build"]):
            assert main(["leaderboard", *step, *shared]) == 0
        source = folder / "board" / "protocols" / "toy.html"
    return shutil.copy(source, folder / "alone.html")


@pytest.fixture
def page(browser, path):
    """The page on a phone. It may ask for nothing else, and must raise no error."""
    page, events = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert [event for event in events if not event.startswith("data:")] == [path.as_uri()]


def test_labels_stay_text_and_figures_load(page, path):
    names = page.locator(".ranked").first.locator("td:nth-child(2)").all_inner_texts()
    assert set(names) == set(AWKWARD)
    assert page.locator("main script, main i, main u, h2 b, pre b").count() == 0
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert all(widths) and len(widths) == (0 if page.locator(".menu").count() else 10)


def test_a_phone_shows_the_verdict_first_and_needs_no_sideways_scroll(page):
    table = page.locator(".ranked").first
    assert "confounded" in page.locator(".verdict").inner_text()
    assert page.locator(".verdict").bounding_box()["y"] < table.bounding_box()["y"]
    interval = table.get_by_text("95% CI").bounding_box()
    assert interval["x"] + interval["width"] <= 360
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_columns_sort_by_value_both_ways(page):
    table, units = page.locator(".ranked").first, {"kB": 1e3, "MB": 1e6}

    def stored_after_a_click():
        table.get_by_role("button", name="Stored").click()
        cells = map(str.split, table.locator("td:nth-child(11)").all_inner_texts())
        return [float(amount) * units[unit] for amount, unit in cells]

    falling = stored_after_a_click()
    assert falling == sorted(falling, reverse=True) and falling[0] > falling[-1]
    assert stored_after_a_click() == falling[::-1]
