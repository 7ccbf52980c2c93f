"""The slacks of edges under node potentials and nested blossoms.

With the nodes laid out so that every blossom is a stretch, the duals of the blossoms that hold a
set of nodes add up to a range minimum. That gives an edge's slack in constant time. It also bounds
the slacks from a node to a whole box of the k-d tree, which potentials alone fail to do inside a
blossom with a large dual.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from facetd.api import Indices, Keys, kernel
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.kdtree import KdTree, box_after, box_separation, build_tree, leaf_of
from facetd_plugins.graphs.metric import Metric, distance, least_distance

LIMIT = 1 << 60
"""If no cost or dual exceeds this, no slack overflows."""
_PAIRS_PER_NODE = 4
_SLICE_WORK = 4_000_000


class Nesting(NamedTuple):
    sizes: Keys
    positions: Keys
    """Where each node or blossom starts in the layout."""
    minima: Keys
    """At [k, p]: the sum of the duals of the blossoms that hold the positions p to p + 2^k."""
    levels: Indices
    """Binary logarithms, rounded down."""


class _Query(NamedTuple):
    factor: float
    potentials: Keys
    positions: Keys
    """Both in the tree's order."""
    boxes: Keys
    """Each box's largest potential, and its first and last position."""
    heads: Indices
    slacks: Keys
    """A row for each place in the tree, with its worst pairs first."""


def nesting_of(parents: Indices, duals: Keys) -> Nesting:
    """From parents that come after their children, and duals from 0 to `LIMIT`."""
    size = len(parents) - len(duals)
    sizes, positions, ends, sums = np.zeros((4, len(parents) + 1), np.int64)
    sizes[:size], sums[size:-1] = 1, duals
    minima = np.zeros((max(size.bit_length(), 1), size + 1), np.int64)
    _lay_out(np.array(parents), sizes, positions, ends, sums, minima[0])
    for level in range(1, len(minima)):
        half = 1 << (level - 1)
        np.minimum(minima[level - 1, :-half], minima[level - 1, half:], out=minima[level, :-half])
    levels = (np.frexp(np.arange(size + 1))[1] - 1).astype(np.int32)
    return Nesting(sizes[:-1], positions[:-1], minima, levels)


@kernel(allocates=False)
def _lay_out(
    parents: Indices, sizes: Keys, positions: Keys, ends: Keys, sums: Keys, shared: Keys
) -> None:
    """The last entries, which the parent −1 refers to, stand for the whole graph."""
    for node in range(len(parents)):
        sizes[parents[node]] += sizes[node]
    for node in range(len(parents) - 1, -1, -1):
        parent = parents[node]
        # Capping a sum only understates slacks.
        sums[node] = min(sums[node] + sums[parent], LIMIT)
        positions[node] = ends[node] = ends[parent]
        ends[parent] += sizes[node]
        if positions[node] > positions[parent]:
            shared[positions[node] - 1] = sums[parent]


@kernel(allocates=False)
def _shared_duals(minima: Keys, levels: Indices, first: int, last: int) -> int:
    """The duals of the blossoms that hold two different positions, and so all between them."""
    low, high = min(first, last), max(first, last)
    level = levels[high - low]
    return int(min(minima[level, low], minima[level, high - (1 << level)]))


@kernel(allocates=False)
def _keep_worst(heads: Indices, slacks: Keys, row: int, head: int, slack: int) -> int:
    """Put a pair among the worst of its row, in place of the last. Returns the new last slack."""
    rank = _PAIRS_PER_NODE - 1
    while rank and slacks[row, rank - 1] > slack:
        slacks[row, rank], heads[row, rank] = slacks[row, rank - 1], heads[row, rank - 1]
        rank -= 1
    slacks[row, rank], heads[row, rank] = slack, head
    return int(slacks[row, _PAIRS_PER_NODE - 1])


def worst_edges(
    nesting: Nesting, potentials: Keys, tails: Indices, heads: Indices, costs: Keys
) -> tuple[Indices, Indices, Keys]:
    """The tails, heads and slacks of each tail's few edges with the most negative slacks."""
    shape = len(potentials), _PAIRS_PER_NODE
    worst, slacks = np.zeros(shape, np.int32), np.zeros(shape, np.int64)
    _price_list(nesting, np.array(potentials), (tails, heads, costs), worst, slacks)
    rows, ranks = np.nonzero(slacks)
    return rows.astype(np.int32), worst[rows, ranks], slacks[rows, ranks]


