"""Set up ``.venv`` if need be, then run a command in it. It needs nothing but Python 3.11+.

python3 run.py bench [key=value ...]    any command of cl_eeg
python3 run.py test [pytest options]    ruff, mypy and pytest
python3 run.py test quick               ruff, and the tests that are not marked slow
python3 run.py site [serve]             build the documentation site, or serve it
python3 run.py --cpu[=INDEX] ...        the same with PyTorch's CPU build, which .venv then keeps
python3 run.py --extra=NAME[,NAME] ...  the same with these extras of pyproject.toml too
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).absolute().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
CPU_INDEX = "https://download.pytorch.org/whl/cpu"
# torchaudio is for an extra. If it came later and from PyPI, it would be the CUDA build.
TORCH = ("torch", "torchvision", "torchaudio")
# Nothing is compiled. These two have no wheel, and are pure Python.
WHEELS_ONLY = ("--only-binary=:all:", "--no-binary=gputil", "--no-binary=antlr4-python3-runtime")
AVALANCHE = "avalanche-lib"


def requirements(extras: list[str]) -> list[str]:
    """All that cl_eeg needs with these extras, but for Avalanche itself: see pyproject.toml."""
    import tomllib  # here, so that an older Python gets as far as our message

    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    project, needs = pyproject["project"], list(pyproject["dependency-groups"]["avalanche"])
    optional = project["optional-dependencies"]
    pending = [*project["dependencies"], *(f"cl-eeg[{extra}]" for extra in extras)]
    for need in pending:
        if ours := re.fullmatch(r"cl-eeg\[(.*)\]", need):
            for extra in map(str.strip, ours[1].split(",")):
                if extra not in optional:
                    sys.exit(f"there is no extra {extra!r}. Choose from: {', '.join(optional)}")
                pending += optional[extra]
        elif not need.startswith(AVALANCHE):
            needs.append(need)
    return sorted(set(needs))


def install(extras: list[str], index: str) -> None:
    """Install the checkout with these extras at the tested versions, unless that has been done.

    PyTorch comes from ``index``, or else from the index that it came from before.
    """
    choice = VENV / "torch-index"
    before = choice.read_text() if choice.exists() else ""
    index, needs = index or before, requirements(extras)
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / f"installed-{hashlib.sha256(inputs).hexdigest()[:12]}"  # lists what is there
    installed = stamp.read_text().splitlines() if stamp.exists() else []
    if set(needs) <= set(installed) and index == before:
        return
    print("Installing into .venv; the first time takes some minutes.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--constraint", "constraints.txt"]
    if index:  # only these three: that index may lack the tested versions of what they need
        anew = ["--force-reinstall"] if index != before else []  # any build satisfies the pin
        call(*pip, "--no-deps", "--index-url", index, *anew, *TORCH)
        choice.write_text(index)
    call(*pip, "--use-pep517", *WHEELS_ONLY, *needs)
    linked = (ROOT / "cl_eeg" / "strategies").is_dir()
    call(*pip, "--no-deps", AVALANCHE, *(["--editable", "."] if linked else ["."]))
    for earlier in VENV.glob("installed-*"):  # of other pins, which no longer hold
        earlier.unlink()
    stamp.write_text("\n".join(sorted({*installed, *needs})))


def call(*command: str, cwd: Path = ROOT) -> None:
    """Run a command, and exit with its status if it fails."""
    with subprocess.Popen(command, cwd=cwd) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # the command has it too, and is tidying up
            process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def main(words: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cl_eeg needs Python 3.11 or newer")
    index, extras, arguments = "", [], []
    for word in words:
        option, _, value = word.partition("=")
        if option == "--cpu":
            index = value or CPU_INDEX
        elif option == "--extra":
            extras += value.split(",")
        else:
            arguments.append(word)
    if arguments[:1] == ["site"]:
        install([*extras, "docs"], index)
        call(PYTHON, "-m", "mkdocs", *(arguments[1:] or ["build", "--strict"]))
        return
    if arguments[:1] != ["test"]:
        install(extras, index)
        call(str(BIN / "cl-eeg"), *arguments, cwd=Path.cwd())
        return
    install([*extras, "test"], index)
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    if arguments[1:2] == ["quick"]:
        options = ["-m", "not slow", *arguments[2:]]
    else:
        options = arguments[1:]
        call(PYTHON, "-m", "mypy")
    call(PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=loadfile", *options)


if __name__ == "__main__":
    main(sys.argv[1:])
