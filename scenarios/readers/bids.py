"""The sidecar files of a BIDS recording. MNE-BIDS finds them.

The recording itself is opened as any other, so that its units, rates and gaps are checked.
"""

from __future__ import annotations

import re
from collections import Counter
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
_COLUMNS = ("onset", "duration", "trial_type", "value", "name", "type", "units", "status")
_LINE = "\n"  # no heading: the key under which a table has its rows' line numbers
_MISSING = ("n/a", "")
_GENERAL = re.compile(
    r"(stim|cue|word|trial|event|mark|trig|status|resp|comment)\w*", re.IGNORECASE
)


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
        found |= {kind: _inherited(path, root, kind) or table for kind, table in found.items()}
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
    """The columns of a table that has the column ``key``, by name."""
    with reading(path, "a BIDS table"):
        check_file(path, MAX_TABLE_BYTES)
        _, header, found = read_table(path, lambda c: key in map(_standard, c), encoding, "\t;,")
        if header is None:
            raise DataError(f"{path} has no column {key}")
        rows = [(line, [*map(clean, row), *[""] * len(header)]) for line, row in found]
    table = {name: [row[i] for _, row in rows] for i, name in enumerate(map(_standard, header))}
    return table | {_LINE: [str(line) for line, _ in rows]}


def _standard(heading: str) -> str:
    """A heading in BIDS's own spelling, if it is one of its columns, such as "Trial Type"."""
    plain = heading.lower().replace(" ", "_")
    return plain if plain in _COLUMNS else heading


def with_channels(how: ReadOptions, tables: dict[str, Path], notes: list[str]) -> ReadOptions:
    """``how``, with the types and units of ``channels.tsv``."""
    if "channels" not in tables:
        return how
    table = _table(tables["channels"], "name", how.encoding)
    if not any(table["name"]):
        raise DataError(f"{tables['channels']} names no channel")
    types, units, status = (
        dict(zip(table["name"], table.get(key, ()), strict=False))
        for key in ("type", "units", "status")
    )
    if (bad := [name for name in status if status[name].lower() == "bad"]) and not how.channels:
        notes.append(f"Channels marked bad are kept: {listed(bad, 12)}.")
    return replace(how, types=types, units=units)


def read_events(path: Path, how: ReadOptions, notes: list[str]) -> list[Event]:
    """The events, in the table's unit of time, named by the user's column, else by their type."""
    table = _table(path, "onset", how.encoding)
    lines = table.pop(_LINE)
    usual = [key for key in ("trial_type", "stim_type", "value") if key in table]
    filled = [key for key in usual if set(table[key]) - set(_MISSING)]
    if (
        column := _standard(how.named_events or "") or next(iter(filled + usual), "trial_type")
    ) not in table:
        raise DataError(
            f"{path} has no column {column}; set dataset.events to the one that names the "
            f"classes ({listed(table)}), or to annotations or triggers"
        )
    labels, onsets = table[column], table["onset"]
    kept = [
        i
        for i, at in enumerate(onsets)
        if at.lower() not in (*_MISSING, "nan") and labels[i] not in _MISSING
    ]
    if lost := len(onsets) - len(kept):
        notes.append(f"{path.name}: left out {lost} rows whose onset or {column} is n/a.")
    if open_quotes := [lines[i] for i in kept if "\n" in labels[i]]:
        raise DataError(
            f"{path}, line {open_quotes[0]}: {column} spans lines; is a quote left open?"
        )
    labels = [labels[i] for i in kept]
    if not how.named_events and column != "value" and "value" in table:
        labels = _with_values(labels, [table["value"][i] for i in kept], how, path, notes)
    durations = table.get("duration") or [""] * len(onsets)
    lengths = ["0" if durations[i].lower() in (*_MISSING, "nan") else durations[i] for i in kept]
    times = numbers(
        [onsets[i] for i in kept] + lengths,
        lambda i: (
            f"{path}, line {lines[kept[i % len(kept)]]}: {'onset' if i < len(kept) else 'duration'}"
        ),
    ).tolist()
    return list(map(Event, times[: len(kept)], times[len(kept) :], labels))


def _with_values(
    types: list[str], values: list[str], how: ReadOptions, path: Path, notes: list[str]
) -> list[str]:
    """The types, as ``stimulus/3`` where the type alone does not name the class.

    That is where the user asks for such a class, or else where a type with several values is
    the only one, or is a word for markers in general. Two codes for one word make one class.
    """
    full = [
        f"{kind}/{value.replace('n/a', 'na')}" for kind, value in zip(types, values, strict=True)
    ]
    kinds = Counter(kind for kind, _ in set(zip(types, values, strict=True)))
    mixed = sorted(kind for kind, count in kinds.items() if count > 1)
    if how.classes:
        return [
            both if how.asks_for(both) else kind for kind, both in zip(types, full, strict=True)
        ]
    general = {kind for kind in mixed if len(kinds) == 1 or _GENERAL.fullmatch(kind)}
    if pooled := [kind for kind in mixed if kind not in general]:
        notes.append(
            f"{path.name} has several values for {listed(pooled, 8)}; each type is one class. "
            "dataset.events=value tells them apart."
        )
    return [both if kind in general else kind for kind, both in zip(types, full, strict=True)]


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
