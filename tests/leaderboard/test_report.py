"""The report's files, and when they are made again."""

import io
import re
import subprocess
import sys
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from fontTools.ttLib import TTFont
from markdown_it import MarkdownIt
from scipy.spatial.distance import pdist

from cl_eeg.leaderboard.report import analyses
from cl_eeg.leaderboard.report.build import write_report
from cl_eeg.leaderboard.report.outputs import stamp
from cl_eeg.leaderboard.report.plots import canvas, matrices, scores, similarity
from cl_eeg.leaderboard.stats.run_folder import read_run
from tests.leaderboard.factory import AWKWARD, WORDS, make_record, sweep, write_run

NAME = "b-toy-b-simulated-new_word"
FIGURES = {
    "accuracy_over_experiences",
    "forgetting_intransigence",
    "accuracy_stored_bytes",
    "accuracy_shots",
    "new_accuracy_shots",
    "per_subject",
    "confusion",
    "accuracy_matrix",
    "mds-script-2",
    "dendrogram-script-2",
}


def ranking_of(out, records):
    return read_run(write_run(out, records)).comparisons[0].rankings[0]


def test_every_figure_keeps_its_labels_and_names_the_verdict(awkward_run):
    paths = list(awkward_run.glob("figures/*.svg"))
    assert {path.stem.removeprefix(f"{NAME}-") for path in paths} == FIGURES
    for path in paths:
        texts = [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]
        assert {*AWKWARD, "Audit: confounded"} <= set(texts)
        assert any("(simulated)" in text for text in texts)
        assert path.with_suffix(".pdf").read_bytes().startswith(b"%PDF")


def test_markdown_keeps_labels_as_text(awkward_run):
    text = (awkward_run / f"tables/{NAME}-shots8.md").read_text(encoding="utf-8")
    html = MarkdownIt().enable(["table", "strikethrough"]).render(text)
    page = ElementTree.fromstring(f"<page>{html}</page>")
    assert {line[1].text for line in page.iterfind(".//tbody/tr")} == set(AWKWARD)
    assert "<i>a note</i>" in page[-1].text and "confounded" in page[0][0].text


def test_latex_keeps_labels_as_text(awkward_run):
    text = (awkward_run / f"tables/{NAME}-shots8.tex").read_text(encoding="utf-8")
    assert {line.split(" & ")[1] for line in text.splitlines() if " & " in line} == {
        "Strategy",
        r"\textless{}script\textgreater{}",
        "=1+1",
        r"a\textbar{}b",
        "اختر",
        r"\$x\textasciicircum{}\$\_\textbackslash{}",
        "{[}red{]}{*}a{*}",
    }
    assert "confounded" in text and r"5\%" in text


def test_an_unchanged_report_is_left_alone_without_heavy_imports(awkward_run):
    before = {path: stamp(path) for path in awkward_run.rglob("*")}
    script = (
        "import sys; from cl_eeg.cli import main; assert main(sys.argv[1:]) == 0;"
        "assert not {'matplotlib', 'pandas', 'torch', 'scipy.stats', 'wandb'} & set(sys.modules)"
    )
    command = [sys.executable, "-c", script, "report", f"out={awkward_run}"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert {path: stamp(path) for path in awkward_run.rglob("*")} == before


def test_only_what_changed_is_made_again(tmp_path):
    one = {"skills": {"twin": 0.5}, "first": 4, "scenario": "all_at_once"}
    page = write_report(write_run(tmp_path, sweep(**one, dataset="first")))
    figure = next(tmp_path.glob("figures/first*.svg"))
    drawn = stamp(figure)
    assert "Forget." not in page.read_text()

    write_report(write_run(tmp_path, other := sweep(**one, dataset="second"), "unknown"))
    assert stamp(figure) == drawn and "second" in page.read_text()

    (mine := tmp_path / "figures" / "mine.svg").write_text("the user's")
    for record in other:
        (tmp_path / "records" / f"{record['key']}.json").unlink()
    write_report(write_run(tmp_path, sweep(**one, dataset="first"), "confounded"))
    assert "Audit: confounded" in figure.read_text()
    assert mine.exists() and not list(tmp_path.glob("*/second*"))

    page.unlink()
    assert write_report(tmp_path).exists()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("out=no/such", "no readable records"), ("wandb.mode=on", "offline"), ("ot=x", "out")],
)
def test_bad_input_gets_one_line(cli, tmp_path, monkeypatch, setting, cause):
    monkeypatch.chdir(tmp_path)
    status, _, errors = cli("report", setting)
    assert status == 2 and errors.count("\n") == 1 and cause in errors
    assert not list(tmp_path.iterdir())


