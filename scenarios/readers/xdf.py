"""XDF, as LabRecorder writes it: streams of signal and of markers, each on its own clock."""

from __future__ import annotations

import io
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np

from cl_eeg.notes import Note
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_channels, check_claim, reading
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings.channels import kind_of, position
from cl_eeg.scenarios.recordings.events import Event, too_dense
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.recordings.timeline import (
    Timeline,
    Times,
    fitted,
    typical_step,
)

Stream = dict[str, Any]
_HEADER, _SAMPLES, _FOOTER = 2, 3, 6  # tags of chunks


def read_xdf(path: Path, how: ReadOptions) -> Recording:
    """One stream of signal, with the markers of the others placed by its time stamps."""
    with reading(path, "an XDF file"):
        # pyxdf's own smoothing of time stamps would bridge a gap of up to 500 samples.
        streams = load_streams(path, dejitter_timestamps=False)
        streams = [stream for stream in streams if _is_whole(stream, path)]
        signal = _signal(streams, how, path)
        marking = [s for s in streams if s is not signal and _holds_markers(s)]
        if named := how.named_events:
            at = position(named, [_info(stream, "name") for stream in marking])
            marking = [] if at is None else [marking[at]]
            how = replace(how, events=None) if marking else how
        recording = _recording(signal, how, path)
        recording = replace(recording, lines=()) if named and marking else recording
        timeline, origin = _timeline(signal["time_stamps"], recording.sfreq, path)
        events = [event for stream in marking for event in _events(stream, origin)]
    notes = []
    if len(marking) > 1:
        names = listed(_info(stream, "name") for stream in marking)
        notes.append(f"Markers come from the streams {names}; dataset.events chooses one.")
    if any("footer" not in stream for stream in streams):
        notes.append(f"{path.name} has no footer, so its end may be missing.")
    if (step := typical_step(signal["time_stamps"])) and abs(step * recording.sfreq - 1) > 0.02:
        notes.append(
            Note.warning(
                f"{path.name} states {recording.sfreq:g} Hz, but its time stamps show "
                f"{1 / step:.4g} Hz."
            )
        )
    return replace(recording, timeline=timeline, events=events).noting(*notes)


def load_streams(path: Path, **options: Any) -> list[Stream]:
    """The streams, as ``pyxdf.load_xdf`` gives them with these options.

    Call it inside ``guard.reading``. A footer's count of samples is left out if it is not a whole
    number as written, such as ``15000.0``: pyxdf fails on that, and it may be an estimate.
    """
    import pyxdf

    if not (footers := _odd_footers(path)):
        return list(pyxdf.load_xdf(str(path), **options)[0])
    with io.BytesIO(path.read_bytes()) as file:
        for place, footer in footers.items():
            file.seek(place)
            file.write(footer.replace(b"sample_count", b"sample_total"))  # of the same length
        file.seek(0)
        return list(pyxdf.load_xdf(file, **options)[0])


def _odd_footers(path: Path) -> dict[int, bytes]:
    """By their place, the footers whose count is no whole number.

    All chunks are checked on the way: pyxdf reserves whatever one announces, and skips one that
    it cannot read.
    """
    size, channels, footers = path.stat().st_size, {}, {}
    with path.open("rb") as file:
        if file.read(4) != b"XDF:":
            raise ValueError("it does not start with XDF:")
        while file.tell() < size:
            length = _length(file, path)
            check_claim(end := file.tell() + max(length, 2), size, path)
            tag, stream = int.from_bytes(file.read(2), "little"), file.read(4)
            if tag == _HEADER:
                count = re.search(rb"<channel_count>\s*(\d+)", file.read(max(length - 6, 0)))
                channels[stream] = max(int(count[1]) if count else 1, 1)
                check_channels(channels[stream], path)
            elif tag == _FOOTER:
                place, footer = file.tell(), file.read(max(length - 6, 0))
                if not re.search(rb"<sample_count>\s*\d+\s*<", footer):
                    footers[place] = footer
            elif tag == _SAMPLES and _length(file, path) * channels.get(stream, length) > length:
                raise DataError(f"{path} is damaged: a chunk announces more than it holds")
            file.seek(end)
    return footers


def _length(file: IO[bytes], path: Path) -> int:
    if (width := file.read(1)) not in (b"\1", b"\4", b"\10"):
        raise DataError(f"{path} is damaged at byte {file.tell()}")
    return int.from_bytes(file.read(width[0]), "little")


