"""Every example in a docstring runs, each public name has one, and the settings page is current."""

import doctest
import runpy
from importlib import import_module

import pytest

import cl_eeg
import cl_eeg.strategies
from tests.support import ROOT

TYPE_ALIASES = ("Batch", "Floats", "Labels")
MODULES = sorted(
    ".".join(["cl_eeg"] * (folder != "cl_eeg") + list(file.relative_to(ROOT).with_suffix("").parts))
    .removesuffix(".__init__")
    for folder in ("cl_eeg", "scenarios", "strategies", "leaderboard")
    for file in (ROOT / folder).rglob("*.py")
    if ">>> " in file.read_text(encoding="utf-8")
)  # fmt: skip


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testmod(import_module(name), optionflags=flags, verbose=False)
    assert result.attempted > 0
    assert result.failed == 0


@pytest.mark.parametrize("name", cl_eeg.__all__)
def test_each_public_name_has_an_example(name):
    assert doctest.DocTestParser().get_examples(getattr(cl_eeg, name).__doc__)


@pytest.mark.parametrize("name", sorted({*cl_eeg.strategies.__all__} - {*TYPE_ALIASES}))
def test_each_building_block_has_an_example(name):
    assert doctest.DocTestParser().get_examples(getattr(cl_eeg.strategies, name).__doc__)


def test_the_settings_page_is_current():
    tables = runpy.run_path(str(ROOT / "benchmarks/settings_tables.py"))
    assert tables["PAGE"].read_text(encoding="utf-8") == tables["current_page"](), (
        "run python benchmarks/settings_tables.py"
    )
