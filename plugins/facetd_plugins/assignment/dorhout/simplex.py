"""The transportation simplex method, on the alternating bases of Barr, Glover and Klingman.

In the basis tree each row hangs from its own column, and each column but the root hangs from a row
by an arc without flow. Such trees are strongly feasible, so degenerate pivots cannot cycle.
"""

from collections.abc import Iterator

import numpy as np

from facetd.api import Floats, Indices, kernel
from facetd_plugins.assignment.dorhout.tableau import TableauMethod, rounding_noise
from facetd_plugins.assignment.paths import Partial

_ROWS_PER_STEP = 256


class TransportationSimplex(TableauMethod):
    """The primal simplex method on a tree; each row in turn offers its most negative pair."""

    name = "transportation_simplex"

    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        size, noise = len(matrix), rounding_noise(matrix)
        for row in np.flatnonzero(state.column_of < 0):
            column = np.where(state.row_of < 0, matrix[row] + state.prices, np.inf).argmin()
            state.column_of[row], state.row_of[column] = column, row
        parents = np.full(size, state.row_of[0], np.int32)
        parents[0] = -1
        _price_tree(matrix, state, parents)
        pivots = 1
        while pivots:
            pivots = 0
            for first in range(0, size, _ROWS_PER_STEP):
                last = min(first + _ROWS_PER_STEP, size)
                pivots += _sweep(matrix, state, parents, first, last, noise)
                yield None


@kernel
def _sweep(
    matrix: Floats, state: Partial, parents: Indices, first: int, last: int, noise: float
) -> int:
    pivots = 0
    for row in range(first, last):
        held, entering = state.column_of[row], -1
        least = matrix[row, held] + state.prices[held] - noise
        for j in range(len(matrix)):
            if matrix[row, j] + state.prices[j] < least:
                least, entering = matrix[row, j] + state.prices[j], j
        if entering >= 0:
            _pivot(state, parents, row, entering)
            _price_tree(matrix, state, parents)
            pivots += 1
    return pivots


@kernel(allocates=False)
def _pivot(state: Partial, parents: Indices, row: int, entering: int) -> None:
    """Flow moves only if the entering column is above the row; otherwise it changes its parent."""
    column = state.column_of[row]
    while column != entering and parents[column] >= 0:
        column = state.column_of[parents[column]]
    if column != entering:
        parents[entering] = row
        return
    column, below = state.column_of[row], row
    while column != entering:
        above = parents[column]
        following = state.column_of[above]
        state.column_of[above], state.row_of[column] = column, above
        parents[column] = below
        column, below = following, above
    state.column_of[row], state.row_of[entering] = entering, row


@kernel
def _price_tree(matrix: Floats, state: Partial, parents: Indices) -> None:
    """The prices at which every arc of the tree has the reduced cost zero."""
    prices, stack = state.prices, np.empty(len(matrix), np.int64)
    for j in range(len(matrix)):
        prices[j] = 0.0 if parents[j] < 0 else np.inf
    for j in range(len(matrix)):
        depth, column = 0, j
        while prices[column] == np.inf:
            stack[depth], column = column, state.column_of[parents[column]]
            depth += 1
        for k in range(depth - 1, -1, -1):
            child, row = stack[k], parents[stack[k]]
            prices[child] = prices[column] + (matrix[row, column] - matrix[row, child])
            column = child
