"""Refusing, before any data is read, the strategies and settings that cannot go together."""

from __future__ import annotations

from cl_eeg.errors import SettingError, not_a_choice
from cl_eeg.settings.reach import SettingNote
from cl_eeg.settings.registry import Spec
from cl_eeg.settings.returning import needs_new_classes
from cl_eeg.settings.schema import RunSettings
from cl_eeg.settings.signal_needs import signal_needed


def check_run(settings: RunSettings, specs: list[Spec]) -> None:
    """Raise a ``SettingError`` for the first of these strategies that the run cannot serve."""
    names, baseline, scenario = [spec.name for spec in specs], settings.baseline, settings.scenario
    if baseline and not settings.protocol and baseline.partition(" (")[0] not in names:
        raise not_a_choice("baseline", baseline, names)
    if scenario.design.scoring == "later_parts" and settings.tune.trials > 1:
        raise SettingError(
            "tune.trials would score its tries by labels of the later sessions, which this "
            "scenario withholds. Choose settings on other data, with split=validation"
        )
    for spec in specs:
        check_signal(settings, spec)
        # A class written for new classes alone would run without an error, and score wrongly.
        if (scenario.classes_return or settings.budget.update) and (why := needs_new_classes(spec)):
            setting = f"scenario={scenario.name}" if scenario.classes_return else "budget=online"
            raise SettingError(
                f"{spec.name} cannot enter {setting}, where classes that it has learned come back. "
                + why
            )


def check_signal(settings: RunSettings, spec: Spec) -> None:
    """Refuse a strategy that needs a signal, where the data is precomputed features."""
    if settings.dataset.precomputed and (reason := signal_needed(spec.settings)):
        raise SettingError(f"{spec.name} cannot run on precomputed features: {reason}")


def without_unsuited_defaults(
    settings: RunSettings, specs: list[Spec]
) -> tuple[list[Spec], list[SettingNote]]:
    """The strategies to run, and a note on each default one that precomputed features rule out."""
    if not settings.dataset.precomputed or "strategies" in settings.given:
        return specs, []
    reasons = {spec.name: signal_needed(spec.settings) for spec in specs}
    touched = {key.split(".")[1] for key in settings.given if key.startswith("strategy.")}
    kept = [spec for spec in specs if not reasons[spec.name] or spec.name in touched]
    if all(reasons.values()):  # a run-wide setting is at fault, and `check_run` will name it
        return specs, []
    left_out = (spec.name for spec in specs if spec not in kept)
    return kept, [SettingNote(name, f"is left out: {reasons[name]}.") for name in left_out]
