"""Instances from NumPy and SciPy arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from facetd.api import Floats, Indices, InputError
from facetd_plugins.generic.arrays import checked_labels, float_array, real_array
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.matching.instance import Instance, SideConstraint, matrix_instance

_MOST_NODES = 100_000_000


def from_edges(edges: Any, weights: Any, labels: Sequence[Any] | None) -> Instance:
    pairs = float_array(edges, "edges")
    pairs = pairs if pairs.size else pairs.reshape(0, 2)
    size = _MOST_NODES if labels is None else len(labels)
    remedy = f"Give pairs of nodes, counted from 0 to at most {size - 1}."
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"edges has the shape {pairs.shape}", remedy)
    if not (valid := (pairs >= 0) & (pairs < size) & (pairs == np.rint(pairs))).all():
        raise InputError(f"there is no node {pairs.flat[valid.argmin()]:g}", remedy)
    tails, heads = np.array(pairs.T, np.int32, order="C")
    names = range(1, int(pairs.max(initial=-1)) + 2) if labels is None else labels
    values = None if weights is None else _one_for_each(weights, len(pairs), "weights")
    return Instance(EdgeList(names, tails, heads, values))


def from_matrix(weights: Any, labels: Sequence[Any] | None) -> Instance:
    if not hasattr(weights, "tocoo"):
        matrix = float_array(weights, "weights")
        labels = checked_labels(labels, len(matrix), "rows") if matrix.ndim else labels
        return matrix_instance(matrix, labels)
    names = range(1, weights.shape[0] + 1) if labels is None else labels
    return Instance(EdgeList(names, *_entries(weights, len(names), "weights")))


def side_constraint(instance: Instance, number: int, given: Any, by_row: bool) -> SideConstraint:
    """`by_row` allows one coefficient for each row of the edge list, besides a matrix."""
    name = f"constraint {number}"
    try:
        coefficients, least, most = given
        lower = -math.inf if least is None else float(least)
        upper = math.inf if most is None else float(most)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is not (coefficients, lower, upper)", "Give None for a side with no limit."
        ) from None
    if not (lower < math.inf and upper > -math.inf):
        raise InputError(f"{name} has the limits {lower} and {upper}", "Give numbers or None.")
    graph = instance.graph
    if not hasattr(coefficients, "tocoo"):
        coefficients = float_array(coefficients, name)
    if by_row and isinstance(graph, EdgeList) and coefficients.ndim == 1:
        values = _one_for_each(coefficients, len(graph.tails), name)
        return SideConstraint(name, edge_keys(graph.tails, graph.heads), values, lower, upper)
    tails, heads, values = _entries(coefficients, len(instance.names), name)
    side = SideConstraint(name, edge_keys(tails, heads), values, lower, upper)
    if isinstance(graph, Metric):
        return side
    keys = edge_keys(graph.tails, graph.heads)
    return side._replace(keys=keys, values=side.coefficients(keys))


def _one_for_each(given: Any, count: int, name: str) -> Floats:
    return _in_range(real_array(given, name, (count,)), name)


def _in_range(values: Floats, name: str) -> Floats:
    if not (np.abs(values) < 2.0**53).all():
        raise InputError(
            f"{name} has entries that are not numbers within ±2^53", "Correct or scale them."
        )
    return values


def _entries(matrix: Any, size: int, name: str) -> tuple[Indices, Indices, Floats]:
    """The stored entries off the diagonal, each pair once and by increasing key."""
    from scipy.sparse import coo_array

    if matrix.shape != (size, size):
        raise InputError(
            f"{name} has the shape {matrix.shape}, for {size} nodes", "Give a square matrix."
        )
    stored = coo_array(matrix, copy=True)
    stored.sum_duplicates()
    off = stored.row != stored.col
    values = _in_range(float_array(stored.data[off], name), name)
    keys, first, pair = np.unique(
        edge_keys(stored.row[off], stored.col[off]), return_index=True, return_inverse=True
    )
    if (differs := values != values[first][pair]).any():
        tail, head = (int(end[0]) for end in edge_ends(keys[pair[differs]]))
        raise InputError(
            f"{name} differs between [{tail}, {head}] and [{head}, {tail}]",
            "Make the matrix symmetric, or fill only one triangle.",
        )
    return *edge_ends(keys), values[first]
