"""Tabu search for packings.

A step pushes in the column that gains most once the columns that it clashes with are out. Those
may not return for a few steps. Now and then a random column is pushed in instead.
"""

from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Context, Floats, Keys, Point, kernel
from facetd_plugins.set_partitioning.heuristics.local_search import DRAWS, SLICE, LocalSearch
from facetd_plugins.set_partitioning.heuristics.ranking import minimised_offset
from facetd_plugins.set_partitioning.incidence import Incidence
from facetd_plugins.set_partitioning.kinds import PACKING

_STEP, _WORK, _VISIT = range(3)
_NOISE = 0.005
"""The share of the steps that push in a random column."""
_TENURE = 7
"""The steps for which a column stays out, on average."""
_FOREVER = 1 << 62


class _Matrix(NamedTuple):
    columns: Incidence
    rows: Incidence
    profits: Floats


class _Packing(NamedTuple):
    chosen: Bools
    owners: Keys
    """Each row's chosen column, or −1."""
    gains: Floats
    """A column's profit, less those of the chosen ones that it clashes with."""
    barred_until: Keys
    visits: Keys
    """So that a column that shares several rows with another counts once."""
    counters: Keys


class PackingTabu(LocalSearch):
    """Build a packing by pushing columns in and their rivals out."""

    name = "packing_tabu"
    problems = ("set-packing",)

    def improve(self, context: Context, work: int, point: Point | None) -> None:
        whole = context.model
        paying = np.flatnonzero(whole.minimised_costs < 0)
        if whole.has_side_rows or (whole.kinds != PACKING).any() or not len(paying):
            return
        model, size = whole.with_columns(paying), len(paying)
        matrix = _Matrix(model.by_column, model.by_row, -model.minimised_costs)
        packing = _Packing(
            chosen=np.zeros(size, np.bool_),
            owners=np.full(model.row_count, -1),
            gains=matrix.profits.copy(),
            barred_until=np.zeros(size, np.int64),
            visits=np.zeros(size, np.int64),
            counters=np.zeros(3, np.int64),
        )
        offset = minimised_offset(model)
        best = np.zeros(size, np.bool_)
        while packing.counters[_WORK] < work and not context.should_stop():
            end = min(work, int(packing.counters[_WORK]) + SLICE)
            draws = context.rng.random((DRAWS, 3))
            if _search(matrix, packing, best, offset - context.cutoff, draws, end):
                context.submit(paying[best])


@kernel(allocates=False)
def _search(
    matrix: _Matrix, packing: _Packing, best: Bools, target: float, draws: Floats, end: int
) -> bool:
    """Whether it has met a packing with a profit of `target` or more, and put it in `best`."""
    size, profit, found = len(best), 0.0, False
    counters, columns = packing.counters, matrix.columns
    for column in range(size):
        profit += matrix.profits[column] * packing.chosen[column]
    for step in range(len(draws)):
        counters[_STEP] += 1
        counters[_WORK] += size
        column = int(draws[step, 0] * size)
        if draws[step, 1] > _NOISE:
            column = _most_gainful(packing, column)
        if not packing.chosen[column]:
            profit += packing.gains[column]
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                rival = packing.owners[columns.members[entry]]
                if rival >= 0:
                    _flip(matrix, packing, rival)
                    tenure = 1 + int(draws[step, 2] * 2 * _TENURE)
                    packing.barred_until[rival] = counters[_STEP] + tenure
            _flip(matrix, packing, column)
        if profit >= target:
            target, found = profit + 1e-9 * abs(profit), True
            for column in range(size):
                best[column] = packing.chosen[column]
        if counters[_WORK] >= end:
            break
    return found


@kernel(allocates=False)
def _most_gainful(packing: _Packing, first: int) -> int:
    """Of equals, the next one from `first` on."""
    size, step = len(packing.gains), packing.counters[_STEP]
    best, highest = first, -np.inf
    for place in range(first, first + size):
        column = place if place < size else place - size
        if packing.gains[column] > highest and packing.barred_until[column] < step:
            best, highest = column, packing.gains[column]
    return best


@kernel(allocates=False)
def _flip(matrix: _Matrix, packing: _Packing, column: int) -> None:
    columns, rows, profits = matrix
    entering = not packing.chosen[column]
    packing.chosen[column] = entering
    change = -profits[column] if entering else profits[column]
    packing.counters[_VISIT] += 1
    visit = packing.counters[_VISIT]
    packing.visits[column] = visit
    packing.barred_until[column] = _FOREVER
    for place in range(columns.starts[column], columns.starts[column + 1]):
        row = columns.members[place]
        packing.owners[row] = column if entering else -1
        packing.counters[_WORK] += rows.starts[row + 1] - rows.starts[row]
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            other = np.uint32(rows.members[np.uint64(entry)])
            packing.gains[other] += change * (packing.visits[other] != visit)
            packing.visits[other] = visit
