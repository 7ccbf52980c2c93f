"""Passes over a dense matrix of costs, written so that they compile to vector instructions.

Every method minimises `sign · cost`. A row values a column at that plus the column's price.
Rows below the last of the matrix cost nothing: they make a square of a rectangle.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from facetd.api import Floats, Indices, Keys, kernel

Matrix = NDArray[Any]

LANES = 128

_KEPT_TYPES = (np.float64, np.float32, np.int64, np.int32)


class Core(NamedTuple):
    """Each row's candidates: `columns` and signed `costs` from `starts[row]` to `ends[row]`.

    No other column has a value below `floors[row]`, which stays true because prices only rise.
    """

    matrix: Matrix
    sign: float
    starts: Keys
    ends: Keys
    columns: Indices
    costs: Floats
    floors: Floats
    lanes: Floats
    pairs: Floats

    @staticmethod
    def over(matrix: Matrix, sign: float, rows: int, candidates: int) -> "Core":
        """With no candidates yet."""
        starts = np.arange(rows + 1) * candidates
        lists = np.empty(starts[-1], np.int32), np.empty(starts[-1])
        scratch = np.empty(LANES), np.empty(LANES // 2)
        return Core(
            matrix, sign, starts, starts[:-1].copy(), *lists, np.full(rows, -np.inf), *scratch
        )


def read_only(matrix: Matrix) -> Floats:
    """A contiguous float64 view, which every file leads to, so its kernels are compiled anyway."""
    return in_place(np.ascontiguousarray(matrix, np.float64))


def in_place(matrix: Matrix) -> Matrix:
    """A view for the kernels. They are compiled for each type and layout when it first occurs."""
    if matrix.dtype not in _KEPT_TYPES or not matrix.flags.aligned:
        matrix = matrix.astype(np.float64, order="C")
    view = matrix.view()
    view.flags.writeable = False
    return view


@kernel(allocates=False, inline=True)
def signed(sign: float, cost: float) -> float:
    """The sign is zero in an added row, and must then cancel an infinite cost too."""
    return sign * cost if sign != 0 else 0.0


@kernel(allocates=False)
def extremes(matrix: Matrix, low: Matrix, high: Matrix) -> None:
    """By column, in the type of the matrix: all that there is to find out about integers."""
    for row in range(len(matrix)):
        line = matrix[row]
        for j in range(len(line)):
            low[j], high[j] = min(low[j], line[j]), max(high[j], line[j])


@kernel(allocates=False)
def survey(matrix: Matrix, sign: float, lowest: Floats, largest: Floats, flaws: Keys) -> None:
    """By column: the lowest signed cost, the largest finite size, and bits for what occurs.

    The bits are 1 for a fraction and 2 for NaN.
    """
    for row in range(len(matrix)):
        line = matrix[row]
        for j in range(len(line)):
            cost = sign * line[j]
            size = abs(cost)
            lowest[j] = cost if cost < lowest[j] else lowest[j]
            finite = size if size < np.inf else 0.0
            largest[j] = finite if finite > largest[j] else largest[j]
            flaws[j] |= (np.floor(cost) < cost) + 2 * (cost != cost)


@kernel(allocates=False)
def _lane_minima(line: Matrix, sign: float, prices: Floats, lanes: Floats) -> None:
    """Column j is in lane j mod LANES. Unlike one running minimum, this needs no reordering."""
    for lane in range(len(lanes)):
        lanes[lane] = np.inf
    for start in range(0, len(line), LANES):
        costs, charges = line[start : start + len(lanes)], prices[start:]
        for lane in range(len(costs)):
            value, low = signed(sign, costs[lane]) + charges[lane], lanes[lane]
            lanes[lane] = value if value < low else low


@kernel(allocates=False)
def row_minima(matrix: Matrix, sign: float, prices: Floats, lanes: Floats, minima: Floats) -> None:
    for row in range(len(matrix)):
        _lane_minima(matrix[row], sign, prices, lanes)
        low = np.inf
        for value in lanes:
            low = value if value < low else low
        minima[row] = low


@kernel(allocates=False)
def _threshold(lanes: Floats, pairs: Floats, rank: int) -> float:
    """A value that about `rank` lanes go below."""
    for k in range(len(pairs)):
        pairs[k] = min(lanes[k], lanes[k + len(pairs)])
    low, high = -np.inf, np.inf
    for value in pairs:
        if low < value < high:
            below = 0
            for k in range(len(pairs)):
                below += pairs[k] < value
            if below <= rank:
                low = value
            else:
                high = value
    return high if low == -np.inf else low


@kernel(allocates=False)
def refill(core: Core, prices: Floats, row: int) -> None:
    """Choose a row's candidates anew: its best columns at these prices."""
    line, lanes = core.matrix[min(row, len(core.matrix) - 1)], core.lanes
    sign = core.sign * (row < len(core.matrix))
    first = end = core.starts[row]
    limit = core.starts[row + 1]
    rank = (limit - first) * 5 // 8
    _lane_minima(line, sign, prices, lanes)
    floor = _threshold(lanes, core.pairs, rank)
    for lane in range(LANES):
        if lanes[lane] >= floor:
            continue
        for j in range(lane, len(line), LANES):
            cost = signed(sign, line[j])
            if cost + prices[j] >= floor:
                continue
            place = end
            if end < limit:
                end += 1
            else:
                worst = cost + prices[j]
                for k in range(first, end):
                    if core.costs[k] + prices[core.columns[k]] > worst:
                        place, worst = k, core.costs[k] + prices[core.columns[k]]
                floor = min(floor, worst)
            if place < limit:
                core.columns[place], core.costs[place] = j, cost
    # Each row takes its ties from other places, or all would compete for the same few columns.
    for turn in range(LANES):
        lane = (row + 37 * turn) % LANES
        if end - first > rank or floor == np.inf:
            break
        if lanes[lane] == floor:
            depth = (len(line) - lane + LANES - 1) // LANES
            j = lane + LANES * ((row // LANES + turn * (row + 1)) % depth)
            while signed(sign, line[j]) + prices[j] != floor:
                j = j + LANES if j + LANES < len(line) else lane
            core.columns[end], core.costs[end] = j, signed(sign, line[j])
            end += 1
    core.ends[row], core.floors[row] = end, floor
