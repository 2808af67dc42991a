"""The leaderboard's pages: the answers, the main table, and both in a browser."""

import re
import shutil
from urllib.parse import unquote

import pytest

from cl_eeg.cli import main
from cl_eeg.commands._board import describe_board
from cl_eeg.leaderboard.board.standings import read_board
from cl_eeg.leaderboard.pages.answers import Answer, by_memory
from cl_eeg.leaderboard.pages.pictures import draw
from cl_eeg.leaderboard.pages.questions import Question, in_board_order
from cl_eeg.leaderboard.pages.tables import main_table
from tests.leaderboard.factory import sweep, write_run
from tests.support import ROOT

MINE = "<b>Mine</b>"
CLEAR = {"joint": 1.0, MINE: 0.85, "encoder_mean": 0.4, "twin": 0.4, "naive": 0.0}
LEVEL = {"joint": 1.0, MINE: 0.62, "encoder_mean": 0.6, "twin": 0.0}
QUESTIONS = """
format_version: 1
questions:
  - {ask: Clear, protocols: [clear, lone]}
  - {ask: Level, protocols: [level]}
  - {ask: Lone, protocols: [lone]}
  - {ask: Trials, protocols: {One: [shots]}, picture: trials, shots: 1}
  - {ask: Memory, protocols: [memory], picture: memory}
main_table: [level, clear, lone]
"""


def memories():
    records = sweep({"encoder_mean": 0.6}, 4, dataset="e", track="encoded", simulated=False)
    for memory, skill in ((0.1, 0.1), (0.5, 0.9)):
        shared = {"dataset": "e", "track": "encoded", "simulated": False}
        records += sweep({"replay": skill}, 4, options={"memory": memory}, **shared)
    return records


def publish(folder, name, records, verdict="passed", speech=False):
    where = [f"out={write_run(folder / name, records, verdict)}", f"protocol={name}"]
    where += [f"path={folder / 'board'}"]
    if not (folder / "board/results" / name).exists():
        assert main(["leaderboard", "define", *where, f"speech={speech}", "command=c"]) == 0
    assert main(["leaderboard", "add", *where, "stores_trials=false", "comment=<i>said</i>"]) == 0


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    folder, real = tmp_path_factory.mktemp("front"), {"simulated": False, "track": "encoded"}
    publish(folder, "clear", sweep(CLEAR, 8, dataset="a", **real))
    publish(folder, "level", sweep(LEVEL, 6, dataset="b", **real), "confounded", speech=True)
    publish(folder, "lone", sweep(CLEAR | {MINE: 0.0, "twin": 1.0}, 1, dataset="c", **real))
    publish(folder, "shots", sweep(LEVEL, 3, (1, 4), dataset="d", scenario="few_shot", **real))
    publish(folder, "memory", memories())
    publish(folder, "old", sweep(LEVEL, 2, dataset="a", simulated=False, track="raw"))
    (folder / "board/questions.yaml").write_text(QUESTIONS)
    assert main(["leaderboard", "build", f"path={folder / 'board'}"]) == 0
    return folder / "board"


@pytest.fixture(scope="module")
def described(board):
    return describe_board(board, read_board(board)[0])


def labels(rows):
    return [row.label for row in rows]


def finding(described, ask):
    (question,) = (one for one in described.outline.questions if one.ask == ask)
    return Answer(question).findings[0]


def test_a_winner_is_named_only_if_it_beats_the_baseline_and_is_never_a_bound(described):
    clear, level = finding(described, "Clear"), finding(described, "Level")
    assert (clear.winner.label, labels(clear.level_with_best)) == (MINE, [])
    assert level.winner is None and level.advised.label == "encoder_mean"
    assert sorted(labels(level.level_with_best)) == [MINE, "encoder_mean"]


def test_one_person_makes_no_winner(described):
    lone = finding(described, "Lone")
    assert lone.leaders[0].label == "twin"
    assert (lone.winner, lone.level_with_best) == (None, [])


def test_an_answer_about_a_new_word_has_its_recall(described):
    answer = Answer(described.outline.questions[1])
    (level,) = answer.findings
    assert f"{level.advised.mean('new_accuracy'):.2f}" in answer.figures(level)


def test_a_question_is_tested_at_its_own_count_and_drawn_at_all(described):
    trials = finding(described, "Trials")
    (member,) = trials.pool.members
    assert member.ranking.shots == 1
    assert list(trials.over_counts(trials.advised, member)) == [1, 4]
    (sizes,) = by_memory(finding(described, "Memory").pool.rows).values()
    assert list(sizes) == [0.1, 0.5] and sizes[0.1].accuracy < 0.5 < sizes[0.5].accuracy


def test_the_memory_picture_has_the_two_best_methods_and_replay(tmp_path):
    skills = {"wa": 0.9, "bic": 0.8, "gdumb": 0.6, "replay": 0.2}
    records = sweep({"encoder_mean": 0.6}, 4, track="encoded")
    for memory in (0.1, 0.5):
        records += sweep(skills, 4, options={"memory": memory}, track="encoded")
    publish(tmp_path, "sizes", records)
    standings, _ = read_board(tmp_path / "board")
    picture = draw(Answer(Question("Memory", {"": standings}, "memory")))
    assert set(re.findall(r"(\w+), 0\.5: ", picture)) == {"wa", "bic", "replay", "encoder_mean"}


