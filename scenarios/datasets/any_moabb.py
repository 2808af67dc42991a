"""Any MOABB dataset, by its class name: every event, unfiltered, over the set's own interval."""

from __future__ import annotations

import difflib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from cl_eeg.atomic import replacing
from cl_eeg.common import digest, natural
from cl_eeg.errors import require_extra
from cl_eeg.notes import Modality
from cl_eeg.scenarios.cache import cache_folder
from cl_eeg.scenarios.cutting.assembly import assemble
from cl_eeg.scenarios.cutting.at_markers import Cutting, cut_at_markers
from cl_eeg.scenarios.datasets import open_dataset
from cl_eeg.scenarios.datasets.base import Card, Dataset
from cl_eeg.scenarios.datasets.published._through_moabb import moabb_datasets
from cl_eeg.scenarios.downloads.retrying import with_retries
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed, setting
from cl_eeg.scenarios.parsing.companions import files_of
from cl_eeg.scenarios.recordings.piece import Piece
from cl_eeg.scenarios.recordings.recording import Recording, pick_eeg
from cl_eeg.scenarios.trials import Trials

# MOABB's loaders for these crop, drop, mislabel or duplicate trials, so our readers stand in.
_CORRECTED: dict[str, dict[str, Any]] = {
    "Pressel2016": {"name": "coretto2017", "subset": "all"},
    "Nguyen2017_V": {"name": "nguyen2017", "condition": "vowels"},
    "Nguyen2017_S": {"name": "nguyen2017", "condition": "short_words"},
    "Nguyen2017_L": {"name": "nguyen2017", "condition": "long_words"},
    "Nguyen2017_SL": {"name": "nguyen2017", "condition": "short_long"},
    "Nieto2022": {"name": "nieto2022"},
    "AguileraRodriguez2025": {"name": "aguilera2025"},
}


