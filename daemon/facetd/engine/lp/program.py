"""The current LP: its columns and rows as the engine knows them, kept in step with the solver."""

import math
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Cut, Floats, Keys, LocalRow, Model, Sparse
from facetd.engine.lp import matrices
from facetd.engine.lp.families import cut_matrix
from facetd.engine.lp.highs import Highs
from facetd.engine.lp.simplex import Simplex
from facetd.engine.lp.solver import AT_LOWER, AT_UPPER, BASIC, LpSolver, Statuses
from facetd.engine.lp.sparsify import sparsest_multiples
from facetd.engine.pipeline import LoopSettings

LpRow = Cut | LocalRow
_SOLVERS: dict[str, Callable[[Callable[[], bool]], LpSolver]] = {"native": Simplex, "highs": Highs}
"""By the name that `loop.lp_solver` gives. Each is made from a function that says when to stop."""


class RowBatch(NamedTuple):
    """Rows that are ready to be added, over the LP's columns."""

    rows: list[LpRow]
    given: Sparse
    multiples: Sparse
    """Of the base equations, which turn `given` into `sparse`."""
    sparse: Sparse

    def subset(self, lines: Keys) -> "RowBatch":
        parts = (matrices.take_lines(matrix, lines) for matrix in self[1:])
        return RowBatch([self.rows[line] for line in lines], *parts)


