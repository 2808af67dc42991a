"""Where in a recording's samples a time lies, when the recording was paused or spliced."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.float64]


class Stretch(NamedTuple):
    """Samples recorded without a break, from ``first`` on. Sample i is at ``lag + i / rate`` s."""

    first: int
    lag: float
    rate: float


@dataclass(frozen=True)
class Timeline:
    """A recording's stretches, in order. Times are seconds from its first sample."""

    stretches: tuple[Stretch, ...]

    @classmethod
    def steady(cls, rate: float) -> Timeline:
        return cls((Stretch(0, 0, rate),))

    def sample(self, time: float) -> int:
        """The sample at a time."""
        _, lag, rate = self.stretches[self._at(time)]
        return round((time - lag) * rate)

    def time(self, sample: float) -> float:
        """The time of a sample."""
        _, lag, rate = self._holding(sample)
        return lag + sample / rate

    def breaks(self, time: float, samples: int) -> bool:
        """Whether the samples from this time on start in a gap or cross a break."""
        following = self.stretches[self._at(time) + 1 :][:1]
        return any(self.sample(time) + samples > stretch.first for stretch in following)

    def spliced_at(self, samples: Iterable[int]) -> Timeline:
        """With a break, but no lost time, before each of these samples."""
        added = {self._holding(first)._replace(first=first) for first in samples if first > 0}
        return Timeline(tuple(sorted(added | set(self.stretches))))

    def _at(self, time: float) -> int:
        after = bisect_right(self.stretches, time, key=lambda s: s.lag + (s.first - 0.499) / s.rate)
        return max(after - 1, 0)

    def _holding(self, sample: float) -> Stretch:
        return self.stretches[max(bisect_right(self.stretches, sample, key=lambda s: s[0]) - 1, 0)]


def from_stamps(stamps: Times, rate: float) -> Timeline:
    """The timeline of samples with these time stamps, in seconds.

    Wireless devices stamp a sample when it arrives, and samples arrive in bursts. So a long step
    is a gap only if the samples after it never catch up. A clock that is set back is a break.
    """
    steps = np.diff(stamps)
    late = stamps - np.arange(len(stamps)) * (typical_step(stamps) or 1 / rate)
    regular = len(steps) and np.mean(np.abs(steps * rate - 1) < 0.5) > 0.98
    least, window = max(0.04 if regular else 0.25, 2.5 / rate), max(round(2 * rate), 1)
    stretches = [Stretch(0, 0, rate)]
    for i in (np.flatnonzero((steps > least) | (steps < -1)) + 1).tolist():
        first, lag, _ = stretches[-1]
        lost = late[i : i + window].min() - late[max(i - window, first) : i].min()
        if steps[i - 1] < 0 or lost > least:
            stretches.append(Stretch(i, lag + max(float(lost), 0), rate))
    return Timeline(tuple(stretches))


def typical_step(stamps: Times) -> float:
    """The mean time from one sample to the next, gaps aside; 0 if the stamps do not rise."""
    steps = np.diff(stamps)
    if not (steps > 0).any():
        return 0
    usual = steps[np.abs(steps) <= 2.5 * np.median(steps)]
    if len(usual) < 0.98 * len(steps) or usual.sum() < steps.sum() / 2:  # stamped in bursts
        usual = steps[np.abs(steps) <= 250 * np.abs(steps).mean()]
        if len(waits := np.flatnonzero(usual > 2.5 * usual.mean())) > 1:
            usual = usual[waits[0] : waits[-1]]  # whole bursts, or 250 Hz could pass for 256
    return max(float(usual.mean()), 0)


def fitted(stamps: Times, rate: float) -> tuple[Timeline, float]:
    """The timeline that follows rising stamps, and the stamp that it counts from.

    Each stretch gets the rate that fits its stamps, since an amplifier's clock drifts.
    """
    firsts = [stretch.first for stretch in from_stamps(stamps, rate).stretches]
    stretches = []
    for first, end in zip(firsts, [*firsts[1:], len(stamps)], strict=True):
        rows, times = np.arange(first, end), stamps[first:end] - stamps[0]
        step = np.polyfit(rows, times, 1)[0] if end - first > rate and np.ptp(times) else 1 / rate
        stretches.append(Stretch(first, float(np.mean(times - rows * step)), float(1 / step)))
    lag = stretches[0].lag
    return Timeline(tuple(s._replace(lag=s.lag - lag) for s in stretches)), stamps[0] + lag
