"""The notebook runs in a real kernel, and does what it says."""

import json
import re

import nbformat
import pytest
from nbclient import NotebookClient

from tests.support import ROOT, environment

NOTEBOOK = ROOT / "examples/notebooks/run_to_paper.ipynb"


def test_it_is_committed_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(NOTEBOOK, 4).cells)


@pytest.mark.slow
def test_it_stops_early_logs_forgetting_and_makes_a_papers_table_and_figure(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    home = {"IPYTHONDIR": str(tmp_path), "JUPYTER_RUNTIME_DIR": str(tmp_path)}
    NotebookClient(notebook, timeout=600).execute(cwd=tmp_path, env=environment() | home)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    printed = "".join(output.get("text", "") for output in outputs)
    (record,) = tmp_path.glob("early/records/*.json")
    epochs = json.loads(record.read_text())["epochs"]
    assert max(epochs) < 50
    assert re.findall(r"after experience (\d)", printed) == [*map(str, range(len(epochs)))]
    body = (tmp_path / "article/tables/paper.tex").read_text().partition(r"\midrule")[2]
    assert len([line for line in body.splitlines() if "&" in line]) == 5
    assert "image/svg+xml" in outputs[-1]["data"]