class Lp:
    """The model's base rows, further `rows`, and columns that are known by their `keys`.

    Arrays are replaced and never changed in place, so nodes may share them. The row arrays cover
    the base rows and then `rows`. The solver sees the costs times `scale`.
    """

    def __init__(
        self, model: Model, settings: LoopSettings, scale: float, should_stop: Callable[[], bool]
    ) -> None:
        self.model, self.scale = model, scale
        self.solver = _SOLVERS[settings.lp_solver](should_stop)
        self.edits = 0
        """Counts changes to the columns and rows, and solves."""
        self._sparsify = settings.sparsify

        limits = model.row_bounds()
        self.row_lower, self.row_upper = (np.array(limit, np.float64) for limit in limits)
        self.base_count = len(self.row_lower)
        self._is_equation = self.row_lower == self.row_upper
        self._equation_sides = np.where(self._is_equation, self.row_lower, 0.0)
        self.rows: list[LpRow] = []
        self.row_matrix = Sparse.empty()
        self.multiples = Sparse.empty()
        self.row_ages = np.zeros(self.base_count, np.int64)
        self.basic_rows: Bools = np.ones(self.base_count, np.bool_)
        self.solver.add_rows(self.row_lower, self.row_upper, Sparse.empty(self.base_count))

        self.lower, self.upper, self.values = np.empty(0), np.empty(0), np.empty(0)
        self.column_ages = np.empty(0, np.int64)
        self.basic_columns: Bools = np.empty(0, np.bool_)
        self._set_columns(np.empty(0, np.int64), Sparse.empty())

    def _set_columns(self, keys: Keys, base: Sparse) -> None:
        self.keys, self.base = keys, base
        self.order = np.argsort(keys, kind="stable").astype(np.int32)
        self.sorted_keys = keys[self.order]
        self._base_rows: Sparse | None = None
        self.edits += 1

    def add_columns(
        self, keys: Keys, costs: Floats, lower: Floats, upper: Floats, base: Sparse
    ) -> None:
        """`keys` increase, and `base` has a line for each with its entries in the base rows."""
        columns, count = base, len(keys)
        if self.rows:
            entries = cut_matrix(self.model, forms_of(self.rows), keys)
            self.row_matrix = matrices.join_lines(self.row_matrix, entries, len(self.keys))
            if len(self.multiples.indices):
                base_rows = base.transposed(self.base_count)
                entries = matrices.add_product(entries, self.multiples, base_rows, count)
            columns = matrices.join_lines(base, entries.transposed(count), self.base_count)
        self.solver.add_columns(costs * self.scale, lower, upper, columns)
        self.lower = np.concatenate([self.lower, lower])
        self.upper = np.concatenate([self.upper, upper])
        self.values = np.concatenate([self.values, np.zeros(count)])
        self.column_ages = np.concatenate([self.column_ages, np.zeros(count, np.int64)])
        self.basic_columns = np.concatenate([self.basic_columns, np.zeros(count, np.bool_)])
        self._set_columns(np.concatenate([self.keys, keys]), Sparse.stack([self.base, base]))

    def drop_columns(self, dropped: Bools) -> None:
        if not dropped.any():
            return
        self.solver.delete_columns(np.flatnonzero(dropped).astype(np.int32))
        kept = np.flatnonzero(~dropped)
        new_index = np.full(len(dropped), -1, np.int32)
        new_index[kept] = np.arange(len(kept))
        self.row_matrix = matrices.renumber(self.row_matrix, new_index)
        self.lower, self.upper, self.values = self.lower[kept], self.upper[kept], self.values[kept]
        self.column_ages, self.basic_columns = self.column_ages[kept], self.basic_columns[kept]
        self._set_columns(self.keys[kept], matrices.take_lines(self.base, kept))

    def prepare(self, rows: Sequence[LpRow]) -> RowBatch:
        by_key = cut_matrix(self.model, forms_of(rows), self.sorted_keys)
        given = Sparse(by_key.starts, self.order[by_key.indices], by_key.values)
        if not self._sparsify:
            return RowBatch(list(rows), given, Sparse.empty(len(rows)), given)
        if self._base_rows is None:
            self._base_rows = self.base.transposed(self.base_count)
        multiples = sparsest_multiples(given, self._base_rows, self.base, self._is_equation)
        sparse = matrices.add_product(given, multiples, self._base_rows, len(self.keys))
        return RowBatch(list(rows), given, multiples, sparse)

    def add_rows(self, batch: RowBatch) -> None:
        count = len(batch.rows)
        lower, upper = self.pass_rows(batch)
        self.rows = self.rows + batch.rows
        self.row_matrix = Sparse.stack([self.row_matrix, batch.given])
        self.multiples = Sparse.stack([self.multiples, batch.multiples])
        self.row_lower = np.concatenate([self.row_lower, lower])
        self.row_upper = np.concatenate([self.row_upper, upper])
        self.row_ages = np.concatenate([self.row_ages, np.zeros(count, np.int64)])
        self.basic_rows = np.concatenate([self.basic_rows, np.ones(count, np.bool_)])
        self.edits += 1

    def pass_rows(self, batch: RowBatch) -> tuple[Floats, Floats]:
        """Give rows to the solver alone, and return their limits."""
        lower = np.array([-math.inf if isinstance(row, Cut) else row.lower for row in batch.rows])
        upper = np.array([row.rhs if isinstance(row, Cut) else row.upper for row in batch.rows])
        shift = matrices.line_products(batch.multiples, self._equation_sides)
        self.solver.add_rows(lower + shift, upper + shift, batch.sparse)
        return lower, upper

    def drop_rows(self, dropped: Bools) -> list[Cut]:
        """Drop the flagged ones of `rows`, and return the cuts among them."""
        if not dropped.any():
            return []
        self.solver.delete_rows((self.base_count + np.flatnonzero(dropped)).astype(np.int32))
        cuts = [row for row in compress(self.rows, dropped.tolist()) if isinstance(row, Cut)]
        lines = np.flatnonzero(~dropped)
        self.rows = list(compress(self.rows, (~dropped).tolist()))
        self.row_matrix = matrices.take_lines(self.row_matrix, lines)
        self.multiples = matrices.take_lines(self.multiples, lines)
        kept = np.concatenate([np.arange(self.base_count), self.base_count + lines])
        self.row_lower, self.row_upper = self.row_lower[kept], self.row_upper[kept]
        self.row_ages, self.basic_rows = self.row_ages[kept], self.basic_rows[kept]
        self.edits += 1
        return cuts

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Give all columns these bounds. The solver hears only of those that change."""
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        if len(changed):
            self.solver.set_bounds(changed.astype(np.int32), lower[changed], upper[changed])
            self.lower, self.upper = lower, upper

    def ray_at_zero(self) -> Floats:
        """Multipliers of the rows that are violated when all variables are zero."""
        return (self.row_lower > 0) * 1.0 - (self.row_upper < 0)

    def row_statuses(self, basic: Bools) -> Statuses:
        nonbasic = np.where(np.isfinite(self.row_upper), AT_UPPER, AT_LOWER)
        return np.where(basic, BASIC, nonbasic).astype(np.int8)

    def given_duals(self, solver_duals: Floats) -> Floats:
        """Duals of the rows as they were given, with no sign that would need an infinite limit."""
        limit = np.where(solver_duals > 0, self.row_lower, self.row_upper)
        duals = np.where(np.isfinite(limit) & np.isfinite(solver_duals), solver_duals, 0.0)
        matrices.add_lines(duals, self.multiples, duals[self.base_count :])
        return duals


def forms_of(rows: Sequence[LpRow]) -> list[Cut]:
    return [row.form if type(row) is LocalRow else row for row in rows]  # type: ignore[misc]


def cost_scale(costs: Floats, granularity: float) -> float:
    """A power of two that keeps costs clear of the solver's absolute tolerances at both ends."""
    sample = np.abs(costs[:: 1 + len(costs) // 5000])
    sample = sample[sample > 0]
    if not len(sample):
        return 1.0
    typical = float(np.median(sample))
    scale = min(max(1.0, 16 / typical) if not granularity else 1.0, 2.0**22 / typical)
    if granularity:
        scale = max(scale, 2.0**-12 / granularity)
    return 2.0 ** round(math.log2(min(scale, 2.0**50 / float(np.abs(costs).max()), 2.0**1000)))
