"""Imports run one way, and the public API is what the docs list."""

import ast
import re

import pytest

import cl_eeg
import cl_eeg.strategies
from cl_eeg.settings.catalogue import catalogue
from cl_eeg.settings.compose import options
from cl_eeg.settings.strategy_defaults import built_in_config
from tests.support import ROOT

# Within each top-level folder, a part may import only itself and the parts before it.
LAYERS = {
    "scenarios": "errors options cache trials guard downloads recordings parsing readers cutting "
    "datasets preparation experiences audit",
    "strategies": "core features backbones training avalanche methods",
    "leaderboard": "errors files records stats report board pages wandb_export",
    "cl_eeg": "atomic notes common errors console user_code settings planning worker decoding "
    "executors experiments inspection checking api commands cli __main__",
}
CITATION = re.compile(r"\b(19|20)\d\d\b|, \w+ and \w+$|^this project|^the usual ")
EVERYWHERE = ("cl_eeg.atomic", "cl_eeg.common", "cl_eeg.errors", "cl_eeg.notes")
ACROSS = {
    "scenarios": (),
    "strategies": ("cl_eeg.scenarios.trials",),
    "leaderboard": (),
    "cl_eeg": ("cl_eeg.scenarios", "cl_eeg.strategies", "cl_eeg.leaderboard", "cl_eeg.__version__"),
}


def imports(folder):
    """(file, its part of the folder, a module of ours that it imports)"""
    for file in (ROOT / folder).rglob("*.py"):
        part = file.relative_to(ROOT / folder).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom) and part != "__init__":
                start = (
                    f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
                )
                for module in (start + alias.name for alias in node.names):
                    if module.split(".")[0] in ("", *LAYERS):
                        yield file.name, part, module


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    order, found = LAYERS[folder].split(), list(imports(folder))
    package = "cl_eeg" if folder == "cl_eeg" else f"cl_eeg.{folder}"

    def allowed(part):
        below = [f"{package}.{name}." for name in order[: order.index(part) + 1]]
        if part == "methods":  # as a user's copy of one would
            exported = (f"{package}.{name}." for name in cl_eeg.strategies.__all__)
            return (*exported, "cl_eeg.notes.Flag.", f"{package}.methods.")
        return (*below, *(f"{name}." for name in (*ACROSS[folder], *EVERYWHERE)))

    assert len(found) > 50
    assert [(f, m) for f, part, m in found if not f"{m}.".startswith(allowed(part))] == []


def test_a_folder_of_methods_holds_only_methods():
    targets = {built_in_config(name)["target"].partition(":")[0] for name in options("strategy")}
    files = (ROOT / "strategies/methods").rglob("[!_]*.py")
    modules = {
        ".".join(("cl_eeg", *file.relative_to(ROOT).with_suffix("").parts)) for file in files
    }
    assert modules - targets == set()


def test_the_docs_list_the_public_api_and_no_more():
    listed = re.findall(
        r"^::: cl_eeg\.(\w+)$", (ROOT / "docs/reference/api.md").read_text(), re.MULTILINE
    )
    assert sorted(listed) == sorted(cl_eeg.__all__)
    assert all(getattr(cl_eeg, name) for name in listed)


def test_the_docs_name_every_strategy():
    table = (ROOT / "docs/reference/methods.md").read_text()
    names = [name for name in options("strategy") if not name.startswith("avalanche_")]
    assert [name for name in names if f"`{name}`" not in table] == []


def test_every_strategy_cites_a_year_or_authors_unless_it_is_ours_or_a_usual_baseline():
    entries = catalogue()
    assert [name for name in options("strategy") if name not in entries] == []
    cited = {name: about.reference for name, about in entries.items()}
    assert {name: text for name, text in cited.items() if not CITATION.search(text)} == {}
