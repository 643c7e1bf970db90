"""Divides weighted points into compact clusters, by least squared distance to their centres."""

import heapq

import numpy as np

from domain.resolving.pairs import Indices
from domain.resolving.resolved import Floats
from domain.spatial.sphere import Points, centres, nearest

_MOST_ROUNDS = 25


def members_of(labels: Indices) -> list[Indices]:
    """The positions that have each label, from 0 to the highest."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def clustered(
    points: Points, weights: Floats, count: int, classes: Indices | None = None
) -> Indices:
    """Each point's cluster. There are exactly `count`, and none holds points of two classes.

    Weights are above 0. `count` lies between the number of classes and that of points.
    """
    classes = np.zeros(len(points), dtype=np.intp) if classes is None else classes
    labels = _divided(points, weights, count, classes)
    for own in members_of(classes):
        used, local = np.unique(labels[own], return_inverse=True)
        if 1 < len(used) < len(own):
            labels[own] = used[_settled(points[own], weights[own], local)]
    return labels


def _divided(points: Points, weights: Floats, count: int, classes: Indices) -> Indices:
    """Again and again, cut in two the cluster whose cut gains the most."""
    labels = classes.copy()
    waiting: list[tuple[float, int, Indices, Indices]] = []

    def consider(own: Indices) -> None:
        if len(own) > 1:
            gain, one, other = _best_cut(points[own], weights[own])
            heapq.heappush(waiting, (-gain, int(own[0]), own[one], own[other]))

    for own in members_of(classes):
        consider(own)
    for label in range(classes.max() + 1, count):
        _, _, one, other = heapq.heappop(waiting)
        labels[other] = label
        consider(one)
        consider(other)
    return labels


def _best_cut(points: Points, weights: Floats) -> tuple[float, Indices, Indices]:
    """Across the direction in which the points spread most."""
    offsets = points - weights @ points / weights.sum()
    moments = offsets * weights[:, None]
    order = np.argsort(offsets @ np.linalg.eigh(moments.T @ offsets)[1][:, -1], kind="stable")
    before, after = np.cumsum(weights[order])[:-1], np.cumsum(weights[order[::-1]])[-2::-1]
    gains = (np.cumsum(moments[order], axis=0)[:-1] ** 2).sum(axis=1) * (1 / before + 1 / after)
    cut = int(gains.argmax()) + 1
    return float(gains[cut - 1]), order[:cut], order[cut:]


def _settled(points: Points, weights: Floats, labels: Indices) -> Indices:
    """Lloyd's method: each point joins the nearest centre. No cluster is left empty."""
    count = labels.max() + 1
    for _ in range(_MOST_ROUNDS):
        moved = nearest(points, centres(points, weights, labels))[0]
        while (is_empty := np.bincount(moved, minlength=count) == 0).any():
            moved = np.where(is_empty[labels], labels, moved)
        if (moved == labels).all():
            break
        labels = moved
    return labels
