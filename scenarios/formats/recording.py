"""Continuous recordings: anything that MNE reads, and Emotiv CSV exports."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.emotiv import read_emotiv
from cl_eeg.scenarios.formats.guard import check_size, quietly, reading
from cl_eeg.scenarios.formats.pieces import Piece, Signal
from cl_eeg.scenarios.formats.text import WORKBOOKS
from cl_eeg.scenarios.options import listed

MICROVOLTS = 1e6  # per volt
_COMPANIONS = {
    ".set": (".fdt",),
    ".eeg": (".21e", ".pnt", ".log"),
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    ".dat": (".dap", ".rs3", ".cef"),
    ".lay": (".dat",),
    ".data": (".head",),
}


class Event(NamedTuple):
    """A marker. Times are seconds from the recording's first sample."""

    onset: float
    duration: float
    label: str


def files_of(path: Path) -> Iterator[Path]:
    """Every file that holds a part of the recording at ``path``."""
    if path.is_dir():
        yield from sorted(file for file in path.rglob("*") if file.is_file())
        return
    yield path
    suffix = path.suffix.lower()
    others = [path.with_suffix(other) for other in _COMPANIONS.get(suffix, ())]
    if suffix in (".vhdr", ".ahdr"):
        with reading(path, "a BrainVision header"):
            named = re.findall(r"(?:Data|Marker)File=(.+)", path.read_text("utf-8", "replace"))
        others = [path.with_name(Path(name.strip()).name) for name in named]
        others += [path.with_suffix(".eeg"), path.with_suffix(".vmrk")]
    elif suffix == ".fif":  # MNE continues a large file as NAME-1.fif
        while (part := path.with_stem(f"{path.stem}-{len(others) + 1}")).exists():
            others.append(part)
    yield from (other for other in dict.fromkeys(others) if other.is_file())


def pick_eeg(info: Any, source: object, wanted: Sequence[str] | None = None) -> list[int]:
    """Positions of the wanted channels, in any letter case, or else of all EEG channels."""
    names = info["ch_names"]
    if wanted is None:
        if picks := [i for i, kind in enumerate(info.get_channel_types()) if kind == "eeg"]:
            return picks
        raise DataError(f"{source} has no EEG channel; set dataset.channels to {listed(names)}")
    known = {name.casefold(): i for i, name in enumerate(names)}
    if missing := [name for name in wanted if str(name).casefold() not in known]:
        raise DataError(f"{source} lacks the channels {listed(missing)}; it has {listed(names)}")
    return list(dict.fromkeys(known[str(name).casefold()] for name in wanted))


@dataclass(frozen=True)
class Recording:
    """An MNE ``Raw``, read from disk only where it is cut. Amplitudes come out in microvolts."""

    raw: Any
    source: Path | str
    picks: list[int]
    markers_lost: bool = False

    @classmethod
    def open(
        cls, path: Path, channels: Sequence[str] | None = None, suffix: str | None = None
    ) -> Recording:
        """``suffix=".edf"`` gives the format of a file whose name does not."""
        import mne

        suffix = suffix or path.suffix.lower()
        if suffix in (".csv", ".tsv", *WORKBOOKS):
            return cls.from_array(*read_emotiv(path), path, channels)
        with reading(path, "a recording") as caught:
            if suffix != path.suffix.lower():
                with path.open("rb") as file:
                    raw = mne.io.read_raw_edf(file, preload=True)
            else:
                raw = (mne.io.read_raw_cnt if _is_neuroscan(path) else mne.io.read_raw)(path)
            said = " ".join(str(warning.message) for warning in caught)
            if "Invalid tag" in said or (suffix in (".edf", ".bdf") and _lacks_records(path, raw)):
                raise DataError(f"{path} is cut short: it ends before its header says it should")
        return cls(raw, path, pick_eeg(raw.info, path, channels), "outside data range" in said)

    @classmethod
    def from_array(
        cls,
        microvolts: Any,
        sfreq: float,
        names: Sequence[str],
        source: Path,
        channels: Sequence[str] | None = None,
    ) -> Recording:
        """A recording of this (channels, samples) array."""
        import mne

        with quietly(f"cannot read {source}"):
            info = mne.create_info(list(names), sfreq, "eeg")
            raw = mne.io.RawArray(np.asarray(microvolts, float) / MICROVOLTS, info)
        return cls(raw, source, pick_eeg(raw.info, source, channels))

    @property
    def sfreq(self) -> float:
        return float(self.raw.info["sfreq"])

    @property
    def seconds(self) -> float:
        return self.raw.n_times / self.sfreq

    def annotations(self) -> list[Event]:
        """The annotations, in order of time."""
        if self.markers_lost:
            raise DataError(f"{self.source} is cut short: some of its markers lie past its end")
        return [
            Event(mark["onset"] - self.raw.first_time, mark["duration"], str(mark["description"]))
            for mark in self.raw.annotations
        ]

    def triggers(self, **options: Any) -> list[Event]:
        """Steps of the trigger channel, labelled by their codes. Options go to ``find_events``."""
        import mne

        if "stim" not in self.raw.get_channel_types():
            return []
        with quietly(f"cannot read the triggers of {self.source}"):
            found = mne.find_events(self.raw, shortest_event=1, consecutive=True, **options)
        return [Event((at - self.raw.first_samp) / self.sfreq, 0, str(n)) for at, _, n in found]

    def holds(self, start: float, seconds: float) -> bool:
        """Whether this span has samples, and all of them were recorded."""
        first, count = round(start * self.sfreq), round(seconds * self.sfreq)
        return first >= 0 and 0 < count <= self.raw.n_times - first

    def signal(self, start: float, seconds: float) -> Signal:
        """(channels, samples) of a span that the recording holds."""
        first, count = round(start * self.sfreq), round(seconds * self.sfreq)
        check_size(8 * count * len(self.picks), f"{seconds:g} s of {self.source}")
        with quietly(f"cannot read {self.source}: it is damaged or cut short"):
            return (self.raw.get_data(self.picks, first, first + count) * MICROVOLTS).astype("f4")

    def cut(
        self,
        start: float,
        seconds: float,
        rest: tuple[float, float] | None = None,
        where: str | None = None,
        **fields: Any,
    ) -> Piece:
        """One trial, with the (start, seconds) span ``rest`` if the recording holds that."""
        where = where or f"the trial at {start:g} s of {self.source}"
        if not self.holds(start, seconds):
            raise DataError(
                f"{where}: {start:g} to {start + seconds:g} s is not within the "
                f"{self.seconds:g} s of {self.source}"
            )
        return Piece(
            X=self.signal(start, seconds),
            sfreq=self.sfreq,
            ch_names=tuple(self.raw.ch_names[i] for i in self.picks),
            where=where,
            source=self.source,
            start=start,
            rest=self.signal(*rest) if rest and self.holds(*rest) else None,
            **fields,
        )


def _is_neuroscan(path: Path) -> bool:
    """Two formats use ``.cnt``; ANT's is a RIFF file."""
    if path.suffix.lower() != ".cnt":
        return False
    with path.open("rb") as file:
        return file.read(4) not in (b"RIFF", b"RF64")


def _lacks_records(path: Path, raw: Any) -> bool:
    """MNE reads what there is of a truncated EDF or BDF file. The header knows better."""
    with path.open("rb") as file:
        header = file.read(256).replace(b"\0", b" ")
    declared = int(header[236:244]) * float(header[244:252])
    return declared > (raw.n_times + 1) / raw.info["sfreq"]
