"""Saved decoders and their answers. Run with a released checkout first on PYTHONPATH, it stores
one for every strategy that can be saved: ``python tests/release/decoders.py FOLDER``."""

import json
import sys
from pathlib import Path

import numpy as np

from cl_eeg import Decoder

SFREQ = 64
WORDS = np.array(["yes", "no", "لا", "stop"] * 8)
# At their defaults the files would take megabytes, so most get fewer features or narrower layers.
SMALL = {"features": "logcov"}
NARROW = {"features": "raw", "backbone": "zablocki"}
SETTINGS = {
    **{name: {} for name in ("naive", "icarl", "ncm")},
    **dict.fromkeys(("fecam", "slda", "twin", "twin_anchored"), NARROW),
    "acil": SMALL | {"strategy.acil.expansion": 16},
    "ranpac": SMALL | {"strategy.ranpac.projections": 16},
}


def signals(seed):
    """Simulated trials: each word is a sine with a rate and channel gains of its own, in noise."""
    hertz = 6 + 5 * (np.arange(len(WORDS)) % 4)
    gains = np.array([[4, 0], [0, 4], [3, 3], [-3, 3]] * 8)[:, :, None]
    waves = gains * np.sin(2 * np.pi * hertz[:, None, None] * np.arange(SFREQ) / SFREQ)
    return waves + np.random.RandomState(seed).normal(size=(len(WORDS), 2, SFREQ))


def teach(decoder, *words):
    chosen = np.isin(WORDS, words)
    return decoder.partial_fit(signals(0)[chosen], WORDS[chosen], words)


def answers(decoder):
    """What it says of other trials as it is, and again after it has learned one more word."""
    return {
        "saved": decoder.predict(signals(1)).tolist(),
        "one_more_word": teach(decoder, "stop").predict(signals(1)).tolist(),
    }


def cases():
    """By file name: the strategy, the track, and further settings."""
    from cl_eeg.settings.compose import options

    for name in options("strategy"):
        if name != "wavelet_forest" and not name.startswith("avalanche") and name != "dt2w":
            yield name, (name, "encoded", SETTINGS.get(name, SMALL))
    yield "dt2w", ("dt2w", "raw", {"preprocess.lowpass": 25})
    yield (
        "naive-spectral",
        ("naive", "spectral", {"backbone": "small", "align": True, "window": 0.5}),
    )


def store(folder):
    folder.mkdir()
    said = {}
    for file, (name, track, more) in cases():
        settings = {"budget.max_steps": 25, **more}
        decoder = Decoder(name, SFREQ, track=track, n_classes=5, settings=settings)
        teach(teach(decoder, "yes", "no"), "لا").save(folder / f"{file}.npz")
        said[file] = answers(Decoder.load(folder / f"{file}.npz"))
        np.savez_compressed(folder / file, **dict(np.load(folder / f"{file}.npz")))
    lines = (f'"{file}": {json.dumps(one, ensure_ascii=False)}' for file, one in said.items())
    (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    store(Path(sys.argv[1]))
