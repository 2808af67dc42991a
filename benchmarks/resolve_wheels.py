"""Check that what ``run.py`` installs has wheels, for each system and Python that we support.

    pip install uv
    python benchmarks/resolve_wheels.py

It installs nothing, and exits with 1 if a set cannot be resolved or holds a package without a pin.
pip cannot resolve for another system, so uv does.
"""

import os
import re
import runpy
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

ROOT = Path(__file__).absolute().parents[1]
SYSTEMS = {"Linux": "linux", "Windows": "windows", "Apple silicon": "aarch64-apple-darwin"}
PYTHONS = ("3.11.2", "3.12", "3.13")  # the first is Debian 12's own
OLDEST_MACOS = "14.0"  # PyTorch's wheels need it
RUN = runpy.run_path(str(ROOT / "run.py"))


def names_in(pins: str) -> set[str]:
    """The packages of a requirements file, spelt alike."""
    return {re.sub(r"[-_.]+", "-", name).lower() for name in re.findall(r"^(\S+)==", pins, re.M)}


def resolve(platform: str, python: str) -> subprocess.CompletedProcess[str]:
    """uv's answer for the test extra, which includes all others."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", *RUN["WHEELS_ONLY"]]
    command += ["--python-platform", platform, "--python-version", python]
    with tempfile.TemporaryDirectory() as elsewhere:  # away from pyproject.toml's settings for uv
        return subprocess.run(
            [*command, "--constraint", str(ROOT / "constraints.txt")],
            input="\n".join(RUN["requirements"](["test"])),
            env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
            cwd=elsewhere,
            capture_output=True,
            text=True,
        )


def main() -> int:
    pinned, status = names_in((ROOT / "constraints.txt").read_text()), 0
    for system, python in product(SYSTEMS, PYTHONS):
        answer = resolve(SYSTEMS[system], python)
        found = names_in(answer.stdout)
        if answer.returncode:
            verdict, status = answer.stderr, 1
        elif found - pinned:
            verdict, status = f"no pin for {', '.join(sorted(found - pinned))}", 1
        else:
            verdict = f"{len(found)} packages, all pinned"
        print(f"{system}, Python {python}: {verdict}", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
