"""Maximum clique from arrays."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import GraphSource, InputError, Model, Problem
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, distinct_labels, real_array
from facetd_plugins.graphs.arrays import edge_pairs
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.from_networkx import undirected_edges
from facetd_plugins.set_partitioning.building import ones_of
from facetd_plugins.set_partitioning.clique.model import CliqueModel


class MaxClique(Problem):
    """The largest, or heaviest, set of nodes of which every two are joined."""

    name = "max-clique"

    def build(
        self,
        adjacency: Any = None,
        weights: ArrayLike | None = None,
        *,
        labels: Sequence[Any] | None = None,
        edges: ArrayLike | None = None,
    ) -> CliqueModel:
        """From a square NumPy or SciPy 0-1 matrix, or from `edges`, pairs of nodes counted from 0.

        A one on either side of the diagonal is an edge. The nodes' `weights` are 1 by default, and
        `labels` name the nodes in results.
        """
        if (adjacency is None) == (edges is None):
            raise InputError(
                "a clique needs exactly one of adjacency and edges", "Pass one of them."
            )
        nodes = Axis("nodes")
        adjacency = nodes.square(adjacency, "adjacency")
        labels = distinct_labels(nodes.names(labels))
        if edges is None:
            (size, width), tails, heads = ones_of(adjacency, "adjacency")
            if size != width:
                cause = f"adjacency has the shape {(size, width)}"
                raise InputError(cause, "Give a square matrix.")
        else:
            nodes.numbered()
            size, tails, heads = edge_pairs(edges, labels)
            if weights is not None and labels is None:  # The last nodes may be on no edge.
                size = max(size, len(real_array(weights, "weights", (None,))))
        weights = nodes.rows(weights, "weights")
        graph = EdgeList(
            checked_labels(labels, size, "nodes") or range(1, size + 1),
            tails.astype(np.int32),
            heads.astype(np.int32),
            node_weights=None if weights is None else real_array(weights, "weights", (size,)),
        )
        return CliqueModel(graph)

    def from_graph(self, graph: GraphSource) -> CliqueModel:
        """The nodes weigh what their attribute `weight` says, or else 1."""
        weights = graph.node_numbers("weight", "weight", default=1.0)
        return CliqueModel(undirected_edges(graph, self.name)._replace(node_weights=weights))

    def relabelled(
        self, model: CliqueModel, rename: Callable[[Sequence[Any]], Sequence[Any]]
    ) -> CliqueModel:
        twin, labels = copy.copy(model), rename(model.graph.labels)
        twin.column_labels = [labels[node] for node in model.nodes.tolist()]
        return twin

    def small_instance(self, rng: np.random.Generator) -> Model:
        """The complement of an odd hole, an odd antihole and a few more edges."""
        apart = rng.random((12, 12)) < 0.02
        apart[:5, :5] = np.roll(np.eye(5), 1, axis=1)
        apart[5:, 5:] = np.roll(np.eye(7), 2, axis=1) + np.roll(np.eye(7), 3, axis=1)
        return self.build(np.triu(~(apart | apart.T), 1), rng.integers(10, 14, 12))

    def samples(self) -> Iterable[Model]:
        """A random graph that is dense enough to branch."""
        yield self.build(np.triu(np.random.default_rng(1).random((50, 50)) < 0.7, 1))
