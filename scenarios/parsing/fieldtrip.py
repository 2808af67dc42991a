"""FieldTrip's data structures, put in the terms of an array of trials."""

from __future__ import annotations

from typing import Any

import numpy as np


def translate(variables: dict[str, Any]) -> None:
    """Among a MATLAB file's flattened variables, give each FieldTrip struct our names.

    It gains ``ch_names``, ``y`` and, for each trial, ``tmin`` and ``trial_samples``. Trials of
    unequal length become one array, padded with zeros after their ``trial_samples``.
    """
    ends = ("fsample", "trialinfo")
    for struct in {
        name.removesuffix(end) for name in variables for end in ends if name.endswith(end)
    }:
        if f"{struct}label" in variables:
            variables[f"{struct}ch_names"] = variables.pop(f"{struct}label")
        if f"{struct}trialinfo" not in variables:
            continue
        variables[f"{struct}y"] = variables[f"{struct}trialinfo"]
        times = variables.get(f"{struct}time")
        if not (isinstance(times, list) and times and all(np.size(time) > 1 for time in times)):
            continue
        lengths = np.array([len(time) for time in times])
        variables[f"{struct}tmin"] = np.array([time[0] for time in times])
        variables[f"{struct}trial_samples"] = lengths
        variables.setdefault(f"{struct}fsample", round(1 / np.diff(times[0]).mean(), 6))
        cells = [f"{struct}trial.{number + 1}" for number in range(len(times))]
        if all(cell in variables for cell in cells):
            padding = (((0, 0), (0, lengths.max() - length)) for length in lengths)
            variables[f"{struct}trial"] = np.stack(
                [*map(np.pad, map(variables.pop, cells), padding)]
            )
