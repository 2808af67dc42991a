"""Streams as Avalanche benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from avalanche.benchmarks import CLScenario, nc_benchmark
from avalanche.benchmarks.scenarios.deprecated.generators import dataset_benchmark
from avalanche.benchmarks.utils import AvalancheDataset, DataAttribute
from numpy.typing import NDArray
from torch.utils.data import TensorDataset

from cl_eeg.scenarios.experiences.splits import Rows
from cl_eeg.scenarios.experiences.streams import Stream


def as_benchmark(
    stream: Stream, x: NDArray[Any], y: Sequence[str] | NDArray[np.str_]
) -> CLScenario:
    """A benchmark without task labels, on which stock strategies train.

    ``x`` and ``y`` hold all of a subject's trials. Classes are numbered in order of arrival, and
    ``class_names`` gives their names. Each experience's ``dataset.rows`` says which trials it has.
    Where classes come back, each update is an experience, and each part a test experience.

    Trials without labels are in ``unlabelled_stream``, with one experience for each later session.
    They are shuffled, have no ``rows``, and their targets are all 0.
    """
    number = {name: label for label, name in enumerate(stream.classes)}

    def dataset(rows: Rows, labelled: bool = True) -> AvalancheDataset:
        labels = [number[y[row]] if labelled else 0 for row in rows]
        tensors = TensorDataset(torch.as_tensor(x[rows], dtype=torch.float32), torch.tensor(labels))
        attributes = [DataAttribute(labels, "targets"), DataAttribute(rows.tolist(), "rows")]
        return AvalancheDataset([tensors], data_attributes=attributes[: 1 + labelled])

    if stream.timeline:
        tests = [stream.test[np.equal(stream.test_parts, at)] for at in range(len(stream.parts))]
        labels = np.asarray(y)[stream.test]
        tests = tests or [stream.test[np.isin(labels, names)] for names in stream.experiences]
        further = {}
        if stream.unlabelled:
            further["unlabelled"] = [dataset(rows, False) for rows in stream.unlabelled.rows[1:]]
        benchmark = dataset_benchmark(
            [dataset(rows) for pieces in stream.timeline.updates for rows in pieces],
            [dataset(rows) for rows in tests],
            other_streams_datasets=further,
        )
        benchmark.parts = stream.parts
    else:
        benchmark = nc_benchmark(
            dataset(stream.train),
            dataset(stream.test),
            n_experiences=len(stream.experiences),
            task_labels=False,
            fixed_class_order=list(number.values()),
            per_exp_classes={step: len(names) for step, names in enumerate(stream.experiences)},
        )
    benchmark.class_names = stream.classes
    return benchmark
