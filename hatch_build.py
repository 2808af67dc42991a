"""Builds the top-level folders into the wheel as subpackages of ``cl_eeg``.

Researchers have folders named ``strategies`` and ``configs`` of their own, so the wheel must not
install those names. Copying, not following the links in ``cl_eeg``, also works where a checkout
has no symbolic links.
"""

import re
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDERS = ("configs", "leaderboard", "scenarios", "strategies")
# The board's pages are left out: `protocol=` needs only the results.
PAGES = re.compile(r"leaderboard/(README\.md|\w+\.html|(methods|protocols)/.*)")


class Subpackages(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        if version == "editable":
            if not (root / "cl_eeg" / "strategies").is_dir():
                raise OSError("an editable install needs symbolic links; use `pip install .`")
            return
        for folder in FOLDERS:
            for file in (root / folder).rglob("*"):
                path = file.relative_to(root)
                if (
                    file.is_file()
                    and "__pycache__" not in path.parts
                    and not PAGES.fullmatch(path.as_posix())
                ):
                    build_data["force_include"][str(file)] = f"cl_eeg/{path.as_posix()}"
