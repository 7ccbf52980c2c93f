"""Edge lists and matrices from a user's networkx graph."""

import numpy as np

from facetd.api import Floats, GraphSource, InputError
from facetd_plugins.graphs.edge_list import EdgeList

_MOST_IN_A_MATRIX = 15_000
"""The matrix of so many nodes takes 1.8 GB."""


def edge_weights(graph: GraphSource) -> Floats:
    """The attribute `weight`, which is 1 where it is absent, as in networkx."""
    weights = graph.edge_numbers("weight", "weight", default=1.0)
    return np.ones(len(graph.tails)) if weights is None else weights


def undirected_edges(graph: GraphSource, problem: str) -> EdgeList:
    """Without weights, for a problem in which direction has no meaning."""
    if graph.directed:
        graph.warn(f"Direction plays no part in {problem}, so each arc was taken as an edge.")
    return EdgeList(graph.labels, graph.tails, graph.heads)


def empty_matrix(graph: GraphSource, fill: float) -> Floats:
    """A row and a column for each node."""
    if (size := len(graph.labels)) > _MOST_IN_A_MATRIX:
        raise InputError(
            f"there are {size:,} nodes, and this problem takes a graph of {_MOST_IN_A_MATRIX:,}",
            "Give a smaller graph, or the coordinates of the nodes.",
        )
    return np.full((size, size), fill)


def distance_matrix(graph: GraphSource) -> Floats:
    """The shortest of the edges from each node to each other, and inf where there is none."""
    matrix, weights = empty_matrix(graph, np.inf), edge_weights(graph)
    np.minimum.at(matrix, (graph.tails, graph.heads), weights)
    if not graph.directed:
        np.minimum.at(matrix, (graph.heads, graph.tails), weights)
    np.fill_diagonal(matrix, 0.0)
    return matrix


def is_complete(graph: GraphSource) -> bool:
    """Whether there are enough edges to join every two nodes."""
    size = len(graph.labels)
    return len(graph.tails) >= size * (size - 1) // (1 if graph.directed else 2)
