"""BCI2000's ``.dat``. MNE decodes the samples, but not the names, offsets and gains."""

from __future__ import annotations

import re
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from cl_eeg.scenarios.guard import check_channels, check_claim, check_size, reading
from cl_eeg.scenarios.recordings.read_options import ReadOptions
from cl_eeg.scenarios.recordings.recording import Recording
from cl_eeg.scenarios.recordings.units import MICROVOLTS, VOLTS, unit_of

_FIRST_LINE = re.compile(rb"HeaderLen=\s*(\d+)\s+SourceCh=\s*(\d+)")
_QUANTITY = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?)(.*)", re.IGNORECASE)


def is_bci2000(path: Path) -> bool:
    """By its first line. Curry and Persyst call their files ``.dat`` too."""
    with reading(path, "a recording"), path.open("rb") as file:
        return bool(_FIRST_LINE.search(file.read(128)))


def read_bci2000(path: Path, how: ReadOptions) -> Recording:
    """The signal, with the state ``StimulusCode`` as its trigger line, ``STI 014``."""
    import mne

    with reading(path, "a BCI2000 file"), path.open("rb") as file:
        length, count = map(int, _FIRST_LINE.findall(file.read(128))[0])
        check_channels(count, path)
        check_claim(length + 1, path.stat().st_size, path)
        check_size(4 * path.stat().st_size, f"{path}, unpacked,")
        file.seek(0)
        header = file.read(length).decode("latin-1")
        raw = mne.io.read_raw_bci2k(path, preload=True)
        names = _parameter(header, "ChannelNames")[:count]
        if len(set(names)) == count:
            raw.rename_channels(dict(zip(raw.ch_names, names, strict=False)))
        offsets = np.array(_parameter(header, "SourceChOffset")[:count] or ["0"], float)
        gains = [_microvolts(gain) for gain in _parameter(header, "SourceChGain")[:count]]
        volts = np.array(gains or [VOLTS[how.unit or "uV"] * MICROVOLTS]) / MICROVOLTS
        raw.apply_function(
            lambda steps: (steps - offsets[:, None]) * volts[:, None],
            picks=list(range(count)),
            channel_wise=False,
        )
        return Recording.from_raw(raw, path, how)


def _parameter(header: str, name: str) -> list[str]:
    """The values of a list parameter, which follow their count or their {labels}."""
    if not (found := re.search(rf"\s{name}=\s*(?:(\d+)|\{{([^}}]*)\}})(.*)", header)):
        return []
    values = found[3].partition("//")[0].split()[: int(found[1] or len(found[2].split()))]
    return [] if "auto" in values else [unquote(value) for value in values]


def _microvolts(gain: str) -> float:
    """A gain such as ``0.1``, ``0.1muV`` or ``1mV``, as microvolts for each step."""
    number, unit = _QUANTITY.findall(gain)[0]
    return float(number) * VOLTS[unit_of(unit.replace("mu", "u")) or "uV"] / VOLTS["uV"]
