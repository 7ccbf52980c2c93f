"""A balanced k-d tree over a metric's points (Bentley, 1975)."""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.kinds import MATRIX
from facetd_plugins.graphs.metric import Metric, separation

_LEAF_SIZE = 10
STACK_SIZE = 64
"""Enough for a depth-first search of any tree."""
_HASH_FACTOR, _HASH_PRIME = 2654435761, 1000000007
"""They scatter the pivots, so that sorted or periodic points split as fast as any."""


class KdTree(NamedTuple):
    """Box 1 is the root, box `b` splits into `2b` and `2b + 1`, and the second half are leaves.

    The points of a matrix have no places, so they share one leaf.
    """

    order: Indices
    """The points, those of each box side by side."""
    points: Floats
    """Their coordinates, in that order."""
    spans: Indices
    """Where each box starts and stops in that order."""
    boxes: Floats
    """Each box's three lowest coordinates, then its three highest."""


def build_tree(metric: Metric) -> KdTree:
    depth = 0 if metric.kind == MATRIX else (max(metric.size - 1, 0) // _LEAF_SIZE).bit_length()
    tree = KdTree(
        np.arange(metric.size, dtype=np.int32),
        metric.coordinates.copy(),
        np.zeros((2 << depth, 2), np.int32),
        np.zeros((2 << depth, 6)),
    )
    tree.spans[1, 1] = metric.size
    _split_boxes(tree)
    return tree


def box_maxima(tree: KdTree, values: Floats) -> Floats:
    """The largest value in each box, from one for each point in the tree's order."""
    level = len(tree.spans) // 2
    maxima = np.zeros(2 * level)
    maxima[level:] = np.maximum.reduceat(values, tree.spans[level:, 0])
    while level > 1:
        children = maxima[level : 2 * level]
        maxima[level // 2 : level] = np.maximum(children[0::2], children[1::2])
        level //= 2
    return maxima


@kernel(inline=True, allocates=False)
def box_separation(kind: int, boxes: Floats, box: int, x: float, y: float, z: float) -> float:
    """The least `separation` of a place from any in the box."""
    return separation(
        kind,
        max(0.0, max(boxes[box, 0] - x, x - boxes[box, 3])),
        max(0.0, max(boxes[box, 1] - y, y - boxes[box, 4])),
        max(0.0, max(boxes[box, 2] - z, z - boxes[box, 5])),
    )


@kernel(allocates=False)
def leaf_of(spans: Indices, place: int) -> int:
    """The leaf that holds a place in the tree's order."""
    box = 1
    while 2 * box < len(spans):
        box = 2 * box + (place >= spans[2 * box, 1])
    return box


@kernel(allocates=False)
def box_after(box: int) -> int:
    """The largest box that starts where this one stops, or 0 if none does.

    To meet the points after a given one, start at its leaf. Go into the first half of a box that
    matters, and come here from a leaf or from a box that does not.
    """
    while box & 1:
        box >>= 1
    return box + 1 if box else 0


@kernel(allocates=False)
def _split_boxes(tree: KdTree) -> None:
    order, points, spans, boxes = tree
    for box in range(1, len(spans)):
        start, stop = np.int64(spans[box, 0]), np.int64(spans[box, 1])
        widest, width = 0, -1.0
        for axis in range(3):
            low, high = np.inf, -np.inf
            for place in range(start, stop):
                low, high = min(low, points[place, axis]), max(high, points[place, axis])
            boxes[box, axis], boxes[box, axis + 3] = low, high
            if high - low > width:
                widest, width = axis, high - low
        if 2 * box >= len(spans):
            continue
        middle = (start + stop) // 2
        spans[2 * box, 0], spans[2 * box, 1] = start, middle
        spans[2 * box + 1, 0], spans[2 * box + 1, 1] = middle, stop
        # Hoare's selection of the median, which stays linear among equal coordinates.
        left, right = start, stop - 1
        while left < right:
            scattered = (left + right + 1) * _HASH_FACTOR % _HASH_PRIME
            pivot = points[left + scattered % (right - left + 1), widest]
            i, j = left, right
            while i <= j:
                while points[i, widest] < pivot:
                    i += 1
                while points[j, widest] > pivot:
                    j -= 1
                if i <= j:
                    order[i], order[j] = order[j], order[i]
                    for axis in range(3):
                        points[i, axis], points[j, axis] = points[j, axis], points[i, axis]
                    i, j = i + 1, j - 1
            if j < middle:
                left = i
            if middle < i:
                right = j