def test_plotted_points_are_the_records_means(tmp_path):
    records = sweep({"twin": 0.5}, 3, first=2)
    ranking, looks = ranking_of(tmp_path, records), {"twin": canvas.look(0)}
    mean = {k: np.mean([r["metrics"][k] for r in records]) for k in records[0]["metrics"]}
    point = scores.trade_off(ranking, looks).axes.lines[0].get_xydata()
    np.testing.assert_allclose(point, [[mean["intransigence"], mean["forgetting"]]])
    curve, chance = scores.over_experiences(ranking, looks).axes.lines[:2]
    assert curve.get_ydata()[-1] == pytest.approx(mean["accuracy"])
    np.testing.assert_allclose(chance.get_xydata(), [[1, 1 / 2], [2, 1 / 3], [3, 1 / 4]])


def test_confusion_weighs_subjects_alike_in_any_class_order(tmp_path):
    perfect = [make_record(skill=1, seed=seed, classes=WORDS[::-1]) for seed in range(3)]
    stuck = make_record(subject="2", trials=3)
    stuck["y_pred"][-1] = ["up"] * 12
    (row,) = ranking_of(tmp_path, [*perfect, stuck]).rows
    np.testing.assert_allclose(matrices.confusion(row, list(WORDS)), (np.eye(4) + np.eye(4)[0]) / 2)


def test_mds_keeps_the_distances_of_points_in_a_plane():
    rng = np.random.default_rng(0)
    points = rng.normal(size=(12, 2)) @ rng.normal(size=(2, 7)) + 5
    np.testing.assert_allclose(pdist(similarity.classical_mds(points)), pdist(points))


def test_analyses_are_averaged_over_subjects_and_a_bad_one_is_skipped(tmp_path, caplog):
    given = [
        {
            "codeword_shares": {"u": {"a": 1.0}},
            "class_distances": {
                "classes": list("abc"),
                "matrix": [[0, 1, 2], [1, 0, 3], [2, 3, 0]],
            },
            "embedding": {"labels": ["a"], "points": []},
        },
        {
            "codeword_shares": {"u": {"a": 0.5, "e": 0.5}},
            "class_distances": {
                "classes": list("cba"),
                "matrix": [[0, 5, 4], [5, 0, 3], [4, 3, 0]],
            },
        },
    ]
    records = [make_record(subject=str(n), analyses=own) for n, own in enumerate(given)]
    (row,) = ranking_of(tmp_path, records).rows
    (line,) = analyses.codeword_table(row).lines
    assert [field.text for field in line] == ["u", "2 subjects", "0.75", "0.25"]
    assert analyses.class_distances(row)[1].tolist() == [[0, 2, 3], [2, 0, 4], [3, 4, 0]]
    assert analyses.embedding(row) is None and "embedding" in caplog.text


def test_pdf_fonts_are_embedded_for_every_script(awkward_run):
    content = (awkward_run / f"figures/{NAME}-per_subject.pdf").read_bytes()
    streams = re.findall(rb"/Length1 .*?stream\n(.*?)endstream", content, re.DOTALL)
    fonts = [TTFont(io.BytesIO(zlib.decompress(stream))) for stream in streams]
    assert all("glyf" in font for font in fonts) and b"LatinSans" in content
    assert b"DejaVuSans" in content  # for the Arabic label
