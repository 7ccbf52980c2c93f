"""Minimum spanning trees by Borůvka's method: each round, every part takes its cheapest way out.

An edge weighs its length less the potentials of its two ends.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Floats, Indices, Keys, kernel
from facetd_plugins.graphs.components import find_root, label_trees
from facetd_plugins.graphs.graph import widen
from facetd_plugins.graphs.kdtree import STACK_SIZE, KdTree, box_maxima, box_separation, build_tree
from facetd_plugins.graphs.metric import Metric, distance, least_distance


class _Edges(NamedTuple):
    """A list of edges, or the cheapest exit of each part, which needs no tails."""

    tails: Indices
    heads: Indices
    weights: Floats
    numbers: Indices
    """Each edge's position in the caller's list."""

    @staticmethod
    def blank(count: int) -> "_Edges":
        tails, heads, numbers = np.zeros((3, count), np.int32)
        return _Edges(tails, heads, np.full(count, np.inf), numbers)


class _Parts(NamedTuple):
    """Of the points in the k-d tree's order, and of its boxes."""

    labels: Indices
    box_labels: Indices
    """−1 for a box with points of several parts."""
    potentials: Floats
    box_potentials: Floats


def spanning_forest(tails: Indices, heads: Indices, lengths: Floats, potentials: Floats) -> Indices:
    """The positions of the edges of a minimum spanning forest."""
    size = len(potentials)
    edges = _Edges(
        tails.copy(),
        heads.copy(),
        lengths - potentials.take(tails) - potentials.take(heads),
        np.arange(len(tails), dtype=np.int32),
    )
    labels = np.arange(size, dtype=np.int32)
    chosen, count = [np.empty(0, np.int32)], len(tails)
    while count:
        exits = _Edges.blank(size)
        count = _listed_exits(edges, count, labels, exits)
        labels, joined = _join(exits)
        chosen.append(exits.numbers[:joined])
        size -= joined
    return np.concatenate(chosen)


def complete_tree_weights(metric: Metric, potentials: Floats) -> Floats:
    """The weights of the edges of a minimum spanning tree of all pairs of points."""
    tree, size = build_tree(metric), metric.size
    ordered = np.asarray(potentials, np.float64)[tree.order]
    box_potentials, stack = box_maxima(tree, ordered), np.empty(STACK_SIZE, np.int64)
    labels, weights = np.arange(size, dtype=np.int32), [np.empty(0)]
    while size > 1:
        numbers = labels.astype(np.float64)
        highest, lowest = box_maxima(tree, numbers), -box_maxima(tree, -numbers)
        box_labels = np.where(highest == lowest, highest, -1).astype(np.int32)
        exits = _Edges.blank(size)
        parts = _Parts(labels, box_labels, ordered, box_potentials)
        _nearest_exits(metric, tree, parts, exits, stack)
        new_labels, joined = _join(exits)
        weights.append(exits.weights[:joined])
        labels, size = new_labels[labels], size - joined
    return np.concatenate(weights)


def _join(exits: _Edges) -> tuple[Indices, int]:
    """Each part's new number, and how many exits join parts. Those are moved to the front."""
    parents = np.arange(len(exits.heads), dtype=np.int32)
    return parents, _unite(exits, parents)


@kernel(allocates=False)
def _unite(exits: _Edges, parents: Indices) -> int:
    joined = 0
    for part in range(len(parents)):
        if exits.weights[part] == np.inf:
            continue
        # Exits that form a cycle weigh the same, so it does not matter which is left out.
        one, other = find_root(parents, part), find_root(parents, widen(exits.heads[part]))
        if one != other:
            parents[max(one, other)] = min(one, other)
            exits.weights[joined], exits.numbers[joined] = exits.weights[part], exits.numbers[part]
            joined += 1
    label_trees(parents)
    return joined


@kernel(allocates=False)
def _listed_exits(edges: _Edges, count: int, labels: Indices, exits: _Edges) -> int:
    """Renumber the ends of the first `count` edges, and keep and count those between parts."""
    tails, heads, weights, numbers = edges
    kept = 0
    for edge in range(count):
        tail, head = labels[np.uint32(tails[edge])], labels[np.uint32(heads[edge])]
        weight, number = weights[edge], numbers[edge]
        tails[kept], heads[kept], weights[kept], numbers[kept] = tail, head, weight, number
        kept += tail != head
    for edge in range(kept):
        one, other, weight = np.uint32(tails[edge]), np.uint32(heads[edge]), weights[edge]
        if weight < exits.weights[one]:
            exits.weights[one], exits.heads[one], exits.numbers[one] = weight, other, numbers[edge]
        if weight < exits.weights[other]:
            exits.weights[other], exits.heads[other] = weight, one
            exits.numbers[other] = numbers[edge]
    return kept


@kernel(allocates=False)
def _nearest_exits(metric: Metric, tree: KdTree, parts: _Parts, exits: _Edges, stack: Keys) -> None:
    order, points, spans, boxes = tree
    labels, box_labels, potentials, box_potentials = parts
    for place in range(len(order)):
        x, y, z, part = points[place, 0], points[place, 1], points[place, 2], labels[place]
        stack[0], height = 1, 1
        while height:
            height -= 1
            box = stack[height]
            if box_labels[box] == part:
                continue
            if box > 1:
                apart = box_separation(metric.kind, boxes, box, x, y, z)
                least = least_distance(metric.kind, apart) - potentials[place] - box_potentials[box]
                if least >= exits.weights[part]:
                    continue
            if 2 * box < len(spans):
                near = 2 * box + (place >= spans[2 * box, 1])
                stack[height], stack[height + 1] = near ^ 1, near
                height += 2
                continue
            for other in range(spans[box, 0], spans[box, 1]):
                if labels[other] != part:
                    length = distance(metric, widen(order[place]), widen(order[other]))
                    weight = length - potentials[place] - potentials[other]
                    if weight < exits.weights[part]:
                        exits.weights[part], exits.heads[part] = weight, labels[other]
