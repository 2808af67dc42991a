"""Thielen et al. 2021: 20 flicker codes in random order. A positive control, not speech."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.datasets.base import VISUAL, Card
from cl_eeg.scenarios.datasets.published.base import Published, numbered
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.parsing.numpy_files import read_npz
from cl_eeg.scenarios.trials import Trials

SFREQ, SHAPE = 240, (100, 8, 2520)


@dataclass(frozen=True, kw_only=True)
class Thielen2021(Published):
    """Reads ``thielen2021_sub-NN.npz``, the excerpts that the authors ship with PyntBCI."""

    name = "thielen2021"
    origin = "the thielen2021_sub-NN.npz files of github.com/thijor/pyntbci"
    github = GitHub("thijor/pyntbci", "a280dd63fbc9d08f73e3474d9aef8507a0675be9", "pyntbci/data")
    card = Card(
        summary="a positive control: code-modulated flicker",
        modality=VISUAL,
        trial="8 channels, 240 Hz, 2.1 s",
        classes="20",
        subjects="5",
        cue_order="five shuffled rounds",
        licence="BSD-3-Clause (PyntBCI, which holds these excerpts)",
        citation="Thielen et al. 2021, J. Neural Eng., doi:10.1088/1741-2552/abecef; "
        "data doi:10.34973/9txv-z787",
        tried_on="real files (all 5 subjects)",
        remarks="The authors' excerpts, filtered to 1-65 Hz. A code repeats five times in a "
        "trial. `dataset.duration=10.5 preprocess.window=2.1` gives all five, which no "
        "split separates.",
    )

    duration: float = setting(2.1, "seconds kept of each trial", least=0.1, most=SHAPE[-1] / SFREQ)

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(r"thielen2021_sub-(\d+)\.npz")

    def _downloadable(self) -> list[str]:
        return numbered(5)

    def _files_to_fetch(self, subject: str) -> str:
        return f"thielen2021_sub-{subject:0>2}.npz"

    def _read(self, subject: str) -> Trials:
        path = self._only(self.sources(subject))
        arrays, _ = read_npz(path, ["X", "y", "fs"])
        X, y, sfreq = (arrays.get(key, np.empty(0)) for key in ("X", "y", "fs"))
        shapes = X.shape == SHAPE and y.shape == SHAPE[:1] and sfreq.ravel().tolist() == [SFREQ]
        if not (shapes and X.dtype.kind == "f" and y.dtype.kind in "iu"):
            raise DataError(
                f"{path} must hold numbers X of shape {SHAPE}, a whole number y for each trial, "
                f"and fs = {SFREQ}; fetch it again"
            )
        return Trials.from_arrays(
            X[..., : round(self.duration * SFREQ)],
            [f"code{code:02}" for code in y],
            SFREQ,
            subject=subject,
            order=np.arange(len(y)),
            source=str(path),
        )
