"""Local search for covers, steered by row weights.

The search keeps a set of columns that is cheaper than the best cover. Each step covers a random
uncovered row and drops the columns that are missed least. Rows that stay uncovered gain weight,
which drives it out of local optima.
"""

import math
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from facetd.api import Bools, Context, Floats, Keys, Point, distinct, kernel
from facetd_plugins.set_partitioning.heuristics.greedy import greedy_solution
from facetd_plugins.set_partitioning.heuristics.local_search import DRAWS, SLICE, LocalSearch
from facetd_plugins.set_partitioning.heuristics.ranking import minimised_offset
from facetd_plugins.set_partitioning.incidence import Incidence, line_sums
from facetd_plugins.set_partitioning.kinds import COVERING
from facetd_plugins.set_partitioning.lagrangian import (
    cheapest_per_row,
    lagrangian_duals,
    reduced_costs,
)

_STEP, _WORK, _CHOSEN, _UNCOVERED = range(4)
_TENURE = 3
"""The steps for which a column that has left is a last resort."""
_FIRST_WEIGHT = 300
"""On average. Weights start in proportion to the duals, which they would take long to learn."""


class _Matrix(NamedTuple):
    columns: Incidence
    rows: Incidence
    costs: Floats


class _Cover(NamedTuple):
    chosen: Keys
    uncovered: Keys
    places: Keys
    """Of the rows in `uncovered`."""
    covers: Keys
    owners: Keys
    """The sum of a row's chosen columns: the column itself, if there is one."""
    weights: Keys
    scores: Keys
    """The weight that a column would newly cover, or if it is chosen, that it alone covers."""
    changed: Keys
    """The step at which a column last came or went."""
    counters: Keys


class RowWeighting(LocalSearch):
    """Improve a cover within the columns of least reduced cost."""

    name = "row_weighting"
    problems = ("set-covering",)

    per_row: PositiveInt = 12
    """The columns that each row brings into the search."""
    rounds: NonNegativeInt = 6
    """Of Lagrangian ascent, to rank the columns before there is an LP."""

    def improve(self, context: Context, work: int, point: Point | None) -> None:
        model = context.model
        if model.has_side_rows or (model.kinds != COVERING).any():
            return
        if point is None:
            duals = lagrangian_duals(context, self.rounds)
        else:
            duals = np.array(context.lp.solution().row_duals)
        if (first := greedy_solution(model, duals)) is None:
            return
        context.submit(first)
        core = distinct(cheapest_per_row(model, reduced_costs(model, duals), self.per_row), first)
        _run(context, core, np.isin(core, first), duals, work)


def _run(context: Context, core: Keys, first: Bools, duals: Floats, work: int) -> None:
    model = context.model.with_columns(core)
    costs, rows = model.minimised_costs, model.row_count
    matrix = _Matrix(model.by_column, model.by_row, costs)
    duals = np.maximum(duals, 0.0)
    weights = 1 + (_FIRST_WEIGHT * rows * duals / (duals.sum() or 1.0)).astype(np.int64)
    cover = _Cover(
        chosen=np.empty(len(core), np.int64),
        uncovered=np.arange(rows),
        places=np.arange(rows),
        covers=np.zeros(rows, np.int64),
        owners=np.zeros(rows, np.int64),
        weights=weights,
        scores=line_sums(model.by_column, weights.astype(np.float64)).astype(np.int64),
        changed=np.full(len(core), -DRAWS),
        counters=np.array([0, 0, 0, rows]),
    )
    # Columns that cost nothing stay in, so the search never divides by their costs.
    _add_all(matrix, cover, np.flatnonzero(first | (costs <= 0)))
    offset = minimised_offset(model)
    while cover.counters[_WORK] < work and not context.should_stop():
        limit = context.cutoff - offset
        if math.fsum(costs[costs < 0]) > limit:
            return
        end = min(work, int(cover.counters[_WORK]) + SLICE)
        if _search(matrix, cover, limit, context.rng.random(DRAWS), end):
            solution = np.sort(core[cover.chosen[: cover.counters[_CHOSEN]]])
            if not context.submit(solution):
                return


@kernel(allocates=False)
def _add_all(matrix: _Matrix, cover: _Cover, columns: Keys) -> None:
    for column in columns:
        _add(matrix, cover, column)


