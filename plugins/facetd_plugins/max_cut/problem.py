"""Maximum cut, from arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Floats, GraphSource, InputError, Model, Problem
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, distinct_labels, float_array
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.from_networkx import edge_weights, undirected_edges
from facetd_plugins.max_cut.model import MaxCutModel

_MOST_NODES = 100_000_000


class MaxCut(Problem):
    """Two shores of nodes, with the greatest weight of edges between them."""

    name = "max-cut"

    def build(
        self,
        weights: Any = None,
        *,
        edges: ArrayLike | None = None,
        labels: Sequence[Any] | None = None,
    ) -> MaxCutModel:
        """From a symmetric or triangular NumPy or SciPy matrix, or from `edges` and their weights.

        `edges` are pairs of nodes that count from 0, and weigh 1 by default.
        """
        nodes, listed = Axis("nodes"), Axis("edges")
        weights = nodes.square(weights, "weights") if edges is None else weights
        names = distinct_labels(nodes.names(labels))
        if edges is None:
            size, ends, values = _entries(weights)
        else:
            ends = float_array(listed.rows(edges, "edges"), "edges")
            weights = listed.rows(weights, "weights")
            ends = ends if ends.size else ends.reshape(0, 2)
            is_node = (ends >= 0) & (ends < _MOST_NODES) & (ends == np.rint(ends))
            if ends.shape[1:] != (2,) or not is_node.all():
                raise InputError("edges is not a list of pairs of nodes", "Count nodes from 0.")
            size = max(int(ends.max(initial=-1)) + 1, len(names or ()))
            values = np.ones(len(ends)) if weights is None else float_array(weights, "weights")
            if values.shape != (len(ends),):
                raise InputError(f"weights has the shape {values.shape}", "Give one for each edge.")
        names = checked_labels(names, size, "nodes")
        tails, heads = (ends[:, end].astype(np.int32) for end in (0, 1))
        return MaxCutModel.of(EdgeList(names or range(1, size + 1), tails, heads, values))

    def from_graph(self, graph: GraphSource) -> MaxCutModel:
        """Parallel edges add up."""
        edges = undirected_edges(graph, self.name)
        return MaxCutModel.of(edges._replace(weights=edge_weights(graph)))

    def small_instance(self, rng: np.random.Generator) -> Model:
        weights = rng.integers(5, 10, (6, 6)) * rng.choice([1, 0, -1], (6, 6), p=[0.8, 0.1, 0.1])
        return self.build(np.triu(weights, 1))

    def samples(self) -> Iterable[Model]:
        """A block that branches, and one to enumerate."""
        weights = np.triu(np.random.default_rng(1).integers(1, 9, (21, 21)), 1)
        weights[:14, 15:] = 0
        yield self.build(weights)


def _entries(matrix: Any) -> tuple[int, Floats, Floats]:
    """The order of a matrix, and the ends and weights of its edges."""
    from scipy import sparse

    if matrix is None:
        raise InputError("there is no graph", "Give a matrix of weights, or edges.")
    given = matrix if sparse.issparse(matrix) else float_array(matrix, "weights")
    if len(given.shape) != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"weights has the shape {given.shape}", "Give a square matrix.")
    upper, lower = (sparse.triu(sparse.coo_array(half), 1) for half in (given, given.T))
    if not np.isfinite(float_array(np.concatenate([upper.data, lower.data]), "weights")).all():
        raise InputError("weights has entries that are not finite", "Give 0 for no edge.")
    if not upper.count_nonzero():
        upper = lower
    elif lower.count_nonzero() and (upper != lower).count_nonzero():
        raise InputError("weights is not symmetric", "Give a symmetric or a triangular matrix.")
    return given.shape[0], np.column_stack([upper.row, upper.col]), upper.data.astype(np.float64)
