"""Preprocessed trials, cached by the content of their sources.

An entry is an ``.npz`` file: the arrays of :class:`Trials`, and the rest as JSON under ``about``.
ZIP checksums expose a damaged entry, which is then built again.
"""

from __future__ import annotations

import hashlib
import json
import os
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.atomic import replacing
from cl_eeg.common import digest, source_digest
from cl_eeg.notes import Note
from cl_eeg.scenarios.cache import cache_folder, file_digest
from cl_eeg.scenarios.datasets import Dataset
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.preparation.preprocess import Preprocess
from cl_eeg.scenarios.trials import TrialIndex, Trials

FORMAT_VERSION = 1
_INDEX = ("y", "ids", "group", "order", "session")
_SIGNALS = ("X", "rest")
_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)


@dataclass(frozen=True, eq=False, kw_only=True)
class Prepared:
    """A handle on one subject's prepared trials. It holds no signal, so it is cheap to send.

    Attributes:
        fingerprint: a digest of the trials, which does not depend on where they came from.
        shape: (channels, samples) of one trial, or (features, windows) if ``precomputed``.
    """

    index: TrialIndex
    fingerprint: str
    shape: tuple[int, int]
    sfreq: float
    ch_names: tuple[str, ...]
    precomputed: bool
    _recipe: _Recipe

    def load(self) -> Trials:
        """The trials, built again if the cache has lost them."""
        about, arrays = self._recipe.fetch(_INDEX + _SIGNALS)
        if about["fingerprint"] != self.fingerprint:
            raise DataError(
                f"the files of subject {self.index.subject} of {self._recipe.dataset.label} "
                "changed during the run; start it again"
            )
        return Trials(
            subject=self.index.subject,
            notes=self.index.notes,
            sfreq=self.sfreq,
            ch_names=self.ch_names,
            precomputed=self.precomputed,
            **arrays,
        )


def prepare(
    dataset: Dataset, subject: str | int, preprocess: Preprocess | Mapping[str, Any] | None = None
) -> Prepared:
    """Read and preprocess one subject, unless the cache already holds the result.

    ``preprocess`` may be a mapping of the settings that differ from the dataset's defaults.
    """
    if isinstance(preprocess, Preprocess):
        steps = preprocess
    else:
        steps = Preprocess.from_settings({"demean": not dataset.precomputed, **(preprocess or {})})
    if dataset.precomputed:
        steps.refuse_for_features()
    (name,) = dataset.select([subject])
    recipe = _Recipe(dataset, name, steps, _key(dataset, name, steps))
    about, arrays = recipe.fetch(_INDEX)
    kinds = about.get("note_kinds", ["info"] * len(about["notes"]))  # which 0.1.0 did not store
    return Prepared(
        index=TrialIndex(subject=name, notes=tuple(map(Note, about["notes"], kinds)), **arrays),
        fingerprint=about["fingerprint"],
        shape=tuple(about["shape"]),
        sfreq=about["sfreq"],
        ch_names=tuple(about["ch_names"]),
        precomputed=about.get("precomputed", False),
        _recipe=recipe,
    )


@dataclass(frozen=True)
class _Recipe:
    dataset: Dataset
    subject: str
    steps: Preprocess
    key: str

    def fetch(self, keys: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The description and these arrays of the entry, which one process builds if need be."""
        path = cache_folder() / f"trials-v{FORMAT_VERSION}" / f"{self.key}.npz"
        if entry := _read(path, keys):
            return entry
        with _locked(path):
            if entry := _read(path, keys):
                return entry
            trials = self.steps.apply(self.dataset.read(self.subject))
            about = _describe(trials)
            if _key(self.dataset, self.subject, self.steps) == self.key:  # sources are unchanged
                with replacing(path) as scratch, scratch.open("wb") as file:
                    np.savez(file, about=json.dumps(about), **_arrays(trials))
            return about, {key: getattr(trials, key) for key in keys}


def _key(dataset: Dataset, subject: str, steps: Preprocess) -> str:
    files = dataset.sources(subject)
    settings = {key: value for key, value in dataset.identity.items() if key != "path"}
    # Names count too: a folder's name can be a class, and a file's a session.
    root = os.path.commonpath([file.absolute().parent for file in files]) if files else ""
    contents = [(Path(os.path.relpath(f, root)).as_posix(), file_digest(f)) for f in files]
    return digest([_code_digest(), settings, subject, steps.as_json(), contents])[:32]


@cache
def _code_digest() -> str:
    """A digest of the code that reads and preprocesses: all of ``scenarios`` but what follows."""
    return source_digest(
        "scenarios", "common.py", "notes.py", skip=["scenarios/audit", "scenarios/experiences"]
    )


def _arrays(trials: Trials) -> dict[str, Any]:
    held = {key: getattr(trials, key) for key in _INDEX + _SIGNALS}
    return {key: array for key, array in held.items() if array is not None}


def _describe(trials: Trials) -> dict[str, Any]:
    about = {"shape": trials.X.shape[1:], "sfreq": trials.sfreq, "ch_names": trials.ch_names}
    if trials.precomputed:  # only then, so that a signal keeps its published fingerprint
        about["precomputed"] = True
    content = hashlib.sha256(digest(about).encode())
    for key, array in _arrays(trials).items():
        content.update(key.encode())
        if array.dtype.kind == "U":
            content.update(digest(array.tolist()).encode())
        else:
            content.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return about | {
        "fingerprint": content.hexdigest()[:16],
        "notes": trials.notes,
        "note_kinds": [note.kind for note in trials.notes],
        "held": list(_arrays(trials)),
    }


def _read(path: Path, keys: tuple[str, ...]) -> tuple[dict[str, Any], dict[str, Any]] | None:
    """None if the entry is missing or damaged."""
    try:
        with zipfile.ZipFile(path) as entry:

            def array(key: str) -> Any:
                with entry.open(f"{key}.npy") as file:
                    values = np.lib.format.read_array(file, allow_pickle=False)
                    file.read()  # the checksum is compared at the member's end
                    return values

            about = json.loads(array("about").item())
            return about, {key: array(key) if key in about["held"] else None for key in keys}
    except _DAMAGE:
        return None


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock

    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            yield
    except OSError as error:
        raise DataError(
            f"cannot write the cache in {path.parent} ({error.strerror or error}); "
            "set CL_EEG_CACHE to another folder"
        ) from error
