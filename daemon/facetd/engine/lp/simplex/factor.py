"""The basis as L R⁻¹ U: solves with it, and the update of Forrest and Tomlin (1972).

A basic variable is known by the row in which it pivots, so no solve needs a permutation.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Keys, kernel
from facetd.engine.lp.simplex.sides import Sides, subtract

Unsigned = NDArray[np.uint32]
"""Indices for which numba leaves out its test for counting from the end."""

L_COLUMNS, L_ROWS, ETAS, U_COLUMNS, U_ROWS = range(5)
"""The kinds of lines. The etas are the rows of R, one for each update."""
FILLED, SLACKS, FRESH_FILL, CREDIT = range(5, 9)
"""Places in `Factor.counts` after the number of lines of each kind."""
MAX_UPDATES = 150
TINY = 1e-13


class Factor(NamedTuple):
    """Line k of a kind pivots in `rows[kind, k]`. All lines lie in `indices` and `values`."""

    counts: Keys
    rows: Unsigned
    """A line of U that an update has replaced points at a spare row, which is always zero."""
    starts: Unsigned
    ends: Unsigned
    limits: Unsigned
    """Up to where each row of U may grow."""
    places: Unsigned
    """The line of U for each row."""
    reciprocals: Floats
    """Of U's diagonal, by line."""
    indices: Unsigned
    values: Floats

    @staticmethod
    def empty(rows: int, room: int) -> "Factor":
        lines = rows + MAX_UPDATES + 1
        pivot_rows, starts, ends = np.empty((3, 5, lines), np.uint32)
        limits, places = np.empty((2, lines), np.uint32)
        entries = np.empty(room, np.uint32), np.empty(room)
        counts = np.zeros(9, np.int64)
        return Factor(counts, pivot_rows, starts, ends, limits, places, np.empty(lines), *entries)

    def contents(self) -> list[NDArray[Any]]:
        filled = self.counts[FILLED]
        return [part.copy() for part in (*self[:-2], self.indices[:filled], self.values[:filled])]

    def load(self, contents: list[NDArray[Any]]) -> None:
        part: Any
        for part, saved in zip(self, contents, strict=True):
            part[: len(saved)] = saved


@kernel(inline=True, allocates=False)
def _subtract_line(factor: Factor, kind: int, line: int, times: float, vector: Floats) -> None:
    for entry in range(factor.starts[kind, line], factor.ends[kind, line]):
        vector[factor.indices[entry]] -= times * factor.values[entry]


@kernel(allocates=False)
def solve_forward(factor: Factor, sides: Sides, spike: Floats) -> None:
    """Multiply `sides` by B⁻¹. `spike` gets the column as it is before the solve with U."""
    rows, starts, ends = factor.rows, factor.starts, factor.ends
    indices, values = factor.indices, factor.values
    for line in range(factor.counts[L_COLUMNS]):
        own = sides[rows[L_COLUMNS, line]]
        column, edge, shift = own.column, own.edge, own.shift
        if abs(column) + abs(edge) + abs(shift) > TINY:
            for entry in range(starts[L_COLUMNS, line], ends[L_COLUMNS, line]):
                subtract(sides[indices[entry]], (column, edge, shift), values[entry])
    for line in range(factor.counts[ETAS]):
        own = sides[rows[ETAS, line]]
        column, edge, shift = own.column, own.edge, own.shift
        for entry in range(starts[ETAS, line], ends[ETAS, line]):
            other, value = sides[indices[entry]], values[entry]
            column -= other.column * value
            edge -= other.edge * value
            shift -= other.shift * value
        own.column, own.edge, own.shift = column, edge, shift
    for row in range(len(spike)):
        spike[row] = sides[row].column
    for line in range(factor.counts[U_COLUMNS] - 1, factor.counts[SLACKS] - 1, -1):
        own = sides[rows[U_COLUMNS, line]]
        if abs(own.column) + abs(own.edge) + abs(own.shift) > TINY:
            scale = factor.reciprocals[line]
            column, edge, shift = own.column * scale, own.edge * scale, own.shift * scale
            own.column, own.edge, own.shift = column, edge, shift
            for entry in range(starts[U_COLUMNS, line], ends[U_COLUMNS, line]):
                subtract(sides[indices[entry]], (column, edge, shift), values[entry])


