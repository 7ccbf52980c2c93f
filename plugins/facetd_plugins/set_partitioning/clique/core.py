"""The nodes that a heaviest clique needs, found without a matrix of the whole graph.

Order the nodes by degree. Every clique has a first node, and the rest are among that node's later
neighbours, of which a sparse graph has few. A greedy clique among them is a lower bound, and a
colouring of them an upper one. A node matters only if it starts, or follows, one that could do
better than the best clique found.
"""

import numpy as np

from facetd.api import Bools, Floats, Indices, Keys, distinct, kernel
from facetd_plugins.set_partitioning.incidence import Incidence, incidence_of_pairs

_MOST_NEIGHBOURS = 200
"""Colouring more takes long, and seldom rules a node out."""
_SETTLED_SHARE = 0.95
"""A round that keeps more of the nodes is the last."""


def needed_nodes(weights: Floats, tails: Indices, heads: Indices) -> tuple[Keys, Keys, list[Keys]]:
    """Increasing nodes that hold a heaviest clique, a good clique among them, and the order of the
    nodes in each round, from which a checker can confirm that."""
    orders = []
    # Rounding must not hide a clique that is a little heavier.
    doubt = 1e-12 if (weights % 1).any() else 0.0
    nodes, best = np.flatnonzero(weights > 0), np.empty(0, np.int64)
    while len(nodes):
        rank = np.full(len(weights), -1)
        rank[nodes] = 0
        inside = (rank[tails] >= 0) & (rank[heads] >= 0)
        tails, heads = tails[inside], heads[inside]
        degrees = np.bincount(np.concatenate([tails, heads]), minlength=len(weights))
        order = nodes[np.argsort(degrees[nodes], kind="stable")]
        orders.append(order)
        rank[order] = np.arange(len(order))
        ends = rank[tails], rank[heads]
        later = incidence_of_pairs(np.minimum(*ends), np.maximum(*ends), len(order))
        bounds, found = _colour_neighbourhoods(later, weights[order])
        if weights[order[found]].sum() > weights[best].sum():
            best = order[found]
        starts: Bools = bounds > weights[best].sum() * (1 - doubt)
        followers = later.members[np.repeat(starts, later.sizes)]
        needed = distinct(np.concatenate([order[starts], order[followers], best]))
        has_settled, nodes = len(needed) > _SETTLED_SHARE * len(nodes), needed
        if has_settled:
            break
    return nodes, best, orders


@kernel
def _colour_neighbourhoods(later: Incidence, weights: Floats) -> tuple[Floats, Bools]:
    """For each node a bound on the cliques that it starts, and the heaviest greedy clique."""
    size = len(weights)
    bounds, best, heaviest = np.full(size, np.inf), np.zeros(size, np.bool_), 0.0
    colours, in_clique = np.zeros(size, np.int64), np.zeros(size, np.bool_)
    # Colour 0 is that of the nodes outside the neighbourhood.
    barred, class_weights = np.full(_MOST_NEIGHBOURS + 2, -1), np.zeros(_MOST_NEIGHBOURS + 2)
    best_members, best_count = np.empty(_MOST_NEIGHBOURS + 1, np.int64), 0
    for node in range(size):
        first, end = later.starts[node], later.starts[node + 1]
        if end - first > _MOST_NEIGHBOURS:
            continue
        bound, weight, count = weights[node], weights[node], 0
        for entry in range(end - 1, first - 1, -1):
            other, links = later.members[entry], 0
            for beyond in range(later.starts[other], later.starts[other + 1]):
                barred[colours[later.members[beyond]]] = entry
                links += in_clique[later.members[beyond]]
            colour = 1
            while barred[colour] == entry:
                colour += 1
            colours[other] = colour
            bound += max(weights[other] - class_weights[colour], 0.0)
            class_weights[colour] = max(class_weights[colour], weights[other])
            if links == count:
                in_clique[other], weight, count = True, weight + weights[other], count + 1
        bounds[node] = bound
        is_best = weight > heaviest
        if is_best:
            heaviest, best_members[0], best_count = weight, node, 1
        for entry in range(first, end):
            other = later.members[entry]
            if is_best and in_clique[other]:
                best_members[best_count] = other
                best_count += 1
            class_weights[colours[other]], colours[other], in_clique[other] = 0.0, 0, False
    for member in range(best_count):
        best[best_members[member]] = True
    return bounds, best
