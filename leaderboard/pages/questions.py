"""``questions.yaml``: what a board's front page asks, and which protocols answer it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from cl_eeg.leaderboard.board.standings import Standing
from cl_eeg.leaderboard.errors import ResultsError
from cl_eeg.leaderboard.stats.ranking import Comparison

FILE = "questions.yaml"
FORMAT_VERSION = 1
PICTURES = ("methods", "trials", "memory")
_MOST_UNASKED = 6  # questions on the front page of a board without the file


@dataclass(frozen=True)
class Question:
    """One card of the front page.

    Attributes:
        ask: its heading.
        cases: by label, protocols that are tested together, one for each dataset.
        picture: ``methods`` draws the leaders' accuracy, ``trials`` draws it against the shot
            counts, and ``memory`` against the entries' memory sizes.
        shots: the count at which methods are tested. None takes a protocol's largest.
    """

    ask: str
    cases: Mapping[str, Sequence[Standing]]
    picture: str = "methods"
    shots: int | None = None

    @property
    def standings(self) -> list[Standing]:
        return [standing for case in self.cases.values() for standing in case]


@dataclass(frozen=True)
class Outline:
    """The front page's questions, and the protocols that are its main table's columns."""

    questions: list[Question]
    columns: list[Standing]


def in_board_order(comparison: Comparison) -> tuple[bool, ...]:
    """Sorts as the published board asks: new words, other new classes, few trials, another day.

    Simulated data comes last, and before it the tracks without a shared reference.
    """
    design, modality = comparison.rankings[0].design, comparison.cells[0].modality
    return (
        comparison.simulated,
        comparison.settings.get("reference") != "joint",
        bool(design["family"]),
        design["unlabelled"],
        comparison.rankings[0].shots is not None,
        bool(modality.caveat),
    )


def read_outline(board: Path, standings: Sequence[Standing]) -> Outline:
    """The board's ``questions.yaml``. Without one, each protocol is a question and a column."""
    path = board / FILE
    if not path.exists():
        asked = [Question(one.protocol["title"], {"": [one]}) for one in standings[:_MOST_UNASKED]]
        return Outline(asked, list(standings))
    try:
        content = yaml.safe_load(path.read_bytes())
        if content["format_version"] > FORMAT_VERSION:
            raise ValueError("its format needs a newer cl_eeg; upgrade it")
        named = {standing.name: standing for standing in standings}
        questions = [_question(named, **fields) for fields in content["questions"]]
        return Outline(questions, _chosen(named, content["main_table"]))
    except KeyError as error:
        raise ResultsError(f"{path}: it lacks {error}") from error
    except (OSError, yaml.YAMLError, TypeError, ValueError, AttributeError) as error:
        raise ResultsError(f"{path}: {' '.join(str(error).split())}") from error


def _chosen(named: Mapping[str, Standing], names: Sequence[str]) -> list[Standing]:
    if isinstance(names, str) or not names:
        raise ValueError(f"give protocols as a list of one or more, not {names!r}")
    if unknown := [name for name in names if name not in named]:
        raise ValueError(f"{unknown[0]} is not a protocol with entries on this board")
    return [named[name] for name in names]


def _question(named: Mapping[str, Standing], **fields: Any) -> Question:
    protocols = fields.pop("protocols")
    cases = protocols if isinstance(protocols, dict) else {"": protocols}
    question = Question(
        cases={str(label): _chosen(named, names) for label, names in cases.items()}, **fields
    )
    if question.picture not in PICTURES:
        raise ValueError(f"picture must be one of {', '.join(PICTURES)}, not {question.picture}")
    for standing in question.standings:
        counts = [ranking.shots for ranking in standing.comparison.rankings]
        if question.shots not in (None, *counts):
            raise ValueError(f"{standing.name} has no ranking at shots: {question.shots}")
        if question.picture == "trials" and len(counts) < 2:
            raise ValueError(f"picture: trials needs several shot counts; {standing.name} has one")
    return question
