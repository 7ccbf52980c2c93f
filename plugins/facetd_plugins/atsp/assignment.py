"""The assignment relaxation: each city gets one successor, and subtours are allowed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from facetd.api import Context, Floats, Indices
from facetd_plugins.assignment.paths import Partial, dense_path
from facetd_plugins.assignment.scanning import read_only
from facetd_plugins.atsp.model import AtspModel

_WORK_PER_SLICE = 10_000_000
_ROWS_PER_SHUFFLE = 16


@dataclass(frozen=True)
class AssignmentBound:
    successors: Indices
    prices: Floats
    """The duals of entering each city."""
    reduced: Floats
    """Costs that rank tours as the true ones do. Forbidden arcs are dear but finite."""


def assignment_of(context: Context) -> AssignmentBound:
    """An optimal one, unless the run is stopping."""
    kept = context.derived(_kept)
    if not kept:
        kept.append(_solve(context.model, context.should_stop))
    return kept[0]


def _kept(model: AtspModel) -> list[AssignmentBound]:
    """A place for the result: `Context.derived` cannot hand `should_stop` to `_solve`."""
    return []


def _solve(model: AtspModel, should_stop: Callable[[], bool]) -> AssignmentBound:
    penalty = 2 * model.cities * (model.longest or 1.0)
    costs = np.minimum(model.costs, penalty)
    prices = -costs.min(axis=0) if model.prices is None else model.prices.copy()
    state = Partial.empty(model.cities, prices)
    matrix, work = read_only(costs), 0
    for city in range(model.cities):
        work += dense_path(matrix, 1.0, state, city)
        if work > _WORK_PER_SLICE:
            if should_stop():
                break
            work = 0
    state.column_of[state.column_of < 0] = np.flatnonzero(state.row_of < 0)
    costs += state.prices
    costs -= costs.min(axis=1, keepdims=True)
    return AssignmentBound(state.column_of, state.prices, costs)


def cheapest(reduced: Floats, count: int, rng: np.random.Generator) -> Indices:
    """About `count` columns of least cost in each row. Ties are spread over the columns."""
    size = len(reduced)
    count = min(count, size - 1)
    chosen = np.empty((size, count), np.int32)
    for first in range(0, size, _ROWS_PER_SHUFFLE):
        rows, columns = slice(first, first + _ROWS_PER_SHUFFLE), rng.permutation(size)
        chosen[rows] = columns[np.argpartition(reduced[rows, columns], count - 1)[:, :count]]
    return chosen
