"""How alike the classes are in a learned embedding (Lee et al. 2021, Fig. 3)."""

from __future__ import annotations

import numpy as np

from cl_eeg.leaderboard.report import analyses
from cl_eeg.leaderboard.report.plots.canvas import (
    Plot,
    height_for,
    label,
    label_points,
    look,
    new_axes,
    wrapped,
)
from cl_eeg.leaderboard.stats.row import Row


def classical_mds(points: np.ndarray) -> np.ndarray:
    """Two coordinates per point. For Euclidean distances, these are the principal components."""
    left, scales, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return np.pad(left * scales, ((0, 0), (0, 2)))[:, :2]


def mds(row: Row) -> Plot | None:
    if not (found := analyses.embedding(row)):
        return None
    subject, labels, points = found
    flat, names = classical_mds(points), sorted(set(labels))
    axes = new_axes(2.2, height_for([wrapped(name) for name in names]), "MDS 1", "MDS 2")
    centres = []
    for index, name in enumerate(names):
        members = flat[np.array(labels) == name]
        axes.plot(*members.T, linestyle="", markersize=3, mew=0, alpha=0.75, **look(index))
        centres.append((members[:, 0].mean(), members[:, 1].mean(), wrapped(name), look(index)))
    axes.locator_params(nbins=5)
    label_points(axes, centres)
    caption = f"Classical MDS of subject {subject}'s training trials, as {label(row)} embeds them."
    return Plot("mds", caption, axes)


def dendrogram(row: Row) -> Plot | None:
    if not (found := analyses.class_distances(row)):
        return None
    from scipy.cluster import hierarchy  # slow to import, and most runs do not need it

    names, distances = found
    labels = [wrapped(name) for name in names]
    tree = hierarchy.linkage(distances[np.triu_indices(len(names), 1)], "average")
    shape = hierarchy.dendrogram(tree, labels=labels, no_plot=True)
    axes = new_axes(2.6, height_for(labels), "Distance")
    for heights, places in zip(shape["dcoord"], shape["icoord"], strict=True):
        axes.plot(heights, places, color=look(0)["color"])
    axes.set_yticks(5 + 10 * np.arange(len(names)), shape["ivl"])
    axes.set(xlim=(0, None), ylim=(0, 10 * len(names)))
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    caption = (
        f"The classes in {label(row)}, clustered by average linkage of subjects' mean distances."
    )
    return Plot("dendrogram", caption, axes)
