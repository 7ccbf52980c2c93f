"""The linear ordering problem, built from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Evidence, GraphSource, InputError, Model, Problem, Strength
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import float_array
from facetd_plugins.graphs.from_networkx import edge_weights, empty_matrix
from facetd_plugins.linear_ordering.model import OrderingModel


class LinearOrdering(Problem):
    """The order of items that earns most, such as the ranking that agrees with most votes."""

    name = "linear-ordering"

    def build(self, weights: ArrayLike, *, labels: Sequence[Any] | None = None) -> OrderingModel:
        """`weights[i, j]` is earned if i comes anywhere before j. The diagonal is ignored.

        `labels` name the items in results.
        """
        items = Axis("items")
        matrix = float_array(items.square(weights, "weights"), "weights")
        return OrderingModel(matrix, items.names(labels))

    def from_graph(self, graph: GraphSource) -> OrderingModel:
        """An arc earns its weight if its tail comes before its head. Parallel arcs add up."""
        if not graph.directed:
            cause = "the graph is undirected, so every order earns the same"
            raise InputError(cause, "Give a DiGraph.")
        matrix = empty_matrix(graph, 0.0)
        np.add.at(matrix, (graph.tails, graph.heads), edge_weights(graph))
        return OrderingModel(matrix, graph.labels)

    def graph_evidence(self, graph: GraphSource) -> Evidence | None:
        why = "the graph is directed"
        return Evidence(self.name, Strength.LIKELY, why) if graph.directed else None

    def small_instance(self, rng: np.random.Generator) -> Model:
        """A fence, which the 3-dicycle inequalities leave fractional."""
        fence = np.kron([[0, 1], [0, 0]], np.eye(3)) + np.kron([[0, 0], [1, 0]], 1 - np.eye(3))
        order = rng.permutation(6)
        return self.build(20 * fence[np.ix_(order, order)] + rng.integers(0, 5, (6, 6)))

    def samples(self) -> Iterable[Model]:
        """Random weights, which leave the LP fractional."""
        yield self.build(np.random.default_rng(1).integers(0, 100, (26, 26)))
