"""Erasing what a strategy holds of one class. The class keeps its number, and is never answered.

Trained weights, the encoder and pooled covariances cannot be taken apart by class, and stay.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import singledispatch
from typing import Any

import numpy as np
import torch

from cl_eeg.strategies.core.contract import Experience, Labels, Strategy, has_hook
from cl_eeg.strategies.methods.bounds.joint import Joint
from cl_eeg.strategies.methods.drift.cautious_lda import CautiousLDA
from cl_eeg.strategies.methods.drift.t3a import T3A
from cl_eeg.strategies.methods.frozen.acil import ACIL
from cl_eeg.strategies.methods.frozen.fecam import FeCAM
from cl_eeg.strategies.methods.frozen.fetril import FeTrIL
from cl_eeg.strategies.methods.frozen.ranpac import RanPAC
from cl_eeg.strategies.methods.frozen.slda import SLDA
from cl_eeg.strategies.methods.rehearsal.icarl import ICaRL
from cl_eeg.strategies.methods.riemannian.encoder_mean import EncoderMean
from cl_eeg.strategies.methods.riemannian.riemann import Riemann
from cl_eeg.strategies.methods.riemannian.sketch_lda import SketchLDA
from cl_eeg.strategies.methods.speech.bof import BagOfFeatures
from cl_eeg.strategies.methods.speech.knn import KNN
from cl_eeg.strategies.methods.speech.ncm import NCM
from cl_eeg.strategies.methods.speech.siamese import Siamese
from cl_eeg.strategies.methods.speech.twin import Twin
from cl_eeg.strategies.methods.speech.twin_anchored import TwinAnchored
from cl_eeg.strategies.methods.speech.wavelet_forest import WaveletForest
from cl_eeg.strategies.training.frozen import ClassMeans
from cl_eeg.strategies.training.memory import Memory
from cl_eeg.strategies.training.prototypes import Prototypes

Choice = Callable[[Labels], Any]  # from the classes of stored examples to a mask of those to keep


def erase(strategy: Any, label: int) -> None:
    """Remove a class's stored examples and its statistics, then call any ``forget`` hook."""
    keep_examples(strategy, lambda labels: labels != label)
    for part in vars(strategy).values():
        if isinstance(part, Memory):
            part.forget(label)
        elif isinstance(part, ClassMeans):
            part.mu[label] = part.counts[label] = 0
        elif isinstance(part, Prototypes):
            part.mu[label] = 0
    _erase_statistics(strategy, label)
    if has_hook(type(strategy), "forget"):
        strategy.forget(label)


def keep_examples(strategy: Any, choose: Choice) -> None:
    """Thin out the examples that a strategy stores without a budget, or their embeddings."""
    for part in vars(strategy).values():
        if isinstance(part, list) and part and all(isinstance(one, Experience) for one in part):
            joined = Experience.join(part)
            part[:] = [joined.take(choose(joined.y))]
    if isinstance(strategy, KNN | Siamese):
        rows = torch.as_tensor(choose(strategy.labels.numpy()))
        strategy.gallery, strategy.labels = strategy.gallery[rows], strategy.labels[rows]
    if isinstance(strategy, BagOfFeatures) and (counted := vars(strategy).get("counted")):
        histograms, y = map(np.concatenate, zip(*counted, strict=True))
        counted[:] = [(histograms[choose(y)], y[choose(y)])]


@singledispatch
def _erase_statistics(strategy: Strategy, label: int) -> None:
    """Most networks hold nothing of a class but weights."""


@_erase_statistics.register(Joint)
@_erase_statistics.register(WaveletForest)
def _fit_again(strategy: Joint | WaveletForest, label: int) -> None:
    strategy.learn(strategy.kept.pop())


@_erase_statistics.register
def _class_sums(strategy: EncoderMean, label: int) -> None:
    if isinstance(strategy, SketchLDA):
        share = _share_of_scatter(strategy.counts, label)
        strategy.scatter *= share
        strategy.sketch *= share**0.5
    if isinstance(strategy, CautiousLDA):
        strategy.moves[label : label + 1] = 0
    strategy.sums[label] = strategy.counts[label] = 0


@_erase_statistics.register
def _discriminants(strategy: Riemann, label: int) -> None:
    for model in strategy.models:
        model.scatter *= _share_of_scatter(model.counts, label)
        model.means[label] = model.counts[label] = 0
    strategy.weights[label] = strategy.biases[label] = 0


def _share_of_scatter(counts: Any, label: int) -> float:
    """What the other classes give of the degrees of freedom. The covariance must stay as it is."""
    freedom = np.maximum(counts - 1, 0)
    return float(1 - freedom[label] / max(1, freedom.sum()))


@_erase_statistics.register
def _exemplar_means(strategy: ICaRL, label: int) -> None:
    strategy.means[label] = 0


@_erase_statistics.register
def _embedding_means(strategy: NCM, label: int) -> None:
    strategy.means[label : label + 1] = strategy.counts[label] = 0  # `knn` keeps no means


@_erase_statistics.register
def _supports(strategy: T3A, label: int) -> None:
    strategy.support = tuple(column[strategy.support[1] != label] for column in strategy.support)


@_erase_statistics.register
def _support_vectors(strategy: Siamese, label: int) -> None:
    if strategy.classifier == "svm":
        strategy.svm.fit(strategy.gallery.numpy(), strategy.labels.numpy())


@_erase_statistics.register
def _centroids(strategy: Twin, label: int) -> None:
    strategy.K[..., label, :, :] = 0
    if isinstance(strategy, TwinAnchored):
        strategy.mu[label] = strategy.variance[label] = strategy.count[label] = 0


@_erase_statistics.register
def _codeword_counts(strategy: BagOfFeatures, label: int) -> None:
    bayes = strategy.bayes
    bayes.feature_count_[label] = bayes.class_count_[label] = 0
    bayes.feature_log_prob_[label] = -np.log(bayes.n_features_in_)
    if counted := vars(strategy).get("counted"):  # `parafac`, whose module is slow to import
        vars(strategy)["svm"].fit(*counted[0])


@_erase_statistics.register
def _running_means(strategy: SLDA, label: int) -> None:
    strategy.mu[label] = strategy.c[label] = 0


@_erase_statistics.register
def _moments(strategy: FeCAM, label: int) -> None:
    _, mean, spread = strategy.moments[label]
    strategy.moments[label] = 0, np.zeros_like(mean), np.zeros_like(spread)


@_erase_statistics.register
def _svm_weights(strategy: FeTrIL, label: int) -> None:
    strategy.W[label] = strategy.b[label] = 0


@_erase_statistics.register
def _ridge_weights(strategy: ACIL, label: int) -> None:
    strategy.W[:, label] = 0


@_erase_statistics.register
def _projected_sums(strategy: RanPAC, label: int) -> None:
    strategy.C[:, label] = 0
