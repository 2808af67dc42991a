"""What each built-in strategy is, from the ``about`` section of its YAML file. No torch."""

from __future__ import annotations

from typing import NamedTuple

from cl_eeg.settings.compose import config_file, options

FAMILIES = (  # in the order in which they are listed
    *("bounds", "regularisation", "rehearsal", "bias correction", "expansion", "frozen network"),
    *("closed form", "imagined speech", "ours", "transfer", "Avalanche"),
)


class About(NamedTuple):
    """A strategy's entry. It is never inherited through ``extends``.

    Attributes:
        idea: one sentence.
        family: one of ``FAMILIES``.
        reference: the source's authors and year.
        stores_trials: whether it keeps single trials, or a vector for each, at its defaults.
        checked_against: what its code was compared with.
        paper: the source's title; empty where it is not one paper.
        ours: whether the method was made for this project.
    """

    idea: str
    family: str
    reference: str
    stores_trials: bool
    checked_against: str
    paper: str = ""
    ours: bool = False


def catalogue() -> dict[str, About]:
    """Every built-in strategy by name, those of one family together."""
    files = {name: config_file(f"strategy/{name}") for name in options("strategy")}
    entries = {name: About(**file["about"]) for name, file in files.items() if "about" in file}
    return dict(sorted(entries.items(), key=lambda entry: FAMILIES.index(entry[1].family)))
