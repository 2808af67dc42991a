"""Learning more trials of known classes without growing.

Some strategies add a network for each experience, and some keep every trial. A benchmark's stream
ends, but a decoder may be given one trial at a time for months.
"""

from __future__ import annotations

import numpy as np
import torch
from torch.nn import functional as F

from cl_eeg.decoding.confidence import latest_of_each
from cl_eeg.decoding.erasing import keep_examples
from cl_eeg.strategies.core.contract import Experience, Labels, is_built_in
from cl_eeg.strategies.methods.expansion.der_expand import DERExpand
from cl_eeg.strategies.methods.speech.twin import Twin
from cl_eeg.strategies.methods.speech.twin_anchored import TwinAnchored
from cl_eeg.strategies.training.network import outputs
from cl_eeg.worker.learner import Learner

MOST_EXAMPLES = 100  # of a class, beyond which a new one takes the place of the oldest
CENTROID_STEP = 0.1  # of the way to a new example


def revise(learner: Learner, experience: Experience) -> None:
    """Teach known classes. A user's strategy is taught as always, and answers for its own size."""
    strategy = learner.strategy
    if not is_built_in(type(strategy)):
        learner.learn(experience)
    elif isinstance(strategy, DERExpand):
        _retrain_head(strategy, experience)
    elif isinstance(strategy, Twin):
        _move_centroids(strategy, experience)
    else:
        learner.learn(experience)
        added = np.bincount(experience.y, minlength=learner.seen)

        def no_more_than_before(labels: Labels) -> Labels:
            before = np.bincount(labels, minlength=learner.seen) - added
            return np.asarray(latest_of_each(labels, np.maximum(before, MOST_EXAMPLES)))

        keep_examples(strategy, no_more_than_before)


def _retrain_head(strategy: DERExpand, experience: Experience) -> None:
    """DER's second stage alone, on the backbones that it has."""
    x, y = strategy.tensors(experience)
    all_x, all_y = strategy.exemplars.joined(x, y)
    with strategy.seeded("revise"):
        strategy.retrain_head(strategy.embed(all_x), all_y)
        strategy.consolidate(x, y)


def _move_centroids(strategy: Twin, experience: Experience) -> None:
    """A step of online k-means: each example draws the nearest centroid of its class."""
    x, y = strategy.tensors(experience)
    v = torch.stack([outputs(network, x) for network in strategy.networks], dim=1)
    for embeddings, label in zip(v, y, strict=True):  # (networks, width)
        if isinstance(strategy, TwinAnchored):  # each network has centroids of its own
            for embedding, K in zip(embeddings, strategy.K, strict=True):
                _draw_nearest(K[label], embedding[None])
        else:
            _draw_nearest(strategy.K[label], embeddings)
    if isinstance(strategy, TwinAnchored):
        strategy.old = strategy.seen
        strategy.remember(x, y)


def _draw_nearest(centroids: torch.Tensor, embeddings: torch.Tensor) -> None:
    cosines = F.normalize(centroids, dim=1) @ F.normalize(embeddings, dim=1).T
    centroid, embedding = divmod(int(cosines.argmax()), len(embeddings))
    centroids[centroid].lerp_(embeddings[embedding], CENTROID_STEP)
