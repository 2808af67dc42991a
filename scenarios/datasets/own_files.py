"""A researcher's own recordings: an array of trials, a manifest table, or marked recordings."""

from __future__ import annotations

import codecs
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from cl_eeg.common import natural
from cl_eeg.notes import Note
from cl_eeg.scenarios.cutting.assembly import FITS, assemble
from cl_eeg.scenarios.cutting.at_markers import Cutting
from cl_eeg.scenarios.cutting.by_manifest import cut_listed
from cl_eeg.scenarios.cutting.cues import counted
from cl_eeg.scenarios.cutting.marked_files import Marked, MarkedEpochs, of_epochs, open_marked
from cl_eeg.scenarios.cutting.plausibility import doubts, with_warnings
from cl_eeg.scenarios.datasets.base import Card, Dataset, match
from cl_eeg.scenarios.datasets.published.base import walk
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_file
from cl_eeg.scenarios.options import listed, setting
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.parsing.tables import TABLES, commonest_spellings
from cl_eeg.scenarios.readers import bids, folders, manifest, stored_epochs
from cl_eeg.scenarios.readers.trial_arrays import array_subjects, read_arrays
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.read_options import AXES, ReadOptions
from cl_eeg.scenarios.recordings.units import VOLTS
from cl_eeg.scenarios.trials import Trials

_UNREAD = (".xls", ".ods", ".numbers", ".json", ".pkl", ".pickle", ".zip")
_FOR_SIGNALS = ("sfreq", "duration", "fit", "offset", "rest", "unit")
_ONLY_FOR = {"axes": (".mat", ".npy", ".npz"), "signal": (".mat", ".npy", ".npz", ".xdf")}


