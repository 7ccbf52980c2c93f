"""What the paper's methods share: the square matrix, its reduction and the greedy start."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from facetd.api import Context, Floats, Heuristic, InputError, Reducer, Relaxation, RootPlan
from facetd_plugins.assignment.model import AssignmentModel
from facetd_plugins.assignment.paths import Partial
from facetd_plugins.assignment.scanning import read_only
from facetd_plugins.assignment.sparse_core import conclude

_LARGEST_SIZE = 16_000


class Tableau(NamedTuple):
    """The prices are the paper's −v, and each row's least value is its −u."""

    matrix: Floats
    state: Partial


def tableau(model: AssignmentModel) -> Tableau:
    """Rows of zeros make it square, and a forbidden pair costs more than any way round it."""
    size, costs = model.width, model.costs
    if size > _LARGEST_SIZE:
        raise InputError(
            f"Dorhout's methods need a full matrix, and {size} × {size} is too large",
            "Use the strategy assignment.",
        )
    matrix = np.zeros((size, size))
    matrix[: model.height] = costs.dense()
    matrix[np.isinf(matrix)] = 2 * model.height * costs.largest + 1
    return Tableau(read_only(matrix), Partial.empty(size, np.zeros(size)))


def rounding_noise(matrix: Floats) -> float:
    """Gains below this may be rounding errors, and following them could go on for ever."""
    largest = float(np.abs(matrix).max())
    is_exact = largest < 2.0**50 and (matrix == np.rint(matrix)).all()
    return 0.0 if is_exact else 2.0**-44 * largest


class MatrixReduction(Reducer):
    """Subtracts each row's minimum and then each column's, as duals for Dorhout's methods."""

    name = "matrix_reduction"
    problems = ("assignment",)

    def reduce(self, context: Context) -> None:
        matrix, state = context.derived(tableau)
        if state.column_of.max() < 0:
            state.prices[:] = -(matrix - matrix.min(axis=1, keepdims=True)).min(axis=0)


class GreedyZeros(Heuristic):
    """Gives each row its first free zero of the reduced matrix, to start Dorhout's methods."""

    name = "greedy_zeros"
    problems = ("assignment",)

    def start(self, context: Context) -> None:
        matrix, state = context.derived(tableau)
        for row in np.flatnonzero(state.column_of < 0):
            values = matrix[row] + state.prices
            zeros = (values == values.min()) & (state.row_of < 0)
            if zeros[column := zeros.argmax()]:
                state.column_of[row], state.row_of[column] = column, row


class TableauMethod(Relaxation):
    """A method that starts from what `matrix_reduction` and `greedy_zeros` have left, if listed."""

    problems = ("assignment",)

    @abstractmethod
    def steps(self, matrix: Floats, state: Partial) -> Iterator[object]:
        """Complete `state`, and yield wherever the run may be stopped."""

    def plan(self, context: Context) -> RootPlan:
        matrix, state = context.derived(tableau)
        for _ in self.steps(matrix, state):
            if context.should_stop():
                break
        return conclude(context, state.column_of[: context.model.height], state.prices)
