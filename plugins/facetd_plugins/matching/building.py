"""Instances from NumPy and SciPy arrays."""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from facetd.api import Floats, GraphSource, Indices, InputError, distinct
from facetd_plugins.generic.alignment import Axis
from facetd_plugins.generic.arrays import checked_labels, float_array, real_array
from facetd_plugins.graphs.arrays import edge_pairs
from facetd_plugins.graphs.edge_list import EdgeList
from facetd_plugins.graphs.edges import edge_ends, edge_keys
from facetd_plugins.graphs.from_networkx import edge_weights, undirected_edges
from facetd_plugins.graphs.metric import Metric
from facetd_plugins.matching.instance import Instance, SideConstraint, matrix_instance


def from_edges(edges: Any, weights: Any, labels: Sequence[Any] | None) -> Instance:
    size, tails, heads = edge_pairs(edges, labels)
    names = range(1, size + 1) if labels is None else labels
    values = None if weights is None else _one_for_each(weights, len(tails), "weights")
    return Instance(EdgeList(names, tails, heads, values))


def from_matrix(weights: Any, labels: Sequence[Any] | None) -> Instance:
    if not hasattr(weights, "tocoo"):
        matrix = float_array(weights, "weights")
        labels = checked_labels(labels, len(matrix), "rows") if matrix.ndim else labels
        return matrix_instance(matrix, labels)
    names = range(1, weights.shape[0] + 1) if labels is None else labels
    return Instance(EdgeList(names, *_entries(weights, len(names), "weights")))


def from_graph(graph: GraphSource, problem: str, columns: Iterable[str]) -> Instance:
    """`columns` are further attributes of the edges. An infinite weight forbids its edge."""
    weights = edge_weights(graph)
    if (np.isinf(weights) & ((weights > 0) != (problem == "matching"))).any():
        cause = "an infinite weight makes every matching with its edge infinitely good"
        raise InputError(cause, "Give a finite weight, or remove the edge.")
    kept = np.isfinite(weights)
    labels, tails, heads, *_ = undirected_edges(graph, problem)
    edges = EdgeList(labels, tails[kept], heads[kept], weights[kept])
    keys = edge_keys(tails, heads)[tails != heads]
    if repeats := len(keys) - len(distinct(keys)):
        graph.warn(
            f"Of parallel edges ({repeats}), only the one with the best weight can be chosen."
        )
    numbers = {}
    for name in columns:
        if (values := graph.edge_numbers(name, name)) is None:
            cause = f"the problem's options name {name!r}, and no edge has that attribute"
            raise InputError(cause, "Name one that the edges have.")
        numbers[name] = _in_range(values[kept], name)
    degrees = graph.node_numbers("degree", None, default=1.0)
    column = functools.partial(_attribute, numbers)
    return Instance(edges, degrees=1 if degrees is None else degrees, column=column)


def _attribute(numbers: dict[str, Floats], name: str, role: str = "") -> Floats:
    return numbers[name]


def side_constraint(
    instance: Instance, number: int, given: Any, nodes: Axis, rows: Axis | None
) -> SideConstraint:
    """The `rows` of an edge list allow one coefficient for each of them, besides a matrix."""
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
    graph, coefficients = instance.graph, nodes.square(coefficients, name)
    if rows and getattr(coefficients, "ndim", None) == 1:
        coefficients = rows.rows(coefficients, name)
    if not hasattr(coefficients, "tocoo"):
        coefficients = float_array(coefficients, name)
    if rows and isinstance(graph, EdgeList) and coefficients.ndim == 1:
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
