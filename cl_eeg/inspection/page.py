"""One self-contained HTML file, with a section for each subject."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cl_eeg.atomic import replacing
from cl_eeg.inspection import figures
from cl_eeg.leaderboard.report.documents import html_page
from cl_eeg.leaderboard.report.plots.canvas import Plot, house_style
from cl_eeg.scenarios.datasets import Dataset
from cl_eeg.scenarios.preparation.prepared import Prepared
from cl_eeg.scenarios.preparation.preprocess import Preprocess

_OF_SIGNALS = (figures.amplitudes, figures.first_trial, figures.spectrum, figures.timeline)
_OF_FEATURES = (figures.class_means, figures.timeline)
_DPI = 220  # shown at half size, so that it is sharp on a dense screen


def write_page(
    path: Path, dataset: Dataset, prepared: Sequence[Prepared], preprocess: Preprocess
) -> None:
    """Draw the trials as strategies get them. One subject's signal is in memory at a time."""
    defaults = Preprocess(demean=not dataset.precomputed).as_json()
    given = preprocess.as_json().items()
    steps = [f"preprocess.{k}={v}" for k, v in given if (k, v) not in defaults.items()]
    page = html_page(
        "inspection.html",
        title=dataset.label + " (simulated)" * (dataset.simulated and dataset.label != "simulated"),
        precomputed=dataset.precomputed,
        steps=" ".join(steps),
        subjects=[_section(each) for each in prepared],
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _section(prepared: Prepared) -> dict[str, Any]:
    trials = prepared.load()
    with house_style():
        images = [
            _image(draw(trials)) for draw in (_OF_FEATURES if trials.precomputed else _OF_SIGNALS)
        ]
    channels, samples = prepared.shape
    size = f"{samples / trials.sfreq:.4g} s, on {channels} channels at {trials.sfreq:g} Hz"
    if trials.precomputed:
        size = f"{channels} precomputed features in {samples} window(s)"
    return {
        "name": trials.subject,
        "facts": f"{len(trials)} trials in {len(trials.classes)} classes, each of {size}.",
        "channels": ", ".join(trials.ch_names),
        "classes": ", ".join(f"{name} ({(trials.y == name).sum()})" for name in trials.classes),
        "notes": trials.notes,
        "figures": images,
    }


def _image(plot: Plot) -> dict[str, Any]:
    """As PNG, whose size does not grow with the number of samples."""
    buffer = io.BytesIO()
    figure: Any = plot.axes.figure
    figure.savefig(buffer, format="png", dpi=_DPI, bbox_inches="tight", pad_inches=0.06)
    png = buffer.getvalue()
    width = int.from_bytes(png[16:20], "big") // 2
    return {"caption": plot.caption, "width": width, "data": base64.b64encode(png).decode()}
