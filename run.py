"""Set up ``.venv`` if need be, then run a command in it. It needs nothing but Python 3.11+.

python3 run.py bench [key=value ...]    any command of cl_eeg
python3 run.py test [pytest options]    ruff, mypy and pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).absolute().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")


def install(extras: str) -> None:
    """Install the checkout at the tested versions, unless that has been done."""
    inputs = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / f"installed-{hashlib.sha256(inputs + extras.encode()).hexdigest()[:12]}"
    if stamp.exists():
        return
    print("Installing into .venv; the first time takes some minutes.", file=sys.stderr)
    venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    linked = (ROOT / "cl_eeg" / "strategies").is_dir()
    target = ["--editable", f".{extras}"] if linked else [f".{extras}"]
    call(PYTHON, "-m", "pip", "install", "--quiet", "--constraint", "constraints.txt", *target)
    stamp.touch()


def call(*command: str, cwd: Path = ROOT) -> None:
    """Run a command, and exit with its status if it fails."""
    with subprocess.Popen(command, cwd=cwd) as process:
        try:
            process.wait()
        except KeyboardInterrupt:  # the command has it too, and is tidying up
            process.wait()
    if process.returncode:
        sys.exit(process.returncode)


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("cl_eeg needs Python 3.11 or newer")
    if arguments[:1] != ["test"]:
        install("")
        call(str(BIN / "cl-eeg"), *arguments, cwd=Path.cwd())
        return
    install("[test]")
    call(PYTHON, "-m", "ruff", "check", ".")
    call(PYTHON, "-m", "ruff", "format", "--check", ".")
    call(PYTHON, "-m", "mypy")
    call(PYTHON, "-m", "pytest", "--numprocesses=2", "--dist=loadfile", *arguments[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