def test_the_main_table_marks_only_what_several_people_show(described):
    lines = {line.name.partition(" ")[0]: line for line in main_table(described)}
    marks = {
        (name, column): (score.leads, score.beats_baseline)
        for name, line in lines.items()
        for column, score in line.scores.items()
    }
    assert marks[MINE, "clear"] == (True, True) and marks[MINE, "level"] == (True, False)
    assert marks["twin", "lone"] == (False, False) and marks["joint", "clear"] == (False, True)
    assert next(iter(lines)) == "joint" and lines["encoder_mean"].mean_gain == 0


def test_other_tracks_stand_apart_and_few_trials_come_after_new_words(described):
    assert [standing.name for standing in described.earlier] == ["old"]
    order = {one.name: in_board_order(one.comparison) for one in described.standings}
    assert order["level"] < order["shots"]


def test_every_link_leads_to_a_file_and_labels_stay_text(board):
    pages = list(board.rglob("*.html"))
    assert len(pages) == 5 + 6 + 6  # the menu's, the protocols' and the methods'
    for page in pages:
        text = page.read_text("utf-8")
        assert MINE not in text and "<i>said" not in text
        links = re.findall(r'<a [^>]*href="([^"]*)"', text)
        assert [link for link in links if not (page.parent / unquote(link)).is_file()] == []


def test_a_submission_changes_no_file_that_a_repository_keeps(board, tmp_path):
    copy = shutil.copytree(board, tmp_path / "board")
    readme = tmp_path / "README.md"
    readme.write_text("<!-- leaderboard: level strategies=twin,joint -->\n<!-- /leaderboard -->\n")
    assert main(["leaderboard", "build", f"path={copy}"]) == 0
    assert len(re.findall(r"^\| (?:twin|joint|encoder)", readme.read_text(), re.M)) == 2
    publish(
        tmp_path, "level", sweep({"Best": 1.0}, 6, dataset="b", simulated=False, track="encoded")
    )
    assert main(["leaderboard", "build", f"path={copy}", "check=true"]) == 1
    (copy / "index.html").unlink()  # as in a clone
    assert main(["leaderboard", "build", f"path={copy}", "check=true"]) == 0
    assert "/leaderboard/*.html" in (ROOT / ".gitignore").read_text()


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[level]", "[levle]", "levle"),
        ("picture: memory", "picture: pie", "pie"),
        ("shots: 1", "shots: 3", "shots"),
        ("shots: 1", "shot: 1", "shot"),
        ("main_table", "table", "main_table"),
        ("format_version: 1", "format_version: 2", "newer"),
        ("questions:", "questions: [", "line"),
    ],
)
def test_a_bad_file_of_questions_is_named(old, new, named, described, tmp_path):
    (tmp_path / "questions.yaml").write_text(QUESTIONS.replace(old, new))
    with pytest.raises(ValueError, match=rf"questions\.yaml: .*{named}"):
        _ = describe_board(tmp_path, described.standings).outline


def test_the_table_is_searched_filtered_and_sorted_on_a_phone(board, browser):
    page = browser.new_page(viewport={"width": 360, "height": 740})
    page.goto((board / "index.html").as_uri())

    def shown():
        return page.locator(".main tbody tr:visible td:first-child").all_inner_texts()

    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("article").count() == page.locator("article svg").count() == 5
    page.get_by_label("Search").fill("TWI")
    assert shown() == ["twin"]
    page.get_by_label("Search").fill("")
    page.locator("[name=family]").select_option("bounds")
    assert shown() == ["joint", "naive"]
    page.locator("[name=protocol]").select_option("level")
    assert shown() == ["joint"] and page.locator("th[data-protocol]:visible").count() == 1
    page.locator("[name=family]").select_option("")
    page.locator("th[data-protocol]:visible button").click()
    page.locator("th[data-protocol]:visible button").click()
    assert (shown()[0], shown()[-1]) == ("twin", "joint")
    page.locator("[name=stores]").select_option("yes")
    assert shown() == []
    page.close()


@pytest.mark.parametrize(("scheme", "is_dark"), [("light", False), ("dark", True)])
def test_the_front_page_fits_two_screens_in_both_colour_schemes(scheme, is_dark, board, browser):
    page = browser.new_page(viewport={"width": 1280, "height": 800}, color_scheme=scheme)
    page.goto((board / "index.html").as_uri())

    def is_light(selector, colour):
        value = page.locator(selector).first.evaluate(f"one => getComputedStyle(one).{colour}")
        return sum(map(int, re.findall(r"\d+", value)[:3])) > 384

    assert page.evaluate("document.documentElement.scrollHeight") <= 1600
    assert is_light("body", "backgroundColor") == is_light(".main td", "backgroundColor") != is_dark
    assert is_light("svg text", "fill") == is_light("article strong", "color") == is_dark
    page.close()
