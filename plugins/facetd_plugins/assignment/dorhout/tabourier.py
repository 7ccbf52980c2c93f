"""Tabourier's method: Ford's label correcting, since arcs may have negative lengths, O(n⁴)."""

from collections.abc import Iterator

import numpy as np

from facetd.api import Bools, Floats, Indices, kernel
from facetd_plugins.assignment.dorhout.tableau import TableauMethod, rounding_noise
from facetd_plugins.assignment.paths import Partial, flip


class Tabourier(TableauMethod):
    """Takes a shortest path from each free row by Ford's method, without updating duals."""

    name = "tabourier"

    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        reduction, noise = state.prices.copy(), rounding_noise(matrix)
        for row in np.flatnonzero(state.column_of < 0):
            distances, parents = matrix[row].copy(), np.full(len(matrix), row, np.int32)
            changed = np.ones(len(matrix), np.bool_)
            while changed.any():
                _correct_labels(matrix, state.row_of, distances, parents, changed, noise)
                yield None
            lengths = np.where(state.row_of < 0, distances + reduction, np.inf)
            flip(state, parents, int(lengths.argmin()))
            state.prices[:] = distances.max() - distances


@kernel(allocates=False)
def _correct_labels(
    matrix: Floats,
    row_of: Indices,
    distances: Floats,
    parents: Indices,
    changed: Bools,
    noise: float,
) -> None:
    for column in range(len(matrix)):
        row, is_due = row_of[column], changed[column]
        changed[column] = False
        if is_due and row >= 0:
            offset = distances[column] - matrix[row, column]
            for j in range(len(matrix)):
                if offset + matrix[row, j] < distances[j] - noise:
                    distances[j], parents[j], changed[j] = offset + matrix[row, j], row, True
