"""MATLAB files older than version 7.3."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.formats.guard import check_size, reading
from cl_eeg.scenarios.options import listed


def read_mat(path: Path, *names: str, optional: tuple[str, ...] = ()) -> dict[str, Any]:
    """These variables, with no axis squeezed away. A struct's fields are attributes."""
    from scipy.io import loadmat, whosmat

    with reading(path, "a MATLAB file"):
        shapes = {name: shape for name, shape, _ in whosmat(path)}
        if missing := [name for name in names if name not in shapes]:
            raise DataError(f"{path} lacks {listed(missing)}; it holds {listed(shapes)}")
        wanted = [name for name in names + optional if name in shapes]
        check_size(sum(8 * math.prod(shapes[name]) for name in wanted), f"{path}, unpacked,")
        return loadmat(path, variable_names=wanted, struct_as_record=False)
