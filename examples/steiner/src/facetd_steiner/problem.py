"""Checked models from arrays."""

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import InputError, Problem
from facetd_steiner.model import SteinerModel

_MOST_NODES = 10_000_000


class SteinerTree(Problem):
    """The lightest tree in a graph that joins the terminals."""

    name = "steiner-tree"

    def build(self, edges: ArrayLike, weights: ArrayLike, terminals: ArrayLike) -> SteinerModel:
        """From pairs of nodes that count from 0, a weight for each, and a list of nodes."""
        try:
            edges, weights, terminals = (
                np.asarray(given, np.float64) for given in (edges, weights, terminals)
            )
        except (TypeError, ValueError):
            raise InputError("the graph is not made of numbers", "Give three arrays.") from None
        edges = edges if edges.size else edges.reshape(0, 2)
        if edges.shape[1:] != (2,) or weights.shape != edges.shape[:1]:
            raise InputError("edges and weights do not match", "Give a weight for each pair.")
        if terminals.ndim != 1 or not len(terminals):
            raise InputError("there is no list of terminals", "Give at least one.")
        nodes = np.append(edges, terminals)
        if not ((nodes >= 0) & (nodes < _MOST_NODES) & (nodes == np.rint(nodes))).all():
            raise InputError("a node is out of range", f"Use whole numbers below {_MOST_NODES:,}.")
        if not ((weights >= 0).all() and weights.sum() < 2.0**53):
            raise InputError("a weight is out of range", "Keep them ≥ 0, and their sum below 2^53.")
        size = int(nodes.max()) + 1
        return SteinerModel(size, edges.astype(np.int64), weights, terminals.astype(np.int64))

    def small_instance(self, rng: np.random.Generator) -> SteinerModel:
        """Three hubs, each next to two of three terminals, so that the LP takes half of each."""
        ring = [[1, 4], [1, 5], [2, 5], [2, 6], [3, 6], [3, 4]]
        edges = [*ring, [7, 1], [7, 2], [7, 3], [0, 7], [0, rng.integers(1, 4)]]
        return self.build(edges, rng.integers(10, 15, len(edges)), [0, 4, 5, 6])
