"""Bringing a decoder's file up to the current format, one version at a time.

A file names classes and attributes, so renaming, moving or adding one needs a step here. A step
edits the file's JSON before any object is built: ``about["nodes"]`` holds every object as
``["object", [module, class], attributes]``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

About = dict[str, Any]  # the JSON of a file


def _from_version_1(about: About) -> None:
    """It knew nothing of its recordings, held no trial out, and called a list ``foreseen``."""
    about |= dict.fromkeys(("montage", "calibration", "vocabulary"))
    learner = about["nodes"][about["learner"]["node"]]
    for entry in learner[1]:
        entry[0] = "online_answers" if entry[0] == "foreseen" else entry[0]


_STEPS: dict[int, Callable[[About], None]] = {1: _from_version_1}  # by the version that they read
FORMAT_VERSION = max(_STEPS) + 1


def migrate(about: About) -> None:
    """Edit the JSON of a file of any version up to ``FORMAT_VERSION`` into that one."""
    for version in range(about["format_version"], FORMAT_VERSION):
        _STEPS[version](about)
    about["format_version"] = FORMAT_VERSION