@kernel(allocates=False)
def _search(matrix: _Matrix, cover: _Cover, limit: float, draws: Floats, end: int) -> bool:
    """Whether it has stopped at a cover that costs at most `limit`."""
    counters, cost = cover.counters, 0.0
    for place in range(counters[_CHOSEN]):
        cost += matrix.costs[cover.chosen[place]]
    for draw in draws:
        counters[_STEP] += 1
        if counters[_UNCOVERED]:
            row = cover.uncovered[int(draw * counters[_UNCOVERED])]
            column = _most_useful(matrix, cover, row)
            _add(matrix, cover, column)
            cost += matrix.costs[column]
        while cost > limit:
            place = _least_missed(matrix, cover)
            if place < 0:
                break
            cost -= matrix.costs[cover.chosen[place]]
            _drop(matrix, cover, place)
        if not counters[_UNCOVERED]:
            return True
        for place in range(counters[_UNCOVERED]):
            row = cover.uncovered[place]
            cover.weights[row] += 1
            _spread(matrix.rows, cover, row, 1)
        if counters[_WORK] >= end:
            break
    return False


@kernel(allocates=False)
def _most_useful(matrix: _Matrix, cover: _Cover, row: int) -> int:
    """Of equals the one that has rested longest, and not one that has only just left."""
    best, highest = -1, -1.0
    for entry in range(matrix.rows.starts[row], matrix.rows.starts[row + 1]):
        column = matrix.rows.members[entry]
        rested = cover.counters[_STEP] - cover.changed[column] > _TENURE
        use = cover.scores[column] / matrix.costs[column] if rested else 0.0
        if use > highest or (use == highest and cover.changed[column] < cover.changed[best]):
            best, highest = column, use
    return best


@kernel(allocates=False)
def _least_missed(matrix: _Matrix, cover: _Cover) -> int:
    """A place in `chosen`; that of the column that has only just come if there is no other."""
    best, lowest, oldest = -1, np.inf, cover.counters[_STEP] + 1
    for place in range(cover.counters[_CHOSEN]):
        column = cover.chosen[place]
        if matrix.costs[column] > 0:
            changed = cover.changed[column]
            settled = changed < cover.counters[_STEP]
            loss = cover.scores[column] / matrix.costs[column] if settled else np.inf
            if loss < lowest or (loss == lowest and changed < oldest):
                best, lowest, oldest = place, loss, changed
    cover.counters[_WORK] += cover.counters[_CHOSEN]
    return best


@kernel(allocates=False)
def _spread(rows: Incidence, cover: _Cover, row: int, change: int) -> None:
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        cover.scores[np.uint32(rows.members[np.uint64(entry)])] += change
    cover.counters[_WORK] += 1 + rows.starts[row + 1] - rows.starts[row]


@kernel(allocates=False)
def _add(matrix: _Matrix, cover: _Cover, column: int) -> None:
    counters, score = cover.counters, cover.scores[column]
    cover.chosen[counters[_CHOSEN]] = column
    counters[_CHOSEN] += 1
    for entry in range(matrix.columns.starts[column], matrix.columns.starts[column + 1]):
        row = matrix.columns.members[entry]
        if cover.covers[row] == 0:
            _spread(matrix.rows, cover, row, -cover.weights[row])
            counters[_UNCOVERED] -= 1
            last = cover.uncovered[counters[_UNCOVERED]]
            cover.uncovered[cover.places[row]], cover.places[last] = last, cover.places[row]
        elif cover.covers[row] == 1:
            cover.scores[cover.owners[row]] -= cover.weights[row]
        cover.covers[row] += 1
        cover.owners[row] += column
    cover.scores[column], cover.changed[column] = score, counters[_STEP]


@kernel(allocates=False)
def _drop(matrix: _Matrix, cover: _Cover, place: int) -> None:
    counters, column = cover.counters, cover.chosen[place]
    score = cover.scores[column]
    counters[_CHOSEN] -= 1
    cover.chosen[place] = cover.chosen[counters[_CHOSEN]]
    for entry in range(matrix.columns.starts[column], matrix.columns.starts[column + 1]):
        row = matrix.columns.members[entry]
        cover.covers[row] -= 1
        cover.owners[row] -= column
        if cover.covers[row] == 0:
            _spread(matrix.rows, cover, row, cover.weights[row])
            cover.uncovered[counters[_UNCOVERED]], cover.places[row] = row, counters[_UNCOVERED]
            counters[_UNCOVERED] += 1
        elif cover.covers[row] == 1:
            cover.scores[cover.owners[row]] += cover.weights[row]
    cover.scores[column], cover.changed[column] = score, counters[_STEP]
