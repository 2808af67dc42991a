"""Which of a recording's markers are cues, and which mark signal as bad."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from cl_eeg.notes import Note
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.events import Event, Line, NotCuesError, too_dense
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import ANNOTATIONS, TRIGGERS, ReadOptions
from cl_eeg.scenarios.recordings.recording import SPLICE, Recording

_BAD = re.compile(r"(?i:bad)([\W\d_]|$)|BAD[a-z]|[Bb]ad[A-Z]")  # BAD_eye, BADeye, badEye
_EDGE = re.compile(rf"edge([_ ]|$)|{SPLICE.pattern}", re.IGNORECASE)
_SUM_LINES = ("STI101", "STI 014")  # which add up all other lines


def counted(labels: Iterable[str]) -> str:
    """Each label with its count, for a note.

    Examples:
        >>> counted(["no", "yes", "no"])
        'no (2), yes (1)'
    """
    return listed((f"{label} ({count})" for label, count in Counter(labels).most_common()), 8)


def bad_spans(marks: Sequence[Event], how: ReadOptions) -> list[Event]:
    """The marks that call signal bad. To MNE that is any whose name starts with "bad".

    But a class that the user asks for is a cue, and so is a word such as "badger", if it lasts
    as long as the other cues do.
    """
    lengths = [mark.duration for mark in marks if not mark.label.lower().startswith("bad")]
    shortest, longest = min(lengths, default=0), max(lengths, default=0)
    alike = [mark for mark in marks if mark.label.lower().startswith("bad")]
    words = {m.label for m in alike if shortest - 1e-3 <= m.duration <= longest + 1e-3}
    return [
        mark
        for mark in alike
        if not how.asks_for(mark.label) and (_BAD.match(mark.label) or mark.label not in words)
    ]


def spoils(spans: Iterable[Event], piece: Piece) -> bool:
    """Whether one of these spans touches the trial."""
    start = piece.start or 0
    return any(start - length < onset < start + piece.seconds for onset, length, _ in spans)


def find_cues(recording: Recording, how: ReadOptions, notes: list[str]) -> list[Event]:
    """The annotations or the triggers: as ``how.events`` says, else those that look like cues."""
    name, marks = Path(recording.source).name, recording.annotations()
    others = {mark.label for mark in bad_spans(marks, how)}
    others |= {m.label for m in marks if _EDGE.match(m.label) and not how.asks_for(m.label)}
    cues = [mark for mark in marks if mark.label not in others]
    notes += recording.cue_notes
    if how.events != ANNOTATIONS:
        cues = _or_triggers(recording, cues, how, notes)
    if any(re.search("[\udc80-\udcff]", cue.label) for cue in cues):
        raise DataError(
            f"{recording.source} has markers that are not UTF-8 text; set dataset.encoding"
        )
    if _too_many(cues, how):
        raise NotCuesError(
            f"{recording.source}: its {len(cues)} markers follow each other too fast to be cues, "
            "as an analogue line's or a clock's do; choose the cues with dataset.events or "
            "dataset.classes, or list them in a manifest"
        )
    if unused := [m.label for m in marks if m.label in others and "Segment" not in m.label]:
        notes.append(
            f"{name}: {len(unused)} markers are taken as bad spans or breaks, not as cues: "
            f"{counted(unused)}. One that dataset.classes names is a class."
        )
    return cues


def _or_triggers(
    recording: Recording, written: list[Event], how: ReadOptions, notes: list[str]
) -> list[Event]:
    """The triggers if they are asked for, or likelier to be the cues; else the annotations."""
    name = Path(recording.source).name
    # A name that is no line's was a stream's or column's, whose markers are the annotations.
    asked = how.events == TRIGGERS or bool(how.events and recording.lines)
    counts = Counter(mark.label for mark in written)
    # MNE makes annotations of EGI's lines.
    lines = [line for line in recording.lines if asked or line.name not in counts]
    found, analogue = _read_lines(recording, lines, how)
    if analogue and not found and (asked or not written):
        raise NotCuesError(
            f"{recording.source}: {listed(analogue, 3)}, so it cannot be cues; name the trigger "
            "channel with dataset.events or its codes with dataset.classes, or write a manifest"
        )
    notes += [f"{name}: {why}, and is not taken for cues." for why in analogue]
    if not found:
        return [] if asked else written
    (used, triggers, said), *unused = found
    if written and not asked:
        lasting = any(mark.duration * recording.sfreq > 1.5 for mark in written)
        comments = max(counts.values()) <= 2 and len(triggers) > 2 * len(written) and not lasting
        prefer = not any(map(how.asks_for, counts)) if how.classes else comments
        kind, other = (TRIGGERS, ANNOTATIONS) if prefer else (ANNOTATIONS, TRIGGERS)
        notes.append(
            f"{name} has {len(written)} annotations, and {len(triggers)} triggers on {used}. "
            f"The {kind} mark the trials; dataset.events={other} changes that."
        )
        if not prefer:
            return written
    notes += said
    if unused and not how.named_events:
        others = listed((f"{line} ({len(events)})" for line, events, _ in unused), 8)
        notes.append(
            f"{name}: the cues are the triggers on {used}. Those on {others} are left out; "
            "dataset.events names the line."
        )
    return triggers


def _read_lines(
    recording: Recording, lines: Sequence[Line], how: ReadOptions
) -> tuple[list[tuple[str, list[Event], list[str]]], list[str]]:
    """The (name, triggers, notes) of each line that has any; and why others cannot be cues."""
    found, analogue = [], []
    for line in lines:
        said: list[str] = []
        try:
            events = recording.pulses(line, said, how.classes)
        except NotCuesError as error:
            analogue.append(str(error))
            continue
        if _too_many(events, how):
            analogue.append(f"{line.name} is an analogue line or a clock, with {len(events)} steps")
        elif events:
            found.append((line.name, events, said))
            if line.name in _SUM_LINES:
                break
    return found, analogue


def _too_many(markers: Sequence[Event], how: ReadOptions) -> bool:
    """Whether the markers that would become trials come too fast for that."""
    wanted = {
        label for label in {m.label for m in markers} if not how.classes or how.asks_for(label)
    }
    return too_dense([marker.onset for marker in markers if marker.label in wanted])


def without_repeats(pieces: Iterable[Piece], name: str, notes: list[str]) -> list[Piece]:
    """One recording's trials, but only the first of those whose cue was written more than once."""
    kept: list[Piece] = []
    repeated, contradicted = [], 0
    for piece in sorted(pieces, key=lambda piece: (piece.start or 0, piece.id)):
        start, reach = piece.start or 0, max(0.01, 1.01 / piece.sfreq)
        near = [other for other in kept[-20:] if start - (other.start or 0) <= reach]
        kind = (piece.label, piece.session, piece.X.shape)
        if any((other.label, other.session, other.X.shape) == kind for other in near):
            repeated.append(piece.label)
            continue
        # Trials with the very same samples are found later, among all of the subject's.
        contradicted += any(
            o.label != piece.label and (o.X[:, 0] != piece.X[:, 0]).any() for o in near
        )
        kept.append(piece)
    if repeated:
        notes.append(
            f"{name}: left out {len(repeated)} repeated cues, which have the time and label of "
            f"another: {counted(repeated)}."
        )
    if contradicted:
        notes.append(
            Note.warning(
                f"{name}: {contradicted} times, nearly the same signal has two labels, as two "
                "cues come at once. dataset.classes chooses among them."
            )
        )
    return kept
