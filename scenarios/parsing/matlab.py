"""MATLAB files."""

from __future__ import annotations

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, reading
from cl_eeg.scenarios.options import listed


def read_mat(path: Path, *names: str, optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """These variables, of a file before 7.3, unsqueezed. A struct's fields are attributes."""
    from scipy.io import loadmat, whosmat

    with reading(path, "a MATLAB file"):
        shapes = {name: shape for name, shape, _ in whosmat(path)}
        if missing := [name for name in names if name not in shapes]:
            raise DataError(f"{path} lacks {listed(missing)}; it holds {listed(shapes)}")
        wanted = [name for name in names + optional if name in shapes]
        check_size(sum(8 * math.prod(shapes[name]) for name in wanted), f"{path}, unpacked,")
        return loadmat(path, variable_names=wanted, struct_as_record=False)


def load_mat(path: Path, names: Collection[str] | None = None) -> dict[str, Any]:
    """Those of these variables, or all, that a file of any version holds. Structs are dicts."""
    import pymatreader

    with reading(path, "a MATLAB file"):
        held = {name: shape for name, shape, _ in pymatreader.whosmat(path)}
        shapes = {name: shape for name, shape in held.items() if names is None or name in names}
        check_size(sum(8 * math.prod(shape) for shape in shapes.values()), f"{path}, unpacked,")
        found = pymatreader.read_mat(path, list(shapes)) if shapes else {}
        for name, shape in shapes.items():
            if len(shape) == 3 and isinstance(found.get(name), np.ndarray):
                found[name] = found[name].reshape(shape)  # one channel keeps its axis
        return {name: found[name] for name in shapes if name in found}
