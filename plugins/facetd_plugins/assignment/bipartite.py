"""The two sides of a user's networkx graph."""

import numpy as np

from facetd.api import Bools, GraphSource, InputError

_REMEDY = "Give each node the attribute `bipartite`: 0 for a row and 1 for a column."


def column_nodes(graph: GraphSource) -> Bools:
    """Which nodes are columns: by their attribute, by the arcs' direction, or by colouring."""
    sides = graph.node_numbers("side", "bipartite")
    if sides is None:
        is_column = _by_direction(graph) if graph.directed else None
        is_column = _by_colouring(graph) if is_column is None else is_column
    elif len(np.unique(sides)) != 2:
        raise InputError("the nodes are not on exactly two sides", _REMEDY)
    else:
        is_column = sides > sides.min()
    if (within := is_column[graph.tails] == is_column[graph.heads]).any():
        tail, head = (graph.labels[ends[within.argmax()]] for ends in (graph.tails, graph.heads))
        raise InputError(
            f"the graph is not bipartite: {tail} and {head} are joined, and on the same side",
            "Remove that edge, or use a strategy for matching.",
        )
    return is_column


def _by_direction(graph: GraphSource) -> Bools | None:
    """If each node has only arcs that leave it, or only arcs that enter it."""
    nodes = np.arange(len(graph.labels))
    is_tail, is_head = np.isin(nodes, graph.tails), np.isin(nodes, graph.heads)
    return is_head if (is_tail != is_head).all() else None


def _by_colouring(graph: GraphSource) -> Bools:
    """The first node of each component is a row. With an odd cycle, some edge joins two rows."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # Among two copies of the nodes, with each edge going across, a path keeps its parity.
    size = len(graph.labels)
    ends = np.r_[graph.tails, graph.heads], np.r_[graph.heads, graph.tails] + size
    doubled = coo_array((np.ones(len(ends[0])), ends), shape=(2 * size, 2 * size))
    own, opposite = connected_components(doubled, directed=False)[1].reshape(2, size)
    is_column, components = own > opposite, np.minimum(own, opposite)
    surplus = np.bincount(components, np.where(is_column, 1, -1) * (own != opposite))
    # The smaller side is assigned in full, so it matters which way round uneven components lie.
    if np.count_nonzero(surplus) > 1 or len(np.union1d(graph.tails, graph.heads)) < size:
        raise InputError("the graph is not connected, so its two sides are not known", _REMEDY)
    return is_column
