"""The papers' main figures, for pages that show them beside ours."""

from __future__ import annotations

from statistics import fmean
from typing import NamedTuple

from cl_eeg.experiments.definition import load_experiment

# By strategy: the experiment, and which of its runs adds a word.
_PLACES = {
    "twin": ("twin_table3_torres", 0),
    "ncm": ("twin_table3_torres", 0),
    "siamese": ("lee_table4_coretto", 1),
    "bof": ("thesis_table_a2", 0),
}


class Headline(NamedTuple):
    """A paper's accuracy on all words after one was added, as a share, and where it stands.

    ``dataset`` is our name for the paper's recordings.
    """

    accuracy: float
    dataset: str
    source: str


def headlines() -> dict[str, Headline]:
    """The quoted figure of each of the papers' four methods, from the experiments' files.

    >>> round(headlines()["twin"].accuracy, 3), headlines()["twin"].dataset
    (0.617, 'torres2016')
    """
    found = {}
    for strategy, (name, run) in _PLACES.items():
        experiment = load_experiment({"experiment": name})
        part = experiment.parts[run]
        figure = part.quoted[strategy]["accuracy"]
        assert figure is not None
        percent = fmean(figure.values()) if isinstance(figure, dict) else figure
        found[strategy] = Headline(percent / 100, str(part.values["dataset"]), experiment.title)
    return found
