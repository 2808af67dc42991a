"""ArEEG_Words: 16 imagined Arabic words, one recording of about 10 s each.

Only the first word of a recording's title says whose it is; the ``par.N`` in file names is counted
per folder. That word is a person's name, so it never leaves ``_find``.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.datasets.base import BLOCKED, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published, walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.tables import clean
from cl_eeg.scenarios.readers.by_suffix import open_published
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.trials import Trials

SECONDS = 10
_NAMING_ROWS = 8
_FIRST_LINE = re.compile(r"title:\s*([^\s,]+).*?start timestamp:\s*(\d+(?:\.\d+)?)")


@dataclass(frozen=True, kw_only=True)
class AreegWords(Published):
    """Reads one folder per word of EmotivPRO exports."""

    name = "areeg_words"
    origin = "the per-word folders of CSV files from doi.org/10.17632/7m472ykkx7.1"
    card = Card(
        summary="imagined Arabic words",
        modality=SPEECH,
        trial="14 channels, 128 Hz, 1 s",
        classes="16",
        subjects="22",
        cue_order="one recording per class",
        licence="not checked; see the owners' page",
        citation="ArEEG_Words, arXiv:2411.18888, doi:10.17632/7m472ykkx7.1",
        tried_on="real files (8 participants, from a third party's copy)",
        remarks="The first 10 s of a word's one recording are cut into trials, which are not "
        "independent. A word recorded twice keeps its last take, and some participants "
        "lack a word. Participants are told apart by a name in each file's title, which "
        "is never shown or stored. The original's layout was not checked.",
    )

    window: float = setting(1, "seconds in a trial", least=0.1, most=SECONDS)
    subject_names: str = setting(
        "numbers",
        "numbers: by first recording among those present; "
        "content: a digest of its first samples, the same in any copy",
        choices=("numbers", "content"),
        added=True,
    )

    def _find(self) -> dict[str, list[Path]]:
        """Each participant's last recording of each word, in order of time."""
        headers = [(*_header(path), path) for _, path in walk(self.folder, r"[^/]*_EPOC[^/]*\.csv")]
        people: dict[str, dict[str, Path]] = {}
        for _, person, path in sorted(headers):
            words = people.setdefault(person, {})
            words.pop(path.parent.name, None)
            words[path.parent.name] = path
        found: dict[str, list[Path]] = {}
        for number, words in enumerate(people.values(), 1):
            files = list(words.values())
            name = str(number) if self.subject_names == "numbers" else _content_name(files[0])
            if name in found:
                raise DataError(f"{files[0]} repeats {found[name][0]} under another title")
            found[name] = files
        return found

    def _read(self, subject: str) -> Trials:
        note = "Each word has one recording; its windows count as trials, and are not independent."
        return assemble(self._windows(self.sources(subject)), subject, [BLOCKED, note])

    def _windows(self, files: list[Path]) -> Iterator[Piece]:
        each = int(SECONDS / self.window + 1e-9)
        for position, path in enumerate(files):
            recording = open_published(path)
            seconds = int(self.window * recording.sfreq) / recording.sfreq
            for i in range(each):
                if i == 0 or recording.holds(i * seconds, seconds):
                    number, word = position * each + i, clean(path.parent.name)
                    yield recording.cut(
                        i * seconds, seconds, label=word, id=number, order=(number,)
                    )


def _header(path: Path) -> tuple[float, str]:
    """When the recording began, and whose it is."""
    if not (found := _FIRST_LINE.search(_lines(path, 1)[0])):
        raise DataError(f"{path} does not start with Emotiv's line of title and start timestamp")
    return float(found[2]), found[1].casefold()


def _content_name(path: Path) -> str:
    """A name that holds whoever else is present: a digest of the first samples, not the title."""
    samples = "\n".join(_lines(path, 2 + _NAMING_ROWS)[2:])
    return "s" + hashlib.sha256(samples.encode(errors="surrogateescape")).hexdigest()[:6]


def _lines(path: Path, count: int) -> list[str]:
    try:
        with path.open("rb") as file:
            lines = [file.readline(4096) for _ in range(count)]
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from error
    return [line.decode(errors="surrogateescape").strip() for line in lines]
