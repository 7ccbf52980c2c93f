"""Tomizawa's method and Dorhout's revision: Dijkstra's method on reduced costs, O(n³)."""

from collections.abc import Iterator

import numpy as np

from facetd.api import Floats
from facetd_plugins.assignment.dorhout.tableau import TableauMethod
from facetd_plugins.assignment.paths import Partial, dense_path
from facetd_plugins.assignment.scanning import read_only


class Tomizawa(TableauMethod):
    """Solves the leading k × k matrix for one k after another."""

    name = "tomizawa"

    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        # The pairs of the start come first, along the diagonal.
        rows = np.argsort(state.column_of < 0, kind="stable")
        done = int((state.column_of >= 0).sum())
        columns = np.concatenate([state.column_of[rows[:done]], np.flatnonzero(state.row_of < 0)])
        matrix = read_only(matrix[np.ix_(rows, columns)])
        prices, column_of, row_of = Partial.empty(len(rows), state.prices[columns])
        column_of[:done] = row_of[:done] = np.arange(done)
        for k in range(done, len(rows)):
            if k:
                held = matrix[np.arange(k), column_of[:k]] + prices[column_of[:k]]
                prices[k] = (held - matrix[:k, k]).max()
            dense_path(matrix, 1.0, Partial(prices[: k + 1], column_of, row_of), k)
            state.prices[columns] = prices
            state.column_of[rows[: k + 1]] = columns[column_of[: k + 1]]
            yield None


class RevisedTomizawa(TableauMethod):
    """Takes a shortest path from each free row to whichever free column is nearest."""

    name = "revised_tomizawa"

    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        for row in np.flatnonzero(state.column_of < 0).tolist():
            yield dense_path(matrix, 1.0, state, row)
