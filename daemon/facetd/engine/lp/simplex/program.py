"""The LP and its basis as they last from one edit to the next."""

from functools import cached_property

import numpy as np

from facetd.api import Bools, Floats, Indices, Sparse, kernel
from facetd.engine.lp import matrices
from facetd.engine.lp.simplex.shortlist import Shortlist
from facetd.engine.lp.simplex.state import Lines, SimplexMatrix, Work

_WIDEST_RANGE = 1e10
"""Between the entries of a row. Beyond it, scaling the rows alone is not enough."""


class Coefficients:
    """A matrix that is never changed, and what is derived from it when a solve needs it."""

    def __init__(self, rows: Sparse, column_count: int) -> None:
        self.rows, self.column_count = rows, column_count

    @cached_property
    def _scaling(self) -> tuple[Floats, Floats, float]:
        scales, values = np.ones(self.rows.lines), np.empty(len(self.rows.values))
        return scales, values, _scale_rows(self.rows, self.column_count, scales, values)

    @property
    def scales(self) -> Floats:
        return self._scaling[0]

    @property
    def well_scaled(self) -> bool:
        return self._scaling[2] <= _WIDEST_RANGE

    @cached_property
    def scaled(self) -> SimplexMatrix:
        rows = self.rows._replace(values=self._scaling[1])
        columns = rows.transposed(self.column_count)
        return SimplexMatrix(
            Lines.of(rows), Lines.of(columns), np.arange(columns.lines, dtype=np.uint32)
        )

    @cached_property
    def work(self) -> Work:
        return Work.sized(self.rows.lines, self.column_count)


@kernel
def _scale_rows(rows: Sparse, column_count: int, scales: Floats, values: Floats) -> float:
    """Bring each row near 1 by a power of two. Returns the widest range of a row's entries.

    A row is shrunk by 64 at most, as its tolerance grows by as much. The range is infinite if an
    entry is repeated or not a number, which the kernels could not survive.
    """
    widest, last_row = 1.0, np.zeros(column_count, np.int64)
    for row in range(len(scales)):
        start, end, least, largest = max(rows.starts[row], 0), rows.starts[row + 1], np.inf, 0.0
        for entry in range(start, end):
            size = abs(rows.values[entry])
            if last_row[rows.indices[entry]] > row or not size < np.inf:
                return np.inf
            last_row[rows.indices[entry]] = row + 1
            least, largest = min(least, size if size else np.inf), max(largest, size)
        scale = 1.0
        if largest > 0:
            while least * largest * scale * scale > 16 and scale > 1 / 64:
                scale /= 2
            while largest * scale < 0.5:
                scale *= 2
            widest = max(widest, largest / least, largest * scale)
        scales[row] = scale
        for entry in range(start, end):
            values[entry] = rows.values[entry] * scale
    return widest


class SimplexProgram:
    """Its arrays cover the columns and then the slacks, which are the rows' negated activities."""

    def __init__(self) -> None:
        self.coefficients = Coefficients(Sparse.empty(), 0)
        self.shortlist = Shortlist()
        self._before_last_rows: Coefficients | None = None
        self._keep(np.empty((4, 0)), np.empty(0, np.int8), np.empty(0, np.bool_))

    def _keep(self, numbers: Floats, directions: np.ndarray, is_basic: Bools) -> None:
        self._numbers, self.directions, self.is_basic = numbers, directions, is_basic
        self.costs, self.lower, self.upper, self.weights = numbers

    @property
    def column_count(self) -> int:
        return self.coefficients.column_count

    @property
    def row_count(self) -> int:
        return self.coefficients.rows.lines

    def _insert(self, place: int, costs: Floats, lower: Floats, upper: Floats, basic: bool) -> None:
        count = len(costs)
        numbers = np.array([costs, lower, upper, np.ones(count)])
        new = numbers, np.zeros(count, np.int8), np.full(count, basic)
        old = self._numbers, self.directions, self.is_basic
        self._keep(
            *(
                np.concatenate([part[..., :place], added, part[..., place:]], axis=-1)
                for part, added in zip(old, new, strict=True)
            )
        )

    def _delete(self, variables: Indices) -> Bools:
        kept = np.ones(len(self.costs), np.bool_)
        kept[variables] = False
        self._keep(self._numbers.compress(kept, axis=1), self.directions[kept], self.is_basic[kept])
        return kept

    def add_rows(self, lower: Floats, upper: Floats, rows: Sparse) -> None:
        self._insert(len(self.costs), np.zeros(len(lower)), -upper, -lower, basic=True)
        old = self._before_last_rows = self.coefficients
        self.coefficients = Coefficients(Sparse.stack([old.rows, rows]), old.column_count)

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, columns: Sparse) -> None:
        count = self.column_count
        self._insert(count, costs, lower, upper, basic=False)
        added = columns.transposed(self.row_count)
        self._replace(matrices.join_lines(self.coefficients.rows, added, count), count + len(costs))

    def delete_rows(self, rows: Indices) -> None:
        count, earlier = self.column_count, self._before_last_rows
        kept = np.flatnonzero(self._delete(count + rows)[count:])
        if earlier is not None and len(kept) == earlier.rows.lines == rows.min():
            self.coefficients, self._before_last_rows = earlier, None  # A probe has ended.
        else:
            self._replace(matrices.take_lines(self.coefficients.rows, kept), count)

    def delete_columns(self, columns: Indices) -> None:
        kept = self._delete(columns)[: self.column_count]
        new_index = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
        self._replace(matrices.renumber(self.coefficients.rows, new_index), int(kept.sum()))

    def _replace(self, rows: Sparse, column_count: int) -> None:
        self.coefficients, self._before_last_rows = Coefficients(rows, column_count), None
