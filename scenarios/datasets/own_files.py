"""A researcher's own recordings: an array of trials, a manifest table, or marked recordings."""

from __future__ import annotations

import codecs
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.common import natural
from cl_eeg.scenarios.cutting.assembly import FITS, assemble
from cl_eeg.scenarios.cutting.at_markers import Cutting, across_breaks
from cl_eeg.scenarios.cutting.marked_files import MarkedFile, is_epochs
from cl_eeg.scenarios.cutting.plausibility import watched
from cl_eeg.scenarios.datasets.base import Card, Dataset, match
from cl_eeg.scenarios.datasets.published.base import walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_file
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.parsing.tables import TABLES, gist
from cl_eeg.scenarios.readers import bids, folders, manifest
from cl_eeg.scenarios.readers.by_suffix import open_recording
from cl_eeg.scenarios.readers.trial_arrays import npz_subjects, npz_trials
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import AXES, ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.recordings.units import VOLTS
from cl_eeg.scenarios.trials import Trials

_UNREAD = (".xls", ".ods", ".numbers", ".json", ".pkl", ".pickle", ".zip")


@dataclass(frozen=True, kw_only=True)
class Files(Dataset):
    """See ``configs/dataset/files.yaml`` for the settings, and ``docs/how-to/own-data.md``."""

    name = "files"
    added = ("unit", "axes", "signal", "events", "task", "similar_names")
    card = Card(
        summary="your own recordings: an array of trials, a manifest table, recordings or BIDS",
        tried_on="real .npz, .npy, .mat, FIF and CSV files; built files of other formats",
    )

    channels: Sequence[str] | None = None
    sfreq: float | None = None
    duration: float | None = None
    fit: str = "crop"
    offset: float = 0
    rest: float | None = None
    encoding: str | None = None
    unit: str | None = None
    axes: Sequence[str] | None = None
    signal: str | None = None
    events: str | None = None
    task: str | None = None
    similar_names: str = "refuse"

    def _check(self) -> None:
        self._need("path", self.path is not None, "the file or folder of your recordings")
        self._optional_list("channels")
        self._optional_positive("sfreq", "duration", "rest")
        self._number("offset", -3600, 3600)
        self._choice("fit", FITS)
        self._need(
            "fit", self.fit == "crop" or bool(self.duration), "crop without dataset.duration"
        )
        try:
            "".encode(codecs.lookup(str(self.encoding or "utf-8")).name)
        except LookupError:
            self._need("encoding", False, "the name of an encoding, such as cp1252")
        self._choice("unit", (None, *VOLTS))
        self._choice("similar_names", manifest.SIMILAR)
        self._optional_list("axes")
        axes = sorted(map(str, self.axes or AXES))
        named = axes in (sorted(AXES), sorted(AXES[1:]))
        self._need("axes", named, "channels, samples and perhaps trials, in the array's order")
        for key in ("signal", "events", "task"):
            self._need(key, isinstance(getattr(self, key), str | int | None), "a name, or null")

    @property
    def _file(self) -> Path:
        return Path(str(self.path))

    @property
    def _how(self) -> ReadOptions:
        signal, events = (
            None if name is None else str(name) for name in (self.signal, self.events)
        )
        same = {
            key: getattr(self, key) for key in ("channels", "sfreq", "unit", "axes", "encoding")
        }
        return ReadOptions(signal=signal, events=events, **same)

    @cached_property
    def _form(self) -> str:
        check_file(self._file)
        suffix = "" if self._file.is_dir() else self._file.suffix.lower()
        if suffix in (".npz", ".mat") and npz_subjects(self._file, self._how):
            return "array"
        listing = suffix in TABLES and manifest.is_manifest(self._file, self.encoding)
        return "manifest" if listing else "marked"

    @property
    def label(self) -> str:
        file = Path(os.path.normpath(self._file))
        return file.name if file.is_dir() else file.stem

    @property
    def identity(self) -> dict[str, Any]:
        return super().identity | {"path": str(self._file.resolve())}

    def subjects(self) -> list[str]:
        check_file(self._file)
        if self._form == "array":
            return natural(npz_subjects(self._file, self._how))
        if self._form == "manifest":
            return natural(entry.subject for entry in self._manifest())
        return natural(self._marked_files())

    def sources(self, subject: str) -> list[Path]:
        if self._form == "array":
            return [self._file]
        if self._form == "manifest":
            named = {entry.path: entry for entry in self._entries(subject)}.values()
            recordings = [self._file, *(entry.recording(self._file.parent) for entry in named)]
        else:
            recordings = self._marked_files()[subject]
        return [f for path in recordings for f in (*files_of(path), *bids.sidecars(path).values())]

    def _read(self, subject: str) -> Trials:
        if self._form == "array":
            trials = self._cut_array(npz_trials(self._file, subject, self._how))
        else:
            notes: list[str] = []
            cut = self._cut_manifest if self._form == "manifest" else self._cut_marked_files
            pieces = watched(cut(subject, notes), notes)
            trials = assemble(
                pieces, subject, notes, sfreq=self.sfreq, duration=self.duration, fit=self.fit
            )
        return _across_sessions(trials if self.similar_names == "keep" else _noting_slips(trials))

    def _cut_array(self, trials: Trials) -> Trials:
        self._need("rest", not self.rest, "left out for an array, which holds its own as rest")
        rate = f"the file's {trials.sfreq:g} Hz, or left out (see preprocess.resample)"
        self._need("sfreq", self.sfreq in (None, trials.sfreq), rate)
        samples = trials.X.shape[-1]
        within = f"within the trials' {samples / trials.sfreq:g} s"
        first = round(self.offset * trials.sfreq)
        self._need("offset", 0 <= first < samples, within)
        end = first + round(self.duration * trials.sfreq) if self.duration else samples
        self._need("duration", first < end <= samples, within)
        self._need("fit", self.fit == "crop", "crop for an array, whose trials have one length")
        return replace(trials, X=trials.X[..., first:end])

    def _manifest(self) -> tuple[manifest.Entry, ...]:
        return manifest.read_manifest(self._file, self.encoding, self.similar_names)

    def _entries(self, subject: str) -> list[manifest.Entry]:
        entries = [entry for entry in self._manifest() if entry.subject == subject]
        wanted = self._wanted((entry.label for entry in entries), subject)
        return [entry for entry in entries if entry.label in wanted]

    def _cut_manifest(self, subject: str, notes: list[str]) -> Iterator[Piece]:
        by_file: dict[Path, list[manifest.Entry]] = {}
        for entry in self._entries(subject):
            by_file.setdefault(entry.recording(self._file.parent), []).append(entry)
        for path, rows in by_file.items():
            how = bids.with_channels(replace(self._how, events=None), bids.sidecars(path), notes)
            recording, broken = open_recording(path, how), 0
            notes += recording.notes
            for entry in rows:
                onset = entry.onset or 0
                seconds = self._seconds(entry, recording)
                if recording.breaks(onset + self.offset, seconds):
                    broken += 1
                    continue
                order = entry.onset if entry.order is None and len(by_file) == 1 else entry.order
                yield recording.cut(
                    onset + self.offset,
                    seconds,
                    (onset - self.rest, self.rest) if self.rest else None,
                    entry.where,
                    label=entry.label,
                    id=entry.number,
                    order=None if order is None else (order,),
                    session=entry.session,
                    group=entry.group,
                )
            notes += across_breaks(recording, broken)

    def _seconds(self, entry: manifest.Entry, recording: Recording) -> float:
        """How much of the recording a row takes."""
        if entry.duration == 0 and not self.duration:
            raise DataError(f"{entry.where}: the duration is 0 or n/a; set dataset.duration")
        start = (entry.onset or 0) + self.offset
        seconds = entry.duration or recording.seconds - start
        open_ended = not entry.duration and entry.onset is not None
        croppable = self.fit != "stretch" and recording.breaks(start, seconds)
        return (
            min(seconds, self.duration) if self.duration and (open_ended or croppable) else seconds
        )

    def _marked_files(self) -> dict[str, list[Path]]:
        root = self._file
        if not root.is_dir() or root.suffix.lower() == ".mff":
            if root.suffix.lower() in _UNREAD:
                raise DataError(
                    f"cannot read {root}: dataset.path takes an .npz or .mat of trials, a manifest "
                    f"({listed(TABLES)}), a recording with markers, or a folder of those"
                )
            return {bids.entity("sub", root.name) or "1": [root]}
        paths = [path for _, path in walk(root, folders.RECORDINGS)]
        if self.task is not None:
            tasks = {path: bids.entity("task", path.name) for path in paths}
            choices = natural(filter(None, tasks.values()))
            (task,) = match([self.task], choices, f"dataset.task: {root} has no task")
            paths = [path for path in paths if tasks[path] == task]
        if not (found := folders.by_subject(root, paths)):
            others = [p.name for p in root.iterdir() if p.suffix in (".npz", ".mat", *TABLES)]
            hint = f"; to read a table or array, name it: {listed(sorted(others), 3)}"
            raise DataError(f"{root} holds no MNE epochs or raw files{hint * bool(others)}")
        return found

    def _open_marked_files(self, subject: str, notes: list[str]) -> list[MarkedFile]:
        paths = self._marked_files()[subject]
        if len(kinds := {is_epochs(path): path for path in paths}) > 1:
            raise DataError(
                f"subject {subject} has both epochs ({kinds[True]}) and raw files "
                f"({kinds[False]}), which may hold the same trials; keep one kind"
            )
        if True in kinds:
            return [MarkedFile.of_epochs(path, self._how, notes) for path in paths]
        classes = [str(name) for name in self.classes or ()]
        files = [MarkedFile.of_recording(path, self._how, classes, notes) for path in paths]
        marked = [file for file in files if file.labels]
        for path in (file.path for file in files if not file.labels):
            if not (marked and bids.is_bids(path)):  # where a task such as rest has no events
                raise DataError(
                    f"{path} has no {self.events or 'annotations or triggers'} that mark trials; "
                    "list them in a manifest, a table of path and label"
                )
            notes.append(f"Left out {path.name}, which has no events.")
        if len(tasks := natural(bids.entity("task", f.path.name) or "none" for f in marked)) > 1:
            notes.append(f"Warning: the tasks {listed(tasks)} are pooled; dataset.task keeps one.")
        return marked

    def _cut_marked_files(self, subject: str, notes: list[str]) -> Iterator[Piece]:
        files = self._open_marked_files(subject, notes)
        wanted = self._wanted((label for file in files for label in file.labels), subject)
        cutting = Cutting(
            offset=self.offset,
            duration=self.duration,
            own_duration=self.fit != "crop",
            rest=self.rest,
        )
        positions = folders.positions([f.path for f in files], [f.date for f in files], notes)
        first_id = 0
        for file, position in zip(files, positions, strict=True):
            session = bids.entity("ses", str(file.path.relative_to(self._file.parent))) or "1"
            for piece in file.pieces(wanted, cutting, notes, position):
                yield replace(piece, id=first_id + piece.id, session=session)
            first_id += len(file.labels)


def _noting_slips(trials: Trials) -> Trials:
    """A program wrote these labels, so near twins are more likely meant than in a manifest."""
    counts = Counter(map(gist, trials.classes))
    if not (alike := [repr(name) for name in trials.classes if counts[gist(name)] > 1]):
        return trials
    note = f"Warning: these labels are almost the same, but are distinct classes: {listed(alike)}."
    return replace(trials, notes=(*trials.notes, note))


def _across_sessions(trials: Trials) -> Trials:
    """Where ``order`` starts again in each session, put the sessions one after another."""
    if trials.order is None:
        return trials
    if len(set(zip(trials.session, trials.order, strict=True))) == len(set(trials.order)):
        return trials
    names = natural(trials.session.tolist())
    rank = np.unique(trials.order, return_inverse=True)[1]
    order = np.array([names.index(name) for name in trials.session], float) * len(trials) + rank
    note = "Order starts again in each session; sessions are taken in the order of their names."
    return replace(trials, order=order, notes=(*trials.notes, note))