@kernel(allocates=False)
def solve_backward(factor: Factor, vector: Floats, first_line: int) -> None:
    """Multiply `vector`, which is zero in the lines of U before the first, by B⁻ᵀ.

    What the solve with U leaves is noted as the next eta, for `replace_column` to take up.
    """
    rows, counts = factor.rows, factor.counts
    filled = counts[FILLED]
    for line in range(first_line, counts[U_COLUMNS]):
        row = rows[U_COLUMNS, line]
        if abs(vector[row]) > TINY:
            value = vector[row] = vector[row] * factor.reciprocals[line]
            factor.indices[filled], factor.values[filled] = row, value
            filled += 1
            _subtract_line(factor, U_ROWS, line, value, vector)
    factor.ends[ETAS, counts[ETAS]] = filled
    for kind in range(ETAS, L_COLUMNS, -1):
        for line in range(counts[kind] - 1, -1, -1):
            value = vector[rows[kind, line]]
            if abs(value) > TINY:
                _subtract_line(factor, kind, line, value, vector)


@kernel(inline=True, allocates=False)
def _remove_crossings(factor: Factor, kind: int, line: int, row: int) -> None:
    """Take the entries of a row or column of U out of the lines that cross it."""
    crossing = U_ROWS + U_COLUMNS - kind
    indices, values = factor.indices, factor.values
    for entry in range(factor.starts[kind, line], factor.ends[kind, line]):
        other = factor.places[indices[entry]]
        last = factor.ends[crossing, other] = factor.ends[crossing, other] - 1
        place = last
        while indices[place] != row:
            place -= 1
        indices[place], values[place] = indices[last], values[last]


@kernel(allocates=False)
def replace_column(factor: Factor, row: int, spike: Floats, pivot: float) -> bool:
    """Follow an exchange in `row`, after its two solves. False if a new factor is due instead."""
    counts, starts, ends = factor.counts, factor.starts, factor.ends
    indices, values = factor.indices, factor.values
    eta, old, new = counts[ETAS], factor.places[row], counts[U_COLUMNS]
    # The credit is the work of factorising. Each solve with the updates' entries uses some up.
    counts[CREDIT] -= counts[FILLED] - counts[FRESH_FILL]
    room = len(indices) - 2 * len(spike)
    if eta == MAX_UPDATES or counts[CREDIT] < 0 or ends[ETAS, eta] + len(spike) > room:
        return False
    factor.rows[ETAS, eta], starts[ETAS, eta] = row, counts[FILLED] + 1
    diagonal = 1 / factor.reciprocals[old]
    for entry in range(starts[ETAS, eta], ends[ETAS, eta]):
        values[entry] *= -diagonal
    for kind in range(U_COLUMNS, U_ROWS + 1):
        _remove_crossings(factor, kind, old, row)

    filled = starts[U_COLUMNS, new] = ends[ETAS, eta] + 0
    spike[row] = 0.0
    for other in range(len(spike)):
        indices[filled], values[filled] = other, spike[other]
        filled += abs(spike[other]) > TINY
    ends[U_COLUMNS, new] = filled
    for entry in range(starts[U_COLUMNS, new], ends[U_COLUMNS, new]):
        line = factor.places[indices[entry]]
        if ends[U_ROWS, line] == factor.limits[line]:
            start, size = starts[U_ROWS, line], ends[U_ROWS, line] + 0 - starts[U_ROWS, line]
            if filled + 2 * size + 4 > room:
                return False
            for step in range(size):
                indices[filled + step] = indices[start + step]
                values[filled + step] = values[start + step]
            starts[U_ROWS, line], ends[U_ROWS, line] = filled, filled + size
            filled = factor.limits[line] = filled + 2 * size + 4
            counts[FRESH_FILL] += 2 * size + 4
        indices[ends[U_ROWS, line]], values[ends[U_ROWS, line]] = row, values[entry]
        ends[U_ROWS, line] += 1

    starts[U_ROWS, new], ends[U_ROWS, new] = starts[U_ROWS, old], starts[U_ROWS, old]
    factor.limits[new], factor.reciprocals[new] = factor.limits[old], 1 / (diagonal * pivot)
    factor.rows[U_COLUMNS, old], factor.rows[U_COLUMNS, new] = len(spike), row
    factor.places[row] = new
    counts[ETAS], counts[U_COLUMNS], counts[FILLED] = eta + 1, new + 1, filled
    return True
