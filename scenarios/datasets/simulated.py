"""Simulated EEG: 1/f background and rhythms, mixed into channels. Needs no files.

A class changes the power, frequency and scalp pattern of a few rhythms, and adds a weak evoked
wave. The rest period before each trial comes from the same sources without those changes.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cl_eeg.notes import SIMULATED
from cl_eeg.scenarios.datasets.base import BLOCKED, Card, Dataset
from cl_eeg.scenarios.datasets.published.base import numbered
from cl_eeg.scenarios.guard import check_size
from cl_eeg.scenarios.options import setting
from cl_eeg.scenarios.trials import Trials

Array = NDArray[np.float64]

_RHYTHMS_HZ = np.array([6.0, 10.0, 13.0, 18.0, 24.0, 32.0])
_WIDTHS_HZ = 0.8 + 0.06 * _RHYTHMS_HZ
_EVOKED_HZ = np.array([2.0, 3.0, 4.5, 6.0])
_MICROVOLTS = 10.0
# Standard deviations at effect=1: of a rhythm's log amplitude, log frequency and scalp pattern
# between classes, and of the evoked wave against a background of 1.
_POWER, _SHIFT, _PATTERN, _EVOKED = 0.09, 0.019, 0.075, 0.18
_TRIAL_SPREAD = 0.25  # of a rhythm's log amplitude, between trials


@dataclass(frozen=True, kw_only=True)
class Simulated(Dataset):
    """Draws each subject from ``seed`` and its number, alike on every machine."""

    name = "simulated"
    simulated = True
    card = Card(
        summary="simulated EEG for trying things out; says nothing about real speech",
        trial="8 channels, 128 Hz, 2 s",
        classes="5 by default",
        subjects="4 by default",
        cue_order="random, or blocked",
        licence="MIT",
        remarks="Six rhythms and a 1/f background, mixed into channels differently for each "
        "subject. A class shifts the rhythms' power, frequency and scalp pattern, and "
        "adds a weak evoked wave.",
    )

    n_subjects: int = setting(4, "how many subjects", least=1, most=10_000)
    n_classes: int = setting(5, "how many classes", least=2, most=1000)
    trials_per_class: int = setting(30, "in each session", least=1)
    n_channels: int = setting(8, "how many channels", least=1, most=1024)
    sfreq: float = setting(128, "samples per second", least=16)
    duration: float = setting(2, "seconds per trial, and per rest period", least=0.25)
    seed: int = setting(0, "draws the data; the run's seeds do not", least=0)
    effect: float = setting(1, "strength of the class signal; 0 leaves none", least=0, most=20)
    drift: float = setting(
        0, "slow change of channel gains and cross-talk; 1 is strong", least=0, most=20
    )
    blocked: bool = setting(False, "record each class in one block, not in shuffled rounds")
    shared: float = setting(
        0.5, "how much of their classes and mixing the subjects share", least=0, most=1
    )
    n_sessions: int = setting(
        1, "each stands for another day, and holds every class", least=1, most=1000, added=True
    )
    session_drift: float = setting(
        1, "how much gains and cross-talk differ between sessions", least=0, most=20, added=True
    )

    def _check(self) -> None:
        self._need("path", self.path is None, "null for simulated data (try dataset=files)")
        trials = self.n_sessions * self.n_classes * self.trials_per_class
        rows = trials * (self.n_channels + len(_RHYTHMS_HZ))
        check_size(64 * rows * self.sfreq * self.duration, "simulating one subject")

    def subjects(self) -> list[str]:
        return numbered(self.n_subjects)

    def sources(self, subject: str) -> list[Path]:
        return []

    def _read(self, subject: str) -> Trials:
        everyone = np.random.default_rng([self.seed, 0])
        rng = np.random.default_rng([self.seed, int(subject)])

        def trait(*shape: int) -> Array:
            common, personal = everyone.standard_normal(shape), rng.standard_normal(shape)
            return np.sqrt(self.shared) * common + np.sqrt(1 - self.shared) * personal

        classes, channels, rhythms = self.n_classes, self.n_channels, len(_RHYTHMS_HZ)
        background = np.eye(channels) + 0.6 * trait(channels, channels) / np.sqrt(channels)
        patterns = 0.6 * trait(channels, rhythms)
        centres = _RHYTHMS_HZ * np.exp(0.06 * trait(rhythms)) * min(1, self.sfreq / 80)
        power, shift = trait(2, classes, rhythms)
        tilt = trait(classes, channels, rhythms)
        evoked = trait(classes, channels, len(_EVOKED_HZ)) / 2
        phases = trait(classes, len(_EVOKED_HZ), 1) * np.pi

        session = np.repeat(np.arange(self.n_sessions), classes * self.trials_per_class)
        y = np.tile(np.repeat(np.arange(classes), self.trials_per_class), self.n_sessions)
        if not self.blocked:  # rounds of all classes, each in a new order
            y = np.concatenate([rng.permutation(classes) for _ in range(len(y) // classes)])
        headset = self._headset(rng, len(y))
        if self.n_sessions > 1:
            headset = self._placements(rng)[session] @ headset
        hertz = np.fft.rfftfreq(round(self.sfreq * self.duration), 1 / self.sfreq)
        times = np.arange(round(self.sfreq * self.duration)) / self.sfreq
        waves = np.sin(2 * np.pi * _EVOKED_HZ[:, None] * times + phases) * np.exp(-times)

        def record(effect: float) -> Array:
            pink = _noise(rng, np.maximum(hertz, 1) ** -0.5, (len(y), channels, len(times)))
            peaks = (centres * np.exp(effect * _SHIFT * shift[y]))[..., None]
            spectra = 1 / (1 + ((hertz - peaks) / _WIDTHS_HZ[:, None]) ** 2)
            sources = _noise(rng, spectra, (len(y), rhythms, len(times)))
            spread = _TRIAL_SPREAD * rng.standard_normal((len(y), rhythms))
            sources *= np.exp(effect * _POWER * power[y] + spread)[..., None]
            sources *= np.sqrt(10 / _RHYTHMS_HZ)[:, None]
            scalp = background @ pink + (patterns + 0.6 * effect * _PATTERN * tilt[y]) @ sources
            scalp += effect * _EVOKED * (evoked @ waves)[y]
            sensors = headset @ scalp + 0.2 * rng.standard_normal(scalp.shape)
            # Quantised like an amplifier, which also makes the values the same on every machine.
            return np.round(_MICROVOLTS * sensors * 256) / 256

        return Trials.from_arrays(
            record(self.effect),
            [f"word_{number + 1:0{len(str(classes))}}" for number in y],
            self.sfreq,
            subject=subject,
            order=np.arange(len(y)),
            session=[f"{number + 1:0{len(str(self.n_sessions))}}" for number in session],
            rest=record(0),
            notes=(SIMULATED, *([BLOCKED] if self.blocked else [])),
        )

    def _headset(self, rng: np.random.Generator, count: int) -> Array:
        """(trials, channels, channels): gains and cross-talk that wander slowly with time."""
        channels, paces = self.n_channels, np.arange(1, 7)
        slow = np.cos(np.pi * np.linspace(0, 1, count)[:, None] * paces) / paces
        gains = np.exp(0.25 * self.drift * slow @ rng.standard_normal((len(paces), channels)))
        leaks = np.tensordot(slow, rng.standard_normal((len(paces), channels, channels)), 1)
        return gains[..., None] * (np.eye(channels) + 0.25 * self.drift * leaks / np.sqrt(channels))

    def _placements(self, rng: np.random.Generator) -> Array:
        """(sessions, channels, channels): gains and cross-talk, new each time the cap is put on."""
        shape, spread = (self.n_sessions, self.n_channels), 0.25 * self.session_drift
        gains = np.exp(spread * rng.standard_normal(shape))
        leaks = rng.standard_normal((*shape, self.n_channels)) / np.sqrt(self.n_channels)
        return gains[..., None] * (np.eye(self.n_channels) + spread * leaks)


def _noise(rng: np.random.Generator, spectrum: Array, shape: tuple[int, int, int]) -> Array:
    """Gaussian noise with this amplitude spectrum and an expected variance near 1."""
    gain = spectrum / np.sqrt(np.mean(spectrum**2, axis=-1, keepdims=True))
    return np.fft.irfft(np.fft.rfft(rng.standard_normal(shape)) * gain, shape[-1])
