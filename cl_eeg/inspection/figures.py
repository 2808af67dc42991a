"""One subject's trials, drawn so that a misread shows."""

from __future__ import annotations

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import NullFormatter
from scipy.signal import welch

from cl_eeg.leaderboard.report.plots.canvas import GREY, Plot, height_for, look, new_axes, wrapped
from cl_eeg.scenarios.trials import Trials

_WIDTH = 3.1  # inches
_MOST_CLASSES = 9  # that a legend keeps apart
_MOST_TRACES = 32


def _plain_ticks(axis: Axis) -> None:
    """A logarithmic axis labels itself in TeX, which the house style shows as typed."""
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def amplitudes(trials: Trials) -> Plot:
    """Each channel's standard deviation, and its range over trials."""
    names = [wrapped(name) for name in trials.ch_names]
    deviations = np.array([trial.std(axis=-1, dtype=np.float64) for trial in trials.X])
    low, middle, high = np.percentile(deviations, (5, 50, 95), axis=0)
    axes = new_axes(_WIDTH, height_for(names, 1.6), "standard deviation")
    rows, live = np.arange(len(names)), middle > 0
    axes.hlines(rows[live], low[live], high[live], color=GREY, lw=0.8)
    axes.plot(middle[live], rows[live], ls="", **look(0))
    for row in rows[~live]:
        axes.text(0.02, row, "flat", va="center", transform=axes.get_yaxis_transform())
    if live.any():
        axes.set(xscale="log", xlim=(middle[live].min() / 10, high.max() * 10))
        _plain_ticks(axes.xaxis)
    axes.set_yticks(rows, names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid()
    caption = (
        "Each channel's amplitude in the median trial, with the range of 90% of trials. Scalp EEG "
        "is about 5 to 100 µV. A channel far from the rest may not be an electrode."
    )
    return Plot("amplitudes", caption, axes)


def spectrum(trials: Trials) -> Plot:
    """Each class's mean power spectrum."""
    length = min(trials.X.shape[-1], max(round(2 * trials.sfreq), 2))
    spectra = [welch(trial.astype(float), trials.sfreq, nperseg=length) for trial in trials.X]
    hertz, power = spectra[0][0][1:], np.array([p.mean(axis=0)[1:] for _, p in spectra])
    axes = new_axes(_WIDTH, 1.8, "Hz", "power per Hz")
    few = len(trials.classes) <= _MOST_CLASSES
    lines = [
        axes.plot(hertz, power[trials.y == name].mean(axis=0), color=look(i)["color"], lw=0.8)[0]
        for i, name in enumerate(trials.classes)
    ]
    if few:
        names = [wrapped(name, 14) for name in trials.classes]
        axes.legend(lines, names, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    if (power > 0).any():
        axes.set_yscale("log")
        _plain_ticks(axes.yaxis)
    axes.set_xlim(0, trials.sfreq / 2)
    caption = (
        "Each class's spectrum, averaged over channels. Mains hum belongs at 50 or 60 Hz; if it "
        "lies elsewhere, the sampling rate may be wrong."
    )
    return Plot("spectrum", caption, axes)


def class_means(trials: Trials) -> Plot:
    """For precomputed features: a row for each class, and a column for each feature."""
    values = trials.X.mean(axis=2, dtype=np.float64)
    values -= values.mean(axis=0)
    values /= np.maximum(values.std(axis=0), np.finfo(float).tiny)
    means = [values[trials.y == name].mean(axis=0) for name in trials.classes]
    names = [wrapped(name) for name in trials.classes]
    axes = new_axes(_WIDTH, height_for(names, 1.2), "feature")
    extent = (0.5, values.shape[1] + 0.5, len(names) - 0.5, -0.5)
    axes.imshow(means, "RdBu_r", aspect="auto", vmin=-2, vmax=2, extent=extent)
    axes.set_yticks(range(len(names)), names)
    axes.locator_params("x", integer=True)
    caption = (
        "Each class's mean of each feature, from two standard deviations under the mean of all "
        "trials (blue) to two over it (red). One stark column may be a label."
    )
    return Plot("means", caption, axes)


def timeline(trials: Trials) -> Plot:
    """A row for each class, with its count."""
    known = trials.order is not None
    rows = np.argsort(trials.ids if trials.order is None else trials.order, kind="stable")
    labels, sessions = trials.y[rows], trials.session[rows]
    names = [wrapped(f"{name} ({np.sum(labels == name)})") for name in trials.classes]
    order = "in order of recording" if known else "as listed; the order of recording is unknown"
    axes = new_axes(_WIDTH, height_for(names, 1.2), f"trials, {order}")
    for i, name in enumerate(trials.classes):
        axes.vlines(
            np.flatnonzero(labels == name) + 1, i - 0.35, i + 0.35, look(i)["color"], lw=0.9
        )
    for change in np.flatnonzero(sessions[1:] != sessions[:-1]):
        axes.axvline(change + 1.5, color=GREY, lw=0.6, ls="--")
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.locator_params("x", integer=True)
    caption = (
        "The cues, with each class's number of trials. A dashed line is a change of session. "
        "Classes in blocks are confounded with time."
    )
    return Plot("timeline", caption, axes)


def first_trial(trials: Trials) -> Plot:
    """The first trial's traces."""
    signal = trials.X[0, :_MOST_TRACES].astype(float)
    signal -= signal.mean(axis=1, keepdims=True)
    signal /= np.maximum(2.2 * np.abs(signal).max(axis=1, keepdims=True), np.finfo(float).tiny)
    names = [wrapped(name) for name in trials.ch_names[:_MOST_TRACES]]
    axes = new_axes(_WIDTH, height_for(names, 1.6), "seconds")
    seconds = np.arange(signal.shape[1]) / trials.sfreq
    axes.plot(seconds, np.arange(len(names)) - signal.T, color=look(0)["color"], lw=0.5)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    some = f"its first {_MOST_TRACES} channels, " * (len(trials.ch_names) > _MOST_TRACES)
    caption = (
        f"The first trial: {some}each channel on its own scale. Steps or a ramp are a marker or a "
        "counter."
    )
    return Plot("trial", caption, axes)
