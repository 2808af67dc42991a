"""The cues of a Nieto et al. 2022 session, from its triggers or from ``events.dat``."""

from __future__ import annotations

import pickletools
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import MAX_TABLE_BYTES, check_file, reading
from cl_eeg.scenarios.recordings.events import Event

WORDS = ("up", "down", "right", "left")
CONDITIONS = ("pronounced", "inner", "visualized")
ACTION_DELAY = 0.5  # seconds from the cue to the action interval
_RUN_CODES = dict(zip(("21", "22", "23"), CONDITIONS, strict=True))
_CUE_CODES = dict(zip(("31", "32", "33", "34"), WORDS, strict=True))
_ACTION_CODE = "44"
_LONGEST_DELAY = 2


class Cue(NamedTuple):
    """One trial. A missing trigger leaves None; times are seconds into the raw recording."""

    word: str | None
    condition: str | None
    shown: float = 0
    action: float = 0


def cues_from_triggers(triggers: Sequence[Event]) -> list[Cue]:
    """The action starts at its own trigger, or at the usual delay where that is missing."""
    cues: list[Cue] = []
    condition = None
    for onset, _, code in triggers:
        condition = _RUN_CODES.get(code, condition)
        if code in _CUE_CODES:
            cues.append(Cue(_CUE_CODES[code], condition, onset, onset + ACTION_DELAY))
        elif code == _ACTION_CODE and cues and onset - cues[-1].shown < _LONGEST_DELAY:
            cues[-1] = cues[-1]._replace(action=onset)
        elif code == _ACTION_CODE:
            cues.append(Cue(None, condition, onset, onset))
    return cues


def cues_from_table(path: Path) -> list[Cue]:
    """``events.dat`` has rows of sample, word, condition and session, as CSV or as a pickle."""
    check_file(path, MAX_TABLE_BYTES)
    with reading(path, "a table of events"):
        content = path.read_bytes()
        for table in _inside_pickle(content) if content.startswith(b"\x80") else _as_csv(content):
            sample, word, condition, _ = table.T
            valid = np.isin(word, range(4)) & np.isin(condition, range(3))
            if len(table) and valid.all() and (np.diff(sample) > 0).all():
                return [Cue(WORDS[int(w)], CONDITIONS[int(c)]) for _, w, c, _ in table]
    raise DataError(f"{path} does not hold rows of sample, word (0-3), condition (0-2) and session")


def _as_csv(content: bytes) -> Iterator[NDArray[Any]]:
    lines = content.decode("utf-8-sig").splitlines()
    rows = [line.split(",")[-4:] for line in lines if re.fullmatch(r"\d[\d.,\s]*", line)]
    yield np.array([row for row in rows if row != list("0123")], float).reshape(-1, 4)


def _inside_pickle(content: bytes) -> Iterator[NDArray[Any]]:
    """Readings of the array's bytes. The pickle is only parsed, never run."""
    values = [value for _, value, _ in pickletools.genops(content)]
    strings = [value for value in values if isinstance(value, str | bytes | bytearray)]
    kind = next((text for text in strings if text in ("i4", "i8", "f8")), None)
    if kind is not None:
        longest = max(strings, key=len)
        data = longest.encode("latin1") if isinstance(longest, str) else longest
        flat = np.frombuffer(data, f"<{kind!s}")
        yield flat.reshape(-1, 4)
        yield flat.reshape(4, -1).T
