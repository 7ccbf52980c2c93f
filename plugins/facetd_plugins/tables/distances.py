"""The distances of a route, from a square table or from a list of pairs."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from facetd.api import Floats, InputError, Source
from facetd_plugins.tables.edge_table import read_edge_table
from facetd_plugins.tables.header import how_to_name
from facetd_plugins.tables.square_table import Square, read_square, symmetric
from facetd_plugins.tables.vocabulary import DISTANCES, is_gain, mentions, unit_of, words

_NO_ROAD = -1.0
_MOST_STOPS = 5000
"""Of a list that leaves out most pairs, whose matrix is far larger than the list."""
_SPARSE = 16
_COMPARED_STOPS = 200
_ONE_WAY = "For one-way distances use the strategy atsp; otherwise make the two the same."


class Distances(NamedTuple):
    matrix: Floats
    """Infinite where there is no road."""
    labels: Sequence[Any] | None
    unit: str | None


def read_distance_table(source: Source, *, directed: bool) -> Distances:
    square = read_square(source)
    diagonal = square.matrix.diagonal()
    if len(np.unique(diagonal[np.isfinite(diagonal)])) > 2:
        source.warn(
            "The diagonal holds various numbers, which were ignored. In a table of distances it "
            "is zero, so check that each row and each column is one stop."
        )
    return _distances(source, square, directed=directed)


def read_distance_list(source: Source, *, directed: bool) -> Distances:
    edges = read_edge_table(source, allows_gaps=True)
    labels, tails, heads, weights, _ = edges.graph
    if weights is None or np.isinf(weights).all():
        raise InputError("no column holds distances", f"To choose one, {how_to_name('weight')}.")
    if not edges.weight_name:
        source.warn("The columns have no names, and were read as from, to and distance.")
    names = edges.layout.header.names
    lengths = [names[at] for at in edges.layout.unused() if mentions(names[at], DISTANCES)]
    if lengths and words(edges.weight_name) in [("weight",), ("w",)] and not source.named_columns:
        source.warn(
            f"The route is measured by {edges.weight_name!r}. For {lengths[0]!r}, "
            f"{how_to_name('weight')}."
        )
    size = len(labels)
    if size > _MOST_STOPS and size**2 > _SPARSE * len(tails):
        raise InputError(
            f"the list has {size:,} stops and leaves out most pairs, as a road network does",
            f"Give at most {_MOST_STOPS:,} stops, or their coordinates.",
        )
    matrix = np.full((size, size), np.nan)
    np.fmin.at(matrix, (tails, heads), weights)
    if (repeats := np.count_nonzero((matrix[tails, heads] != weights) & (tails != heads))) > 0:
        source.warn(f"Some pairs are listed with several distances ({repeats}). The least counts.")
    np.fill_diagonal(matrix, np.nan)
    is_listed = ~np.isnan(matrix)
    if not directed or _lists_each_road_once(source, is_listed):
        matrix = np.where(is_listed, matrix, matrix.T)
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, 0.0)
    lines = np.full(size, edges.lines[0])
    lines[tails[::-1]] = edges.lines[::-1]
    square = Square(matrix, list(labels), lines, edges.weight_name)
    distances = _distances(source, square, directed=directed)
    if missing := np.count_nonzero(np.isinf(matrix)):
        pairs = missing if directed else missing // 2
        source.warn(
            f"Some pairs have no distance ({pairs:,}), so the route does not go straight from one "
            "to the other. It visits each stop once, and makes no detours through other stops."
        )
    return distances


def _lists_each_road_once(source: Source, is_listed: Any) -> bool:
    """Whether no pair has both directions, and the pairs as listed are not meant as one-way."""
    if (is_listed & is_listed.T).any():
        return False
    size = len(is_listed)
    if np.count_nonzero(is_listed) == size * (size - 1) // 2 or not _has_cycle(is_listed):
        source.warn("Each pair is listed in one direction only, so its distance holds both ways.")
        return True
    source.warn(
        "No pair is listed in both directions, so every road was read as one-way. If they hold "
        "both ways, use the strategy tsp."
    )
    return False


def _has_cycle(arcs: Any) -> bool:
    try:
        TopologicalSorter(
            {tail: np.flatnonzero(row).tolist() for tail, row in enumerate(arcs)}
        ).prepare()
    except CycleError:
        return True
    return False


def _distances(source: Source, square: Square, *, directed: bool) -> Distances:
    matrix = square.matrix
    np.fill_diagonal(matrix, 0.0)
    if (is_endless := matrix == -np.inf).any():
        i, j = np.argwhere(is_endless)[0]
        cause = f"the distance from {square.name(i)} to {square.name(j)} is -inf"
        raise InputError(cause, "Give a number, or inf for no road.", line=int(square.lines[i]))
    _account_for_negatives(source, square)
    if directed:
        matrix[np.isnan(matrix)] = np.inf
        _check_triangles(source, matrix)
    else:
        matrix = symmetric(source, square, _ONE_WAY)
    _warn_of_zeros(source, square, matrix)
    if np.isinf(matrix).any():
        source.record(remark="A pair with no distance has no road.")
    if is_gain(square.caption):
        source.warn(f"The numbers are called {square.caption!r}, but a route minimises them.")
    return Distances(matrix, square.labels, unit_of(square.caption.partition("\n")[0]))


def _account_for_negatives(source: Source, square: Square) -> None:
    """−1 as the only negative number is a mark, and is replaced by infinity."""
    is_negative = square.matrix < 0
    if not is_negative.any():
        return
    i, j = np.argwhere(is_negative)[0]
    example = f"as from {square.name(i)} to {square.name(j)}"
    if (square.matrix[is_negative] == _NO_ROAD).all():
        square.matrix[is_negative] = np.inf
        source.warn(f"A distance of -1, {example}, was read as no road, not as a negative length.")
    else:
        source.warn(
            f"Negative distances, {example}, were read as they stand. If they mean that there is "
            "no road, leave them empty."
        )


def _check_triangles(source: Source, matrix: Floats) -> None:
    has_road = np.isfinite(matrix)
    if np.triu(has_road, 1).any() != np.tril(has_road, -1).any():
        raise InputError(
            "only one triangle of the table has distances, so no tour can return",
            "Fill in the other, or use the strategy tsp if the distances are symmetric.",
        )
    if len(matrix) > 2 and np.triu(matrix, 1).any() != np.tril(matrix, -1).any():
        source.warn(
            "One triangle of the table is all zeros, so those arcs are free. If the distances "
            "are symmetric, use the strategy tsp."
        )


def _warn_of_zeros(source: Source, square: Square, matrix: Floats) -> None:
    """Two stops in one place are equally far from all others. Otherwise 0 may mean no road."""
    is_zero = matrix == 0
    np.fill_diagonal(is_zero, False)
    for i in np.flatnonzero(is_zero.any(axis=1))[:_COMPARED_STOPS].tolist():
        j = int(is_zero[i].argmax())
        if not np.allclose(matrix[i], matrix[j], rtol=0.1, atol=0.0):
            source.warn(
                f"The distance from {square.name(i)} to {square.name(j)} is 0, though they are "
                "not the same place. If 0 means that there is no road, leave such cells empty."
            )
            return
