"""Bringing a decoder's file up to the current format, one version at a time.

A file names classes and attributes, so renaming, moving or adding one needs a step here. A step
edits the file's JSON before any object is built: ``about["nodes"]`` holds every object as
``["object", [module, class], attributes]``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

About = dict[str, Any]  # the JSON of a file


def _add_confidence(about: About) -> None:
    """Version 1 knew nothing of its recordings, and held no trial out."""
    about |= dict.fromkeys(("montage", "calibration", "vocabulary"))


_STEPS: dict[int, Callable[[About], None]] = {1: _add_confidence}  # by the version that they read
FORMAT_VERSION = max(_STEPS) + 1


def migrate(about: About) -> None:
    """Edit the JSON of a file of any version up to ``FORMAT_VERSION`` into that one."""
    for version in range(about["format_version"], FORMAT_VERSION):
        _STEPS[version](about)
    about["format_version"] = FORMAT_VERSION
