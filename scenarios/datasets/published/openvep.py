"""OpenVEP: 32 flickering targets in random order. A positive control, not speech."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cl_eeg.scenarios.datasets.base import VISUAL, Card
from cl_eeg.scenarios.datasets.published.base import Published, checksums
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.parsing.numpy_files import read_npy, read_npz
from cl_eeg.scenarios.trials import Trials

SFREQ, TARGETS, BASELINE = 250, 32, 50
RUN_SHAPE = (2 * TARGETS, 8, 350)


@dataclass(frozen=True, kw_only=True)
class OpenVep(Published):
    """Reads the five original runs, or ``openvep.npz`` with their trials in ``X``."""

    name = "openvep"
    origin = "the five runs of sub-01/ses-02 from github.com/cogs189-team3/OpenVEP"
    github = GitHub(
        "cogs189-team3/OpenVEP",
        "02aa2b7ac9248ae82f161c0d81fc7a95eb2ed0ea",
        "data/cyton8_alternating-vep_32-class_1.2s/sub-01/ses-02",
    )
    card = Card(
        summary="a positive control: flickering targets",
        modality=VISUAL,
        trial="8 channels, 250 Hz, 1.2 s",
        classes="32",
        subjects="1",
        cue_order="random",
        licence="MIT",
        citation="COGS 189 team 3 and Simon Fei, github.com/cogs189-team3/OpenVEP",
        tried_on="real trials, repacked; the original runs only as rebuilt from those",
        remarks="The class is in the waveform's phase, which power features cannot see. The five "
        "sessions are the runs of one sitting, of 64 trials each.",
    )

    def _find(self) -> dict[str, list[Path]]:
        for names in (["openvep.npz"], checksums(self.name)):
            if all((self.folder / name).exists() for name in names):
                return {"1": [self.folder / name for name in names]}
        return {}

    def _downloadable(self) -> list[str]:
        return ["1"]

    def _read(self, subject: str) -> Trials:
        files = self.sources(subject)
        if files[0].suffix == ".npz":
            runs = np.array_split(read_npz(files[0], ["X"])[0].get("X", np.empty(0)), 5)
            files = files * 5
        else:
            runs = [read_npy(file) for file in files]
        for file, run in zip(files, runs, strict=True):
            if run.shape != RUN_SHAPE or run.dtype.kind != "f":
                raise DataError(f"{file}: a run must be numbers of shape {RUN_SHAPE}: {run.shape}")
        # The experiment shuffled its targets with NumPy's legacy generator, seeded by the run.
        twice = np.tile(np.arange(TARGETS), 2)
        targets = np.concatenate([np.random.RandomState(n).permutation(twice) for n in range(1, 6)])
        signal = np.concatenate(runs)
        return Trials.from_arrays(
            signal[..., BASELINE:],
            [f"target{target:02}" for target in targets],
            SFREQ,
            order=np.arange(len(signal)),
            session=np.repeat(np.arange(1, 6), len(twice)),
            rest=signal[..., :BASELINE],
            notes=("The class is in the waveform's phase; power features cannot see it.",),
            source=str(self.folder),
        )
