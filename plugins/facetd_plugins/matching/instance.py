"""A matching instance as a file or a caller gives it, and the checks that make it a model's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from facetd.api import Floats, InputError, Keys, find_keys
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import Metric, matrix_metric

MOST_DEGREE = 2**31 - 1


class SideConstraint(NamedTuple):
    """`lower ≤ Σ values[i] · x[keys[i]] ≤ upper`. An edge that is not listed counts as zero."""

    name: str
    keys: Keys
    """For an edge list, those of all its rows in their order. Otherwise increasing."""
    values: Floats
    lower: float
    upper: float

    def coefficients(self, keys: Keys) -> Floats:
        """For a constraint whose own keys increase."""
        positions, found = find_keys(self.keys, keys)
        coefficients = np.zeros(len(keys))
        coefficients[found] = self.values[positions[found]]
        return coefficients


@dataclass(frozen=True)
class Instance:
    graph: Metric | EdgeList
    labels: Sequence[Any] | None = None
    """The names of a metric's points. An edge list has its own."""
    degrees: ArrayLike = 1
    sides: tuple[SideConstraint, ...] = ()
    column: Callable[[str, str], Floats] | None = None
    """Looks up a number for each row of an edge list, given its column's name and its role."""

    @property
    def names(self) -> Sequence[Any]:
        if isinstance(self.graph, EdgeList):
            return self.graph.labels
        return range(1, self.graph.size + 1) if self.labels is None else self.labels


def matrix_instance(matrix: Floats, labels: Sequence[Any] | None) -> Instance:
    """From a symmetric matrix in which infinity forbids a pair. The diagonal is ignored."""
    forbidden = np.isinf(matrix)
    # Whatever is wrong with the matrix, `matrix_metric` says.
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not forbidden.any():
        return Instance(matrix_metric(matrix), labels)
    np.fill_diagonal(forbidden, False)
    if not forbidden.any() or (forbidden != forbidden.T).any():
        return Instance(matrix_metric(matrix), labels)
    weights = matrix_metric(np.where(forbidden, 0.0, matrix)).matrix
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(np.triu(~forbidden, 1)))
    names = range(1, len(matrix) + 1) if labels is None else labels
    return Instance(EdgeList(names, tails, heads, weights[tails, heads]))


def checked_degrees(instance: Instance) -> Keys:
    degrees, names = np.asarray(instance.degrees), instance.names
    if degrees.dtype.kind not in "iuf" or degrees.shape not in ((), (len(names),)):
        raise InputError(
            f"the degrees are neither one number nor {len(names)}", "Give one for each node."
        )
    wrong = ~((degrees >= 0) & (degrees <= MOST_DEGREE) & (degrees == np.rint(degrees)))
    if wrong.any():
        node = int(wrong.argmax())
        raise InputError(
            f"node {names[node]} has the degree {degrees.flat[node]:g}",
            f"Give a whole number from 0 to {MOST_DEGREE}.",
        )
    return np.full(len(names), degrees, np.int64)


def simple_graph(
    graph: EdgeList, sides: Sequence[SideConstraint], sign: float
) -> tuple[Keys, Floats, tuple[SideConstraint, ...]]:
    """Increasing keys, with their weights and constraints. Loops go, and so do all but the least
    of parallel edges by `sign` · weight."""
    keys = edge_keys(graph.tails, graph.heads)
    weights = np.ones(len(keys)) if graph.weights is None else graph.weights
    rows = np.flatnonzero(graph.tails != graph.heads)
    rows = rows[np.argsort(keys[rows], kind="stable")]
    first = np.diff(keys[rows], prepend=-1) > 0
    if not first.all():
        rows = rows[np.lexsort((sign * weights[rows], keys[rows]))]
    for side in sides:
        differs = ~first[1:] & (np.diff(side.values[rows]) != 0)
        if differs.any():
            tail, head = (graph.labels[end[0]] for end in edge_ends(keys[rows[1:][differs]]))
            raise InputError(
                f"the edges between {tail} and {head} differ in {side.name}, so none is the best",
                "Keep one edge for each pair.",
            )
    rows = rows[first]
    kept = tuple(side._replace(keys=keys[rows], values=side.values[rows]) for side in sides)
    return keys[rows], weights[rows], kept
