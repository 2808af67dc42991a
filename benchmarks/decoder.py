"""A Decoder on real recordings: calibration, rejection of untaught classes, and speed.

    python benchmarks/decoder.py [--split validation] [--strategies NAME ...] [--data NAME ...]

Each subject's first session is split in time. Of its classes, in a drawn order, the first half go
to `fit`, a quarter follow in `partial_fit`, and the last quarter are never taught. The held-out
trials give the accuracy, the expected calibration error (10 bins, pooled over subjects), the ROC
area of `score_samples`, and the shares that `reject(X, 0.05)` takes. Times are median milliseconds
of CPU for one trial, features included.
"""

import argparse
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import torch
from sklearn.metrics import roc_auc_score
from torchmetrics.functional.classification import binary_calibration_error

from cl_eeg import Decoder
from cl_eeg.planning.selection import select_data
from cl_eeg.scenarios.experiences.splits import make_splits
from cl_eeg.scenarios.trials import Trials
from cl_eeg.settings.compose import compose

DATA = {
    "thielen2021": "subjects=[1,2,3,4,5]",
    "myodisco": "subjects=[5,6,7,8,9,10,11,12,13,14]",
    "myodisco-development": "subjects=[1,2,3,4]",
    "nexus": "subjects=[1]",
}


def first_sessions(name: str) -> Iterator[Trials]:
    """Each subject's trials of the earliest session."""
    for subject in select_data(compose([f"dataset={name.split('-')[0]}", DATA[name]])).subjects:
        trials = subject.load()
        first = 0 if trials.order is None else trials.order.argmin()
        yield trials.take(trials.session == trials.session[first])


def milliseconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - start)


def measure(strategy: str, trials: Trials, split: str, seed: int) -> dict[str, Any]:
    """One subject's results, as lists that can be pooled."""
    (rows,) = make_splits(trials, split)
    train, test = trials.take(rows.train), trials.take(rows.test)
    order = np.random.default_rng(seed).permutation(trials.classes)
    first, later, _ = np.split(order, [len(order) // 2, len(order) - len(order) // 4])
    decoder = Decoder(strategy, trials.sfreq, track="encoded-v2", n_classes=len(order))
    for words in (first, later):
        decoder.partial_fit(train.X[np.isin(train.y, words)], train.y[np.isin(train.y, words)])
    known = np.isin(test.y, decoder.classes_)
    X, y, rejected = test.X[known], test.y[known], decoder.reject(test.X, 0.05)
    return {
        "accuracy": decoder.predict(X) == y,
        "confidence": decoder.predict_proba(X).max(axis=1),
        "ROC area": [roc_auc_score(known, decoder.score_samples(test.X))],
        "known rejected": rejected[known],
        "untaught rejected": rejected[~known],
        "predict ms": [milliseconds(decoder.predict, X[[i]]) for i in range(3)],
        "update ms": [milliseconds(decoder.partial_fit, X[[0]], y[[0]])],  # last, as it learns
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--split", default="chronological", choices=["chronological", "validation"])
    parser.add_argument("--strategies", nargs="+", default=["cautious_lda", "replay"])
    parser.add_argument("--data", nargs="+", default=["thielen2021", "myodisco"], choices=DATA)
    warnings.simplefilter("ignore", UserWarning)  # a trial of rest is far quieter than a gesture
    options, table = parser.parse_args(), {}
    for name in options.data:
        subjects = list(first_sessions(name))
        for strategy in options.strategies:
            pooled = defaultdict(list)
            for seed, trials in enumerate(subjects):
                for key, values in measure(strategy, trials, options.split, seed).items():
                    pooled[key].extend(values)
            confidence, right = (
                torch.tensor(np.array(pooled[k])) for k in ("confidence", "accuracy")
            )
            table[name, strategy] = {
                "trials": len(right),
                "calibration error": float(binary_calibration_error(confidence, right.long(), 10)),
                **{k: (np.median if k.endswith("ms") else np.mean)(v) for k, v in pooled.items()},
            }
    print(pd.DataFrame(table).T.round(2).to_string())


if __name__ == "__main__":
    main()