def _info(node: Any, *keys: str) -> Any:
    """The text or node at this place in a stream's header; "" if there is none."""
    node = node.get("info", node)
    for key in keys:
        node = (node.get(key) or [""])[0] if isinstance(node, dict) else ""
    return node or ""


def _is_whole(stream: Stream, path: Path) -> bool:
    """Whether the stream has samples. One that has lost some is refused."""
    found = len(stream["time_stamps"])
    announced = int(_info(stream.get("footer") or {}, "sample_count") or 0)
    if found < announced - 1:  # some recorders count one too many
        name = _info(stream, "name")
        raise DataError(f"{path} is damaged: its stream {name} has {found} of {announced} samples")
    return found > 0


def _holds_markers(stream: Stream) -> bool:
    if _info(stream, "channel_format") == "string":
        return True
    return kind_of(_info(stream, "type")) == "marker" or (
        not float(_info(stream, "nominal_srate")) and _info(stream, "channel_count") == "1"
    )


def _signal(streams: list[Stream], how: ReadOptions, path: Path) -> Stream:
    numeric = [stream for stream in streams if _info(stream, "channel_format") != "string"]
    if how.signal:
        found = [s for s in numeric if _info(s, "name").casefold() == how.signal.casefold()]
    else:
        found = [s for s in numeric if _info(s, "type").upper() == "EEG"] or [
            s
            for s in numeric
            if not _holds_markers(s) and kind_of(_info(s, "type")) in ("EEG", "EMG")
        ]
    if len(found) != 1:
        names = listed(f"{_info(s, 'name')} ({_info(s, 'type')})" for s in numeric)
        fix = f"set dataset.signal to one of {names}" if numeric else "it has only markers"
        raise DataError(f"{path} has {len(found)} streams that could be the signal; {fix}")
    return found[0]


def _recording(stream: Stream, how: ReadOptions, path: Path) -> Recording:
    values = stream["time_series"].T
    listing = _info(stream, "desc", "channels")
    described = listing.get("channel", []) if isinstance(listing, dict) else []
    if len(described) != len(values):
        described = [{}] * len(values)
    described = [channel if isinstance(channel, dict) else {} for channel in described]
    names = [_info(c, "label") or _info(c, "name") or f"ch{i + 1}" for i, c in enumerate(described)]
    # Devices make up their own types, such as "ref" or "ExG"; those that say "not EEG" count.
    types = [kind_of(_info(channel, "type")) for channel in described]
    types = ["stim" if kind == "marker" else kind for kind in types]
    stated = float(_info(stream, "nominal_srate"))
    step = typical_step(stream["time_stamps"])
    rate = stated or how.rate(None if how.sfreq or not step else round(1 / step), path)
    raw = Recording.from_array(values, rate, names, path).raw
    units = [_info(channel, "unit") for channel in described]
    return Recording.from_raw(raw, path, how, types).in_units(units, how)


def _timeline(stamps: Times, rate: float, path: Path) -> tuple[Timeline, float]:
    """The signal's timeline, and the stamp that it counts from."""
    if not np.isfinite(stamps).all() or (np.diff(stamps) < -1).any():
        raise DataError(
            f"{path}: the signal's clock was reset, and the file lacks the clock offsets that "
            "would place its markers"
        )
    return fitted(stamps, rate)


def _events(stream: Stream, origin: float) -> list[Event]:
    """A marker for each sample; or for each change, if the stream is sampled as a line is.

    A stream that states a rate may still hold only its cues, so its stamps must bear the rate out.
    """
    rate, stamps = float(_info(stream, "nominal_srate")), stream["time_stamps"]
    values = [value for value, *_ in stream["time_series"]]
    text = isinstance(values[0], str)
    labels = [value.strip() if text else f"{value:.15g}" for value in values]
    repeats = np.mean([label == last for last, label in pairwise(labels)] or [0])
    steady = rate > 0 and len(stamps) > 1 and np.median(np.diff(stamps)) * rate < 1.5
    sampled = (steady and rate >= 5 and not text) or (
        repeats > 0.8 and (steady or too_dense(stamps))
    )
    # Some programs reset a numbered marker to 0, as they would a port.
    resets = sampled or (rate > 0 and not text and labels.count("0") >= 0.45 * len(labels))
    events = []
    for stamp, label, last in zip(stamps, labels, ["", *labels], strict=False):
        if label and not (sampled and label == last) and not (resets and label == "0"):
            events.append(Event(float(stamp - origin), 0, label))
    return events
