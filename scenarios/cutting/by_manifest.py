"""Cutting the trials that a manifest lists out of their recordings."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from cl_eeg.notes import Note
from cl_eeg.scenarios.cutting.at_markers import Cutting, across_breaks, check_onsets
from cl_eeg.scenarios.cutting.cues import bad_spans, spoils, without_repeats
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.readers import bids
from cl_eeg.scenarios.readers.by_suffix import open_recording
from cl_eeg.scenarios.readers.manifest import Entry
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording


def cut_listed(
    entries: Sequence[Entry], table: Path, how: ReadOptions, cutting: Cutting, notes: list[str]
) -> Iterator[Piece]:
    """A trial for each of one subject's rows, but for repeated ones and those across a break."""
    by_file: dict[Path, list[Entry]] = {}
    for entry in entries:
        by_file.setdefault(entry.recording(table.parent), []).append(entry)
    # The recordings' own markers are no cues here, whatever the table calls its classes.
    how = replace(how, events=None, classes=())
    for path, rows in by_file.items():
        recording = open_recording(path, bids.with_channels(how, bids.sidecars(path), notes))
        notes += recording.notes
        per_second = how.onsets_per_second(recording.sfreq)
        times = [((row.onset or 0) / per_second, (row.duration or 0) / per_second) for row in rows]
        check_onsets([onset for onset, _ in times], recording, table)
        found = []
        for row, (onset, duration) in zip(rows, times, strict=True):
            seconds = _seconds(row, onset + cutting.offset, duration, recording, cutting)
            if recording.breaks(onset + cutting.offset, seconds):
                continue
            order = row.onset if row.order is None and len(by_file) == 1 else row.order
            found.append(
                recording.cut(
                    onset + cutting.offset,
                    seconds,
                    (onset - cutting.rest, cutting.rest) if cutting.rest else None,
                    row.where,
                    label=row.label,
                    id=row.number,
                    order=None if order is None else (order,),
                    session=row.session,
                    group=row.group,
                )
            )
        notes += across_breaks(recording, len(rows) - len(found))
        pieces = without_repeats(found, path.name, notes)
        notes += _in_bad_spans(recording, pieces, replace(how, classes=[r.label for r in rows]))
        yield from pieces


def _seconds(
    row: Entry, start: float, duration: float, recording: Recording, cutting: Cutting
) -> float:
    """How much of the recording a row takes. Without a duration, that is all from its start."""
    if row.duration == 0 and not cutting.duration:
        raise DataError(f"{row.where}: the duration is 0 or n/a; set dataset.duration")
    seconds = duration or recording.seconds_after(start)
    open_ended = not duration and row.onset is not None
    croppable = not cutting.stretch and recording.breaks(start, seconds)
    shorten = cutting.duration and (open_ended or croppable)
    return min(seconds, cutting.duration or seconds) if shorten else seconds


def _in_bad_spans(recording: Recording, pieces: list[Piece], how: ReadOptions) -> list[str]:
    """A warning on the trials that touch a bad span. They stay, as the table asks for them."""
    spans = [] if recording.markers_lost else bad_spans(recording.annotations(), how)
    if not (lines := [piece.where.rpartition(" ")[2] for piece in pieces if spoils(spans, piece)]):
        return []
    name = Path(recording.source).name
    return [
        Note.warning(
            f"{name}: {len(lines)} trials touch a span marked bad, and are kept because the "
            f"manifest lists them (lines {listed(lines, 12)}). Delete those rows to leave them out."
        )
    ]
