"""The sidecar files of a BIDS recording. MNE-BIDS finds them and interprets the events.

The recording itself is opened as any other, so that its units, rates and gaps are checked.
"""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import MAX_TABLE_BYTES, check_file, quietly, reading
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.tables import clean, numbers, read_table
from cl_eeg.scenarios.recordings.events import Event
from cl_eeg.scenarios.recordings.read_options import ReadOptions

_NAME = re.compile(r"(sub-[^\W_]+(?:_[a-z]+-[^_]+)*)_(eeg|ieeg|emg|meg)\.\w+")
_MISSING = ("n/a", "")


def entity(key: str, path: str) -> str | None:
    """The value of a BIDS name part, such as the 01 of ``sub-01``."""
    values = re.findall(rf"(?:^|[/\\_]){key}-([^\W_]+)", path)
    return values[-1] if values else None


def is_bids(path: Path) -> bool:
    """By its name."""
    return bool(_NAME.fullmatch(path.name))


def sidecars(path: Path) -> dict[str, Path]:
    """A recording's ``events``, ``channels`` and ``scans`` tables: its own, or inherited ones."""
    if not (name := _NAME.fullmatch(path.name)):
        return {}
    found = {kind: path.with_name(f"{name[1]}_{kind}.tsv") for kind in ("events", "channels")}
    subject = f"sub-{entity('sub', path.name)}"
    if root := next(
        (folder.parent for folder in path.parents[1:3] if folder.name == subject), None
    ):
        found |= {kind: _inherited(path, root, kind) or own for kind, own in found.items()}
        if scans := sorted(path.parents[1].glob("sub-*_scans.tsv")):
            found["scans"] = scans[0]
    return {kind: table for kind, table in found.items() if table.is_file()}


def _inherited(path: Path, root: Path, kind: str) -> Path | None:
    from mne_bids import get_bids_path_from_fname

    with quietly(f"MNE-BIDS cannot tell which {kind}.tsv belongs to {path}"):
        bids_path = get_bids_path_from_fname(path, check=False).update(root=root, check=False)
        found = bids_path.find_matching_sidecar(kind, ".tsv", on_error="ignore")
    # It also offers a table with more parts in its name, which belongs to another recording.
    fits = found and set(Path(found).name.split("_")[:-1]) <= set(path.name.split("_"))
    return Path(found) if fits else None


def _table(path: Path, key: str, encoding: str | None) -> dict[str, list[str]]:
    with reading(path, "a BIDS table"):
        check_file(path, MAX_TABLE_BYTES)
        _, header, rows = read_table(path, lambda cells: key in cells, encoding, "\t")
        if header is None:
            raise DataError(f"{path} has no tab-separated column {key}")
        cells = [[*map(clean, row), *[""] * len(header)] for _, row in rows]
    return {name: [row[i] for row in cells] for i, name in enumerate(header)}


def with_channels(how: ReadOptions, tables: dict[str, Path], notes: list[str]) -> ReadOptions:
    """``how``, with the types and units of ``channels.tsv``."""
    if "channels" not in tables:
        return how
    table = _table(tables["channels"], "name", how.encoding)
    types, units, status = (
        dict(zip(table["name"], table.get(key, ()), strict=False))
        for key in ("type", "units", "status")
    )
    if (bad := [name for name in status if status[name].lower() == "bad"]) and not how.channels:
        notes.append(f"Channels marked bad are kept: {listed(bad, 12)}.")
    return replace(how, types=types, units=units)


def read_events(path: Path, how: ReadOptions) -> list[Event]:
    """The events, named by the user's column, else as MNE-BIDS names them."""
    from mne_bids import events_file_to_annotation_kwargs

    table = _table(path, "onset", how.encoding)
    if not how.named_events and {"trial_type", "value"} & table.keys():
        with reading(path, "a BIDS events table"):
            found = events_file_to_annotation_kwargs(path) if table["onset"] else {}
        rows = zip(
            *(found.get(key, ()) for key in ("onset", "duration", "description")), strict=True
        )
        return [Event(float(onset), float(own), str(label)) for onset, own, label in rows]
    if how.named_events not in table:
        raise DataError(
            f"{path} has no column {how.named_events or 'trial_type'}; set dataset.events to the "
            f"one that names the classes ({listed(table)}), or to annotations or triggers"
        )
    labels, durations = table[str(how.events)], table.get("duration") or [""] * len(table["onset"])
    kept = [i for i, at in enumerate(table["onset"]) if not {at, labels[i]} & set(_MISSING)]
    onsets = numbers([table["onset"][i] for i in kept], lambda _: f"{path}: an onset")
    lengths = ["0" if durations[i] in _MISSING else durations[i] for i in kept]
    own = numbers(lengths, lambda _: f"{path}: a duration")
    return list(map(Event, onsets.tolist(), own.tolist(), (labels[i] for i in kept)))


def acquired(path: Path) -> float | None:
    """When ``scans.tsv`` says that the recording began, as a timestamp."""
    if scans := sidecars(path).get("scans"):
        table = _table(scans, "filename", None)
        for name, time in zip(table["filename"], table.get("acq_time", ()), strict=False):
            if Path(name).name == path.name:
                with suppress(ValueError):
                    when = datetime.fromisoformat(time)
                    return when.replace(tzinfo=when.tzinfo or UTC).timestamp()
    return None
