"""The current LP: its columns and rows as the engine knows them, kept in step with the solver."""

import math
from collections.abc import Callable, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from facetd.api import Bools, Cut, Floats, Keys, LocalRow, Sparse
from facetd.engine import matrices
from facetd.engine.catalogue import Catalogue
from facetd.engine.families import cut_matrix
from facetd.engine.highs import Highs
from facetd.engine.lp_solver import AT_LOWER, AT_UPPER, BASIC, LpSolver, Statuses
from facetd.engine.pipeline import LoopSettings
from facetd.engine.simplex import Simplex
from facetd.engine.sparsify import sparsest_multiples

Row = Cut | LocalRow


class RowBatch(NamedTuple):
    """Rows that are ready to be added, over the LP's columns."""

    rows: list[Row]
    given: Sparse
    multiples: Sparse
    """Of the base equations, which turn `given` into `sparse`."""
    sparse: Sparse

    def subset(self, lines: Keys) -> "RowBatch":
        parts = (matrices.take_lines(matrix, lines) for matrix in self[1:])
        return RowBatch([self.rows[line] for line in lines], *parts)


class Lp:
    """Every variable of the catalogue that is not a column is at zero.

    Arrays are replaced and never changed in place, so nodes may share them. The row arrays cover
    the base rows and then `rows`.
    """

    def __init__(
        self, catalogue: Catalogue, settings: LoopSettings, should_stop: Callable[[], bool]
    ) -> None:
        self.catalogue = catalogue
        self.solver = _new_solver(settings, should_stop)
        self.scale = _cost_scale(catalogue.costs, catalogue.model.granularity)
        self.edits = 0
        """Counts changes to the columns and rows, and solves."""
        self._sparsify = settings.sparsify

        limits = catalogue.model.row_bounds()
        self.row_lower, self.row_upper = (np.array(limit, np.float64) for limit in limits)
        self.base_count = len(self.row_lower)
        self._is_equation = self.row_lower == self.row_upper
        self._equation_sides = np.where(self._is_equation, self.row_lower, 0.0)
        self.rows: list[Row] = []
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
        self._positions_version = -1
        self.edits += 1

    @property
    def positions(self) -> Keys:
        """Of the columns in the catalogue."""
        if self._positions_version != self.catalogue.version:
            self._positions = np.empty(len(self.keys), np.int64)
            self._positions[self.order] = self.catalogue.keys.searchsorted(self.sorted_keys)
            self._positions_version = self.catalogue.version
        return self._positions

    def outside(self) -> Bools:
        """Which variables of the catalogue are not columns."""
        outside = np.ones(len(self.catalogue.keys), np.bool_)
        outside[self.positions] = False
        return outside

    def add_columns(self, positions: Keys) -> None:
        """Add the catalogue's variables at these increasing positions."""
        if not len(positions):
            return
        catalogue, count = self.catalogue, len(positions)
        keys = catalogue.keys[positions]
        columns = base = matrices.take_lines(catalogue.base, positions)
        if self.rows:
            entries = cut_matrix(catalogue.model, forms_of(self.rows), keys)
            self.row_matrix = matrices.join_lines(self.row_matrix, entries, len(self.keys))
            if len(self.multiples.indices):
                base_rows = matrices.transpose(base, self.base_count)
                entries = matrices.add_product(entries, self.multiples, base_rows, count)
            columns = matrices.join_lines(base, matrices.transpose(entries, count), self.base_count)
        lower, upper = catalogue.lower[positions], catalogue.upper[positions]
        self.solver.add_columns(catalogue.costs[positions] * self.scale, lower, upper, columns)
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

    def prepare(self, rows: Sequence[Row]) -> RowBatch:
        by_key = cut_matrix(self.catalogue.model, forms_of(rows), self.sorted_keys)
        given = Sparse(by_key.starts, self.order[by_key.indices], by_key.values)
        if not self._sparsify:
            return RowBatch(list(rows), given, Sparse.empty(len(rows)), given)
        if self._base_rows is None:
            self._base_rows = matrices.transpose(self.base, self.base_count)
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

    def follow_bounds(self) -> None:
        """Take over the catalogue's bounds, and the variables that may no longer be zero."""
        catalogue = self.catalogue
        lower, upper = catalogue.lower[self.positions], catalogue.upper[self.positions]
        changed = np.flatnonzero((lower != self.lower) | (upper != self.upper))
        if len(changed):
            self.solver.set_bounds(changed.astype(np.int32), lower[changed], upper[changed])
            self.lower, self.upper = lower, upper
        if np.count_nonzero(catalogue.lower) > np.count_nonzero(lower):
            self.add_columns(np.flatnonzero((catalogue.lower != 0) & self.outside()))

    def row_statuses(self, basic: Bools) -> Statuses:
        nonbasic = np.where(np.isfinite(self.row_upper), AT_UPPER, AT_LOWER)
        return np.where(basic, BASIC, nonbasic).astype(np.int8)

    def given_duals(self, solver_duals: Floats) -> Floats:
        """Duals of the rows as they were given, with no sign that would need an infinite limit."""
        limit = np.where(solver_duals > 0, self.row_lower, self.row_upper)
        duals = np.where(np.isfinite(limit) & np.isfinite(solver_duals), solver_duals, 0.0)
        matrices.add_lines(duals, self.multiples, duals[self.base_count :])
        return duals


def _new_solver(settings: LoopSettings, should_stop: Callable[[], bool]) -> LpSolver:
    return Simplex(should_stop) if settings.lp_solver == "native" else Highs(should_stop)


def forms_of(rows: Sequence[Row]) -> list[Cut]:
    return [row.form if type(row) is LocalRow else row for row in rows]  # type: ignore[misc]


def _cost_scale(costs: Floats, granularity: float) -> float:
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
