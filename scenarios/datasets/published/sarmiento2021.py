"""Sarmiento et al. 2021: five imagined vowels, each recorded in one block."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.scenarios.datasets.base import BLOCKED, SPEECH, Card
from cl_eeg.scenarios.datasets.published.base import Published, numbered
from cl_eeg.scenarios.downloads.archives import read_members
from cl_eeg.scenarios.downloads.download import GitHub
from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.guard import check_size, quietly, reading
from cl_eeg.scenarios.trials import Trials

SFREQ, CYCLES, VOWELS = 128, 25, 5
CYCLE, REST = 7 * SFREQ, 3 * SFREQ  # inferred from evoked responses: the files have no markers
_MAT = r"s(\d+)A([1-5])\.mat"
_CREATED = re.compile(rb"Created on: \w+ (\w+) +(\d+) (\d+):(\d+):(\d+) (\d+)")
_MONTHS = b"JanFebMarAprMayJunJulAugSepOctNovDec"


@dataclass(frozen=True, kw_only=True)
class Sarmiento2021(Published):
    """Reads ``ST<n>.rar``, or the ``s<n>A<vowel>.mat`` files unpacked from it."""

    name = "sarmiento2021"
    origin = "the ST<n>.rar files of github.com/carlos-sarmientov/DATABASE-IMAGINED-VOWELS-1"
    github = GitHub(
        "carlos-sarmientov/DATABASE-IMAGINED-VOWELS-1", "767b6be7e865e2b79ecbda32f80358b34c17dd13"
    )
    card = Card(
        summary="imagined Spanish vowels",
        modality=SPEECH,
        trial="14 channels, 128 Hz, 4 s",
        classes="5",
        subjects="50",
        cue_order="one block per class",
        licence="none stated",
        citation="Sarmiento et al. 2021, Sensors 21:6503, doi:10.3390/s21196503",
        tried_on="real files (subjects 1-15)",
        remarks="The files have no markers. Evoked responses show a 7 s cycle, and we infer that "
        "0-3 s is rest and 3-7 s imagery. Neither vowels nor electrodes are named. Blocks "
        "are ordered by the time in each file's header.",
    )

    def _find(self) -> dict[str, list[Path]]:
        return self._by_number(_MAT) | self._by_number(r"ST(\d+)\.rar")

    def _downloadable(self) -> list[str]:
        return numbered(50)

    def _files_to_fetch(self, subject: str) -> str:
        return f"ST{subject}.rar"

    def _read(self, subject: str) -> Trials:
        files = self.sources(subject)
        packed = files[0].suffix.lower() == ".rar"
        source = self._only(files) if packed else files[0].parent
        members = read_members(source, _MAT) if packed else {f.name: _bytes(f) for f in files}
        names = sorted(members, key=lambda name: name[-5])
        if [name[-5] for name in names] != numbered(VOWELS):
            raise DataError(
                f"{source} must hold s{subject}A1.mat to s{subject}A5.mat, but has "
                f"{', '.join(names) or 'none of them'}; it may be cut short"
            )
        cycles = np.concatenate([_cycles(members[name], source / name) for name in names])
        created = [_created(members[name]) for name in names]
        block = np.array([sorted(created).index(time) for time in created])
        known = all(created) and len(set(created)) == VOWELS
        return Trials.from_arrays(
            cycles[..., REST:],
            np.repeat([f"vowel_{number}" for number in numbered(VOWELS)], CYCLES),
            SFREQ,
            subject=subject,
            order=(block[:, None] * CYCLES + np.arange(CYCLES)).ravel() if known else None,
            rest=cycles[..., :REST],
            notes=(BLOCKED, "The files have no markers; imagery and rest periods are inferred."),
            source=str(source),
        )


def _bytes(path: Path) -> bytes:
    with reading(path, "a MATLAB file"):
        return path.read_bytes()


def _cycles(content: bytes, source: Path) -> NDArray[np.float64]:
    """(25, 14, 896): the rest-then-imagery cycles of one vowel."""
    import h5py

    with quietly(f"cannot read {source} as a MATLAB 7.3 file"), h5py.File(io.BytesIO(content)) as f:
        table = f["ans"]
        if table.ndim != 2 or table.shape[0] < CYCLES * CYCLE or table.shape[1] < 16:
            raise DataError(
                f"{source}: a table of shape {table.shape} cannot hold 25 cycles of 7 s"
            )
        check_size(table.nbytes, source)
        return table[: CYCLES * CYCLE, 2:16].reshape(CYCLES, CYCLE, 14).transpose(0, 2, 1)


def _created(content: bytes) -> tuple[int, ...]:
    """The time in a MAT header, in an order that sorts. Empty if there is none."""
    if not (found := _CREATED.search(content[:128])):
        return ()
    month, *day_and_time, year = found.groups()
    return (int(year), _MONTHS.find(month), *map(int, day_and_time))