@kernel(allocates=False)
def _price_list(
    nesting: Nesting,
    potentials: Keys,
    edges: tuple[Indices, Indices, Keys],
    worst: Indices,
    slacks: Keys,
) -> None:
    (tails, heads, costs), positions = edges, nesting.positions
    for edge in range(len(costs)):
        tail, head = widen(tails[edge]), widen(heads[edge])
        slack = costs[edge] - potentials[tail] - potentials[head]
        slack += 2 * _shared_duals(nesting.minima, nesting.levels, positions[tail], positions[head])
        if slack < slacks[tail, _PAIRS_PER_NODE - 1]:
            _keep_worst(worst, slacks, tail, head, slack)


def worst_pairs(
    metric: Metric,
    factor: float,
    nesting: Nesting,
    potentials: Keys,
    should_stop: Callable[[], bool],
) -> tuple[Indices, Indices, Keys] | None:
    """Tails, heads and slacks at the cost ⌊factor · distance⌋, or None after a stop.

    Every pair with a negative slack has an end that is the tail of one listed that is as bad.
    """
    tree, shape = build_tree(metric), (metric.size, _PAIRS_PER_NODE)
    query = _Query(
        factor,
        potentials[tree.order],
        nesting.positions[tree.order],
        np.empty((len(tree.spans), 3), np.int64),
        np.zeros(shape, np.int32),
        np.zeros(shape, np.int64),
    )
    _summarise_boxes(tree.spans, query.potentials, query.positions, query.boxes)
    place = 0
    while (place := _price(metric, tree, nesting, query, place)) < metric.size:
        if should_stop():
            return None
    places, ranks = np.nonzero(query.slacks)
    return tree.order[places], query.heads[places, ranks], query.slacks[places, ranks]


@kernel(allocates=False)
def _summarise_boxes(spans: Indices, potentials: Keys, positions: Keys, boxes: Keys) -> None:
    for box in range(1, len(spans)):
        most, first, last = -LIMIT, LIMIT, 0
        for place in range(spans[box, 0], spans[box, 1]):
            most = max(most, potentials[place])
            first, last = min(first, positions[place]), max(last, positions[place])
        boxes[box, 0], boxes[box, 1], boxes[box, 2] = most, first, last


@kernel(allocates=False)
def _price(metric: Metric, tree: KdTree, nesting: Nesting, query: _Query, place: int) -> int:
    """Pair the points from `place` on with later ones, for one slice. Returns where it stopped."""
    order, points, spans, corners = tree
    factor, potentials, positions, boxes, heads, slacks = query
    minima, levels, work = nesting.minima, nesting.levels, 0
    while place < len(order) and work < _SLICE_WORK:
        x, y, z = points[place, 0], points[place, 1], points[place, 2]
        own, position, threshold = potentials[place], positions[place], 0
        box = leaf_of(spans, place)
        while box:
            work += 1
            if spans[box, 0] > place and factor > 0.0:
                apart = box_separation(metric.kind, corners, box, x, y, z)
                least = int(factor * least_distance(metric.kind, apart)) - own - boxes[box, 0]
                if least < threshold:
                    first, last = min(position, boxes[box, 1]), max(position, boxes[box, 2])
                    least += 2 * _shared_duals(minima, levels, first, last)
                if least >= threshold:
                    box = box_after(box)
                    continue
            if 2 * box < len(spans):
                box *= 2
                continue
            for other in range(max(widen(spans[box, 0]), place + 1), spans[box, 1]):
                work += 1
                length = distance(metric, widen(order[place]), widen(order[other]))
                slack = int(np.floor(factor * length)) - own - potentials[other]
                if slack < threshold:
                    slack += 2 * _shared_duals(minima, levels, position, positions[other])
                if slack < threshold:
                    threshold = _keep_worst(heads, slacks, place, widen(order[other]), slack)
            box = box_after(box)
        place += 1
    return place
