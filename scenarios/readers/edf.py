"""EDF, BDF and GDF. MNE decodes the samples; here is what it gets wrong without a word.

It takes a unit that it does not know for volts, joins records across gaps, and misplaces the
samples of a channel that is slower than another.
"""

from __future__ import annotations

import re
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_claim, check_size, omitted_markers, reading
from cl_eeg.scenarios.recordings.events import Event, Line
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.recordings.timeline import Stretch, Timeline
from cl_eeg.scenarios.recordings.units import VOLTS, likely_unit, unit_of

_GDF_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_GDF_NEW_SEGMENT = "32766"
_GDF_WIDTHS = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
_TAL = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")  # onset, duration, texts


@dataclass(frozen=True)
class _Header:
    form: str  # edf, bdf or gdf
    labels: list[str]
    units: list[str]
    counts: list[int]  # of each channel's samples in one record
    discontinuous: bool = False

    @property
    def annotations(self) -> list[int]:
        """The positions of the channels that hold text, which MNE does not list."""
        texts = ("EDF Annotations", "BDF Annotations") if self.form != "gdf" else ()
        return [row for row, label in enumerate(self.labels) if label.rstrip("\0") in texts]


def read_edf(path: Path, how: ReadOptions) -> Recording:
    """A file of any of the three formats, told by its first bytes."""
    with reading(path, "an EDF, BDF or GDF file") as caught:
        header = _header(path)
        raw = whole = _open(path, header)
        names = _names(whole)
        rows = [row for row in range(len(header.labels)) if row not in header.annotations]
        counts = [header.counts[row] for row in rows]
        units = [header.units[row] for row in rows]
        kinds = _kinds(how, names, whole.get_channel_types(), units, counts)
        picks, notes = how.pick(names, kinds, path)
        kept = list(range(len(names)))
        if len(set(counts)) > 1:
            kept = picks
            raw = _at_one_rate(path, header, whole, picks, counts, notes)
        raw_names = [names[i] for i in kept]
        marking = how.marker_channels(names, kinds, path)
        lines = [Line(names[i], partial(_line, path, header, i)) for i in marking]
        given = [unit_of(units[i]) or unit_of(how.units.get(names[i], "")) for i in kept]
        applied = _applied_units(whole)[kept]
        picks = [kept.index(i) for i in picks]
        gains = _volts(raw, applied, given, picks, how, path, notes) / applied
        raw.rename_channels(dict(zip(raw.ch_names, raw_names, strict=True)))
        recording = Recording.from_raw(
            raw, path, ReadOptions(channels=raw_names, classes=how.classes)
        )
        recording = replace(recording, picks=picks, gains=gains, lines=lines, notes=notes)
        if header.discontinuous:
            recording = _with_gaps(recording, path, header)
    if header.form == "gdf":
        marks = recording.annotations()
        recording = recording.spliced_at(m.onset for m in marks if m.label == _GDF_NEW_SEGMENT)
    return recording.without_markers(omitted_markers(caught) * (recording.events is None))


def _text(field: bytes) -> str:
    return field.split(b"\0")[0].decode("latin-1").strip()


def _header(path: Path) -> _Header:
    """The header, if the file holds all that it announces."""
    size = path.stat().st_size
    with path.open("rb") as file:
        fixed = file.read(256)
        form = "gdf" if fixed[:3] == b"GDF" else "bdf" if fixed[:1] == b"\xff" else "edf"
        if form == "gdf":
            old = float(fixed[4:8]) < 1.9
            (records,) = struct.unpack_from("<q", fixed, 236)
            (count,) = struct.unpack_from("<I" if old else "<H", fixed, 252)
        else:
            records, count = int(_text(fixed[236:244])), int(_text(fixed[252:256]))
        check_channels(count, path)
        check_claim(256 * (count + 1), size, path)
        block = file.read(256 * count)

    def fields(start: int, width: int) -> list[bytes]:
        return [block[start * count + i * width :][:width] for i in range(count)]

    def whole(start: int, width: int) -> list[int]:
        return [int.from_bytes(field, "little") for field in fields(start, width)]

    units = [_text(field) for field in fields(96, 8)]
    if form == "gdf":
        counts, widths = whole(216, 4), [_GDF_WIDTHS.get(code, 1) for code in whole(220, 4)]
        if not old:
            coded = zip(whole(102, 2), fields(96, 6), strict=True)
            units = [_GDF_UNITS.get(code, _text(text)) for code, text in coded]
    else:
        counts = [int(_text(field)) for field in fields(216, 8)]
        widths = [3 if form == "bdf" else 2] * count
    if min(counts) < 0:
        raise DataError(f"{path} is damaged: its header has a negative number of samples")
    record = sum(n * width for n, width in zip(counts, widths, strict=True))
    check_claim(256 * (count + 1) + max(records, 1) * record, size, path)
    labels = [field.strip().decode("latin-1") for field in fields(0, 16)]  # as MNE spells them
    return _Header(form, labels, units, counts, form != "gdf" and fixed[195:197] == b"+D")


def _open(path: Path, header: _Header, preload: bool = False, **options: Any) -> Any:
    import mne

    read = getattr(mne.io, f"read_raw_{header.form}")
    triggers = [n for n in header.labels if n.strip("\0 ").lower() in ("status", "trigger")]
    options = {"stim_channel": triggers or None} | options
    if preload or path.suffix.lower() != f".{header.form}":
        check_size(4 * path.stat().st_size, f"{path}, unpacked,")

    def attempt(**more: str) -> Any:
        if path.suffix.lower() == f".{header.form}":
            return read(path, preload=preload, **options, **more)
        with path.open("rb") as file:  # by name, MNE would refuse it
            return read(file, preload=True, **options, **more)

    try:
        return attempt()
    except Exception as error:
        if not isinstance(error.__cause__, UnicodeDecodeError):
            raise
        return attempt(encoding="latin1")  # older recorders write annotations so