@dataclass(frozen=True, kw_only=True)
class Files(Dataset):
    """The trials at ``path``. ``docs/how-to/own-data.md`` describes each form that it takes."""

    name = "files"
    card = Card(
        summary="your own recordings: an array of trials, a manifest table, recordings or BIDS",
        tried_on="real .npz, .npy, .mat, FIF and CSV files; built files of other formats",
    )

    path: str | None = setting(
        None, "an .npz or .mat of trials, a manifest table, a recording with markers, or a folder"
    )
    channels: Sequence[str] | None = setting(
        None, "the channels to read; null means all signal channels, which must agree between files"
    )
    sfreq: float | None = setting(
        None, "the rate of files that state none; others are resampled to it", above=0
    )
    duration: float | None = setting(
        None, "seconds per trial; null takes each trial's own, and refuses unequal ones", above=0
    )
    fit: str = setting(
        "crop",
        "what happens to trials shorter than duration: crop refuses them; stretch resamples all",
        choices=FITS,
    )
    offset: float = setting(0, "seconds from a cue to its trial's start", least=-3600, most=3600)
    rest: float | None = setting(
        None, "seconds before each cue to keep as its rest period, for the audit", above=0
    )
    encoding: str | None = setting(None, "of text that is neither UTF-8 nor UTF-16, such as cp1252")
    unit: str | None = setting(None, "of files that name none", choices=tuple(VOLTS), added=True)
    axes: Sequence[str] | None = setting(
        None, "of an array, in its order, such as [trials,samples,channels]", added=True
    )
    signal: str | None = setting(
        None,
        "the variable of a .mat or .npz, or the stream of an XDF file, that holds the signal",
        added=True,
    )
    events: str | None = setting(
        None, "what marks trials: annotations, triggers, or a channel, column or stream", added=True
    )
    task: str | None = setting(None, "in a BIDS folder, the one task to read", added=True)
    similar_names: Literal["refuse", "merge", "keep"] = setting(
        "refuse",
        'whether "Yes" and "yes.", or 1 and 1.0, are one name (merge) or two (keep)',
        added=True,
    )
    onset_unit: Literal["s", "ms", "samples"] = setting(
        "s", "of the onsets and durations in a manifest or a BIDS events.tsv", added=True
    )
    precomputed: bool = setting(
        False,
        "X holds (trials, features) or (trials, features, windows), and not a signal",
        added=True,
    )

    def _check(self) -> None:
        self._need("path", self.path is not None, "the file or folder of your recordings")
        self._need(
            "fit", self.fit == "crop" or bool(self.duration), "crop without dataset.duration"
        )
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            self._need("encoding", False, "the name of an encoding, such as cp1252")
        named = sorted(self.axes or AXES) in (sorted(AXES), sorted(AXES[1:]))
        self._need("axes", named, "channels, samples and perhaps trials, in the array's order")
        for key in _FOR_SIGNALS if self.precomputed else ():
            unset = getattr(self, key) == getattr(Files, key)
            self._need(key, unset, "left out for precomputed features, which are no signal")

    @property
    def _file(self) -> Path:
        return Path(str(self.path))

    @property
    def _is_folder(self) -> bool:
        """Whether ``path`` is a folder of recordings. Some formats are folders themselves."""
        return self._file.is_dir() and self._file.suffix.lower() not in folders.BUNDLES

    @property
    def _how(self) -> ReadOptions:
        same = {f.name: getattr(self, f.name) for f in fields(ReadOptions) if hasattr(self, f.name)}
        return replace(ReadOptions(**same), classes=self.classes or ())

    @property
    def _cutting(self) -> Cutting:
        return Cutting(
            offset=self.offset,
            duration=self.duration,
            marker_first=self.fit != "crop",
            stretch=self.fit == "stretch",
            rest=self.rest,
        )

    @cached_property
    def _form(self) -> Literal["array", "manifest", "marked", "stored epochs"]:
        check_file(self._file)
        suffix = "" if self._file.is_dir() else self._file.suffix.lower()
        if suffix in (".npz", ".mat") and array_subjects(self._file, self._how):
            return "array"
        arrays_only = "false here: features are read from arrays, or an .npz or .mat of X and y"
        self._need("precomputed", not self.precomputed, arrays_only)
        if suffix == stored_epochs.SUFFIX:
            return "stored epochs"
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
            return natural(array_subjects(self._file, self._how))
        if self._form == "stored epochs":
            return natural(stored_epochs.stored_subjects(self._file))
        if self._form == "manifest":
            return natural(entry.subject for entry in self._manifest())
        return natural(self._marked_files())

    def sources(self, subject: str) -> list[Path]:
        if self._form in ("array", "stored epochs"):
            return [self._file]
        if self._form == "manifest":
            named = {entry.path: entry for entry in self._entries(subject, [])}.values()
            recordings = [self._file, *(entry.recording(self._file.parent) for entry in named)]
        else:
            recordings = self._marked_files()[subject]
        return [f for path in recordings for f in (*files_of(path), *bids.sidecars(path).values())]

    def _read(self, subject: str) -> Trials:
        if self.onset_unit != "s" and self._form != "manifest":
            tabled = any(file.name.endswith("events.tsv") for file in self.sources(subject))
            self._need("onset_unit", tabled, "s without a manifest or an events.tsv")
        notes: list[str] = [
            Note.warning(f"dataset.{key} has no effect on these files.")
            for key in self._unused_settings(subject)
        ]
        files: Sequence[Marked]
        if self._form == "manifest":
            entries = self._entries(subject, notes)
            pieces = cut_listed(entries, self._file, self._how, self._cutting, notes)
            return _checked(self._joined(pieces, subject, notes))
        if self._form == "marked":
            files = open_marked(self._marked_files()[subject], self._how, notes)
        elif self._form == "stored epochs":
            stored = stored_epochs.read_stored(self._file, subject)
            files = of_epochs({self._file: stored}, self._how, notes)
        else:
            trials, epochs = read_arrays(self._file, subject, self._how)
            if epochs is None:
                return _checked(self._cut_array(trials).noting(*notes))
            notes += trials.notes
            files = [MarkedEpochs(self._file, epochs, list(epochs.ch_names))]
        return _checked(self._joined(self._cut_marked(files, subject, notes), subject, notes))

    def _unused_settings(self, subject: str) -> Iterator[str]:
        """The settings that were given, but serve only other kinds of file than this subject's."""
        if self.task is not None and not self._is_folder:
            yield "task"
        for key, suffixes in _ONLY_FOR.items():
            if getattr(self, key) and not any(
                file.suffix.lower() in suffixes for file in self.sources(subject)
            ):
                yield key

    def _joined(self, pieces: Iterable[Piece], subject: str, notes: list[str]) -> Trials:
        pieces = with_warnings(pieces, notes)
        return assemble(
            pieces, subject, notes, sfreq=self.sfreq, duration=self.duration, fit=self.fit
        )

    def _classes_of(self, labels: Sequence[str], subject: str, notes: list[str]) -> dict[str, str]:
        """The class of each label that is kept. ``notes`` tells of those that are not."""
        usual = commonest_spellings(labels)
        if self.similar_names == "merge":  # in the user's spelling, if they gave one
            asked = {usual[label]: label for label in usual if label in (self.classes or ())}
            names = {label: asked.get(common, common) for label, common in usual.items()}
        else:
            names = {label: label for label in usual}
        wanted = self._wanted(names.values(), subject)
        if others := [label for label in labels if names[label] not in wanted]:
            notes.append(
                f"Left out {len(others)} cues that are not in dataset.classes: {counted(others)}."
            )
        spellings, kept = Counter(usual.values()), {usual[name] for name in wanted}
        alike = sorted(name for name in usual if spellings[usual[name]] > 1 and usual[name] in kept)
        # A program wrote these labels, so near twins are more likely meant than in a manifest.
        if alike and self.similar_names == "refuse":
            notes.append(
                Note.warning(
                    "these labels are almost the same, but are distinct classes: "
                    f"{listed(map(repr, alike))}. dataset.similar_names=merge joins them."
                )
            )
        return {label: name for label, name in names.items() if name in wanted}

    def _cut_array(self, trials: Trials) -> Trials:
        notes: list[str] = []
        classes = self._classes_of(trials.y.tolist(), trials.subject, notes)
        if self.classes:
            trials = trials.take(np.isin(trials.y, list(classes)))
        trials = replace(trials.noting(*notes), y=np.array([classes[y] for y in trials.y.tolist()]))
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

    def _entries(self, subject: str, notes: list[str]) -> list[manifest.Entry]:
        entries = [entry for entry in self._manifest() if entry.subject == subject]
        classes = self._classes_of([entry.label for entry in entries], subject, notes)
        return [entry for entry in entries if entry.label in classes]

    def _marked_files(self) -> dict[str, list[Path]]:
        root = self._file
        if not self._is_folder:
            if root.suffix.lower() in _UNREAD:
                raise DataError(
                    f"cannot read {root}: dataset.path takes an .npz or .mat of trials, a manifest "
                    f"({listed(TABLES)}), a recording with markers, or a folder of those"
                )
            return {bids.entity("sub", root.name) or "1": [root]}
        paths = (
            [path for _, path in walk(root, folders.RECORDINGS)]
            or sorted(p for p in root.rglob("[!.]*") if p.suffix.lower() in folders.BUNDLES)
            or [path for _, path in walk(root, folders.NATIVE)]
        )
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

    def _cut_marked(
        self, files: Sequence[Marked], subject: str, notes: list[str]
    ) -> Iterator[Piece]:
        classes = self._classes_of([label for f in files for label in f.labels], subject, notes)
        positions = folders.positions([f.path for f in files], [f.date for f in files], notes)
        first_id = 0
        for file, position in zip(files, positions, strict=True):
            session = bids.entity("ses", str(file.path.relative_to(self._file.parent)))
            labels = [classes.get(label) for label in file.labels]
            for piece in file.pieces(labels, self._cutting, notes, position):
                yield replace(piece, id=first_id + piece.id, session=session or piece.session)
            first_id += len(labels)


def _checked(trials: Trials) -> Trials:
    return _across_sessions(trials).noting(*doubts(trials))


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
    return replace(trials, order=order).noting(note)
