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
"""A row is scanned in so many interleaved parts: column j is in lane j mod LANES."""
HAS_FRACTION, HAS_NAN = 1, 2

_KEPT_TYPES = (np.float64, np.float32, np.int64, np.int32)
_LANE_STRIDE = 37
"""Coprime to `LANES`, so that it visits each lane once."""


class Core(NamedTuple):
    """Each row's candidates: `columns` and signed `costs` from `starts[row]` to `ends[row]`.

    No other column has a value below `floors[row]`, which stays true because prices only rise.
    For sparse costs every allowed pair is a candidate, and `matrix` is empty.
    """

    matrix: Matrix
    sign: float
    starts: Keys
    ends: Keys
    columns: Indices
    costs: Floats
    floors: Floats
    lanes: Floats
    """Work space: the least value in each lane of one row."""
    paired_lanes: Floats
    """Work space: the lesser of each two lanes."""

    @property
    def is_dense(self) -> bool:
        return len(self.matrix) > 0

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
def survey(matrix: Matrix, sign: float, lowest: Floats, largest: Floats, flags: Keys) -> None:
    """By column: the lowest signed cost, the largest finite size, and the `HAS_` flags."""
    for row in range(len(matrix)):
        line = matrix[row]
        for j in range(len(line)):
            cost = sign * line[j]
            size = abs(cost)
            lowest[j] = cost if cost < lowest[j] else lowest[j]
            finite = size if size < np.inf else 0.0
            largest[j] = finite if finite > largest[j] else largest[j]
            flags[j] |= HAS_FRACTION * (np.floor(cost) < cost) + HAS_NAN * (cost != cost)


@kernel(allocates=False)
def _lane_minima(line: Matrix, sign: float, prices: Floats, lanes: Floats) -> None:
    """The least value in each lane. Unlike one running minimum, this is vectorised."""
    for lane in range(len(lanes)):
        lanes[lane] = np.inf
    for start in range(0, len(line), LANES):
        costs, charges = line[start : start + len(lanes)], prices[start:]
        for lane in range(len(costs)):
            value, low = signed(sign, costs[lane]) + charges[lane], lanes[lane]
            lanes[lane] = value if value < low else low


def _all_lane_minima(matrix: Matrix, sign: float, prices: Floats) -> Floats:
    """By lane and row, for a matrix in column order, whose rows are slow to read one by one."""
    minima = np.full((LANES, len(matrix)), np.inf)
    _scan_columns(matrix.T, sign, prices, minima)
    return minima


@kernel(allocates=False)
def _scan_columns(columns: Matrix, sign: float, prices: Floats, minima: Floats) -> None:
    for j in range(len(columns)):
        column, lane, price = columns[j], minima[j % LANES], prices[j]
        for row in range(len(column)):
            value, low = sign * column[row] + price, lane[row]
            lane[row] = value if value < low else low


def row_minima(matrix: Matrix, sign: float, prices: Floats) -> Floats:
    """Each row's least value."""
    if np.isfortran(matrix):
        return _all_lane_minima(matrix, sign, prices).min(axis=0)
    minima = np.empty(len(matrix))
    _scan_rows(matrix, sign, prices, np.empty(LANES), minima)
    return minima


@kernel(allocates=False)
def _scan_rows(matrix: Matrix, sign: float, prices: Floats, lanes: Floats, minima: Floats) -> None:
    for row in range(len(matrix)):
        _lane_minima(matrix[row], sign, prices, lanes)
        low = np.inf
        for value in lanes:
            low = value if value < low else low
        minima[row] = low


@kernel(allocates=False)
def _threshold(lanes: Floats, paired: Floats, rank: int) -> float:
    """A value that about `rank` lanes go below."""
    for k in range(len(paired)):
        paired[k] = min(lanes[k], lanes[k + len(paired)])
    low, high = -np.inf, np.inf
    for value in paired:
        if low < value < high:
            below = 0
            for k in range(len(paired)):
                below += paired[k] < value
            if below <= rank:
                low = value
            else:
                high = value
    return high if low == -np.inf else low


def fill_in_column_order(core: Core, prices: Floats) -> None:
    """`refill` for every row of a matrix in column order, in one pass over its columns."""
    _fill(core, prices, _all_lane_minima(core.matrix, core.sign, prices))


@kernel(allocates=False)
def _fill(core: Core, prices: Floats, minima: Floats) -> None:
    for row in range(len(core.matrix)):
        for lane in range(LANES):
            core.lanes[lane] = minima[lane, row]
        _choose_candidates(core, prices, row, core.matrix[row], core.sign)


@kernel(allocates=False)
def refill(core: Core, prices: Floats, row: int) -> None:
    """Choose a row's candidates anew: its best columns at these prices."""
    line = core.matrix[min(row, len(core.matrix) - 1)]
    sign = core.sign * (row < len(core.matrix))
    _lane_minima(line, sign, prices, core.lanes)
    _choose_candidates(core, prices, row, line, sign)


@kernel(allocates=False)
def _choose_candidates(core: Core, prices: Floats, row: int, line: Matrix, sign: float) -> None:
    """Those below a floor, and some at it. `core.lanes` tells which lanes are worth reading."""
    first = end = core.starts[row]
    limit, lanes = core.starts[row + 1], core.lanes
    # A lane may hold several columns below the floor, so some room is kept for those.
    rank = (limit - first) * 5 // 8
    floor = _threshold(lanes, core.paired_lanes, rank)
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
        lane = (row + _LANE_STRIDE * turn) % LANES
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
