"""``run.py``, in a toy checkout. Both package indexes are stand-ins on loopback."""

import os
import runpy
import shutil
import subprocess
import threading
import venv
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib import metadata
from pathlib import Path

import pip
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = """
build-system = {requires = [], build-backend = "backend", backend-path = ["."]}
dependency-groups.avalanche = ["dill"]
[project]
dependencies = ["avalanche-lib>=1", "torch", "torchvision"]
optional-dependencies = {audio = ["torchaudio"], test = ["cl-eeg[audio]"]}
"""
BACKEND = """
import glob, os, shutil
def build_wheel(folder, *_, **__):
    return os.path.basename(shutil.copy(glob.glob("toy/*.whl")[0], folder))
"""


def wheel(index, name, version, *needs):
    (index / name).mkdir(parents=True, exist_ok=True)
    lines = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    lines += [f"Requires-Dist: {need}" for need in needs]
    files = {"METADATA": "\n".join(lines), "WHEEL": "Wheel-Version: 1.0\n", "RECORD": ""}
    with zipfile.ZipFile(index / name / f"{name}-{version}-py3-none-any.whl", "w") as archive:
        for file, text in files.items():
            archive.writestr(f"{name}-{version}.dist-info/{file}", text)


@pytest.fixture
def script(tmp_path):
    """The globals of a copy of ``run.py``."""
    return runpy.run_path(shutil.copy(ROOT / "run.py", tmp_path))["main"].__globals__


@pytest.fixture
def indexes(tmp_path, monkeypatch):
    """The address of ``pypi``, which pip takes as its default, and of ``cpu``."""
    for name in [name for name in os.environ if name.upper().startswith("PIP_")]:
        monkeypatch.delenv(name)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        settings = {"CONFIG_FILE": os.devnull, "INDEX_URL": f"{url}/pypi", "NO_CACHE_DIR": "1"}
        for name, value in (settings | {"DISABLE_PIP_VERSION_CHECK": "1"}).items():
            monkeypatch.setenv(f"PIP_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield url
        server.shutdown()


def test_the_cpu_build_is_installed_and_kept_and_avalanches_solvers_are_left_out(
    script, indexes, tmp_path, monkeypatch
):
    for version in ("1", "2"):
        for name in script["TORCH"]:
            wheel(tmp_path / "pypi", name, version, "cuda", "sympy")
            wheel(tmp_path / "cpu", name, f"{version}+cpu", "sympy")
    for name in ("cuda", "sympy", "dill", "solvers"):
        wheel(tmp_path / "pypi", name, "1")
    wheel(tmp_path / "pypi", "avalanche_lib", "1", "dill", "solvers")
    (tmp_path / "pypi" / "avalanche_lib").rename(tmp_path / "pypi" / "avalanche-lib")
    wheel(tmp_path, "toy", "1", "avalanche-lib")
    (tmp_path / "pyproject.toml").write_text(PROJECT)
    (tmp_path / "backend.py").write_text(BACKEND)
    # Lending our pip to the new environment saves installing one into it.
    (tmp_path / "lent").mkdir()
    (tmp_path / "lent" / "pip").symlink_to(Path(pip.__file__).parent)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lent"))
    monkeypatch.setattr(venv.EnvBuilder, "_setup_pip", lambda *_: None)

    def installed(pin, *arguments):
        (tmp_path / "constraints.txt").write_text("".join(f"{n}=={pin}\n" for n in script["TORCH"]))
        script["install"](*arguments)
        return {path.stem for path in tmp_path.glob(".venv/**/*.dist-info")}

    def builds(version):
        others = {"toy-1", "sympy-1", "avalanche_lib-1", "dill-1"}
        return {f"{name}-{version}" for name in script["TORCH"]} | others

    assert installed(1, [], f"{indexes}/cpu") == builds("1+cpu")
    assert installed(2, ["test"], "") == builds("2+cpu")
    with monkeypatch.context() as patch:  # all that it needs came with the test extra
        patch.setitem(script, "call", pytest.fail)
        installed(2, ["audio"], "")
    (tmp_path / ".venv" / "torch-index").unlink()  # now as if the plain build had come first
    plain = ["install", "-q", "--force-reinstall", "--no-deps", "torch"]
    subprocess.run([script["PYTHON"], "-m", "pip", *plain], check=True)
    assert installed(2, ["test"], f"{indexes}/cpu") == builds("2+cpu")


def test_the_pins_cover_what_the_cpu_option_installs(script):
    pins = (ROOT / "constraints.txt").read_text()
    assert all(f"\n{name}==" in pins for name in script["TORCH"])


def test_its_own_options_are_not_passed_on(script):
    def calls(*arguments):
        made = []
        script["install"] = lambda *given: made.append(given)
        script["call"] = lambda *command, **_: made.append(command[1:])
        script["main"](list(arguments))
        return made

    assert calls("bench", "jobs=2") == [([], ""), ("bench", "jobs=2")]
    assert calls("--cpu", "bench") == [([], script["CPU_INDEX"]), ("bench",)]
    assert calls("--extra=ray,hub", "bench") == [(["ray", "hub"], ""), ("bench",)]
    assert calls("site") == [(["docs"], ""), ("-m", "mkdocs", "build", "--strict")]
    quick, whole = calls("test", "quick", "--cpu=mirror", "-x"), calls("test")
    assert quick[0] == (["test"], "mirror") and quick[-1][-3:] == ("-m", "not slow", "-x")
    assert [call[1] for call in quick[1:]] == ["ruff", "ruff", "pytest"]
    assert [call[1] for call in whole[1:]] == ["ruff", "ruff", "mypy", "pytest"]


def test_all_that_we_and_avalanche_require_is_installed_and_pinned_within_its_range():
    requirements = runpy.run_path(str(ROOT / "run.py"))["requirements"]
    lines = [line.partition("#")[0] for line in (ROOT / "constraints.txt").read_text().splitlines()]
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines if line}
    ours = [*map(Requirement, requirements(["test"]))]
    assert not [need for need in ours if pins[canonicalize_name(need.name)] not in need.specifier]
    plain = {Requirement(need).name for need in requirements([])}
    needed = map(Requirement, metadata.requires("avalanche-lib"))
    assert {need.name for need in needed if not need.marker} <= plain
    with pytest.raises(SystemExit, match="moabb"):
        requirements(["mobab"])
