"""What the checker of proofs knows about maximum cliques.

The model keeps only some nodes, and chooses its own rows. Both are confirmed against the graph.
"""

import itertools
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from facetd.api import Keys, ProofError
from facetd_plugins.generic.proof.exact import as_integers, exact_sum, labelled, positions
from facetd_plugins.set_partitioning.proof import ExactSets


class ExactClique(ExactSets):
    problems = ("max-clique",)

    def __init__(self, model: Any) -> None:
        super().__init__(model)
        self._graph = graph = model.graph
        size = len(graph.labels)
        self._weights = np.ones(size) if graph.node_weights is None else graph.node_weights
        nodes = positions(model.nodes, size, "nodes")
        packing = self.at_most_once.all() and np.isinf(self.limits[0]).all()
        plain = self.sense == "max" and not self.offset and not len(model.side.lower)
        if not (packing and plain and np.array_equal(self.box.costs, self._weights[nodes])):
            raise ProofError("the model does not ask for a heaviest packing of the nodes")
        self._check_rows(nodes)
        orders = [positions(order, size, "nodes") for order in model.node_orders]
        if not np.isin(np.flatnonzero(self._weights > 0), [*orders, nodes][0]).all():
            raise ProofError("the model drops a node of positive weight without a reason")
        known = self._clique_weight(nodes[model.greedy_clique])
        for order, kept in itertools.pairwise([*orders, nodes]):
            self._check_dropped(order, np.isin(order, kept), known)

    def value(self, description: Mapping[str, Any]) -> Fraction:
        return self._clique_weight(labelled(self._graph.labels, description["nodes"]))

    def _edges_among(self, nodes: Keys) -> tuple[Keys, Keys]:
        """Each edge once, in increasing order: the earlier and the later place in `nodes`."""
        places = np.full(len(self._weights), -1)
        places[nodes] = np.arange(len(nodes))
        ends = places[self._graph.tails], places[self._graph.heads]
        first, second = np.minimum(*ends), np.maximum(*ends)
        pairs = np.sort((first << 32 | second)[(first >= 0) & (first < second)])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        return pairs >> 32, pairs & 0xFFFFFFFF

    def _clique_weight(self, nodes: Keys) -> Fraction:
        if len(self._edges_among(nodes)[0]) != len(nodes) * (len(nodes) - 1) // 2:
            raise ProofError("two nodes of the clique are the same, or not joined by an edge")
        return exact_sum(self._weights[nodes])

    def _check_rows(self, nodes: Keys) -> None:
        """A clique has at most one node of a row if no edge joins two of them."""
        joined = np.zeros((len(nodes), len(nodes)), np.bool_)
        joined[self._edges_among(nodes)] = True
        starts, rows, _ = self.matrix
        order = rows.argsort(kind="stable")
        owners = np.repeat(np.arange(len(nodes)), np.diff(starts))[order]
        for members in np.split(owners, np.flatnonzero(np.diff(rows[order])) + 1):
            if joined[members[:, None], members].any():
                raise ProofError("a row of the model is not a stable set of the graph")

    def _check_dropped(self, order: Keys, kept: Any, known: Fraction) -> None:
        """No clique within `order` that has a node that is not `kept` is heavier than `known`.

        Its first node is dropped or has a later neighbour that is, and the rest of it has at most
        one node from each class of a colouring of the later neighbours.
        """
        first, second = self._edges_among(order)
        suspects = ~kept
        suspects[first[~kept[second]]] = True
        if not suspects.any():
            return
        weights, unit = as_integers(np.maximum(self._weights[order], 0))
        most = known // unit
        starts, ends = first.searchsorted(np.arange(len(order) + 1)).tolist(), second.tolist()
        later = [ends[start:end] for start, end in itertools.pairwise(starts)]
        for node in np.flatnonzero(suspects).tolist():
            if weights[node] + sum(weights[other] for other in later[node]) <= most:
                continue
            colours: dict[int, int] = {}
            heaviest: dict[int, int] = {}
            for other in reversed(later[node]):
                taken = set(map(colours.get, later[other]))
                colours[other] = colour = next(c for c in itertools.count() if c not in taken)
                heaviest[colour] = max(heaviest.get(colour, 0), weights[other])
            if weights[node] + sum(heaviest.values()) > most:
                raise ProofError("the model drops a node that a heavier clique may need")
