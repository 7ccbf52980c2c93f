"""The pairs of points whose distance is small against their potentials.

This prices a complete graph against node duals without looking at all its edges: a box of the
k-d tree is skipped when its least distance, less its largest potential, is already too much.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.kdtree import (
    KdTree,
    box_after,
    box_maxima,
    box_separation,
    build_tree,
    leaf_of,
)
from facetd_plugins.graphs.metric import Metric, distance, distance_limit, least_distance

_BATCH_PAIRS = 1 << 17
_BATCH_WORK = 2_000_000


class Pairs(NamedTuple):
    """Pairs with the same tail are side by side. A tail may be the larger end."""

    tails: Indices
    heads: Indices
    slacks: Floats
    """factor · distance − potentials[tail] − potentials[head]."""


class _Query(NamedTuple):
    potentials: Floats
    """In the tree's order."""
    box_potentials: Floats
    factor: float
    threshold: float


def pairs_below(
    metric: Metric, potentials: Floats, threshold: float, factor: float = 1.0
) -> Iterator[Pairs]:
    """Batches with every pair whose slack is below `threshold`, or within rounding error of it.

    No pair comes twice. Each batch, which may be empty, takes a few hundredths of a second.
    """
    if metric.size < 2:
        return
    tree = build_tree(metric)
    ordered = np.asarray(potentials, np.float64)[tree.order]
    margin = 2.0**-50 * (abs(factor) * distance_limit(metric) + 2 * float(np.abs(ordered).max()))
    query = _Query(ordered, box_maxima(tree, ordered), float(factor), threshold + margin)
    room = _BATCH_PAIRS + metric.size
    place = 0
    while place < metric.size:
        found = Pairs(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room))
        place, count = _collect(metric, tree, query, place, found)
        yield Pairs(found.tails[:count], found.heads[:count], found.slacks[:count])


@kernel(allocates=False)
def _collect(
    metric: Metric, tree: KdTree, query: _Query, place: int, found: Pairs
) -> tuple[int, int]:
    """Pair the points from `place` on with later ones. Returns where it stopped, and how many."""
    order, points, spans, boxes = tree
    potentials, box_potentials, factor, threshold = query
    count = work = 0
    while place < len(order) and count < _BATCH_PAIRS and work < _BATCH_WORK:
        x, y, z = points[place, 0], points[place, 1], points[place, 2]
        box = leaf_of(spans, place)
        while box:
            work += 1
            if spans[box, 0] > place and factor >= 0.0:
                apart = box_separation(metric.kind, boxes, box, x, y, z)
                least = factor * least_distance(metric.kind, apart)
                if least - potentials[place] - box_potentials[box] >= threshold:
                    box = box_after(box)
                    continue
            if 2 * box < len(spans):
                box *= 2
                continue
            for other in range(max(widen(spans[box, 0]), place + 1), spans[box, 1]):
                work += 1
                tail, head = widen(order[place]), widen(order[other])
                slack = factor * distance(metric, tail, head) - potentials[place]
                slack -= potentials[other]
                if slack < threshold:
                    found.tails[count], found.heads[count] = tail, head
                    found.slacks[count] = slack
                    count += 1
            box = box_after(box)
        place += 1
    return place, count
