"""Whether a strategy has declared that it copes with classes that come back."""

from __future__ import annotations

from cl_eeg.settings.registry import Spec
from cl_eeg.strategies.avalanche.catalogue import ONLY_NEW_CLASSES
from cl_eeg.strategies.core.contract import is_built_in
from cl_eeg.user_code.plugins import users_classes


def needs_new_classes(spec: Spec) -> str | None:
    """Why it cannot meet a class again, if it cannot."""
    if why := ONLY_NEW_CLASSES.get(str(spec.settings.get("class_name"))):
        return f"In Avalanche's {spec.settings['class_name']}, {why}"
    if isinstance(spec.target, str) and spec.target.startswith("cl_eeg."):
        return None  # loading ours would import torch; `Learner` holds them to it
    cls = spec.load()
    # A user's class does not inherit the declaration from ours: its own steps may break it.
    declared = is_built_in(cls) or any(
        "returning_classes" in vars(base) for base in users_classes(cls)
    )
    if declared and cls.returning_classes:
        return None
    return (
        "Once its learn copes with that, put returning_classes = True in its class, and test it "
        "with cl_eeg.check_strategy"
    )
