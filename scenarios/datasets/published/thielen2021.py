"""Thielen et al. 2021: 20 flicker codes in random order. A positive control, not speech."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.datasets.base import VISUAL, Card
from cl_eeg.scenarios.datasets.published.base import Published, checksums, numbered
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.parsing.numpy_files import read_npz
from cl_eeg.scenarios.trials import Trials

URL = (
    "https://raw.githubusercontent.com/thijor/pyntbci/"
    "a280dd63fbc9d08f73e3474d9aef8507a0675be9/pyntbci/data"
)
SFREQ, SHAPE = 240, (100, 8, 2520)


@dataclass(frozen=True, kw_only=True)
class Thielen2021(Published):
    """Reads ``thielen2021_sub-NN.npz``, the excerpts that the authors ship with PyntBCI."""

    name = "thielen2021"
    origin = "the thielen2021_sub-NN.npz files of github.com/thijor/pyntbci"
    card = Card(
        summary="not speech: code-modulated visual responses; 8 channels, 240 Hz, 2.1 s",
        modality=VISUAL,
        classes="20",
        subjects="5",
        cue_order="five shuffled rounds",
        licence="BSD-3-Clause (PyntBCI, which holds these excerpts)",
        citation="Thielen et al. 2021, J. Neural Eng., doi:10.1088/1741-2552/abecef; "
        "data doi:10.34973/9txv-z787",
        tried_on="real files (all 5 subjects)",
    )

    duration: float = 2.1

    def _check(self) -> None:
        self._number("duration", 0.1, SHAPE[-1] / SFREQ)

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(r"thielen2021_sub-(\d+)\.npz")

    def _downloadable(self) -> list[str]:
        return numbered(5)

    def _fetch(self, subject: str) -> None:
        name = f"thielen2021_sub-{subject:0>2}.npz"
        self._download(URL, {name: checksums(self.name)[name]})

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        arrays, _ = read_npz(path, ["X", "y", "fs"])
        X, y, sfreq = (arrays.get(key, np.empty(0)) for key in ("X", "y", "fs"))
        shapes = X.shape == SHAPE and y.shape == SHAPE[:1] and sfreq.ravel().tolist() == [SFREQ]
        if not (shapes and X.dtype.kind == "f" and y.dtype.kind in "iu"):
            raise DataError(
                f"{path} must hold numbers X of shape {SHAPE}, a whole number y for each trial, "
                f"and fs = {SFREQ}; fetch it again from {URL}"
            )
        return Trials.from_arrays(
            X[..., : round(self.duration * SFREQ)],
            [f"code{code:02}" for code in y],
            SFREQ,
            subject=subject,
            order=np.arange(len(y)),
            source=str(path),
        )
