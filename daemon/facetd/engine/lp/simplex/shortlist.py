"""Pricing over the columns of small reduced cost alone, in LPs with far more columns than rows.

The others are unlikely to enter within one run of pivots. One that should have entered is found
with the wrong sign at the next refresh and goes to its other bound, which loses some objective.
A run that loses much is taken back.
"""

import numpy as np

from facetd.api import kernel
from facetd.engine.lp.simplex.factor import Unsigned
from facetd.engine.lp.simplex.state import Lines, SimplexMatrix, SimplexVariables

_TOLERATED_LOSS = 0.3
_LEAST_WIDTH = 1.0


class Shortlist:
    """Its length adapts: it grows when a run of pivots has failed, and shrinks slowly otherwise."""

    def __init__(self) -> None:
        self._width = 2 * _LEAST_WIDTH

    def of(self, matrix: SimplexMatrix, variables: SimplexVariables) -> SimplexMatrix:
        """`matrix` with rows over fewer columns, or itself if too few would be left out."""
        count, rows = len(matrix.listed), len(variables.basic)
        size = int(self._width * (rows + 200 + count // 50))
        if 2 * size > count:
            self._shrink()
            return matrix
        sample = slice(0, count, 1 + count // 1000)
        rates = np.where(variables.directions[sample] != 0, variables.reduced_costs[sample], np.inf)
        place = len(rates) * size // count
        return narrowed(matrix, variables, max(float(np.partition(rates, place)[place]), 0.0))

    def judge(self, start: float, promised: float, reached: float, stuck: bool) -> bool:
        """Whether a run may stand, given its objectives and whether it ran out of columns."""
        if stuck or promised - reached > _TOLERATED_LOSS * (promised - start) + 1e-9 * abs(start):
            self._width *= 2
            return False
        self._shrink()
        return True

    def _shrink(self) -> None:
        self._width = max(_LEAST_WIDTH, 0.97 * self._width)


def narrowed(matrix: SimplexMatrix, variables: SimplexVariables, threshold: float) -> SimplexMatrix:
    listed = _list_columns(variables, len(matrix.listed), threshold)
    if 3 * len(listed) > 2 * len(matrix.listed):
        return matrix
    return SimplexMatrix(
        _rows_over(matrix.columns, listed, len(variables.basic)), matrix.columns, listed
    )


@kernel
def _list_columns(variables: SimplexVariables, count: int, threshold: float) -> Unsigned:
    listed, size = np.empty(count, np.uint32), 0
    for column in range(count):
        near = variables.reduced_costs[column] <= threshold
        near |= variables.upper[column] - variables.lower[column] == np.inf
        listed[size] = column
        size += variables.is_basic[column] | (near & (variables.directions[column] != 0))
    return listed[:size]


@kernel
def _rows_over(columns: Lines, listed: Unsigned, rows: int) -> Lines:
    starts = np.zeros(rows + 2, np.uint32)
    for column in listed:
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            starts[columns.indices[entry] + 2] += 1
    for row in range(rows):
        starts[row + 2] += starts[row + 1]
    indices, values = np.empty(starts[rows + 1], np.uint32), np.empty(starts[rows + 1])
    for place in range(len(listed)):
        for entry in range(columns.starts[listed[place]], columns.starts[listed[place] + 1]):
            row = columns.indices[entry] + 1
            indices[starts[row]], values[starts[row]] = place, columns.values[entry]
            starts[row] += 1
    return Lines(starts[: rows + 1], indices, values)
