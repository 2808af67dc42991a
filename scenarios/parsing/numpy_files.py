"""Reading NumPy files without unpickling, and without trusting the sizes that they claim."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_claim, check_size, reading


def read_npy(path: Path) -> NDArray[Any]:
    """The array in an ``.npy`` file."""
    with reading(path, "a NumPy .npy file"), path.open("rb") as file:
        return _array(file, path.stat().st_size, str(path))


def read_npz(path: Path, keys: Collection[str]) -> tuple[dict[str, NDArray[Any]], list[str]]:
    """The arrays among ``keys`` that an ``.npz`` file holds, and the names of all it holds."""
    with reading(path, "a NumPy .npz file"), zipfile.ZipFile(path) as archive:
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        arrays = {}
        for key in members.keys() & set(keys):
            with archive.open(members[key]) as file:
                held = archive.getinfo(members[key]).file_size
                arrays[key] = _array(file, held, f"{path}: {key}")
        return arrays, list(members)


def _array(file: IO[bytes], held: int, what: str) -> NDArray[Any]:
    npy = np.lib.format
    header = (
        npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    )
    shape, _, dtype = header(file)
    if dtype.hasobject:
        raise DataError(
            f"{what} holds pickled Python objects, which are never loaded; save text with "
            ".astype(str), and list trials of unequal length in a manifest"
        )
    check_size(math.prod(shape) * dtype.itemsize, what)
    check_claim(file.tell() + math.prod(shape) * dtype.itemsize, held, what)
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
