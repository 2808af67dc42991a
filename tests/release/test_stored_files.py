"""What users stored with a release opens whole, and gives the same figures."""

import hashlib
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cl_eeg.cli import main
from cl_eeg.planning.selection import select_data
from cl_eeg.scenarios.datasets.simulated import Simulated
from cl_eeg.settings.compose import compose
from tests.support import ROOT

CORRECTED = {"Rank", "Gain CI", "Stores trials"}  # the last is on the HTML pages alone
RUNS = sorted(file.parent for file in Path(__file__).parent.glob("*/*/summary.csv"))
DATA = (
    *("dataset.n_subjects=2", "dataset.n_classes=4", "dataset.trials_per_class=10"),
    *("dataset.n_channels=2", "dataset.duration=0.5"),
)


@pytest.fixture(
    params=sorted(p.parent for p in Path(__file__).parent.glob("*/out")), ids=lambda p: p.name
)
def stored(request, tmp_path):
    """A copy of one release's files."""
    return shutil.copytree(request.param, tmp_path / "stored")


def rows(*pages):
    """The released figures of each ranked row in Markdown pages, by their columns' headings.

    Ranks and a gain's interval are left out: the upgrade notes list their correction.
    """
    found, headings = [], []
    for line in (line for page in pages for line in page.read_text("utf-8").splitlines()):
        cells = [cell.strip(" †") for cell in line.strip("|").split("|")]
        if cells[0] == "Rank":
            headings = cells
        elif re.match(r"\| \d[\d-]* \|", line):
            row = dict(zip(headings, cells, strict=True))
            found.append({name: row[name] for name in row.keys() - CORRECTED})
    return found


@pytest.mark.parametrize("folder", RUNS, ids=lambda p: f"{p.parent.name}-{p.name}")
def test_a_report_gives_every_released_column_and_figure(folder, tmp_path, capsys):
    out = shutil.copytree(folder, tmp_path / "out")
    summary = out / "summary.csv"
    then = pd.read_csv(summary)
    summary.unlink()
    assert main(["report", f"out={out}"]) == 0
    assert bool(list(out.glob("figures/*sweep-memory.svg"))) == (out / "sweep.json").exists()
    assert capsys.readouterr().err == ""
    now = pd.read_csv(summary)
    assert list(now.columns[: len(then.columns)]) == list(then.columns)
    same = then.columns.drop("format_version", errors="ignore")
    pd.testing.assert_frame_equal(now[same], then[same])


def test_a_leaderboard_verifies_and_builds_with_the_same_figures(stored):
    board = stored / "board"
    then = rows(board / "README.md")
    (board / "README.md").unlink()
    assert main(["leaderboard", "verify", f"path={board}"]) == 0
    assert main(["leaderboard", "build", f"path={board}", "documents=[]"]) == 0
    now = rows(*board.glob("protocols/*.md"))
    assert len(then) >= 5
    assert [row for row in then if not any(row.items() <= other.items() for other in now)] == []


def test_released_records_still_enter_a_released_protocol(stored):
    entries = sorted(stored.glob("board/results/*/entries/*"))
    for protocol in sorted(stored.glob("board/results/*")):
        shutil.rmtree(protocol / "entries")
        where = [f"out={stored / 'out'}", f"path={stored / 'board'}", f"protocol={protocol.name}"]
        assert main(["leaderboard", "add", *where]) == 0
    assert sorted(stored.glob("board/results/*/entries/*")) == entries != []


def test_prepared_trials_open_whole(stored, tmp_path, monkeypatch):
    """An entry's name covers the readers' code, so the released ones get today's names."""
    monkeypatch.setenv("CL_EEG_CACHE", str(tmp_path / "cache"))
    select_data(compose(DATA))
    released = sorted(stored.glob("prepared/*.npz"))
    for old, new in zip(released, tmp_path.glob("cache/trials-v*/*.npz"), strict=True):
        shutil.copy(old, new)
    monkeypatch.setattr(Simulated, "read", lambda *_: pytest.fail("the entry did not open"))
    loaded = [subject.load() for subject in select_data(compose(DATA)).subjects]
    for file in released:
        with np.load(file) as arrays:
            (trials,) = (one for one in loaded if np.array_equal(one.X, arrays["X"]))
            for name in set(arrays) - {"about"}:
                np.testing.assert_array_equal(getattr(trials, name), arrays[name])


def test_the_published_protocols_are_unedited(stored):
    """`leaderboard build`, which CI runs, verifies them."""
    for line in (stored / "protocols.sha256").read_text().splitlines():
        checksum, name = line.split()
        content = (ROOT / "leaderboard" / name).read_bytes().replace(b"\r\n", b"\n")
        assert hashlib.sha256(content).hexdigest() == checksum, name
