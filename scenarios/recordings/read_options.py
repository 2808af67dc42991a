"""What a user or a sidecar file says about how to read a recording."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cl_eeg.scenarios.errors import DataError
from cl_eeg.scenarios.options import listed
from cl_eeg.scenarios.recordings import channels

ANNOTATIONS, TRIGGERS = "annotations", "triggers"
AXES = ("trials", "channels", "samples")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read a recording. Most fields are settings of ``dataset=files``, which explains them.

    Attributes:
        types, units: by channel name, from a BIDS ``channels.tsv``.
    """

    classes: Sequence[str] = ()
    channels: Sequence[str] | None = None
    sfreq: float | None = None
    unit: str | None = None
    axes: Sequence[str] | None = None
    signal: str | None = None
    events: str | None = None
    encoding: str | None = None
    onset_unit: str = "s"
    precomputed: bool = False
    types: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    @property
    def named_events(self) -> str | None:
        """The channel, column or stream that ``events`` names, if it names one."""
        return None if self.events in (None, ANNOTATIONS, TRIGGERS) else self.events

    def asks_for(self, label: str) -> bool:
        """Whether ``classes`` names this label. The command line may have turned 01 into 1."""

        def plain(name: str) -> str:
            return str(int(name)) if name.isdecimal() else unicodedata.normalize("NFC", name)

        return plain(label) in map(plain, self.classes)

    def onsets_per_second(self, sfreq: float) -> float:
        """How many of a table's units of time make a second, in a recording at this rate."""
        return {"s": 1, "ms": 1000, "samples": sfreq}[self.onset_unit]

    def kinds(
        self, names: Sequence[str], declared: Sequence[str] | None = None, *, strict: bool = False
    ) -> list[str]:
        """Each channel's kind; a sidecar knows better than the file."""
        pairs = zip(names, declared or ["eeg"] * len(names), strict=True)
        # A converter may have dropped the "EEG " that EDF puts before a name.
        types = [self.types.get(n) or self.types.get(n.split(" ", 1)[-1], t) for n, t in pairs]
        return channels.kinds_of(names, types, strict=strict)

    def pick(
        self, names: Sequence[str], kinds: Sequence[str], source: object
    ) -> tuple[list[int], list[str]]:
        """Positions of the channels to read, and a note on those that nobody chose to drop."""
        picks = channels.pick(names, kinds, self.channels, source)
        return picks, [] if self.channels else channels.left_out(names, kinds, picks)

    def marker_channels(
        self, names: Sequence[str], kinds: Sequence[str], source: object
    ) -> list[int]:
        """Positions of the channels that may mark trials, the likeliest first."""
        if self.named_events:
            if (at := channels.position(self.named_events, names)) is None:
                raise DataError(
                    f"dataset.events: {source} has no {self.events!r}; choose from "
                    f"{listed([ANNOTATIONS, TRIGGERS, *names])}"
                )
            return [at]
        found = [i for i, kind in enumerate(kinds) if kind == "marker"]
        found = [i for i in found if not re.search("index|type|sync", names[i], re.IGNORECASE)]
        return sorted(found, key=lambda i: (names[i] != "STI101", names[i] != "STI 014"))

    def rate(self, stated: float | None, source: object) -> float:
        """The file's own sampling rate, else the user's."""
        if stated is not None and not 0 < stated < 1e7:
            raise DataError(f"{source}: sfreq must be a positive number of Hz, not {stated:g}")
        if not (rate := stated or self.sfreq):
            raise DataError(f"{source} does not state its sampling rate; set dataset.sfreq")
        return float(rate)
