"""Our own copy of Epochs that a program held in memory, from which workers read them.

It is an ``.npz`` archive: the signal of each subject, and all else as JSON under ``about``.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import reading
from cl_eeg.scenarios.parsing.numpy_files import read_npz
from cl_eeg.scenarios.recordings.epoched import Epoched

SUFFIX = ".epochs"
FORMAT_VERSION = 1


def as_arrays(subjects: Mapping[str, Epoched]) -> dict[str, NDArray[Any]]:
    """The archive's members."""
    described = [field.name for field in fields(Epoched) if field.name != "read"]
    about = {name: {key: getattr(one, key) for key in described} for name, one in subjects.items()}
    signals = {
        f"X{place}": np.stack([epochs.read(i) for i in range(len(epochs.labels))])
        for place, epochs in enumerate(subjects.values())
    }
    return {"about": np.array(json.dumps({"format": FORMAT_VERSION, "subjects": about})), **signals}


def stored_subjects(path: Path) -> dict[str, Any]:
    """By subject, the fields of their ``Epoched``."""
    with reading(path, "a copy of Epochs"):
        about = json.loads(read_npz(path, ["about"])[0]["about"].item())
        if about["format"] != FORMAT_VERSION:
            raise DataError(f"{path} is from a newer version of cl_eeg; give the Epochs again")
        return dict(about["subjects"])


def read_stored(path: Path, subject: str) -> Epoched:
    """One subject's epochs."""
    subjects = stored_subjects(path)
    key = f"X{list(subjects).index(subject)}"
    return Epoched(read=read_npz(path, [key])[0][key].__getitem__, **subjects[subject])