def _applied_units(raw: Any) -> NDArray[np.float64]:
    """What MNE has multiplied each channel by, to make volts of it.

    MNE has this nowhere public. Copying its rule instead would be wrong by a factor of a million,
    in silence, once MNE learns another spelling of a unit.
    """
    return np.asarray(raw._raw_extras[0]["units"], float)


def _names(raw: Any) -> list[str]:
    names = [name.split("\0")[0].strip() for name in raw.ch_names]
    return names if len(set(names)) == len(names) else list(raw.ch_names)


def _kinds(
    how: ReadOptions, names: list[str], types: list[str], units: list[str], counts: list[int]
) -> list[str]:
    """Beside electrodes, a channel in another kind of unit or at another rate is not one."""
    kinds = how.kinds(names, types)
    signals = [i for i, kind in enumerate(kinds) if kind == "EEG"]
    if any(unit_of(units[i]) for i in signals):
        for i in signals:
            kinds[i] = f"in {units[i]}" if units[i] and not unit_of(units[i]) else "EEG"
    rates = Counter(count for count, kind in zip(counts, kinds, strict=True) if kind == "EEG")
    usual = max(rates, key=lambda count: (rates[count], count), default=0)
    pairs = zip(kinds, counts, strict=True)
    return ["at another rate" if k == "EEG" and count != usual else k for k, count in pairs]


def _only(path: Path, header: _Header, whole: Any, picks: list[int], **options: Any) -> Any:
    """These channels of an EDF or BDF file, in the order given, at the fastest one's rate."""
    names = [whole.ch_names[i] for i in picks]
    raw = _open(path, header, include=names, exclude_after_unique=True, **options)
    return raw.reorder_channels(names)


def _at_one_rate(
    path: Path, header: _Header, whole: Any, picks: list[int], counts: list[int], notes: list[str]
) -> Any:
    rates = {counts[i] for i in picks}
    if header.form == "gdf":  # of which MNE cannot leave channels unread
        raw = _open(path, header, preload=True).pick(picks)
        raw.resample(raw.info["sfreq"] * max(rates) / max(counts), npad=0)
    else:
        raw = _only(path, header, whole, picks, preload=len(rates) > 1)
    if len(rates) > 1:
        notes.append(f"Slower channels were resampled to {raw.info['sfreq']:g} Hz.")
    return raw


def _line(path: Path, header: _Header, at: int) -> tuple[NDArray[Any], float]:
    """A trigger channel at its own rate. As one, MNE would cut a code of 2.999 down to 2."""
    options: dict[str, Any] = {} if header.form == "bdf" else {"stim_channel": None}
    raw = _open(path, header, preload=header.form == "gdf", **options)
    if header.form != "gdf":
        raw, at = _only(path, header, raw, [at], **options), 0
    return raw.get_data([at])[0] / _applied_units(raw)[at], raw.info["sfreq"]


def _volts(
    raw: Any,
    applied: NDArray[Any],
    units: list[str | None],
    picks: list[int],
    how: ReadOptions,
    path: Path,
    notes: list[str],
) -> NDArray[np.float64]:
    """Each channel's unit in volts. A missing one is the user's, else told by the amplitude."""
    missing = how.unit
    if (bare := [i for i in picks if not units[i]]) and not missing:
        middle, span = raw.n_times // 2, round(15 * raw.info["sfreq"]) + 1
        values = raw.get_data(bare, max(middle - span, 0), min(middle + span, raw.n_times))
        missing = likely_unit(values / applied[bare, None])
        notes.append(
            f"{path.name} names no unit of voltage for {len(bare)} channels; by their amplitude "
            f"it is {missing}. dataset.unit sets it."
        )
    return np.array([VOLTS[unit or missing or "V"] for unit in units])


def _with_gaps(recording: Recording, path: Path, header: _Header) -> Recording:
    """In EDF+D each record opens with its own time, and annotations are on that clock."""
    starts, events = [], []
    for number, lists in enumerate(_annotation_lists(path, header)):
        if not lists:
            raise DataError(f"{path} is damaged: record {number + 1} does not tell its time")
        starts.append(float(lists[0][0]))
        for onset, duration, texts in lists:
            for text in filter(None, texts.split(b"\x14")):
                events.append(Event(float(onset) - starts[0], float(duration or 0), _label(text)))
    rate, each = recording.sfreq, recording.raw.n_times // max(len(starts), 1)
    stretches = [Stretch(0, 0, rate)]
    for number, start in enumerate(starts):
        lag = start - starts[0] - number * each / rate
        if (lost := (lag - stretches[-1].lag) * rate) < -1:
            raise DataError(f"{path} is damaged: record {number + 1} starts before {number} ends")
        if lost > 1:
            stretches.append(Stretch(number * each, lag, rate))
    if len(stretches) == 1:
        return recording
    return replace(recording, timeline=Timeline(tuple(stretches)), events=events)


def _annotation_lists(path: Path, header: _Header) -> Iterator[list[tuple[bytes, bytes, bytes]]]:
    edges = np.cumsum([0, *header.counts]) * (3 if header.form == "bdf" else 2)
    rows = header.annotations
    with path.open("rb") as file:
        file.seek(256 * (len(header.labels) + 1))
        while rows and len(record := file.read(edges[-1])) == edges[-1]:
            yield [tal for i in rows for tal in _TAL.findall(record[edges[i] : edges[i + 1]])]


def _label(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")
