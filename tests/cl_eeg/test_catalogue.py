"""The catalogue of strategies, its command, and the docs' table."""

import runpy
import subprocess
import sys

import pytest

from cl_eeg.cli import main
from cl_eeg.settings.catalogue import FAMILIES, catalogue
from cl_eeg.settings.compose import options
from cl_eeg.settings.strategy_defaults import built_in_config
from tests.support import ROOT, environment


def test_every_strategy_has_an_entry_of_its_own():
    entries = catalogue()
    assert sorted(entries) == options("strategy")
    assert len({about.idea for about in entries.values()}) == len(entries)
    assert {about.family for about in entries.values()} == set(FAMILIES)
    for name, about in entries.items():
        assert type(about.stores_trials) is bool, name
        assert all(isinstance(text, str) and text for text in about[:3] + about[4:5]), name
        if "memory" in built_in_config(name)["settings"] and about.family != "Avalanche":
            assert about.stores_trials, name


def test_the_docs_table_is_fresh():
    table = runpy.run_path(ROOT / "benchmarks/catalogue.py")["table"]()
    page = (ROOT / "docs/reference/methods.md").read_text(encoding="utf-8")
    assert f"\n{table}\n" in page, "run: python benchmarks/catalogue.py"


def test_the_command_lists_all_and_imports_no_torch():
    code = (
        "import sys; from cl_eeg.cli import main; "
        "sys.exit(main(['strategies']) or main(['strategies', 'wa']) or 'torch' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert [name for name in options("strategy") if f"\n{name}: " not in done.stdout] == []


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["replay"], ["features psd", "epochs 30", "stores trials yes"]),
        (["replay", "track=encoded"], ["features encoded", "ce_smoothing 0.1"]),
        (["twin", "budget=paper"], ["epochs 100", "batches 40"]),
        (["strategies=[wa]", "strategy.wa.temperature=3"], ["temperature 3.0", "Zhao et al."]),
    ],
)
def test_a_name_shows_the_settings_that_a_run_would_use(arguments, shown, capsys):
    assert main(["strategies", *arguments]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert [part for part in shown if part not in text] == []


@pytest.mark.parametrize(
    ("argument", "message"),
    [("icarll", "Did you mean icarl?"), ("track=raw", "name a strategy"), ("dt2w", "time axis")],
)
def test_bad_input_gets_one_line(argument, message, capsys):
    assert main(["strategies", argument]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
