"""The Hungarian method in the form that changes the duals and never the matrix (the paper's H3).

A pair whose value is its row's least is a zero of the reduced matrix. The forest holds all that
free rows reach by alternating paths of zeros. Raising the duals within it by the least slack to a
column outside keeps its zeros, and makes one more. Each augmentation costs O(n²).
"""

from collections.abc import Iterator

import numpy as np

from facetd.api import Floats, kernel
from facetd_plugins.assignment.dorhout.tableau import TableauMethod
from facetd_plugins.assignment.paths import Partial, flip


class Hungarian(TableauMethod):
    """Grows a forest of zeros from all free rows, and changes the duals whenever it is stuck."""

    name = "hungarian"

    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        minima = (matrix + state.prices).min(axis=1)
        while state.column_of.min() < 0:
            _grow_forest(matrix, state, minima)
            yield None


@kernel
def _grow_forest(matrix: Floats, state: Partial, minima: Floats) -> None:
    """Until it reaches a free column. A column in the forest has a negative slack."""
    size, prices = len(matrix), state.prices
    slacks, parents, forest = np.empty(size), np.empty(size, np.int32), np.empty(size, np.int32)
    labelled = scanned = 0
    for k in range(size):
        slacks[k] = np.inf
        if state.column_of[k] < 0:
            forest[labelled] = k
            labelled += 1
    while True:
        while scanned < labelled:
            row = forest[scanned]
            scanned += 1
            for j in range(size):
                slack = max(matrix[row, j] + prices[j] - minima[row], 0.0)
                if slack < slacks[j]:
                    slacks[j], parents[j] = slack, row
        step = np.inf
        for j in range(size):
            if slacks[j] >= 0:
                step = min(step, slacks[j])
        for k in range(labelled):
            minima[forest[k]] += step
        for j in range(size):
            if slacks[j] < 0:
                prices[j] += step
            else:
                slacks[j] -= step
        for j in range(size):
            if slacks[j] == 0:
                if state.row_of[j] < 0:
                    flip(state, parents, j)
                    return
                slacks[j], forest[labelled] = -1.0, state.row_of[j]
                labelled += 1