@dataclass(frozen=True, kw_only=True)
class Moabb(Dataset):
    """Importing MOABB takes seconds, so its subjects and file names are remembered in the cache."""

    name = "moabb"
    card = Card(
        summary="any MOABB dataset, as dataset.moabb_name=BNCI2014_001",
        cue_order="MOABB's",
        citation="the set's, and MOABB: github.com/NeuroTechX/moabb",
        tried_on="only built files, placed where MOABB looks for Kalunga2016",
    )

    moabb_name: str | None = setting(None, "a class of moabb.datasets, such as BNCI2014_001")
    arguments: Mapping[str, Any] | None = setting(None, "for that class, such as {imagined:true}")
    offset: float = setting(
        0, "seconds from the start of the set's interval", least=-3600, most=3600
    )
    duration: float | None = setting(None, "seconds per trial; null is the whole interval", above=0)

    def _check(self) -> None:
        self._need("moabb_name", isinstance(self.moabb_name, str), "a name such as BNCI2014_001")
        if self._corrected:
            for key in ("arguments", "offset", "duration"):
                advice = f"left out; dataset={self._corrected.name} has this set's settings"
                self._need(key, not getattr(self, key), advice)

    @property
    def _corrected(self) -> Dataset | None:
        settings = _CORRECTED.get(self.label)
        return open_dataset({**settings, "path": self.path}) if settings else None

    @property
    def label(self) -> str:
        return str(self.moabb_name)

    @property
    def identity(self) -> dict[str, Any]:
        if self._corrected:
            return super().identity
        require_extra("moabb", "moabb", "dataset=moabb")
        return super().identity | {"moabb_version": metadata.version("moabb")}

    @property
    def modality(self) -> Modality:
        return self._corrected.modality if self._corrected else super().modality

    def subjects(self) -> list[str]:
        if self._corrected:
            return self._corrected.subjects()
        return natural(self._remembered("subjects", lambda data: map(str, data.subject_list)))

    def sources(self, subject: str) -> list[Path]:
        if self._corrected:
            return self._corrected.sources(subject)

        def locate(data: Any) -> Iterator[str]:
            with suppress(TypeError, NotImplementedError):  # not every set can name its files
                yield from _paths(data.data_path(_moabb_id(data, subject)))

        paths = self._remembered(f"files of {subject}", locate, os.path.exists)
        return [file for path in paths for file in files_of(Path(path))]

    def _read(self, subject: str) -> Trials:
        if self._corrected:
            return self._corrected.read(subject)
        with self._opened() as data:
            return self.trials_of(data, subject)

    def trials_of(self, data: Any, subject: str) -> Trials:
        """One subject of a dataset object of MOABB's."""
        (sessions,) = with_retries(
            lambda: data.get_data([_moabb_id(data, subject)]), self.label
        ).values()
        notes = ["Trial order and independence are as MOABB gives them, and were not checked."]
        return assemble(self._pieces(data, sessions, subject, notes), subject, notes)

    def _pieces(self, data: Any, sessions: Any, subject: str, notes: list[str]) -> Iterator[Piece]:
        # MOABB has already moved each annotation to the start of the dataset's interval.
        seconds = self.duration or data.interval[1] - data.interval[0]
        cutting = Cutting(offset=self.offset, duration=seconds)
        runs = [(name, run) for name in natural(sessions) for run in natural(sessions[name])]
        count = 0
        for position, (session, run) in enumerate(runs):
            raw, source = sessions[session][run], f"{self.label} {subject}, run {session}-{run}"
            recording = Recording(raw, source, pick_eeg(raw.info, source))
            markers = [mark for mark in recording.annotations() if mark.label in data.event_id]
            numbered = list(enumerate(markers, count))
            for piece in cut_at_markers(recording, numbered, cutting, notes, position):
                yield replace(piece, session=session)
            count += len(markers)

    @property
    def _root(self) -> Path:
        if self.path is not None and not Path(self.path).is_dir():
            raise DataError(f"dataset.path: {self.path} is not a folder")
        root = self.path or os.environ.get("MNE_DATA") or cache_folder() / "data" / "moabb"
        return Path(root).expanduser().absolute()

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        with moabb_datasets(self._root, f"cannot load {self.label} through MOABB") as datasets:
            self._root.mkdir(parents=True, exist_ok=True)
            known = {
                name: kind
                for name, kind in vars(datasets).items()
                if isinstance(kind, type) and issubclass(kind, datasets.base.BaseDataset)
            }
            if self.label not in known:
                near = difflib.get_close_matches(self.label, known, 8, 0)
                raise DataError(
                    f"dataset.moabb_name: MOABB has no {self.label!r}; the nearest of its "
                    f"{len(known)} datasets are {listed(near)}"
                )
            yield known[self.label](**(self.arguments or {}))

    def _remembered(
        self, question: str, ask: Callable[[Any], Any], valid: Callable[[str], bool] = bool
    ) -> list[str]:
        memo = cache_folder() / "moabb" / digest([self.identity, str(self._root), question])
        with suppress(OSError, ValueError, TypeError):
            if all(map(valid, answer := json.loads(memo.read_text()))):
                return answer
        with self._opened() as data:
            answer = with_retries(lambda: list(ask(data)), self.label)
        with suppress(OSError), replacing(memo) as scratch:
            scratch.write_text(json.dumps(answer))
        return answer


def read_object(data: Any) -> list[Trials]:
    """Every subject in the ``subject_list`` of a dataset that a program has made itself."""
    reader = Moabb(moabb_name=type(data).__name__)
    if reader.label in _CORRECTED:
        return [reader.read(subject) for subject in data.subject_list]
    return [reader.trials_of(data, str(subject)) for subject in data.subject_list]


def _moabb_id(data: Any, subject: str) -> Any:
    """The subject as MOABB spells it."""
    return next(each for each in data.subject_list if str(each) == subject)


def _paths(found: Any) -> Iterator[str]:
    """``data_path`` returns a path, or lists or mappings of them."""
    if isinstance(found, Mapping | list | tuple):
        for item in found.values() if isinstance(found, Mapping) else found:
            yield from _paths(item)
    elif isinstance(found, str | os.PathLike) and Path(found).exists():
        yield str(found)
